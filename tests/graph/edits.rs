//! After any sequence of edits, a graph is what a fresh computation gives.

use std::collections::BTreeMap;

use imaging::nodes;
use navi::{
    Type,
    graph::{Graph, NodeId, Port},
};
use proptest::{prelude::*, sample::Index};

use crate::expect;

const NODES: [&str; 8] =
    ["Create", "Crop", "Blend", "Dimensions", "Math", "Grayscale", "Upscale", "Stack"];
const VALUES: [&str; 7] =
    ["1", "20", "2.5 | 40", "uint", "Image { width: 64 }", "Model { channels: 1 }", "\"text\""];

type Key = (NodeId, String);

/// What the host has told the graph, which is enough to build it again.
#[derive(Default)]
struct Told {
    values: BTreeMap<Key, Type>,
    narrowings: BTreeMap<Key, Type>,
}

fn ports(graph: &Graph, node: NodeId) -> Vec<Port<'_>> {
    let definition = graph.definition(node).unwrap();
    let inputs = definition.inputs().iter().map(|port| Port::from(node.input(port.name())));
    inputs.chain(definition.outputs().iter().map(|port| node.output(port.name()).into())).collect()
}

/// Everything that can be seen of each port, in the order of `nodes`.
fn observe(graph: &Graph, nodes: &[NodeId]) -> Vec<String> {
    let describe = |port: Port<'_>| {
        let input = if let Port::Input(input) = port { Some(input) } else { None };
        let fit = input
            .map(|it| (graph.fit(it).unwrap(), graph.accepts(it).ok(), graph.control(it).ok()));
        let problem =
            graph.problems().find(|problem| problem.port() == port).map(ToString::to_string);
        format!("{} {fit:?} {problem:?}", graph.type_of(port).unwrap())
    };
    nodes.iter().flat_map(|&node| ports(graph, node)).map(describe).collect()
}

/// Copies a node after all that feeds it, so that no change ever has to travel.
fn rebuild(
    graph: &Graph,
    told: &Told,
    node: NodeId,
    fresh: &mut Graph,
    copies: &mut BTreeMap<NodeId, NodeId>,
) -> NodeId {
    if let Some(&copy) = copies.get(&node) {
        return copy;
    }
    let copy = fresh.add(graph.definition(node).unwrap().clone());
    let definition = graph.definition(node).unwrap();
    // With every input open, an output allows whatever it was ever narrowed to.
    definition
        .inputs()
        .iter()
        .for_each(|port| _ = fresh.set(copy.input(port.name()), Type::any()).unwrap());
    for ((_, name), known) in told.narrowings.iter().filter(|it| it.0.0 == node) {
        fresh.narrow(copy.output(name), known).unwrap();
    }
    for name in definition.inputs().iter().map(|port| port.name()) {
        let edit = match (
            graph.source(node.input(name)).unwrap(),
            told.values.get(&(node, name.to_owned())),
        ) {
            (Some(source), _) => {
                let from = rebuild(graph, told, source.node(), fresh, copies);
                fresh.force_connect(from.output(source.name()), copy.input(name))
            }
            (None, Some(value)) => fresh.force_set(copy.input(name), value),
            (None, None) => fresh.disconnect(copy.input(name)),
        };
        edit.unwrap();
    }
    copies.insert(node, copy);
    copy
}

proptest! {
    #![proptest_config(expect::seeded(60))]

    #[test]
    fn incremental_state_equals_a_fresh_computation(edits in prop::collection::vec((0..14, any::<[Index; 5]>()), 20..60)) {
        let (scope, mut graph, mut told, mut alive) = (nodes::scope(), Graph::new(), Told::default(), Vec::new());
        for (action, [first, second, from, to, choice]) in edits {
            if action < 2 || alive.len() < 3 {
                alive.push(graph.add(scope.node(choice.get::<&str>(&NODES)).unwrap()));
                continue;
            }
            let (source, target, value) = (*first.get(&alive), *second.get(&alive), scope.eval(*choice.get(&VALUES)).unwrap());
            let output = from.get(graph.definition(source).unwrap().outputs()).name().to_owned();
            let input = to.get(graph.definition(target).unwrap().inputs()).name().to_owned();
            if action == 2 {
                alive.retain(|&node| node != target);
            }
            let before = observe(&graph, &alive);
            let key = (target, input.clone());
            let edit = match action {
                2 => graph.remove(target),
                3 => graph.disconnect(target.input(&input)).inspect(|_| _ = told.values.remove(&key)),
                4 if graph.type_of(source.output(&output)).unwrap().is_never() => continue,
                4 => graph.narrow(source.output(&output), &value).inspect(|_| _ = told.narrowings.insert((source, output.clone()), value)),
                5 => graph.force_set(target.input(&input), &value).inspect(|_| _ = told.values.insert(key, value)),
                6 | 7 => graph.set(target.input(&input), &value).inspect(|_| _ = told.values.insert(key, value)),
                8 => graph.force_connect(source.output(&output), target.input(&input)).inspect(|_| _ = told.values.remove(&key)),
                _ => graph.connect(source.output(&output), target.input(&input)).inspect(|_| _ = told.values.remove(&key)),
            };

            // Exactly the ports that look different are reported, and a refused edit has none.
            let after = observe(&graph, &alive);
            let all = alive.iter().flat_map(|&node| ports(&graph, node));
            let mut changed: Vec<_> = all.zip(before.iter().zip(&after)).filter(|it| it.1.0 != it.1.1).map(|it| it.0).collect();
            let mut reported: Vec<_> = edit.iter().flat_map(|changes| changes.ports()).collect();
            changed.sort();
            reported.sort();
            prop_assert_eq!(changed, reported);

            let (mut fresh, mut copies) = (Graph::new(), BTreeMap::new());
            let copied: Vec<_> = alive.iter().map(|&node| rebuild(&graph, &told, node, &mut fresh, &mut copies)).collect();
            prop_assert_eq!(after, observe(&fresh, &copied));
        }
    }
}
