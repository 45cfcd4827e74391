//! Many edits with one inference.

use std::panic::{AssertUnwindSafe, catch_unwind};

use navi::graph::{Batch, Error, Graph, NodeDefinition, NodeId};
use navi::{Scope, Type};
use proptest::prelude::*;
use proptest::sample::Index;

use crate::editing::{DEFINITIONS, assert_alike, edit, edits, observe};
use crate::expect;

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

/// A node for each choice, in one batch or in one for each. Most are wired to an earlier one.
fn open(scope: &Scope, choices: &[[Index; 3]], batch_size: usize) -> Graph {
    let mut graph = Graph::new();
    let mut sounds = vec![graph.add(scope.node("Load").unwrap())];
    let mut add = |edit: &mut Batch<'_>, [kind, first, second]: &[Index; 3]| {
        let kind = *kind.get(&["Tone", "Gain", "Trim", "Trim", "Mix"]);
        let node = edit.add(scope.node(kind).unwrap());
        let (wired, set): (&[_], _) = match kind {
            "Tone" => (&[], Some("frames")),
            "Gain" => (&["sound"], Some("level")),
            "Trim" => (&["sound"], Some("by")),
            _ => (&["a", "b"], None),
        };
        for (input, source) in wired.iter().zip([first, second]) {
            edit.force_connect(source.get(&sounds).output("sound"), node.input(input))?;
        }
        if let Some(input) = set {
            edit.force_set(node.input(input), *second.get(&[0.0, 1.0, 2.5, 12.0, 13.0]))?;
        }
        sounds.push(node);
        Ok::<_, Error>(())
    };
    for batch in choices.chunks(batch_size) {
        graph.batch(|edit| batch.iter().try_for_each(|choice| add(edit, choice))).unwrap();
        graph.merge_edits();
    }
    graph
}

/// Leaves out what tells the ids of one graph from those of another.
fn without_salt(lines: Vec<String>) -> Vec<String> {
    let is_salt = |word: &str| word.len() == 16 && word.bytes().all(|it| it.is_ascii_hexdigit());
    let bare = |line: String| {
        line.split_inclusive(|it: char| !it.is_ascii_alphanumeric())
            .filter(|it| !is_salt(it.get(..16).unwrap_or("")))
            .collect()
    };
    lines.into_iter().map(bare).collect()
}

proptest! {
    #![proptest_config(expect::seeded(40))]

    #[test]
    fn nodes_from_one_batch_follow_every_edit_as_single_ones_do(
        choices in prop::collection::vec(any::<[Index; 3]>(), 3..80),
        edits in edits(),
    ) {
        let scope = expect::scope(DEFINITIONS);
        let [together, singly] = [choices.len(), 1].map(|batch_size| {
            let mut graph = open(&scope, &choices, batch_size);
            let mut seen = observe(&graph);
            for (at, one) in edits.iter().enumerate().take(20) {
                _ = edit(&mut graph, &scope, one);
                if at % 7 == 6 {
                    let changes = graph.undo().unwrap();
                    seen.push(format!("{:?}", changes.ports().collect::<Vec<_>>()));
                    seen.extend(observe(&graph));
                }
            }
            seen.extend(observe(&graph));
            without_salt(seen)
        });
        assert_alike(&together, &singly);
    }
}

#[test]
fn an_input_that_was_never_read_is_reported_when_it_changes() -> Result<(), Error> {
    let scope = expect::scope(
        "node Next { input n: int; output n = n + 1; } node Sink { input n: int; output done = 1; }",
    );
    // A definition takes its shortest way once it has been used.
    for value in 2..6 {
        let mut graph = Graph::new();
        let ([next, sink], _) = graph.batch(|edit| {
            let [next, sink] = ["Next", "Sink"].map(|it| edit.add(scope.node(it).unwrap()));
            edit.force_set(next.input("n"), 1)?;
            edit.force_connect(next.output("n"), sink.input("n")).map(|()| [next, sink])
        })?;
        let changes = graph.set(next.input("n"), value)?;
        assert_eq!(
            changes.ports().collect::<Vec<_>>(),
            [next.input("n").into(), next.output("n").into(), sink.input("n").into()]
        );
        assert_eq!(graph.type_of(sink.input("n"))?, (value + 1).into());
    }
    Ok(())
}

#[test]
fn ports_are_told_apart_by_any_letter() -> Result<(), navi::Error> {
    let names = expect::similar_names();
    let inputs: String = names.iter().map(|name| format!("input {name}: int;")).collect();
    let scope = expect::scope(&format!("node Many {{ {inputs} }}"));
    let (mut graph, many) = (Graph::new(), scope.node("Many")?);
    let (node, _) = graph.batch(|edit| {
        let node = edit.add(many);
        let mut values = names.iter().zip(0..names.len() as i32).rev();
        values.try_for_each(|(name, at)| edit.force_set(node.input(name), at)).map(|()| node)
    })?;
    for (name, at) in names.iter().zip(0..) {
        assert_eq!(graph.type_of(node.input(name))?, at.into(), "{name}");
    }
    Ok(())
}

#[test]
fn equal_structs_have_one_name_however_they_were_made() -> Result<(), navi::Error> {
    let (scope, mut graph) = (expect::scope(DEFINITIONS), Graph::new());
    let load = graph.add(scope.node("Load")?);
    let trims = [0, 0, 1].map(|by| {
        let trim = graph.add(scope.node("Trim").unwrap());
        graph.connect(load.output("sound"), trim.input("sound")).unwrap();
        graph.set(trim.input("by"), by).map(|_| trim).unwrap()
    });
    graph.name(trims[0].output("sound"), "cut")?;
    assert_eq!(
        trims.map(|it| graph.formula(it.output("sound")).unwrap()),
        ["cut", "cut", "Sound { rate: cut.rate, frames: cut.frames - 1 }"]
    );
    Ok(())
}
