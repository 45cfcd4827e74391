//! What an edit changed.

use std::iter;

use navi_core::{NodeDefinition, eval::node::Side, host::node::has_slots};
use smallvec::SmallVec;

use crate::{Graph, NodeId, Port, node::Node, port::port_of};

/// The ports that an editor must draw again after an edit.
#[derive(Clone, Debug, Default)]
pub struct Changes {
    nodes: SmallVec<[Changed; 1]>,
    nodes_evaluated: usize,
}

#[derive(Clone, Debug)]
struct Changed {
    id: NodeId,
    definition: NodeDefinition,
    /// If there are none, all its inputs and outputs have changed.
    sides: SmallVec<[Side; 2]>,
}

impl Changed {
    fn count(&self) -> usize {
        if self.sides.is_empty() {
            self.definition.inputs().len() + self.definition.outputs().len()
        } else {
            self.sides.len()
        }
    }

    fn side(&self, position: usize) -> Side {
        let output = position.checked_sub(self.definition.inputs().len());
        self.sides
            .get(position)
            .copied()
            .unwrap_or(output.map_or(Side::Input(position), Side::Output))
    }
}

impl Changes {
    /// Makes room for this many nodes.
    pub(crate) fn reserve(&mut self, count: usize) {
        self.nodes.reserve_exact(count);
    }

    #[inline]
    pub(crate) fn add(
        &mut self,
        graph: &Graph,
        node: &Node,
        sides: impl Iterator<Item = Side>,
        is_new: bool,
    ) {
        let own = self.nodes.len();
        match is_new {
            true if has_slots(&node.definition) || node.is_irregular => {
                self.list(node, node.sides())
            }
            true => self.push(node, SmallVec::new()),
            false => self.list(node, sides),
        }
        self.nodes_evaluated += usize::from(node.group().is_none());
        if node.parent().is_some() && own < self.nodes.len() {
            self.add_aliases(graph, node.id.index, own);
        }
    }

    /// All ports of a node that had no state.
    #[inline(always)]
    pub(crate) fn add_new(&mut self, graph: &Graph, node: &Node) {
        if node.extra.is_some() || node.is_irregular || has_slots(&node.definition) {
            return self.add(graph, node, iter::empty(), true);
        }
        self.push(node, SmallVec::new());
        self.nodes_evaluated += 1;
    }

    fn add_aliases(&mut self, graph: &Graph, index: u32, own: usize) {
        let own = self.nodes[own].clone();
        for group in graph.ancestors(index) {
            let alias = |position| graph.border(group).alias_of(index, own.side(position));
            self.list(graph.at(group), (0..own.count()).filter_map(alias));
        }
    }

    #[inline]
    fn list(&mut self, node: &Node, sides: impl Iterator<Item = Side>) {
        let mut listed = SmallVec::new();
        sides.for_each(|side| listed.push(side));
        if !listed.is_empty() {
            self.push(node, listed);
        }
    }

    #[inline(always)]
    fn push(&mut self, node: &Node, sides: SmallVec<[Side; 2]>) {
        self.nodes.push(Changed { id: node.id, definition: node.definition.clone(), sides });
    }

    /// Each port whose type, formula, fit or problem changed, upstream ones first. All ports of a
    /// node that a batch added count, and a group's port comes after the one that it stands for.
    pub fn ports(&self) -> impl ExactSizeIterator<Item = Port<'_>> {
        let mut ports = self.nodes.iter().flat_map(|node| {
            (0..node.count()).map(|at| port_of(node.id, &node.definition, node.side(at)))
        });
        (0..self.nodes.iter().map(Changed::count).sum())
            .map(move |_| ports.next().expect("they have been counted"))
    }

    /// How many nodes the edit reached.
    pub fn nodes_evaluated(&self) -> usize {
        self.nodes_evaluated
    }
}
