//! The groups of a document, and their ports.

use ahash::HashSet;
use navi_core::internal::program::group_code::MOST_GROUP_LEVELS;

use super::format::{Document, SavedGroup};
use super::open::damaged;
use crate::explain::error::Error;
use crate::port::address::PortAddress;
use crate::port::id::NodeId;
use crate::store::border::INPUTS;
use crate::store::graph::Graph;
use crate::store::node::Node;
use crate::store::step::Step;

/// The ports that the groups refer to, on the drafts.
pub struct Borders {
    /// For each group, its inputs and its outputs.
    aliases: Vec<[Vec<(String, PortAddress)>; 2]>,
    merged: Vec<(NodeId, [PortAddress; 2])>,
}

impl Borders {
    pub fn of<'d>(
        document: &'d Document,
        mut address: impl FnMut(&'d str, bool) -> Result<PortAddress, Error>,
    ) -> Result<Self, Error> {
        let mut borders = Self { aliases: Vec::new(), merged: Vec::new() };
        for group in &document.groups {
            let [inputs, outputs] =
                [(&group.inputs, false), (&group.outputs, true)].map(|(ports, is_output)| {
                    ports
                        .iter()
                        .map(|(name, port)| Ok((name.clone(), address(port, is_output)?)))
                        .collect::<Result<Vec<_>, Error>>()
                });
            borders.aliases.push([inputs?, outputs?]);
        }
        for (group, follower, leader) in &document.merged {
            borders.merged.push((*group, [address(follower, false)?, address(leader, false)?]));
        }
        Ok(borders)
    }
}

impl Graph {
    pub(super) fn restore_groups(
        &mut self,
        groups: &[SavedGroup],
        borders: Borders,
    ) -> Result<(), Error> {
        let is_outermost =
            |node: &&Node| !self.is_sealed(node) && self.can_run_for_each(node.id.index);
        let defined: Vec<_> =
            self.slots.iter().flatten().filter(is_outermost).map(|it| it.id.index).collect();
        defined.into_iter().for_each(|group| self.spread_each(group));
        let mut indices = Vec::new();
        for group in groups {
            if self.node(group.id).is_ok() {
                return Err(damaged(format_args!("two nodes have the id {}", group.id)));
            }
            let index = *indices.push_mut(self.insert_group(group.id, &group.name, None));
            self.restore_extras(index, group.bypassed, &group.data);
        }
        // Parents come first, since a group that contains itself would send any other step in circles.
        for (group, &index) in groups.iter().zip(&indices) {
            for &member in &group.members {
                let member = self
                    .node(member)
                    .map_err(|_| {
                        damaged(format_args!(
                            "the group {} has a member that is not there",
                            group.id
                        ))
                    })?
                    .id;
                let node = self.at_mut(member.index);
                node.is_inferred_whole = true;
                if node.extra_mut().parent.replace(index).is_some() {
                    return Err(damaged(format_args!("the node {member} is in two groups")));
                }
                self.at_mut(index).group_mut().map(|it| it.members.insert(member));
                self.note_rank(member.index);
            }
        }
        if self.slots.iter().flatten().any(|node| self.is_too_deep(node)) {
            return Err(damaged(format_args!(
                "a group contains itself, or they nest over {MOST_GROUP_LEVELS} deep"
            )));
        }
        for ((group, &index), saved) in groups.iter().zip(&indices).zip(borders.aliases) {
            let is_sound = |ports: &Vec<(String, PortAddress)>| {
                let mut names = HashSet::default();
                ports.iter().all(|(name, address)| {
                    self.is_within(address.node, index) && names.insert(name)
                })
            };
            if !saved.iter().all(is_sound) {
                return Err(damaged(format_args!(
                    "the group {} has a port twice, or for a node outside it",
                    group.id
                )));
            }
            for (direction, aliases) in saved.into_iter().enumerate() {
                for (name, address) in aliases {
                    let address = self.resolved(
                        if direction == INPUTS { address } else { address.whole() },
                        direction,
                    );
                    self.push_alias(index, direction, (name.into(), address));
                }
            }
        }
        borders
            .merged
            .into_iter()
            .try_for_each(|(group, inputs)| self.restore_merged(group, inputs))?;
        indices.iter().for_each(|&index| self.mend_border(index, &self.within(index)));
        let groups = self
            .slots
            .iter()
            .flatten()
            .filter(|it| it.group().is_some())
            .map(|it| Some(it.id.index));
        let levels = groups.chain((self.group_count > 0).then_some(None));
        let ordered: usize = levels.map(|level| self.ordered(level).len()).sum();
        if self.group_count == 0 || ordered == self.slots.len() {
            Ok(())
        } else {
            Err(damaged("its wires make a cycle through a group"))
        }
    }

    fn restore_merged(&mut self, group: NodeId, inputs: [PortAddress; 2]) -> Result<(), Error> {
        let [follower, leader] = inputs.map(|it| self.resolved(it, INPUTS));
        let is_sound = |&index: &u32| {
            let border = self.border(index);
            self.is_within(follower.node, index)
                && border.find(INPUTS, follower).is_none()
                && border.find(INPUTS, leader).is_some()
        };
        let index = self.group_index(group).ok().filter(is_sound);
        let index = index.ok_or_else(|| {
            damaged(format_args!("the group {group} has no such inputs to merge"))
        })?;
        // One that has gained `...` since then goes its own way.
        let is_single = |it: PortAddress| {
            it.slot.is_some()
                || !self.at(it.node).definition.inputs()[it.port as usize].is_variadic()
        };
        if is_single(follower) && is_single(leader) {
            self.apply(Step::Follow(index, follower, Some(leader)));
        }
        Ok(())
    }
}
