//! Adding nodes.

use navi_core::{
    NodeDefinition,
    internal::{
        host::{node_definition as definition, placed::Edited},
        program::node_code::NodeState,
    },
};

use crate::{
    port::id::NodeId,
    store::{
        graph::Graph, input_source::InputSource, node::Node, output_links::AllOutputLinks,
        step::Step,
    },
};

impl Graph {
    /// Adds a node with nothing on its inputs, or a copy of a group.
    pub fn add(&mut self, definition: NodeDefinition) -> NodeId {
        let id = match definition::overlay(&definition) {
            Some(_) => self.insert_any(definition),
            None => self.insert_unwired(definition),
        };
        self.commit();
        id
    }

    /// Adds a node with nothing on its ports and no state, as a part of the edit under way.
    fn insert_blank(&mut self, id: NodeId, definition: NodeDefinition) -> &mut Node {
        let index = self.free_slots.last().copied().unwrap_or(self.slots.len() as u32);
        let (id, origin, rank) = (NodeId { index, ..id }, self.new_origin(), self.next_rank + 1);
        self.next_rank = rank;
        self.history.note(Step::Node(index, None));
        self.vacancy(id).insert(Node {
            id,
            rank,
            origin,
            input_sources: definition.inputs().iter().map(InputSource::at_first).collect(),
            output_links: AllOutputLinks::new(definition.outputs().len()),
            state: NodeState::default(),
            problems: Default::default(),
            edited: Edited::default(),
            is_inferred_whole: definition::overlay(&definition).is_some(),
            extra: None,
            definition,
        })
    }

    /// Adds a node that is inferred when the edit under way ends.
    pub(crate) fn insert_plain(&mut self, id: NodeId, definition: NodeDefinition) -> NodeId {
        let node = self.insert_blank(id, definition);
        node.edited = Edited::ALL;
        let index = node.id.index;

        self.touched.push(index);
        NodeId { index, ..id }
    }

    pub(crate) fn insert_any(&mut self, definition: NodeDefinition) -> NodeId {
        if definition::overlay(&definition).is_some()
            && let Some(copy) = self.insert_copy(&definition)
        {
            return copy;
        }
        let id = self.issuer.issue();
        self.insert_plain(id, definition)
    }

    fn insert_unwired(&mut self, definition: NodeDefinition) -> NodeId {
        let id = self.issuer.issue();
        let node = self.insert_blank(id, definition);
        let id = node.id;
        match node.placed().unwired_state() {
            Some(unwired_state) => node.state = unwired_state,
            None => self.touch(id.index, Edited::ALL),
        }
        id
    }
}
