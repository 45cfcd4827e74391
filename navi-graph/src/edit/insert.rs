//! Adding nodes.

use navi_core::NodeDefinition;
use navi_core::internal::host::node_definition as definition;
use navi_core::internal::host::placed::Edited;
use navi_core::internal::program::node_code::NodeState;

use crate::port::id::NodeId;
use crate::store::graph::Graph;
use crate::store::input_source::InputSource;
use crate::store::node::Node;
use crate::store::output_links::AllOutputLinks;
use crate::store::step::Step;

/// Whether the core's inference says all about a node of it.
fn is_plain(definition: &NodeDefinition) -> bool {
    let has_output_slots = || {
        definition::has_slots(definition) && definition.outputs().iter().any(|it| it.is_variadic())
    };
    definition::overlay(definition).is_none()
        && definition::code(definition).group.is_none()
        && !has_output_slots()
}

impl Graph {
    /// Adds a node with nothing on its inputs, or a copy of a group.
    pub fn add(&mut self, definition: NodeDefinition) -> NodeId {
        let id = if is_plain(&definition) {
            self.insert_unwired(definition)
        } else {
            self.insert_any(definition)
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
            is_inferred_whole: !is_plain(&definition),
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
        self.insert_as(id, definition)
    }

    /// Adds a node, or a defined group with all that is in it.
    pub(crate) fn insert_as(&mut self, id: NodeId, definition: NodeDefinition) -> NodeId {
        if definition::code(&definition).group.is_none() {
            return self.insert_plain(id, definition);
        }
        let group = self.insert_group(id, definition.name(), Some(definition.clone()));
        self.fill_group(group, &definition);
        self.at(group).id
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
