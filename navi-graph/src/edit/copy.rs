//! Copies of nodes, and a group as a definition from which such copies are added.

use std::sync::Arc;

use ahash::HashMap;
use navi_core::NodeDefinition;
use navi_core::internal::host::node_definition::overlay;

use crate::port::address::PortAddress;
use crate::port::id::NodeId;
use crate::store::graph::Graph;
use crate::store::group::Group;
use crate::store::input_source::{Given, InputSource};
use crate::store::node::Node;
use crate::store::step::Step;

/// A group and all that is inside it, as they were in their graph. Each comes after its group.
struct Snapshot(Vec<Node>);

impl Graph {
    pub(crate) fn snapshot<'g>(&'g self, index: u32, group: &'g Group) -> &'g NodeDefinition {
        group.snapshot.get_or_init(|| {
            let mut nodes: Vec<_> =
                self.within(index).into_iter().map(|it| self.at(it).clone()).collect();
            // Whether it is switched off is the state of one use, as its wires are.
            let own = nodes[0].extra_mut();
            (own.is_bypassed, own.is_muted, own.data) = Default::default();
            nodes
                .iter_mut()
                .filter_map(Node::group_mut)
                .for_each(|inner| _ = inner.snapshot.take());

            self.group_definition(index, Some(Arc::new(Snapshot(nodes))))
        })
    }

    /// Adds a copy of a group as a part of the edit under way, if the definition is a group's.
    pub(crate) fn insert_copy(&mut self, definition: &NodeDefinition) -> Option<NodeId> {
        let Snapshot(nodes) = overlay(definition)?.content.as_ref()?.downcast_ref()?;
        let copies = self.insert_copies(&nodes.iter().collect::<Vec<_>>());
        Some(self.at(copies[&nodes[0].id.index]).id)
    }

    /// Adds copies of nodes from any graph, and gives their indices by those of the originals. Each node must
    /// come after its group. Wires from other nodes are left out.
    pub(crate) fn insert_copies(&mut self, nodes: &[&Node]) -> HashMap<u32, u32> {
        let originals: HashMap<_, _> = nodes.iter().map(|&node| (node.id.index, node)).collect();
        let sealer =
            |node: &Node| originals.get(&node.parent()?).filter(|it| it.defined().is_some());
        let (mut own, sealed): (Vec<&Node>, Vec<_>) =
            nodes.iter().partition(|it| sealer(it).is_none());
        own.sort_by_key(|node| node.id);
        let mut copies = HashMap::default();
        for node in own.into_iter().chain(sealed) {
            let id = match sealer(node) {
                Some(group) => {
                    self.at(copies[&group.id.index]).id.derived(node.id.distance_from(group.id))
                }
                None => self.issuer.issue(),
            };
            let copy = match node.group() {
                Some(group) => self.insert_group(id, node.definition.name(), group.defined.clone()),
                None => self.insert_plain(id, node.definition.clone()).index,
            };
            copies.insert(node.id.index, copy);
        }
        // The copies take ranks in the order of their originals', which keeps the wires running upwards.
        let mut ranked = nodes.to_vec();
        ranked.sort_by_key(|node| node.rank);
        for node in ranked {
            self.next_rank += 1;
            self.perform(Step::Rank(copies[&node.id.index], self.next_rank));
        }
        nodes.iter().for_each(|node| self.copy_settings(node, &copies));
        let copied = |address: PortAddress| PortAddress { node: copies[&address.node], ..address };
        for (index, group) in
            nodes.iter().filter_map(|node| Some((copies[&node.id.index], node.group()?)))
        {
            for (direction, aliases) in group.border.aliases.iter().enumerate() {
                aliases.iter().for_each(|(_, (name, address))| {
                    self.push_alias(index, direction, (name.clone(), copied(*address)))
                });
            }
            for (&follower, &leader) in &group.border.leaders {
                self.perform(Step::Follow(index, copied(follower), Some(copied(leader))));
            }
        }
        copies
    }

    fn copy_settings(&mut self, node: &Node, copies: &HashMap<u32, u32>) {
        let index = copies[&node.id.index];
        let copied = |address: PortAddress| {
            Some(PortAddress { node: *copies.get(&address.node)?, ..address })
        };
        let extras = [
            node.parent()
                .and_then(|group| copies.get(&group))
                .map(|&group| Step::Parent(index, Some(group))),
            node.is_bypassed().then_some(Step::Bypass(index, true)),
            node.is_muted().then_some(Step::Mute(index, true)),
            (!node.data().is_empty()).then(|| Step::Data(index, node.data().into())),
        ];
        extras.into_iter().flatten().for_each(|step| self.perform(step));
        #[cfg(feature = "serde")]
        if let Some(unopened) = node.extra.as_ref().and_then(|it| it.unopened.clone()) {
            self.at_mut(index).extra_mut().unopened = Some(unopened);
        }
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
        for (output, links) in node.outputs_with_links().filter(|it| it.1.narrowing().is_some()) {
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
