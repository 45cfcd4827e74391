//! A run passes on what inference says that it does.

use navi::{
    Error,
    graph::Graph,
    run::{FailureKind, Runner},
};

use crate::expect;

const NODES: &str = "
    node One { output n = 1; }
    node Spell { input n: int; input font: bool; output text = toString(n); }
    node Count { input text: string; output n = string::len(text) + 10; }
    node Sum { input ...terms: int; output sum = number::add(...terms); }
";

#[test]
fn nothing_in_a_bypassed_group_runs_or_is_missed() -> Result<(), Error> {
    let (scope, mut graph) = (expect::scope(NODES), Graph::new());
    let [one, spell, count] =
        ["One", "Spell", "Count"].map(|it| graph.add(scope.node(it).unwrap()));
    graph.connect(one.output("n"), spell.input("n"))?;
    graph.connect(spell.output("text"), count.input("text"))?;
    let group = graph.group(&[spell, count], "There and back")?;
    graph.expose(group, count.output("n"), "n")?;
    graph.set_bypassed(group, true)?;
    let results = Runner::new().bind("One", || 1_i64).run(&graph);
    assert_eq!(
        (results.get::<i64>(group.output("n")).unwrap(), results.failures().count()),
        (1, 0)
    );
    assert_eq!((graph.type_of(group.output("n"))?, graph.missing_inputs().count()), (1.into(), 0));
    Ok(())
}

#[test]
fn a_variadic_input_with_nothing_to_pass_on_is_missing() -> Result<(), Error> {
    let mut graph = Graph::new();
    let sum = graph.add(expect::scope(NODES).node("Sum")?);
    graph.set_bypassed(sum, true)?;
    assert!(graph.missing_inputs().eq([sum.input("terms")]));
    let results = Runner::new().run(&graph);
    assert!(results.failures().map(|it| it.kind()).eq([FailureKind::MissingInput]));
    Ok(())
}
