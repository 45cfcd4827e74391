//! Merged inputs, names, meta keys, menus and suggestions.

use navi::graph::{Control, Graph};
use navi::ty;

use crate::expect::scope;

const NODES: &str = r#"
enum Mode { #[meta(label = "Quick", rank = 1)] Fast, Exact, Odd }
#[meta(category = "Maths", pure)]
node Small { #[meta(unit = "px")] input n: int(0..9); output n = n; }
node Even { input n: int(5..20); output n = n * 2; }
node Pick { input size: int = 1; input mode: Mode; require mode != Mode::Exact or size < 10; }
node Relay { input value: any; output value = value; }
node Word { output text = "a"; }
node Seven { output n = 7; }
"#;

#[test]
fn one_input_of_a_group_feeds_several_members() -> Result<(), navi::Error> {
    let (scope, mut graph) = (scope(NODES), Graph::new());
    let [seven, small, even] =
        ["Seven", "Small", "Even"].map(|it| graph.add(scope.node(it).unwrap()));
    [small, even]
        .into_iter()
        .try_for_each(|it| graph.connect(seven.output("n"), it.input("n")).map(drop))?;
    let group = graph.group(&[small, even], "Both")?;
    graph.merge_inputs(group.input("n"), group.input("n_2"))?;
    assert_eq!(graph.definition(group)?.inputs().len(), 1);
    assert!(graph.set(group.input("n"), 2).is_err() && graph.set(group.input("n"), 12).is_err());
    graph.disconnect(group.input("n"))?;
    assert_eq!(graph.missing_inputs().collect::<Vec<_>>(), [group.input("n")]);
    let mut graph = Graph::open(&graph.to_document(), &scope)?;
    graph.set(group.input("n"), 6)?;
    assert_eq!(
        (graph.type_of(small.output("n"))?, graph.type_of(even.output("n"))?),
        (ty!(6), ty!(12))
    );
    graph.conceal(group.input("n"))?;
    graph.set(small.input("n"), 1)?;
    assert_eq!(graph.type_of(even.output("n"))?, ty!(12));
    Ok(())
}

#[test]
fn names_meta_keys_and_the_hosts_data_can_be_read() -> Result<(), navi::Error> {
    let (scope, mut graph) = (scope(NODES), Graph::new());
    let (definition, pick) = (scope.node("Small")?, graph.add(scope.node("Pick")?));
    assert_eq!(
        (definition.meta_keys(), definition.inputs()[0].meta_keys()),
        (vec!["category".into(), "pure".into()], vec!["unit".into()])
    );
    let Control::Choice(options) = graph.control(pick.input("mode"))? else { panic!() };
    assert_eq!(options[0].meta_keys(), ["label", "rank"]);
    graph.name(pick.input("size"), "size")?;
    graph.set_document_data("a note");
    let opened = Graph::open(&graph.to_document(), &scope)?;
    assert_eq!(opened.named_ports().collect::<Vec<_>>(), [("size", pick.input("size").into())]);
    assert_eq!((opened.document_data(), opened.port_named("other")), ("a note", None));
    graph.undo();
    assert_eq!(graph.document_data(), "");
    Ok(())
}

#[test]
fn a_menu_leaves_out_what_a_requirement_would_refuse() -> Result<(), navi::Error> {
    let (scope, mut graph) = (scope(NODES), Graph::new());
    let pick = graph.add(scope.node("Pick")?);
    assert!(graph.set(pick.input("size"), 10)?.ports().any(|it| it == pick.input("mode").into()));
    let Control::Choice(options) = graph.control(pick.input("mode"))? else { panic!() };
    assert_eq!(options.iter().map(ToString::to_string).collect::<Vec<_>>(), ["Quick", "Odd"]);
    Ok(())
}

#[test]
fn feeders_look_past_a_generic_node() -> Result<(), navi::Error> {
    let (scope, mut graph) = (scope(NODES), Graph::new());
    let ([relay, small], all) =
        (["Relay", "Small"].map(|it| graph.add(scope.node(it).unwrap())), scope.nodes());
    graph.force_connect(relay.output("value"), small.input("n"))?;
    let mut offered: Vec<_> = graph
        .feeders(relay.input("value"), &all)?
        .iter()
        .map(|it| it.definition().name())
        .collect();
    offered.sort_unstable();
    assert_eq!(offered, ["Relay", "Seven", "Small"]);
    Ok(())
}
