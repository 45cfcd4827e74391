//! What the runner needs of a graph, and what it tells the graph afterwards.

use navi_core::{
    NodeDefinition, Type,
    eval::node::{Fault, Offer, Side},
    host::node::port_counts,
    program::node::Inputs,
};

use crate::{
    Changes, Graph, NodeId, Problem,
    id::Issuer,
    node::{Feed, Node, Pin},
    port::OwnedPort,
    problem,
    step::NARROWED,
};

/// A node that has code, or should have.
pub struct Task {
    pub id: NodeId,
    pub definition: NodeDefinition,
    /// Its name after those of the groups around it, if there are any.
    pub title: Option<String>,
    pub supplies: Vec<(Side, Supply)>,
    /// If it is bypassed, the input that each output passes on.
    pub bypass: Option<Vec<Option<Side>>>,
    pub is_placeholder: bool,
}

impl Task {
    #[inline]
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
    /// Why there is no value.
    Broken(String),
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
    let source = |pin: Pin| Source { task: positions[pin.node as usize], port: pin.port as usize };
    let supply = |(input, feed): (Pin, &Feed)| {
        let supply = match feed {
            Feed::Wire(from) => Supply::Wire(source(*from)),
            Feed::Each(from) => Supply::Each(source(*from)),
            Feed::Given(given) if let Err(error) = &given.value => {
                Supply::Broken(error.message().to_owned())
            }
            _ => Supply::Value(feed.value()?.clone()),
        };
        Some((input.side(), supply))
    };
    let supplies = |node: &Node| {
        let mut supplies = Vec::with_capacity(node.feeds.len());
        node.defined_inlets().filter_map(supply).for_each(|it| supplies.push(it));
        supplies
    };
    let task = |node: &&Node| Task {
        id: node.id,
        definition: node.definition.clone(),
        title: node.parent().map(|_| graph.title(node.id.index)),
        supplies: supplies(node),
        bypass: graph
            .skips(node)
            .then(|| (0..port_counts(&node.definition).1).map(|it| node.passed_on(it)).collect()),
        is_placeholder: node.is_placeholder(),
    };
    let group = |node: &&Node| {
        let outputs = graph.border(node.id.index).pins[1].iter().map(|&pin| source(pin));
        (node.id, node.definition.clone(), outputs.collect())
    };
    Plan {
        tasks: nodes.iter().map(task).collect(),
        groups: groups.iter().map(group).collect(),
        revision: graph.revision,
    }
}

/// Narrows outputs to their real types, until an edit reaches them. That is no edit, and is not saved.
/// Nothing happens if the graph has changed since that revision.
pub fn observe<'a>(
    graph: &mut Graph,
    revision: u64,
    real: impl Iterator<Item = (NodeId, usize, &'a Type)>,
) -> Changes {
    if revision != graph.revision {
        return Changes::default();
    }
    for (node, port, real) in real {
        let Ok(node) = graph.node(node) else { continue };
        if node.output(port).value.set != *real {
            let index = node.id.index;
            graph.at_mut(index).outlets[port].told_mut().observed = Some(real.clone().into());
            graph.touch(index, NARROWED);
            graph.has_observations = true;
        }
    }
    graph.refresh()
}

/// A fault in words, for a node that is in no graph.
pub fn describe(definition: &NodeDefinition, offer: Offer<'_>, side: Side, fault: Fault) -> String {
    let place = OwnedPort { node: Issuer::default().issue(), definition: definition.clone(), side };
    Problem {
        kind: problem::explain_at(place.port(), definition, offer, fault, None),
        place,
        path: None,
    }
    .to_string()
}

impl Graph {
    /// Drops the real types that the edits since the last inference may have outdated.
    #[inline]
    pub(crate) fn forget_observations(&mut self) {
        if !self.has_observations {
            return;
        }
        let is_reached = |node: &&Node| node.edited.inputs.meets(Inputs::ALL) || node.is_irregular;
        let touched = self.touched.iter().filter_map(|&index| self.slots[index as usize].as_ref());
        let mut pending: Vec<_> = touched.filter(is_reached).map(|node| node.id.index).collect();
        let mut seen = ahash::HashSet::default();
        while let Some(index) = pending.pop() {
            if seen.insert(index) {
                pending.extend(self.at(index).consumers().map(|pin| pin.node));
                let outlets = self.at_mut(index).outlets.used_mut();
                if outlets.fold(false, |any, it| it.forget_observed() | any) {
                    self.touch(index, NARROWED);
                }
            }
        }
    }
}
