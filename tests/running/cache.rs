//! What is kept from one run to the next: results, and the values on delayed wires.

use std::sync::{
    Arc, Mutex,
    atomic::{AtomicUsize, Ordering::SeqCst},
};

use navi::{
    Typed,
    graph::{Fit, Graph, NodeId},
    run::{Runner, State},
    ty,
};

navi::navi! {
    mod nodes {
        struct Image { width: uint }

        node Make {
            input n: uint = 0;
            output it = Image { width: n };
        } = make;
        #[meta(cache = "shared")]
        node Model {
            input n: uint = 0;
            output it = Image { width: n };
        } = make;
        node Width {
            input it: Image;
            output n = it.width;
        } = |it: &Picture| it.width;
        #[meta(cache = false)]
        node Date {
            output n = uint;
        } = |now: State<Arc<AtomicUsize>>| now.load(SeqCst);
        node Range {
            input n: uint = 100;
            output all = list(uint);
        } = |n: u32| (0..n).collect::<Vec<_>>();
        node Add {
            input total: uint = 10;
            input n: uint = 1;
            output total = total + n;
            output half = n / 2;
        } = |total: u32, n: u32| (total + n, f64::from(n) / 2.0);
    }
}

#[derive(Typed)]
#[navi(nodes::Image)]
struct Picture {
    width: u32,
    #[navi(skip)]
    _alive: Arc<()>,
}

fn make(width: u32, alive: State<Arc<()>>) -> Picture {
    Picture { width, _alive: Arc::clone(&alive) }
}

fn measured(name: &str) -> (Graph, NodeId, NodeId) {
    let mut graph = Graph::new();
    let [make, width] = [name, "Width"].map(|it| graph.add(nodes::scope().node(it).unwrap()));
    graph.connect(make.output("it"), width.input("it")).unwrap();
    (graph, make, width)
}

#[test]
fn earlier_results_are_found_again_but_do_not_pile_up() -> Result<(), navi::Error> {
    let ((mut graph, make, _), (other, ..), alive) =
        (measured("Make"), measured("Make"), Arc::new(()));
    let mut runner = Runner::new().state(alive.clone());
    let mut runs_with = |n: u32| {
        graph.set(make.input("n"), n).unwrap();
        (runner.run(&graph).nodes_run(), runner.run(&other).nodes_run())
    };
    assert_eq!([1, 2, 1, 2].map(&mut runs_with), [(2, 2), (2, 0), (0, 0), (0, 0)]);
    (3..200).for_each(|n| _ = runs_with(n));
    assert_eq!(runs_with(190), (0, 0));
    assert!(Arc::strong_count(&alive) < 20);
    Ok(())
}

#[test]
fn an_equal_number_stops_what_follows() -> Result<(), navi::Error> {
    let ((mut graph, make, width), now) = (measured("Make"), Arc::<AtomicUsize>::default());
    let date = nodes::Date::add_to(&mut graph);
    graph.connect(date.output_n(), make.input("n"))?;
    let mut runner = Runner::new().state(Arc::new(())).state(now.clone());
    assert_eq!([(); 2].map(|()| runner.run(&graph).nodes_run()), [3, 1]);
    now.store(5, SeqCst);
    assert_eq!(runner.run(&graph).get::<u32>(width.output("n"))?, 5);
    Ok(())
}

#[test]
fn a_shared_result_is_made_once_for_all_nodes_and_graphs() -> Result<(), navi::Error> {
    let ((mut graph, model, _), (other, ..), alive) =
        (measured("Model"), measured("Model"), Arc::new(()));
    let [twin, different] = [(); 2].map(|()| nodes::Model::add_to(&mut graph));
    graph.set(different.input_n(), 1)?;
    let mut runner = Runner::new().state(alive.clone());
    let results = runner.run(&graph);
    assert!(std::ptr::eq(
        results.get::<Picture>(model.output("it"))?,
        results.get::<Picture>(twin.output_it())?
    ));
    assert_eq!(
        (results.nodes_run(), runner.run(&other).nodes_run(), Arc::strong_count(&alive)),
        (3, 1, 4)
    );
    runner.invalidate(twin.0);
    assert_eq!(runner.run(&graph).nodes_run(), 3);
    Ok(())
}

#[test]
fn an_invalidated_node_runs_again_though_another_graph_runs_first() -> Result<(), navi::Error> {
    for (name, is_grouped) in [("Make", false), ("Make", true), ("Model", false), ("Model", true)] {
        let ((mut graph, make, _), (other, ..)) = (measured(name), measured("Make"));
        let stale = if is_grouped { graph.group(&[make], "Group")? } else { make };
        let mut runner = Runner::new().state(Arc::new(()));
        runner.run(&graph);
        runner.invalidate(stale);
        let runs = [&other, &graph, &graph, &other].map(|it| runner.run(it).nodes_run());
        assert_eq!(runs, [2, 2, 0, 0], "{name}, grouped: {is_grouped}");
    }
    Ok(())
}

#[test]
fn only_the_item_that_failed_runs_again() -> Result<(), navi::Error> {
    let ((mut graph, make, width), log) = (measured("Make"), Arc::new(Mutex::new(Vec::new())));
    let (range, seen) = (nodes::Range::add_to(&mut graph), log.clone());
    graph.disconnect(width.input("it"))?;
    graph.connect_each(range.output_all(), make.input("n"))?;
    graph.connect_each(make.output("it"), width.input("it"))?;
    let mut runner = Runner::new().bind("Make", move |width: u32| {
        let mut log = seen.lock().unwrap();
        log.push(width);
        if width == 42 && log.len() <= 101 {
            Err("busy")
        } else {
            Ok(Picture { width, _alive: Arc::new(()) })
        }
    });
    assert_eq!([(); 2].map(|()| runner.run(&graph).failures().count()), [1, 1]);
    assert!(runner.run(&graph).get::<Vec<u32>>(width.output("n"))?.into_iter().eq(0..100));
    assert_eq!((runner.run(&graph).nodes_run(), &log.lock().unwrap()[100..]), (0, &[42, 42][..]));
    Ok(())
}

#[test]
fn a_delayed_wire_carries_the_last_run_round_a_cycle() -> Result<(), navi::Error> {
    let mut graph = Graph::new();
    let [first, second] = [(); 2].map(|()| nodes::Add::add_to(&mut graph));
    graph.connect(first.output_total(), second.input_total())?;
    graph.connect_delayed(second.output_total(), first.input_total())?;
    assert_eq!(
        (graph.type_of(second.output_total())?, graph.fit(first.input_total())?),
        (ty!(int(2..)), Some(Fit::Certain))
    );

    let (graph, mut runner) = (Graph::open(&graph.to_document(), &nodes::scope())?, Runner::new());
    assert!(
        graph.is_delayed(first.input_total())?
            && graph.source(first.input_total())? == Some(second.output_total())
    );
    let total = |runner: &mut Runner| {
        runner.run_for(&graph, &[first.output_total()]).get::<u32>(first.output_total()).unwrap()
    };
    assert_eq!([(); 3].map(|()| total(&mut runner)), [11, 13, 15]);
    runner.reset();
    assert_eq!(total(&mut runner), 11);
    Ok(())
}

#[test]
fn a_delayed_wire_is_checked_and_goes_with_its_source() -> Result<(), navi::Error> {
    let mut graph = Graph::new();
    let [first, second] = [(); 2].map(|()| nodes::Add::add_to(&mut graph));
    assert!(graph.connect_delayed(second.output_half(), first.input_total()).is_err());
    graph.set(second.input_n(), 4)?;
    graph.connect_delayed(second.output_half(), first.input_total())?;
    graph.connect_delayed(second.output_half(), second.input_total())?;
    graph.set(second.input_n(), 3)?;
    assert_eq!(graph.problems().count(), 2);
    graph.remove(second.0)?;
    assert_eq!((graph.problems().count(), graph.source(first.input_total())?), (0, None));
    graph.undo();
    assert_eq!(graph.problems().count(), 2);
    Ok(())
}
