//! Inputs with a condition, in the form and in a run.

use std::sync::Mutex;

use navi::{
    Scope,
    graph::{Graph, NodeId},
    run::{Call, FailureKind, NodeTest, Runner},
    ty,
};

navi::navi! {
    mod nodes {
        enum Mode { Percent, Absolute }

        node Source {
            input n: int;
            output n = int;
        }
        node IsEven {
            input n: int;
            output it = bool;
        } = |n: i32| n % 2 == 0;
        node Range {
            input count: uint;
            output all = list(int);
        } = |count: i32| (0..count).collect::<Vec<_>>();
        node Switch {
            input first: bool;
            input yes: int if first;
            input no: int if not first;
            output n = if first { yes } else { no };
        } = |_: bool, yes: Option<i32>, no: Option<i32>| yes.xor(no);
        node Resize {
            input mode: Mode = Mode::Percent;
            input percent: 1..1000 = 100 if mode == Mode::Percent;
            input width: int(1..) if mode == Mode::Absolute;
            require width >= 8;
            output size = match mode {
                Mode::Percent => percent,
                Mode::Absolute => width,
            };
        } = |_: nodes::Mode, percent: Option<f64>, width: Option<f64>| percent.xor(width);
        node Pick {
            input index: uint;
            input ...cases: int if slot == index;
            output n = cases[index];
        } = |_: usize, cases: &[Option<i32>]| cases.iter().flatten().sum::<i32>();
    }
}

fn source(graph: &mut Graph, n: i32) -> NodeId {
    let node = graph.add(nodes::Source::definition());
    graph.set(node.input("n"), n).unwrap();
    node
}

/// The value on `n` and the sources that ran, which are the same for `run` and `run_for`.
fn outcome(graph: &Graph, node: NodeId) -> (Result<Vec<i32>, String>, Vec<i32>) {
    let [all, some] = [true, false].map(|is_for_all| {
        let (log, output) = (std::sync::Arc::new(Mutex::new(Vec::new())), node.output("n"));
        let seen = log.clone();
        let mut runner = Runner::new().bind("Source", move |n: i32| {
            seen.lock().unwrap().push(n);
            if n < 0 { Err("negative") } else { Ok(n) }
        });
        let results = if is_for_all { runner.run(graph) } else { runner.run_for(graph, &[output]) };
        let mut log = log.lock().unwrap().clone();
        log.sort();
        (
            results
                .get::<i32>(output)
                .map(|it| vec![it])
                .or_else(|_| results.get::<Vec<i32>>(output))
                .map_err(|it| it.to_string()),
            log,
        )
    });
    assert_eq!(all, some);
    all
}

#[test]
fn only_the_branch_that_is_on_runs() -> Result<(), navi::Error> {
    let mut graph = Graph::new();
    let ([tested, good, bad], is_even, switch) = (
        [4, 7, -1].map(|n| source(&mut graph, n)),
        nodes::IsEven::add_to(&mut graph),
        nodes::Switch::add_to(&mut graph),
    );
    graph.connect(tested.output("n"), is_even.input_n())?;
    graph.connect(is_even.output_it(), switch.input_first())?;
    graph.connect(good.output("n"), switch.input_yes())?;
    graph.connect(bad.output("n"), switch.input_no())?;
    assert!(graph.is_active(switch.input_yes())? && graph.is_active(switch.input_no())?);
    assert_eq!(outcome(&graph, switch.0), (Ok(vec![7]), vec![4, 7]));

    graph.set(tested.input("n"), 3)?;
    assert_eq!(outcome(&graph, switch.0), (Err("`Source`: negative".into()), vec![-1, 3]));
    graph.set(tested.input("n"), -2)?;
    assert_eq!(outcome(&graph, switch.0), (Err("`Source`: negative".into()), vec![-2]));
    Ok(())
}

#[test]
fn a_slot_is_on_by_its_position() -> Result<(), navi::Error> {
    let mut graph = Graph::new();
    let pick = nodes::Pick::add_to(&mut graph);
    for n in [10, -1, 30] {
        let case = source(&mut graph, n);
        graph.connect(case.output("n"), pick.input_cases())?;
    }
    graph.set(pick.input_index(), 2)?;
    assert_eq!(
        [1, 2].map(|slot| graph.is_active(pick.input_cases().at(slot)).unwrap()),
        [false, true]
    );
    assert_eq!(
        (outcome(&graph, pick.0), graph.type_of(pick.output_n())?),
        ((Ok(vec![30]), vec![30]), ty!(int))
    );
    Ok(())
}

#[test]
fn each_item_takes_its_own_branch() -> Result<(), navi::Error> {
    let mut graph = Graph::new();
    let (range, is_even, switch) = (
        nodes::Range::add_to(&mut graph),
        nodes::IsEven::add_to(&mut graph),
        nodes::Switch::add_to(&mut graph),
    );
    let even = source(&mut graph, 0);
    graph.set(range.input_count(), 5)?;
    graph.set(switch.input_no(), 9)?;
    graph.connect_each(range.output_all(), is_even.input_n())?;
    graph.connect_each(range.output_all(), even.input("n"))?;
    graph.connect_each(is_even.output_it(), switch.input_first())?;
    graph.connect_each(even.output("n"), switch.input_yes())?;
    assert_eq!(outcome(&graph, switch.0), (Ok(vec![0, 9, 2, 9, 4]), vec![0, 2, 4]));
    Ok(())
}

#[test]
fn an_input_that_is_off_is_not_missing_and_has_no_problem() -> Result<(), navi::Error> {
    let mut graph = Graph::new();
    let resize = nodes::Resize::add_to(&mut graph);
    assert_eq!(
        (graph.is_active(resize.input_width())?, graph.missing_inputs().count()),
        (false, 0)
    );
    assert!(graph.set(resize.input_width(), "wide").is_err());
    for wrong in [ty!("wide"), ty!(3)] {
        graph.force_set(resize.input_width(), &wrong)?;
        assert_eq!(
            (graph.problems().count(), Runner::new().run(&graph).get::<f64>(resize.output_size())?),
            (0, 100.0)
        );

        let changes = graph.set(resize.input_mode(), nodes::Mode::Absolute)?;
        assert!(changes.ports().any(|it| it == resize.input_percent().into()));
        assert_eq!(
            (graph.problems().count(), graph.value(resize.input_width())?),
            (1, Some(wrong))
        );
        graph.undo();
    }
    graph.disconnect(resize.input_width())?;
    graph.set(resize.input_mode(), nodes::Mode::Absolute)?;
    assert!(graph.missing_inputs().eq([resize.input_width()]));
    for node in
        [nodes::Resize::definition(), nodes::Switch::definition(), nodes::Pick::definition()]
    {
        NodeTest::new(node).run()?;
    }
    Ok(())
}

#[test]
fn nothing_is_assumed_of_an_input_that_may_be_off() -> Result<(), navi::Error> {
    let scope = Scope::standard().load(
        "node N { input on: bool; input a: int; input b: 5 if on; require a == b; output a = a; }",
    )?;
    let mut graph = Graph::new();
    let node = graph.add(scope.node("N")?);
    graph.set(node.input("a"), ty!(int(0..9)))?;
    assert_eq!(graph.type_of(node.output("a"))?, ty!(int(0..9)));
    graph.set(node.input("on"), true)?;
    assert_eq!(graph.type_of(node.output("a"))?, ty!(5));
    Ok(())
}

#[test]
fn reading_an_input_that_is_off_is_an_error_or_a_failure() {
    for (output, message) in [
        ("a", "`a` is read while it is off"),
        ("all[0]", "this reads a slot that is off"),
        ("all", "this reads a slot that is off"),
        ("[for it in all => 1]", "this reads a slot that is off"),
    ] {
        let node = format!(
            "node N {{ input n: uint; input a: int if n != 1; input ...all: int if slot != n; output it = {output}; }}"
        );
        let report = Scope::standard().check(&node);
        assert!(
            report.errors()[0].message().starts_with(&format!("{message}\nfor example, with `n: ")),
            "{report:?}"
        );

        let call = Call::new(Scope::standard().load(&node).unwrap().node("N").unwrap())
            .function(|_: u8, _: Option<u8>, _: Vec<Option<u8>>| 1);
        let failure = call
            .input("n", u8::from(output == "a"))
            .input("a", 1)
            .input("all", 1)
            .run()
            .unwrap_err();
        assert_eq!((failure.kind(), failure.message()), (FailureKind::Refused, message));
    }
}
