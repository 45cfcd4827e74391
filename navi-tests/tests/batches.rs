//! Many edits with one inference.

use std::panic::{AssertUnwindSafe, catch_unwind};

use navi::{
    Scope, Type,
    graph::{Batch, Error, Graph, NodeDefinition, NodeId},
};

fn next() -> NodeDefinition {
    Scope::standard()
        .load("node Next { input n: int = 0; output n = n + 1; }")
        .unwrap()
        .node("Next")
        .unwrap()
}

fn chain(graph: &mut Graph, length: usize) -> Vec<NodeId> {
    let (next, count) = (next(), graph.nodes().count());
    let (nodes, changes) = graph
        .batch(|edit| {
            let nodes: Vec<_> = (0..length).map(|_| edit.add(next.clone())).collect();
            for pair in nodes.windows(2).rev() {
                edit.force_connect(pair[0].output("n"), pair[1].input("n"))?;
            }
            Ok::<_, Error>(nodes)
        })
        .unwrap();
    assert_eq!(
        (changes.nodes_evaluated(), changes.ports().len(), graph.nodes().count()),
        (length, 2 * length, count + length)
    );
    nodes
}

fn outputs(graph: &Graph) -> Vec<String> {
    graph.nodes().map(|node| graph.type_of(node.output("n")).unwrap().to_string()).collect()
}

#[test]
fn each_reached_node_is_inferred_once() {
    let mut graph = Graph::new();
    let nodes = chain(&mut graph, 4);
    let edits = |edit: &mut Batch<'_>| {
        edit.force_set(nodes[0].input("n"), 5)?;
        edit.force_set(nodes[0].input("n"), 10)?;
        edit.remove(nodes[2])?;
        edit.force_connect(nodes[1].output("n"), nodes[3].input("n"))?;
        edit.narrow(nodes[3].output("n"), 99)
    };
    assert_eq!(graph.batch(edits).unwrap().1.nodes_evaluated(), 3);
    assert_eq!(outputs(&graph), ["11", "12", "13"]);
    assert_eq!(
        graph.problems().map(ToString::to_string).collect::<Vec<_>>(),
        ["`n` can no longer be `99`"]
    );
}

#[test]
fn values_on_new_nodes_go_and_come_back_with_them() {
    let mut graph = Graph::new();
    let old = graph.add(next());
    let edits = |edit: &mut Batch<'_>| {
        let [once, twice, unwired] = [(); 3].map(|()| edit.add(next()));
        edit.force_connect(old.output("n"), unwired.input("n"))?;
        edit.disconnect(unwired.input("n"))?;
        [(old, 10), (once, 20), (twice, 5), (twice, 30), (unwired, 40)]
            .into_iter()
            .try_for_each(|(node, value)| edit.force_set(node.input("n"), value))
    };
    graph.batch(edits).unwrap();
    for _ in 0..2 {
        assert_eq!(outputs(&graph), ["11", "21", "31", "41"]);
        graph.undo();
        assert_eq!(outputs(&graph), ["1"]);
        graph.redo();
    }
}

#[test]
fn an_error_or_a_panic_leaves_the_graph_as_it_was() {
    let mut graph = Graph::new();
    let nodes = chain(&mut graph, 3);
    let wreck = |edit: &mut Batch<'_>| {
        let added = edit.add(next());
        edit.disconnect(nodes[1].input("n"))?;
        edit.force_connect(nodes[2].output("n"), added.input("n"))?;
        edit.force_connect(added.output("n"), nodes[0].input("n"))?;
        edit.narrow(nodes[2].output("n"), Type::string())?;
        edit.remove(nodes[1])?;
        edit.force_connect(nodes[0].output("n"), nodes[2].input("n"))
    };
    assert!(matches!(graph.batch(wreck), Err(Error::Cycle)));
    assert!(
        catch_unwind(AssertUnwindSafe(
            || graph.batch(|edit| wreck(edit).inspect_err(|it| panic!("{it}")))
        ))
        .is_err()
    );
    assert_eq!(
        (outputs(&graph), graph.problems().count()),
        (vec!["1".into(), "2".into(), "3".into()], 0)
    );
    assert_eq!(graph.set(nodes[0].input("n"), 7).unwrap().nodes_evaluated(), 3);
    assert_eq!(outputs(&graph), ["8", "9", "10"]);
}

#[test]
fn twins_in_a_large_batch_share_no_unknown() -> Result<(), navi::Error> {
    let scope = navi::Scope::standard().load(
        "node Any { output n = int(0..99); } node Twice { input n: int; output n = n * 2; }
         node Same { input a: int; input b: int; output is = a == b; }",
    )?;
    let mut graph = Graph::new();
    let (tests, _) = graph.batch(|edit| {
        let mut twice = |source: Option<NodeId>| {
            let source = source.unwrap_or_else(|| edit.add(scope.node("Any").unwrap()));
            let node = edit.add(scope.node("Twice").unwrap());
            edit.force_connect(source.output("n"), node.input("n")).unwrap();
            (source, node)
        };
        let first = twice(None);
        let others: Vec<_> = (0..40).map(|at| twice((at % 2 == 0).then_some(first.0)).1).collect();
        let compare = |other: NodeId| {
            let same = edit.add(scope.node("Same")?);
            edit.force_connect(first.1.output("n"), same.input("a"))?;
            edit.force_connect(other.output("n"), same.input("b"))?;
            Ok::<_, navi::Error>(same)
        };
        others.into_iter().map(compare).collect::<Result<Vec<_>, _>>()
    })?;
    for (at, same) in tests.into_iter().enumerate() {
        assert_eq!(graph.type_of(same.output("is"))?.as_bool(), (at % 2 == 0).then_some(true));
    }
    Ok(())
}
