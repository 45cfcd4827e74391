//! Bound functions, and the runner's promise.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, Barrier, Mutex};
use std::thread;

use navi::graph::{Fit, Graph, NodeId};
use navi::run::{Call, Event, FailureKind, Progress, Results, Runner, State, Value};
use navi::{Type, Typed, ty};
use proptest::prelude::*;
use proptest::sample::Index;

use crate::batches::batch;
use crate::expect;

navi::navi! {
    pub mod nodes {
        struct Image { width: int(1..), height: int(1..) }
        enum Filter { Nearest, Smooth }

        node Load {
            input width: int = 4;
            output image = Image;
        } = |width: i32| u32::try_from(width).map(|width| Picture { width, height: 2, pixels: vec![0.0; 250] });

        node Scale {
            input image: Image;
            input factor: int(1..8) via round = 2;
            input filter: Filter = Filter::Smooth;
            output image = Image { width: image.width * factor, height: image.height * factor };
        } = scale;

        node Halve {
            input image: Image { width: int(2..) };
            require number::mod(image.width, 2) == 0 else "The width must be even";
            output image = Image { ...image, width: floor(image.width / 2) & int(1..) };
        } = |image: &Picture| Picture { width: image.width / 2, pixels: Vec::new(), ..*image };

        node Widest {
            input ...images: Image;
            input caption: string | null via toString;
            output image = images[uint];
            output caption = if caption == null { "" } else { caption };
        } = widest;

        node Seed {
            input seed: uint;
            output seed = seed;
            output low = number::mod(seed, 4294967296);
        } = |seed: u64| (seed, seed as u32);

        node Widths {
            input count: uint;
            output widths = List { item: int, length: count };
        } = |count: i32| (0..count).map(|it| if it == 2 { -1 } else { it + 1 }).collect::<Vec<_>>();

        node Measure {
            input image: Image;
            input plus: int = 0;
            output width = image.width + plus;
        } = |image: &Picture, plus: i64| i64::from(image.width) + plus;

        node Sum {
            input terms: list(int);
            output sum = number::add(...terms);
        } = |terms: &[i64]| terms.iter().sum::<i64>();

        #[meta(cache = false)]
        node Count {
            output count = uint;
        } = |count: State<AtomicUsize>, progress: &Progress| {
            progress.report(0.5);
            count.fetch_add(1, SeqCst)
        };

        node Unbound {
            output n = 1;
        }
    }
}

#[derive(Debug, Typed)]
#[navi(nodes::Image)]
pub struct Picture {
    pub width: u32,
    height: u32,
    #[navi(skip)]
    pixels: Vec<f32>,
}

/// It is wrong for `Nearest`, and panics at a factor of 7.
fn scale(image: &Picture, factor: u32, filter: nodes::Filter) -> Picture {
    assert_ne!(factor, 7, "unlucky");
    let height = if filter == nodes::Filter::Smooth { image.height * factor } else { image.height };
    Picture { width: image.width * factor, height, pixels: image.pixels.clone() }
}

fn widest(images: Vec<Arc<Picture>>, caption: Option<&str>) -> (Option<Arc<Picture>>, String) {
    (images.into_iter().max_by_key(|it| it.width), caption.unwrap_or_default().to_owned())
}

/// Nodes in a row, each wired by `image` to the one before.
pub fn row<const N: usize>(graph: &mut Graph, names: [&str; N]) -> [NodeId; N] {
    let nodes = names.map(|name| graph.add(nodes::scope().node(name).unwrap()));
    nodes
        .windows(2)
        .for_each(|it| _ = graph.connect(it[0].output("image"), it[1].input("image")).unwrap());
    nodes
}

pub fn failures(results: &Results) -> Vec<(FailureKind, String)> {
    results.failures().map(|it| (it.kind(), it.to_string())).collect()
}

#[test]
fn defaults_and_conversions_are_applied_and_values_are_shared() -> Result<(), navi::Error> {
    let mut graph = Graph::new();
    let ([load, scale], [widest]) =
        (row(&mut graph, ["Load", "Scale"]), row(&mut graph, ["Widest"]));
    graph.set(scale.input("factor"), 2.6)?;
    graph.connect(load.output("image"), widest.input("images"))?;
    graph.connect(scale.output("image"), widest.input("images"))?;
    graph.set(widest.input("caption"), 0.5)?;
    let results = Runner::new().run(&graph);
    let picture = results.get::<Picture>(scale.output("image"))?;
    assert_eq!(
        (picture.width, results.get::<String>(widest.output("caption"))?),
        (12, "0.5".to_owned())
    );
    assert!(std::ptr::eq(picture, results.get::<Picture>(widest.output("image"))?));
    assert_eq!(
        results.get::<u32>(scale.output("image")).unwrap_err().kind(),
        FailureKind::Unavailable
    );
    Ok(())
}

#[test]
fn a_64_bit_integer_arrives_exactly() -> Result<(), Box<dyn std::error::Error>> {
    let (mut graph, mut runner) = (Graph::new(), Runner::new());
    let (first, second) = (nodes::Seed::add_to(&mut graph), nodes::Seed::add_to(&mut graph));
    graph.connect(first.output_seed(), second.input_seed())?;
    for seed in [12_345_678_901_234_567_891, 12_345_678_901_234_567_892, u64::MAX] {
        graph.set(first.input_seed(), seed)?;
        graph.reload(&nodes::scope())?;
        let results = runner.run(&graph);
        assert_eq!(
            (results.get::<u64>(second.output_seed())?, results.get::<u32>(second.output_low())?),
            (seed, seed as u32)
        );
    }
    Ok(())
}

#[test]
fn a_failure_names_its_node_and_stops_only_what_follows() -> Result<(), navi::Error> {
    use FailureKind::{Contradiction, Failed, MissingInput, Panicked, Refused};
    for (at, input, value, kind, message) in [
        (
            0,
            "width",
            Type::from(-1),
            Failed,
            "`Load`: out of range integral type conversion attempted",
        ),
        (
            0,
            "width",
            ty!(0),
            Contradiction,
            "`Load`: it returned what no output can have: `Image.width` must be `int(1..)`, but this is `0`",
        ),
        (0, "width", ty!(1 | 2), Refused, "`Load`: on `width`, `int(1..2)` is not one value"),
        (
            0,
            "width",
            ty!(1),
            Refused,
            "`Halve`: `image` needs an image with a width of at least 2, but this has 1",
        ),
        (0, "width", ty!(3), Refused, "`Halve`: The width must be even"),
        (
            2,
            "filter",
            nodes::Filter::Nearest.into(),
            Contradiction,
            "`Scale`: it contradicts its type: `image` must be `Image { width: 4, height: 4 }` for these inputs, but is `Image { width: 4, height: 2 }`",
        ),
        (
            2,
            "factor",
            ty!(7),
            Panicked,
            "`Scale`: it panicked: assertion `left != right` failed: unlucky\n  left: 7\n right: 7",
        ),
        (1, "image", Type::never(), MissingInput, "`Halve`: nothing is on its input `image`"),
    ] {
        let mut graph = Graph::new();
        let (nodes, [other]) =
            (row(&mut graph, ["Load", "Halve", "Scale", "Scale"]), row(&mut graph, ["Load"]));
        if value.is_never() {
            graph.disconnect(nodes[at].input(input))?
        } else {
            graph.set(nodes[at].input(input), value)?
        };
        let results = Runner::new().run(&graph);
        assert_eq!(failures(&results), [(kind, message.to_owned())]);
        assert_eq!(
            results.get::<Picture>(nodes[3].output("image")).unwrap_err().to_string(),
            message
        );
        results.get::<Picture>(other.output("image"))?;
    }
    Ok(())
}

#[test]
fn nodes_from_text_are_bound_by_name() -> Result<(), navi::Error> {
    let text = "node A { input n: int = 1; output n = n + 1; } node B { output n = 1; } node C { input n: int = 300; } node D {} node E {}";
    let mut graph = Graph::new();
    let ids: Vec<_> = expect::scope(text).nodes().into_iter().map(|it| graph.add(it)).collect();
    graph.reload(&expect::scope(&text.replace("node E {}", "")))?;
    let mut runner =
        Runner::new().bind("A", |n: i64| n + 1).bind("B", |_: i64| 1).bind("C", |_: u8| ());
    let results = runner.run(&graph);
    assert_eq!(results.get::<i64>(ids[0].output("n"))?, 2);
    let found: Vec<_> = results.failures().map(ToString::to_string).collect();
    let expected = [
        "`B`: its function takes 1 values, but its inputs number 0",
        "`C`: its function takes `n` as `u8`, which cannot be `300`",
        "`D`: no Rust function is bound to it",
        "`E`: its definition is missing",
    ];
    assert_eq!(found, expected);
    Ok(())
}

#[test]
fn only_what_is_needed_and_changed_runs() -> Result<(), navi::Error> {
    let (mut graph, mut runner) = (Graph::new(), Runner::new().state(AtomicUsize::new(0)));
    let [load, first, second] = row(&mut graph, ["Load", "Scale", "Scale"]);
    assert_eq!(runner.run_for(&graph, &[first.output("image")]).nodes_run(), 2);
    assert_eq!([runner.run(&graph).nodes_run(), runner.run(&graph).nodes_run()], [1, 0]);
    graph.set(second.input("factor"), 3)?;
    assert_eq!(runner.run(&graph).nodes_run(), 1);
    let group = graph.group(&[first], "Group")?;
    runner.invalidate(group);
    assert_eq!(runner.run(&graph).nodes_run(), 2);
    graph.set_bypassed(group, true)?;
    let results = runner.run(&graph);
    assert!(std::ptr::eq(
        results.get::<Picture>(load.output("image"))?,
        results.get::<Picture>(group.output("image"))?
    ));

    let count = nodes::Count::add_to(&mut graph);
    let counts = [(); 2].map(|()| runner.run(&graph).get::<usize>(count.output_count()).unwrap());
    assert_eq!(counts, [0, 1]);
    Ok(())
}

#[test]
fn results_are_kept_when_other_nodes_come_and_go() -> Result<(), navi::Error> {
    let (mut graph, mut runner) = (Graph::new(), Runner::new());
    let loads = [3, 5, 7].map(|width| {
        let [load] = row(&mut graph, ["Load"]);
        graph.set(load.input("width"), width).unwrap();
        load
    });
    assert_eq!(runner.run(&graph).nodes_run(), 3);
    graph.remove(loads[0])?;
    assert_eq!(runner.run(&graph).nodes_run(), 0);
    runner.invalidate(loads[1]);
    let results = runner.run(&graph);
    let width = |at: usize| results.get::<Picture>(loads[at].output("image")).unwrap().width;
    assert_eq!((results.nodes_run(), width(1), width(2)), (1, 5, 7));
    Ok(())
}

#[test]
fn results_are_kept_within_the_memory_limit() {
    let mut runner = Runner::new().memory_limit(2500).weigh(|it: &Picture| it.pixels.len() * 4);
    let mut graph = Graph::new();
    let [.., last] = row(&mut graph, ["Load", "Scale", "Scale", "Scale", "Scale"]);
    assert_eq!(runner.run(&graph).nodes_run(), 5);
    assert_eq!(runner.run_for(&graph, &[last.output("image")]).nodes_run(), 0);
    assert_eq!(runner.run(&graph).nodes_run(), 3);
}

#[test]
fn real_types_hold_until_an_edit_reaches_them() -> Result<(), navi::Error> {
    let mut graph = Graph::new();
    let [load, halve, measure] = row(&mut graph, ["Load", "Halve", "Measure"]);
    let (document, results) = (graph.to_document(), Runner::new().run(&graph));
    assert!(results.narrow(&mut graph).ports().len() > 0);
    graph.set(measure.input("plus"), 1)?;
    assert_eq!(
        (graph.type_of(measure.output("width"))?, graph.fit(halve.input("image"))?),
        (ty!(3), Some(Fit::Certain))
    );
    graph.undo();
    assert_eq!(graph.to_document(), document);
    graph.set(load.input("width"), 8)?;
    assert_eq!(results.narrow(&mut graph).ports().len(), 0);
    assert_eq!(graph.type_of(measure.output("width"))?, ty!(int(1..)));
    Ok(())
}

#[test]
fn a_run_has_events_and_can_be_cancelled() -> Result<(), navi::Error> {
    let (mut graph, events) = (Graph::new(), Arc::new(Mutex::new(Vec::new())));
    let (count, seen) = (nodes::Count::add_to(&mut graph), Arc::clone(&events));
    let listener = move |event: Event<'_>| seen.lock().unwrap().push(format!("{event:?}"));
    Runner::new().state(AtomicUsize::new(0)).on_event(listener).run(&graph);
    assert_eq!(
        *events.lock().unwrap(),
        [Event::Started(count.0), Event::Progress(count.0, 0.5), Event::Finished(count.0)]
            .map(|it| format!("{it:?}"))
    );
    assert_eq!(Runner::new().run(&graph).failures().next().unwrap().kind(), FailureKind::Binding);

    let (mut graph, meeting) = (Graph::new(), Arc::new(Barrier::new(2)));
    let [_, scale] = row(&mut graph, ["Load", "Scale"]);
    let load = |_: i64, meeting: State<Arc<Barrier>>, progress: &Progress| {
        meeting.wait();
        meeting.wait();
        Picture {
            width: if progress.is_cancelled() { 1 } else { 9 },
            height: 1,
            pixels: Vec::new(),
        }
    };
    let mut runner = Runner::new().state(Arc::clone(&meeting)).bind("Load", load);
    let canceller = runner.canceller();
    let other = thread::spawn(move || {
        (0..4).for_each(|turn| _ = ((turn == 1).then(|| canceller.cancel()), meeting.wait()))
    });
    let results = runner.run(&graph);
    assert!(results.was_cancelled() && results.failures().next().is_none());
    assert_eq!(
        results.get::<Picture>(scale.output("image")).unwrap_err().kind(),
        FailureKind::Cancelled
    );
    assert_eq!(runner.run(&graph).get::<Picture>(scale.output("image"))?.width, 18);
    other.join().unwrap();
    Ok(())
}

#[test]
fn one_node_is_called_without_a_runner() {
    let picture = Value::new(Picture { width: 3, height: 1, pixels: Vec::new() }).unwrap();
    let call = |factor: f64| {
        Call::new(nodes::Scale::definition())
            .input("image", picture.clone())
            .input("factor", factor)
            .run()
    };
    assert_eq!(call(2.6).unwrap()[0].get::<Picture>().unwrap().width, 9);
    assert_eq!(call(9.0).unwrap_err().kind(), FailureKind::Refused);
    assert_eq!(
        Call::new(nodes::Unbound::definition()).function(|| 1).run().unwrap()[0].get::<u8>(),
        Some(1)
    );
}

#[test]
fn a_call_takes_its_inputs_in_any_order() {
    let picture = |width| Picture { width, height: 1, pixels: Vec::new() };
    let call = || Call::new(nodes::Widest::definition()).input("caption", "replaced");
    for widths in [&[9][..], &[9, 2], &[2, 9], &[2, 3, 9]] {
        let call = widths.iter().fold(call(), |call, &width| {
            call.input("images", picture(width)).input("caption", 0.5)
        });
        let values = call.run().unwrap();
        assert_eq!(values[0].get::<Picture>().unwrap().width, 9);
        assert_eq!(values[1].get::<String>().unwrap(), "0.5");
    }
    let without_image = Call::new(nodes::Scale::definition()).input("factor", 2).run();
    assert_eq!(without_image.unwrap_err().kind(), FailureKind::MissingInput);
}

#[test]
fn integers_are_exact_where_the_gaps_of_floats_begin() {
    for integer in (-2..=2).flat_map(|offset| [0, 1 << 53, -1 << 53].map(|it: i64| it + offset)) {
        let value = Value::new(integer).unwrap();
        assert_eq!(value.get::<i64>(), Some(integer));
        assert_eq!(value.navi_type().as_number().is_some(), integer as f64 as i64 == integer);
    }
    for fraction in [0.5, -0.5, f64::NAN, f64::INFINITY] {
        assert_eq!(Value::new(fraction).unwrap().get::<i64>(), None);
    }
}

proptest! {
    #![proptest_config(expect::seeded(60))]

    #[test]
    fn cached_and_parallel_runs_equal_a_plain_one(edits in prop::collection::vec((0..14_u8, any::<[Index; 4]>()), 30..70)) {
        let names = ["Load", "Load", "Scale", "Halve", "Widest", "Widths", "Measure", "Sum"];
        let (mut graph, ids) = batch(2)?;
        let mut ids = ids.to_vec();
        let mut runners = [Runner::new(), Runner::new().memory_limit(3000).weigh(|it: &Picture| it.pixels.len() * 4)];
        for (action, [first, second, port, choice]) in edits {
            let (source, target) = (*first.get(&ids), *second.get(&ids));
            let (giver, taker) = (graph.definition(source)?.clone(), graph.definition(target)?.clone());
            let (output, input) = (source.output(giver.outputs()[0].name()), target.input(port.get(taker.inputs()).name()));
            match action {
                0 | 1 => ids.push(graph.add(nodes::scope().node(choice.get::<&str>(&names))?)),
                2..=4 => _ = graph.set(input, choice.index(5)),
                5 => _ = graph.set_bypassed(target, !graph.is_bypassed(target)?),
                6 => _ = graph.group(&[source, target], "Group"),
                7..=9 => _ = graph.connect_each(output, input),
                _ => _ = graph.connect(output, input),
            }
            let outputs: Vec<_> = ids.iter().map(|&id| id.output(graph.definition(id).unwrap().outputs()[0].name())).collect();
            let plain = Runner::new().single_threaded().run_for(&graph, &outputs);
            let seen = |results: &Results, output| results.get::<Type>(output).map_err(|it| it.to_string());
            for runner in &mut runners {
                if choice.index(3) == 0 {
                    prop_assert_eq!(failures(&runner.run(&graph)), failures(&plain));
                }
                prop_assert_eq!(seen(&runner.run_for(&graph, &[output]), output), seen(&plain, output));
            }
            for output in outputs {
                let predicted = graph.type_of(output)?;
                prop_assert!(seen(&plain, output).ok().is_none_or(|real| real.is_subset_of(&predicted)), "{output:?}: {predicted}");
            }
        }
    }
}
