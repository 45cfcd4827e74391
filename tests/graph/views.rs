//! A view that reads only what `Changes` names stays equal to one that reads everything.

use std::collections::BTreeMap;

use navi::graph::{Changes, Graph, NodeId, Port};
use proptest::prelude::*;

use crate::editing::{DEFINITIONS, all_nodes, edit_for_view, edits, ports_of};
use crate::expect;

/// For each node, what the host has put on it, and the look of each port.
type View = BTreeMap<NodeId, (String, BTreeMap<String, String>)>;

fn is_own(graph: &Graph, node: NodeId) -> bool {
    graph.copy(&[node]).is_ok()
}

fn settings(graph: &Graph, node: NodeId) -> String {
    let on_port = |port| match port {
        Port::Input(input) => {
            format!("{:?}", (input, graph.value(input), graph.source(input), graph.is_each(input)))
        }
        Port::Output(output) if output.slot().is_none() => {
            format!("{:?}", (output, graph.narrowing(output)))
        }
        Port::Output(_) => String::new(),
    };
    let ports: String = ports_of(graph, node).into_iter().map(on_port).collect();
    format!(
        "{:?} {ports}",
        (graph.parent(node), graph.data(node), graph.is_bypassed(node), graph.is_muted(node))
    )
}

fn key(port: Port<'_>) -> String {
    format!("{port:?}")
}

fn look(graph: &Graph, port: Port<'_>) -> String {
    let fit = if let Port::Input(input) = port {
        Some((graph.fit(input), graph.is_active(input)))
    } else {
        None
    };
    let problem = graph.problems().find(|it| it.port() == port).map(ToString::to_string);
    format!("{} {fit:?} {problem:?}", graph.type_of(port).unwrap())
}

fn read_node(graph: &Graph, node: NodeId) -> (String, BTreeMap<String, String>) {
    (
        settings(graph, node),
        ports_of(graph, node).into_iter().map(|it| (key(it), look(graph, it))).collect(),
    )
}

fn follow(view: &mut View, graph: &Graph, changes: &Changes) {
    changes.removed().for_each(|node| assert!(view.remove(&node).is_some()));
    changes.added().for_each(|node| assert!(view.insert(node, read_node(graph, node)).is_none()));
    changes.edited().for_each(|node| assert!(view.insert(node, read_node(graph, node)).is_some()));
    for port in changes.ports().filter(|it| is_own(graph, it.node())) {
        let (looks, present) =
            (&mut view.get_mut(&port.node()).unwrap().1, ports_of(graph, port.node()));
        looks.insert(key(port), look(graph, port));
        looks.retain(|name, _| present.iter().any(|&it| key(it) == *name));
    }
}

proptest! {
    #![proptest_config(expect::seeded(60))]

    #[test]
    fn changes_name_all_that_a_view_shows(edits in edits(), detours in prop::collection::vec(0..14, 70)) {
        let scopes = [DEFINITIONS.to_owned(), DEFINITIONS.replace("rate: 8000", "rate: 4000").replace("node Measure", "node Gone")].map(|it| expect::scope(&it));
        let (mut graph, mut view, mut scope) = (Graph::new(), View::new(), 0);
        for (one, detour) in edits.iter().zip(detours) {
            let changes = match detour {
                0 | 1 => graph.undo(),
                2 => graph.redo(),
                3 => {
                    scope = 1 - scope;
                    Some(graph.reload(&scopes[scope])?)
                }
                _ => edit_for_view(&mut graph, &scopes[scope], one).ok(),
            };
            follow(&mut view, &graph, &changes.unwrap_or_default());
            let whole: View = all_nodes(&graph).into_iter().filter(|&it| is_own(&graph, it)).map(|it| (it, read_node(&graph, it))).collect();
            view.iter().zip(&whole).for_each(|(followed, read)| assert_eq!(followed, read, "after {detour} {}", one.0));
            prop_assert_eq!(view.len(), whole.len());
        }
    }
}

#[test]
fn edits_that_change_no_type_name_their_nodes() -> Result<(), navi::Error> {
    let (scope, mut graph) = (expect::scope(DEFINITIONS), Graph::new());
    let named = |it: Changes| {
        [it.added().collect::<Vec<_>>(), it.removed().collect(), it.edited().collect()]
    };
    let fade = graph.add(scope.node("Fade")?);
    assert_eq!(named(graph.undo().unwrap()), [vec![], vec![fade], vec![]]);
    assert_eq!(named(graph.redo().unwrap()), [vec![fade], vec![], vec![]]);
    graph.set_data(fade, "1 2")?;
    assert_eq!(named(graph.undo().unwrap()), [vec![], vec![], vec![fade]]);
    assert_eq!(named(graph.remove(fade)?), [vec![], vec![fade], vec![]]);
    let passing = graph.batch(|edit| {
        let node = edit.add(scope.node("Tone").unwrap());
        edit.remove(node)
    })?;
    assert_eq!(named(passing.1), [[], [], []]);
    Ok(())
}
