//! What the runner needs of a graph, and what it tells the graph afterwards.

use navi_core::{
    NodeDefinition, PortDefinition, Type,
    internal::{
        host::node_definition::port_counts,
        infer::{Fault, InputValue, PortIndex},
        types::algebra,
    },
};

use crate::{
    explain::problem::{Problem, fault_in_words},
    infer::changes::Changes,
    port::{
        address::PortAddress,
        id::{Issuer, NodeId},
        name::OwnedPort,
    },
    store::{border::OUTPUTS, graph::Graph, input_source::InputSource, node::Node, step::NARROWED},
};

/// A node that has code, or should have.
pub struct Task {
    pub id: NodeId,
    pub definition: NodeDefinition,
    /// Its name after those of the groups around it, if there are any.
    pub title: Option<String>,
    pub supplies: Vec<(PortIndex, Supply)>,
    /// If it is bypassed, the supply that each output passes on.
    pub bypass: Option<Vec<Option<PortIndex>>>,
    pub is_placeholder: bool,
}

impl Task {
    pub fn runs_for_each(&self) -> bool {
        self.supplies.iter().any(|it| matches!(it.1, Supply::Each(_)))
    }

    /// Whether an output can have a value at all.
    pub fn gives(&self, output: usize) -> bool {
        output < port_counts(&self.definition).1
            && self.bypass.as_ref().is_none_or(|passed| passed[output].is_some())
    }
}

/// An output, by the position of its task.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Source {
    pub task: usize,
    pub port: usize,
}

pub enum Supply {
    Value(Type),
    Wire(Source),
    Each(Source),
    Delayed(Source),
    /// Why there is no value.
    Broken(String),
    /// The name of an input that is to be passed on, and has nothing on it.
    Missing(String),
}

pub struct Plan {
    /// Each after its sources.
    pub tasks: Vec<Task>,
    /// Each group with what its outputs stand for.
    pub groups: Vec<(NodeId, NodeDefinition, Vec<Source>)>,
    /// It differs after any edit that can change a result.
    pub revision: u64,
}

pub fn plan(graph: &Graph) -> Plan {
    let (groups, mut nodes): (Vec<_>, Vec<_>) =
        graph.slots.iter().flatten().partition(|it| it.group().is_some());
    nodes.sort_by_key(|node| node.rank);
    let mut positions = vec![0; graph.slots.len()];
    nodes
        .iter()
        .enumerate()
        .for_each(|(position, node)| positions[node.id.index as usize] = position);
    let source = |address: PortAddress| Source {
        task: positions[address.node as usize],
        port: address.port as usize,
    };
    let supply = |input_source: &InputSource| {
        Some(match input_source {
            InputSource::Wire(from) => Supply::Wire(source(*from)),
            InputSource::Each(from) => Supply::Each(source(*from)),
            InputSource::Delayed(from) => Supply::Delayed(source(*from)),
            InputSource::Given(given) if let Err(error) = &given.value => {
                Supply::Broken(error.message().to_owned())
            }
            _ => Supply::Value(input_source.value()?.clone()),
        })
    };
    let task = |node: &&Node| {
        let mut supplies = Vec::with_capacity(node.input_sources.len());
        for (input, input_source) in node.defined_inputs_with_sources() {
            supplies.extend(supply(input_source).map(|it| (input.port_index(), it)));
        }
        Task {
            id: node.id,
            definition: node.definition.clone(),
            title: node.parent().map(|_| graph.title(node.id.index)),
            bypass: graph.skips(node).then(|| bypass(graph, node, &supply, &mut supplies)),
            supplies,
            is_placeholder: node.is_placeholder(),
        }
    };
    let group = |node: &&Node| {
        let outputs = graph.border(node.id.index).addresses(OUTPUTS).map(source);
        (node.id, node.definition.clone(), outputs.collect())
    };
    Plan {
        tasks: nodes.iter().map(task).collect(),
        groups: groups.iter().map(group).collect(),
        revision: graph.revision,
    }
}

/// Sees to it that each output of a node which is skipped has a supply to pass on, and names those.
fn bypass(
    graph: &Graph,
    node: &Node,
    supply: &dyn Fn(&InputSource) -> Option<Supply>,
    supplies: &mut Vec<(PortIndex, Supply)>,
) -> Vec<Option<PortIndex>> {
    // Nothing runs in a bypassed group, so its members need no more than they pass on.
    let is_in_group = graph.bypassed_around(node.id.index).is_some();
    supplies.retain(|_| !is_in_group);
    let passed = |output| {
        let input = graph.passed_on(node, output)?;
        let taker = graph.at(input.node);
        let own = match supply(taker.input_source(input)) {
            Some(_) if !is_in_group => return Some(input.port_index()),
            Some(Supply::Each(list)) => Supply::Wire(list),
            Some(other) => other,
            None => unfed(&taker.definition.inputs()[input.port as usize]),
        };
        Some(supplies.push_mut((PortIndex::Output(output), own)).0)
    };
    (0..port_counts(&node.definition).1).map(passed).collect()
}

/// What an input with nothing on it passes on.
fn unfed(input: &PortDefinition) -> Supply {
    let null = || (!input.is_required() && !input.is_variadic()).then(Type::null);
    let value = input.default().or_else(null).filter(algebra::is_single_value);
    value.map_or_else(|| Supply::Missing(input.name().to_owned()), Supply::Value)
}

/// Narrows outputs to their real types, until an edit reaches them. That is no edit, and is not saved.
/// What earlier runs showed goes from the nodes that `failed`, and from all after a new value.
/// Nothing happens if the graph has changed since that revision.
pub fn observe<'a>(
    graph: &mut Graph,
    revision: u64,
    real: impl Iterator<Item = (NodeId, usize, &'a Type)>,
    failed: impl Iterator<Item = NodeId>,
) -> Changes {
    if revision != graph.revision {
        return Changes::default();
    }
    let index = |node| Some(graph.node(node).ok()?.id.index);
    let real: Vec<_> =
        real.filter_map(|(node, port, real)| Some((index(node)?, port, real))).collect();
    let news =
        real.iter().filter(|&&(index, port, real)| graph.at(index).output(port).value.set != *real);
    let outdated =
        graph.forget_observations(news.map(|it| it.0).chain(failed.filter_map(index)).collect());
    for (index, port, real) in real.into_iter().filter(|it| outdated.contains(&it.0)) {
        graph.at_mut(index).output_links[port].knowledge_mut().observed = Some(real.clone().into());
        graph.touch(index, NARROWED);
        graph.has_observations = true;
    }
    graph.refresh()
}

/// A fault in words, for a node that is in no graph.
pub fn describe(
    definition: &NodeDefinition,
    input_value: InputValue<'_>,
    port_index: PortIndex,
    fault: Fault,
) -> String {
    let place =
        OwnedPort { node: Issuer::default().issue(), definition: definition.clone(), port_index };
    Problem {
        kind: fault_in_words(place.port(), definition, input_value, fault, None),
        place,
        path: None,
    }
    .to_string()
}
