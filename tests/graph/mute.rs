//! What muting does to types, problems and missing inputs.

use navi::graph::Graph;
use navi::ty;

use crate::expect::scope;

const NODES: &str = r#"
node One { output n = 1; }
node Needs { input n: int; require n > 0; output n = n; }
node Takes { input n: int = 5; input other: int | null; input ...rest: int; output all = [n, other, ...rest]; }
node Pair { input ...two: int; require list::len(two) == 2; output first = two[0]; }
"#;

#[test]
fn the_wires_of_a_muted_node_count_as_absent() -> Result<(), navi::Error> {
    let (scope, mut graph) = (scope(NODES), Graph::new());
    let [one, needs, takes, pair] =
        ["One", "Needs", "Takes", "Pair"].map(|it| graph.add(scope.node(it).unwrap()));
    graph.connect(one.output("n"), needs.input("n"))?;
    for input in [takes.input("n"), takes.input("other"), takes.input("rest"), pair.input("two")] {
        graph.connect(needs.output("n"), input)?;
    }
    graph.set(takes.input("rest"), 7)?;
    graph.set(pair.input("two"), 7)?;
    graph.set_muted(one, true)?;
    assert_eq!(graph.type_of(takes.output("all"))?, ty!([5, null, 7]));
    assert_eq!((graph.problems().count(), graph.missing_inputs().count()), (0, 0));
    assert_eq!(graph.source(takes.input("n"))?, Some(needs.output("n")));
    graph.undo();
    assert_eq!(graph.type_of(takes.output("all"))?, ty!([1, 1, 1, 7]));
    Ok(())
}

#[test]
fn a_slot_that_is_left_out_does_not_count_for_a_condition() -> Result<(), navi::Error> {
    let pick = "node Pick { input index: uint = 0; input ...cases: int if slot == index; output n = cases[index]; }";
    let (scope, mut graph) = (scope(NODES).load(pick)?, Graph::new());
    let [one, pick] = ["One", "Pick"].map(|it| graph.add(scope.node(it).unwrap()));
    graph.connect(one.output("n"), pick.input("cases"))?;
    graph.set(pick.input("cases"), 8)?;
    graph.set_muted(one, true)?;
    assert_eq!(graph.type_of(pick.output("n"))?, ty!(8));
    Ok(())
}

#[test]
fn muting_a_placeholder_reaches_what_it_feeds() -> Result<(), navi::Error> {
    let mut graph = Graph::new();
    let [one, takes] = ["One", "Takes"].map(|it| graph.add(scope(NODES).node(it).unwrap()));
    graph.connect(one.output("n"), takes.input("n"))?;
    graph.reload(&scope(&NODES.replace("node One", "node Gone")))?;
    graph.set_muted(one, true)?;
    assert_eq!(graph.type_of(takes.input("n"))?, ty!(5));
    Ok(())
}
