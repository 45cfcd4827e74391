//! What an edit changed.

use navi_core::NodeDefinition;
use navi_core::internal::host::node_definition::has_slots;
use navi_core::internal::infer::PortIndex;
use smallvec::SmallVec;

use crate::port::id::NodeId;
use crate::port::name::{Port, port_of};
use crate::store::graph::Graph;
use crate::store::journal::{Fate, Journal};
use crate::store::node::Node;

/// The nodes and ports that an editor must draw again after an edit.
#[derive(Clone, Debug, Default)]
pub struct Changes {
    nodes: SmallVec<[Changed; 1]>,
    nodes_evaluated: usize,
    pub(crate) journal: Journal,
}

#[derive(Clone, Debug)]
struct Changed {
    id: NodeId,
    definition: NodeDefinition,
    /// If there are none, all its inputs and outputs have changed.
    port_indices: SmallVec<[PortIndex; 2]>,
}

impl Changed {
    fn count(&self) -> usize {
        if self.port_indices.is_empty() {
            self.definition.inputs().len() + self.definition.outputs().len()
        } else {
            self.port_indices.len()
        }
    }

    fn port_index(&self, position: usize) -> PortIndex {
        let output = position.checked_sub(self.definition.inputs().len());
        self.port_indices
            .get(position)
            .copied()
            .unwrap_or(output.map_or(PortIndex::Input(position), PortIndex::Output))
    }
}

impl Changes {
    /// Makes room for this many nodes.
    pub(crate) fn reserve(&mut self, count: usize) {
        self.nodes.reserve_exact(count);
    }

    pub(crate) fn add(
        &mut self,
        graph: &Graph,
        node: &Node,
        port_indices: impl Iterator<Item = PortIndex>,
        is_new: bool,
    ) {
        let own = self.nodes.len();
        match is_new {
            true if has_slots(&node.definition) || node.is_inferred_whole => {
                self.list(node, node.port_indices())
            }
            true => self.push(node, SmallVec::new()),
            false => self.list(node, port_indices),
        }
        self.nodes_evaluated += usize::from(node.group().is_none());
        if node.parent().is_some() && own < self.nodes.len() {
            self.add_aliases(graph, node.id.index, own);
            if graph.hidden_role(node).is_some() {
                self.nodes.remove(own);
            }
        }
    }

    fn add_aliases(&mut self, graph: &Graph, index: u32, own: usize) {
        let own = self.nodes[own].clone();
        for group in graph.ancestors(index) {
            let alias = |position| graph.border(group).alias_of(index, own.port_index(position));
            self.list(graph.at(group), (0..own.count()).filter_map(alias));
        }
    }

    fn list(&mut self, node: &Node, port_indices: impl Iterator<Item = PortIndex>) {
        let mut listed = SmallVec::new();
        port_indices.for_each(|port_index| listed.push(port_index));
        if !listed.is_empty() {
            self.push(node, listed);
        }
    }

    fn push(&mut self, node: &Node, port_indices: SmallVec<[PortIndex; 2]>) {
        self.nodes.push(Changed { id: node.id, definition: node.definition.clone(), port_indices });
    }

    /// Each port whose type, formula, fit or problem changed, upstream ones first. So is each input
    /// whose [`control`](Graph::control) or [`accepts`](Graph::accepts) changed. All ports of a
    /// node that a batch added count, and a group's port comes after the one that it stands for.
    pub fn ports(&self) -> impl ExactSizeIterator<Item = Port<'_>> {
        let mut ports = self.nodes.iter().flat_map(|node| {
            (0..node.count()).map(|at| port_of(node.id, &node.definition, node.port_index(at)))
        });
        (0..self.nodes.iter().map(Changed::count).sum())
            .map(move |_| ports.next().expect("they have been counted"))
    }

    /// The nodes that are new in the graph. A group that is written in Navi counts as one.
    pub fn added(&self) -> impl ExactSizeIterator<Item = NodeId> + use<> {
        self.journal.nodes(Fate::Added).into_iter()
    }

    /// The nodes that are no longer in the graph.
    pub fn removed(&self) -> impl ExactSizeIterator<Item = NodeId> + use<> {
        self.journal.nodes(Fate::Removed).into_iter()
    }

    /// The other nodes on which something that the host decides has changed: a wire or a value on an
    /// input, a narrowing, the data, bypassing, muting, the group around it or the definition. A group
    /// counts with anything in it.
    pub fn edited(&self) -> impl ExactSizeIterator<Item = NodeId> + use<> {
        self.journal.nodes(Fate::Edited).into_iter()
    }

    /// How many nodes the edit reached.
    pub fn nodes_evaluated(&self) -> usize {
        self.nodes_evaluated
    }
}
