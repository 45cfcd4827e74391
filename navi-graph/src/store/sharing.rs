//! Inputs that share one port of a group. The port stands for the *leader*, and each *follower* has a
//! copy of what is on that. So inference and the runner meet only plain inputs.

use smallvec::{SmallVec, smallvec};

use super::graph::Graph;
use crate::port::address::PortAddress;

/// If `input` is `from` or a slot of it, the same place on `to`.
fn moved(input: PortAddress, from: PortAddress, to: PortAddress) -> Option<PortAddress> {
    if input == from {
        Some(to)
    } else {
        (input.whole() == from).then_some(PortAddress { slot: input.slot, ..to })
    }
}

impl Graph {
    fn leader_in(&self, group: u32, input: PortAddress) -> Option<PortAddress> {
        let leaders = &self.border(group).leaders;
        let (&follower, &leader) =
            leaders.get_key_value(&input).or_else(|| leaders.get_key_value(&input.whole()))?;
        moved(input, follower, leader)
    }

    /// The input that decides what is on this one. That is mostly itself.
    pub(crate) fn leader_of(&self, input: PortAddress) -> PortAddress {
        if !self.has_sharing {
            return input;
        }
        self.ancestors(input.node)
            .fold(input, |input, group| self.leader_in(group, input).unwrap_or(input))
    }

    /// Whether an input follows another within this group, and so needs no port of it.
    pub(crate) fn follows_within(&self, input: PortAddress, group: u32) -> bool {
        self.has_sharing
            && self
                .ancestors(input.node)
                .any(|it| self.leader_in(it, input).is_some() && self.is_within(it, group))
    }

    /// The outermost group in which others follow an input.
    pub(crate) fn sharing_group(&self, leader: PortAddress) -> Option<u32> {
        let is_led = |&group: &u32| {
            self.border(group).leaders.values().any(|&it| it == leader || it == leader.whole())
        };
        self.ancestors(leader.node).take_while(|_| self.has_sharing).filter(is_led).last()
    }

    /// An input, and then all that follow it.
    pub(crate) fn with_followers(&self, leader: PortAddress) -> SmallVec<[PortAddress; 2]> {
        let (mut found, mut next): (SmallVec<[PortAddress; 2]>, usize) = (smallvec![leader], 0);
        while let Some(&input) = found.get(next).filter(|_| self.has_sharing) {
            let links = self.ancestors(input.node).flat_map(|group| &self.border(group).leaders);
            for follower in links.filter_map(|(&follower, &leader)| moved(input, leader, follower))
            {
                found.extend((!found.contains(&follower)).then_some(follower));
            }
            next += 1;
        }
        found
    }
}
