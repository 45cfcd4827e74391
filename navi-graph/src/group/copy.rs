//! A group as a definition, from which copies are added.

use std::sync::Arc;

use ahash::HashMap;
use navi_core::{NodeDefinition, host::node::guise};

use super::Group;
use crate::{
    Graph, NodeId,
    node::{Feed, Given, Node, Pin},
    step::Step,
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
            let content = Arc::new(Snapshot(nodes));
            self.border_with(group.border.definition.name(), group.border.aliases(), Some(content))
                .definition
        })
    }

    /// Adds a copy of a group as a part of the edit under way, if the definition is a group's.
    pub(crate) fn insert_copy(&mut self, definition: &NodeDefinition) -> Option<NodeId> {
        let Snapshot(nodes) = guise(definition)?.content.as_ref()?.downcast_ref()?;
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
            self.edit_border(index, |_, aliases| {
                *aliases = group.border.aliases();
                aliases.iter_mut().flatten().for_each(|alias| alias.1.node = copies[&alias.1.node]);
            });
        }
        Some(self.at(copies[&nodes[0].id.index]).id)
    }

    fn copy_settings(&mut self, node: &Node, copies: &HashMap<u32, u32>) {
        let index = copies[&node.id.index];
        let copied = |pin: Pin| Some(Pin { node: *copies.get(&pin.node)?, ..pin });
        self.perform(Step::Parent(index, node.parent().map(|group| copies[&group])));
        self.perform(Step::Bypass(index, node.is_bypassed()));
        self.perform(Step::Data(index, node.data().into()));
        for (input, feed) in node.inlets().collect::<Vec<_>>().into_iter().rev() {
            let feed = match feed {
                Feed::Value(value) => Some(Feed::Value(value.clone())),
                Feed::Given(given) => Some(Feed::Given(self.copy_given(index, given))),
                Feed::Wire(source) => copied(*source).map(Feed::Wire),
                Feed::Each(source) => copied(*source).map(Feed::Each),
                Feed::Nothing | Feed::Unwired(_) | Feed::Slots(_) => None,
            };
            feed.into_iter()
                .for_each(|feed| self.perform(Step::Feed(Pin { node: index, ..input }, feed)));
        }
        for (output, outlet) in node.outlet_pins() {
            let known = outlet.narrowing().map(|given| self.copy_given(index, given));
            self.perform(Step::Narrow(Pin { node: index, ..output }, known));
        }
    }

    /// A formula is evaluated again, since its names mean this graph's unknowns.
    fn copy_given(&mut self, node: u32, given: &Given) -> Box<Given> {
        let formula = given.text.as_deref().filter(|_| given.is_formula && given.value.is_ok());
        Box::new(formula.map_or_else(|| given.clone(), |formula| self.evaluate(node, formula)))
    }
}
