//! What a group stores, and which groups are around a node.

use std::collections::BTreeSet;

use navi_core::NodeDefinition;
use once_cell::sync::OnceCell;

use crate::{
    port::id::NodeId,
    store::{border::Border, graph::Graph, node::Node},
};

pub(crate) const MOST_GROUP_LEVELS: usize = 64;

#[derive(Clone, Debug)]
pub(crate) struct Group {
    pub members: BTreeSet<NodeId>,
    pub border: Border,
    /// Its definition with a copy of all that is inside, from when it is asked for until an edit.
    pub snapshot: OnceCell<NodeDefinition>,
}

impl Graph {
    /// The groups around a node, innermost first.
    pub(crate) fn ancestors(&self, index: u32) -> impl Iterator<Item = u32> {
        std::iter::successors(self.at(index).parent(), |&group| self.at(group).parent())
    }

    pub(crate) fn is_within(&self, index: u32, group: u32) -> bool {
        index == group || self.ancestors(index).any(|it| it == group)
    }

    /// A node and all that is inside it, each after its group.
    pub(crate) fn within(&self, index: u32) -> Vec<u32> {
        let (mut found, mut next) = (vec![index], 0);
        while let Some(node) = found.get(next).map(|&index| self.at(index)) {
            found.extend(node.group().iter().flat_map(|group| &group.members).map(|id| id.index));
            next += 1;
        }
        found
    }

    /// The names of the groups around a node and its own, as in `Cleanup > Crop`.
    pub(crate) fn title(&self, index: u32) -> String {
        let name = |index| self.at(index).definition.name();
        self.ancestors(index)
            .fold(name(index).to_owned(), |title, group| format!("{} > {title}", name(group)))
    }

    /// The outermost bypassed group around a node.
    pub(crate) fn bypassed_around(&self, index: u32) -> Option<u32> {
        self.ancestors(index).filter(|&it| self.at(it).is_bypassed()).last()
    }

    /// Whether the node or a group around it is bypassed. A missing node has nothing to match.
    pub(crate) fn skips(&self, node: &Node) -> bool {
        !node.is_placeholder()
            && (node.is_bypassed() || self.bypassed_around(node.id.index).is_some())
    }
}
