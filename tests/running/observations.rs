//! What a run has shown is forgotten once it may no longer hold.

use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

use navi::{
    Error, Type,
    graph::{Graph, NodeId},
    run::{Runner, State},
};

use crate::expect;

const NODES: &str = "
    #[meta(cache = false)]
    node Load { output n = int(0..99); }
    node Next { input n: int; output n = n + 1; }
    node Small { input n: int(..10); }
    node Large { output n = 50; }
";

/// `Load -> Next -> Next -> Small` after a run that loaded 1. The next loads 2, and then it fails.
fn after_a_run() -> (Graph, Runner, [NodeId; 4]) {
    let (scope, mut graph) = (expect::scope(NODES), Graph::new());
    let nodes = ["Load", "Next", "Next", "Small"].map(|it| graph.add(scope.node(it).unwrap()));
    nodes
        .windows(2)
        .for_each(|pair| _ = graph.connect(pair[0].output("n"), pair[1].input("n")).unwrap());
    let load = |runs: State<AtomicI64>| {
        Some(runs.fetch_add(1, Relaxed)).filter(|&it| it < 3).ok_or("the file is gone")
    };
    let runner = Runner::new().state(AtomicI64::new(1)).bind("Load", load);
    let mut runner = runner.bind("Next", |n: i64| n + 1).bind("Small", |_: i64| ());
    runner.run(&graph).narrow(&mut graph);
    assert_eq!(graph.type_of(nodes[2].output("n")).unwrap(), 3.into());
    (graph, runner, nodes)
}

#[test]
fn a_narrowing_upstream_outdates_it() -> Result<(), Error> {
    let (mut graph, _, [load, _, second, _]) = after_a_run();
    graph.narrow(load.output("n"), 5)?;
    assert_eq!((graph.type_of(second.output("n"))?, graph.problems().count()), (7.into(), 0));
    Ok(())
}

#[test]
fn a_later_run_replaces_it_or_takes_it_away() -> Result<(), Error> {
    let (mut graph, mut runner, [_, first, second, _]) = after_a_run();
    runner.run_for(&graph, &[first.output("n")]).narrow(&mut graph);
    assert_eq!((graph.type_of(second.output("n"))?, graph.problems().count()), (4.into(), 0));
    runner.run(&graph).narrow(&mut graph);
    assert_eq!(graph.type_of(second.output("n"))?, Type::int_range(2..=101));
    Ok(())
}

#[test]
fn questions_look_past_it() -> Result<(), Error> {
    let (mut graph, _, [load, first, _, small]) = after_a_run();
    assert_eq!(graph.demand(load.output("n"))?, Type::int_range(0..=8));
    let large = graph.add(expect::scope(NODES).node("Large")?);
    let broken = graph.would_break(large.output("n"), first.input("n"))?;
    assert!(broken.iter().map(|it| it.port().node()).eq([small]));
    Ok(())
}
