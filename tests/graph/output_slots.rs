//! Outputs with a slot for each position of a list.

use navi::graph::{Fit, Graph};
use navi::ty;

use crate::expect::scope;

const NODES: &str = r#"
node Spread { input items: list(int); output ...parts = items; }
node Less { input a: int; input b: int = 0; output n = a - b; }
"#;

#[test]
fn a_wire_from_a_slot_is_as_certain_as_the_slot() -> Result<(), navi::Error> {
    let (scope, mut graph) = (scope(NODES), Graph::new());
    let [spread, less] = ["Spread", "Less"].map(|it| graph.add(scope.node(it).unwrap()));
    let (parts, a) = (spread.output("parts"), less.input("a"));
    assert_eq!((graph.slot_count(parts)?, graph.can_connect(parts.at(1), a)?), (0, Fit::Possible));
    graph.connect(parts.at(1), a)?;
    graph.connect(parts.at(2), less.input("b"))?;
    assert_eq!(graph.type_of(less.output("n"))?, ty!(int), "two slots are two unknowns");

    graph.set(spread.input("items"), ty!([10, 20, 3]))?;
    assert_eq!((graph.slot_count(parts)?, graph.fit(a)?), (3, Some(Fit::Certain)));
    assert_eq!((graph.type_of(parts.at(0))?, graph.type_of(less.output("n"))?), (ty!(10), ty!(17)));

    graph.set(spread.input("items"), ty!([10, 20]))?;
    assert_eq!(
        graph.problems().map(|it| (it.port(), it.to_string())).collect::<Vec<_>>(),
        [(less.input("b").into(), "`parts` has no slot 2".to_owned())]
    );
    assert_eq!(graph.can_connect(parts.at(2), a)?, Fit::Impossible);
    assert_eq!(graph.would_break(parts.at(2), a)?.len(), 1);
    let opened = Graph::open(&graph.to_document(), &scope)?;
    assert_eq!(opened.source(less.input("b"))?, Some(parts.at(2)));
    assert!(
        graph.type_of(less.output("n").at(0)).is_err() && graph.narrow(parts.at(0), 10).is_err()
    );
    Ok(())
}

#[test]
fn each_column_of_a_wide_table_has_a_slot() -> Result<(), navi::Error> {
    let mut graph = Graph::new();
    let spread = graph.add(scope(NODES).node("Spread")?);
    graph.set(spread.input("items"), ty!(list::range(2000)))?;
    assert_eq!(
        (graph.type_of(spread.output("parts").at(1999))?, graph.problems().count()),
        (ty!(1999), 0)
    );
    Ok(())
}
