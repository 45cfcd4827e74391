//! A group as a definition, from which copies are added.

use std::sync::Arc;

use ahash::HashMap;
use navi_core::{NodeDefinition, internal::host::node_definition::overlay};

use crate::{
    port::{address::PortAddress, id::NodeId},
    store::{
        graph::Graph,
        group::Group,
        input_source::{Given, InputSource},
        node::Node,
        step::Step,
    },
};

/// A group and all that is inside it, as they were in their graph.
struct Snapshot(Vec<Node>);

impl Graph {
    pub(crate) fn snapshot<'g>(&'g self, index: u32, group: &'g Group) -> &'g NodeDefinition {
        group.snapshot.get_or_init(|| {
            let mut nodes: Vec<_> =
                self.within(index).into_iter().map(|it| self.at(it).clone()).collect();
            nodes
                .iter_mut()
                .filter_map(Node::group_mut)
                .for_each(|inner| _ = inner.snapshot.take());
            nodes[1..].sort_by_key(|node| node.id);
            self.group_definition(index, Some(Arc::new(Snapshot(nodes))))
        })
    }

    /// Adds a copy of a group as a part of the edit under way, if the definition is a group's.
    pub(crate) fn insert_copy(&mut self, definition: &NodeDefinition) -> Option<NodeId> {
        let Snapshot(nodes) = overlay(definition)?.content.as_ref()?.downcast_ref()?;
        let mut copies = HashMap::default();
        for node in nodes {
            let id = self.issuer.issue();
            let copy = match node.group() {
                Some(_) => self.insert_group(id, node.definition.name()),
                None => self.insert_plain(id, node.definition.clone()).index,
            };
            copies.insert(node.id.index, copy);
        }
        // The copies take ranks in the order of their originals', which keeps the wires running upwards.
        let mut ranked: Vec<_> = nodes.iter().collect();
        ranked.sort_by_key(|node| node.rank);
        for node in ranked {
            self.next_rank += 1;
            self.perform(Step::Rank(copies[&node.id.index], self.next_rank));
        }
        nodes[1..].iter().for_each(|node| self.copy_settings(node, &copies));
        for (index, group) in
            nodes.iter().filter_map(|node| Some((copies[&node.id.index], node.group()?)))
        {
            for (direction, aliases) in group.border.aliases.iter().enumerate() {
                for (_, (name, address)) in aliases.iter() {
                    let address = PortAddress { node: copies[&address.node], ..*address };
                    self.push_alias(index, direction, (name.clone(), address));
                }
            }
        }
        Some(self.at(copies[&nodes[0].id.index]).id)
    }

    fn copy_settings(&mut self, node: &Node, copies: &HashMap<u32, u32>) {
        let index = copies[&node.id.index];
        let copied = |address: PortAddress| {
            Some(PortAddress { node: *copies.get(&address.node)?, ..address })
        };
        self.perform(Step::Parent(index, node.parent().map(|group| copies[&group])));
        self.perform(Step::Bypass(index, node.is_bypassed()));
        self.perform(Step::Data(index, node.data().into()));
        for (input, input_source) in
            node.inputs_with_sources().collect::<Vec<_>>().into_iter().rev()
        {
            let input_source = match input_source {
                InputSource::Value(value) => Some(InputSource::Value(value.clone())),
                InputSource::Given(given) => {
                    Some(InputSource::Given(self.copy_given(index, given)))
                }
                InputSource::Wire(source) => copied(*source).map(InputSource::Wire),
                InputSource::Each(source) => copied(*source).map(InputSource::Each),
                InputSource::Delayed(source) => copied(*source).map(InputSource::Delayed),
                InputSource::Nothing | InputSource::Unwired(_) | InputSource::Slots(_) => None,
            };
            input_source.into_iter().for_each(|input_source| {
                self.perform(Step::Input(PortAddress { node: index, ..input }, input_source))
            });
        }
        for (output, links) in node.outputs_with_links() {
            let known = links.narrowing().map(|given| self.copy_given(index, given));
            self.perform(Step::Narrow(PortAddress { node: index, ..output }, known));
        }
    }

    /// A formula is evaluated again, since its names mean this graph's unknowns.
    fn copy_given(&mut self, node: u32, given: &Given) -> Box<Given> {
        let formula = given.text.as_deref().filter(|_| given.is_formula && given.value.is_ok());
        Box::new(formula.map_or_else(|| given.clone(), |formula| self.evaluate(node, formula)))
    }
}
