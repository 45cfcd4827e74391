//! What a group stores, and which groups are around a node.

use std::collections::BTreeSet;

use navi_core::NodeDefinition;
use navi_core::internal::host::node_definition::{code, overlay};
use navi_core::internal::program::group_code::Helper;
use once_cell::sync::OnceCell;

use crate::explain::error::Error;
use crate::port::id::NodeId;
use crate::store::border::Border;
use crate::store::graph::Graph;
use crate::store::node::Node;

#[derive(Clone, Debug)]
pub(crate) struct Group {
    pub members: BTreeSet<NodeId>,
    pub border: Border,
    /// If it is written in Navi. What is inside is then *sealed*: it follows the definition, and no edit.
    pub defined: Option<NodeDefinition>,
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
        // A helper is named after its group already.
        let own = match self.hidden_role(self.at(index)) {
            Some(Helper::Gate) => None,
            Some(Helper::Formula) => name(index).split_once('.').map(|it| it.1),
            None => Some(name(index)),
        };
        let mut names: Vec<_> = own.into_iter().chain(self.ancestors(index).map(name)).collect();
        names.reverse();
        names.join(" > ")
    }

    /// Whether a node is a part of a defined group.
    pub(crate) fn is_sealed(&self, node: &Node) -> bool {
        node.parent().is_some_and(|group| self.at(group).defined().is_some())
    }

    /// What a node does for its defined group, if the host is not to see it. The one that holds the stray
    /// ports counts as a gate.
    pub(crate) fn hidden_role(&self, node: &Node) -> Option<Helper> {
        let holds_strays = || node.group().is_none() && overlay(&node.definition).is_some();
        self.is_sealed(node)
            .then(|| code(&node.definition).helper.or(holds_strays().then_some(Helper::Gate)))?
    }

    /// The outermost defined group around a node, or else the node.
    pub(crate) fn owner(&self, index: u32) -> u32 {
        self.ancestors(index)
            .take_while(|&it| self.at(it).defined().is_some())
            .last()
            .unwrap_or(index)
    }

    /// The index of a node that edits may change.
    pub(crate) fn editable(&self, id: NodeId) -> Result<u32, Error> {
        let node = self.node(id)?;
        if self.is_sealed(node) {
            Err(self.sealed_error(self.owner(node.id.index)))
        } else {
            Ok(node.id.index)
        }
    }

    #[cold]
    pub(crate) fn sealed_error(&self, group: u32) -> Error {
        Error::Group(format!(
            "the inside of `{}` follows its definition; ungroup it to change that",
            self.at(group).definition.name()
        ))
    }

    /// Whether the node or a group around it is muted.
    pub(crate) fn mutes(&self, node: &Node) -> bool {
        node.is_muted() || self.ancestors(node.id.index).any(|it| self.at(it).is_muted())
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
