//! Running graphs with muted nodes, and with wires from the slots of an output.

use navi::graph::Graph;
use navi::run::{FailureKind, Runner};

navi::navi! {
    mod nodes {
        node Next {
            input n: int;
            output n = n + 1;
        } = |n: i64| n + 1;
        node Total {
            input start: int = 100;
            input ...items: int;
            output n = int;
        } = |start: i64, items: Vec<i64>| start + items.iter().sum::<i64>();
        node Digits {
            input n: uint;
            output ...digits = list(int(0..9));
        } = |n: u64| n.to_string().bytes().map(|it| it - b'0').collect::<Vec<_>>();
    }
}

#[test]
fn a_muted_node_and_what_only_it_needs_do_not_run() -> Result<(), navi::Error> {
    let mut graph = Graph::new();
    let [before, muted, after, other] = [(); 4].map(|()| nodes::Next::add_to(&mut graph));
    let total = nodes::Total::add_to(&mut graph);
    [before, other].into_iter().try_for_each(|it| graph.set(it.input_n(), 1).map(drop))?;
    for (from, to) in [
        (before, muted.input_n()),
        (muted, after.input_n()),
        (after, total.input_start()),
        (muted, total.input_items()),
        (other, total.input_items()),
    ] {
        graph.connect(from.output_n(), to)?;
    }
    graph.set_muted(muted.0, true)?;
    let mut runner = Runner::new();
    let results = runner.run(&graph);
    assert_eq!(
        (results.get::<i64>(total.output_n())?, results.nodes_run(), results.failures().count()),
        (102, 2, 0)
    );
    let results = runner.run_for(&graph, &[after.output_n(), before.output_n()]);
    assert_eq!((results.get::<i64>(before.output_n())?, results.failures().count()), (2, 0));
    assert_eq!(results.get::<i64>(after.output_n()).unwrap_err().kind(), FailureKind::Unavailable);
    graph.set_muted(muted.0, false)?;
    assert_eq!(runner.run(&graph).get::<i64>(total.output_n())?, 9);
    Ok(())
}

#[test]
fn a_slot_carries_one_item_or_fails_if_it_is_not_there() -> Result<(), navi::Error> {
    let mut graph = Graph::new();
    let (digits, next, mut runner) =
        (nodes::Digits::add_to(&mut graph), nodes::Next::add_to(&mut graph), Runner::new());
    graph.connect(digits.output_digits().at(2), next.input_n())?;
    graph.set(digits.input_n(), 1234)?;
    let results = runner.run(&graph);
    assert_eq!(
        (
            results.get::<i64>(next.output_n())?,
            results.get::<u8>(digits.output_digits().at(0))?,
            results.nodes_run()
        ),
        (4, 1, 2)
    );
    graph.set(digits.input_n(), 12)?;
    let failures: Vec<_> = runner.run(&graph).failures().map(ToString::to_string).collect();
    assert_eq!(failures, ["`Digits`: its output has no slot 2, since it has 2 items"]);
    Ok(())
}
