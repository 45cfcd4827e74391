//! What an edit changed.

use navi_core::{NodeDefinition, eval::node::Side};

use crate::{Graph, NodeId, Port, node::Node, port::port_of};

/// The ports that an editor must draw again after an edit.
#[derive(Clone, Debug, Default)]
pub struct Changes {
    nodes: Vec<(NodeId, NodeDefinition)>,
    /// Each with the position of its node in `nodes`.
    ports: Vec<(usize, Side)>,
    nodes_evaluated: usize,
}

impl Changes {
    #[inline]
    pub(crate) fn add(
        &mut self,
        graph: &Graph,
        node: &Node,
        sides: impl Iterator<Item = Side>,
        is_new: bool,
    ) {
        let first = self.ports.len();
        if is_new {
            self.list(node, node.sides())
        } else {
            self.list(node, sides)
        }
        self.nodes_evaluated += usize::from(node.group().is_none());
        let last = self.ports.len();
        for group in graph.ancestors(node.id.index) {
            let aliases = self.ports[first..last]
                .iter()
                .filter_map(|it| graph.border(group).alias_of(node.id.index, it.1));
            self.list(graph.at(group), aliases.collect::<Vec<_>>().into_iter());
        }
    }

    #[inline]
    fn list(&mut self, node: &Node, sides: impl Iterator<Item = Side>) {
        let (at, count) = (self.nodes.len(), self.ports.len());
        self.ports.extend(sides.map(|side| (at, side)));
        if self.ports.len() > count {
            self.nodes.push((node.id, node.definition.clone()));
        }
    }

    /// Each port whose type, formula, fit or problem changed, upstream ones first. All ports of a
    /// node that a batch added count, and a group's port comes after the one that it stands for.
    pub fn ports(&self) -> impl ExactSizeIterator<Item = Port<'_>> {
        self.ports.iter().map(|&(at, side)| port_of(self.nodes[at].0, &self.nodes[at].1, side))
    }

    /// How many nodes the edit reached.
    pub fn nodes_evaluated(&self) -> usize {
        self.nodes_evaluated
    }
}
