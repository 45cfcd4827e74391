//! Which nodes an edit has added, removed or changed, as the host sees them.

use smallvec::SmallVec;

use super::graph::Graph;
use crate::port::id::NodeId;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fate {
    Added,
    Removed,
    Edited,
}

/// Each step as it happened. Most hosts never ask, so it is only summed up on demand.
#[derive(Clone, Debug, Default)]
pub(crate) struct Journal(SmallVec<[(NodeId, Fate); 2]>);

impl Journal {
    pub fn note(&mut self, node: NodeId, fate: Fate) {
        if fate != Fate::Edited || self.0.last().is_none_or(|it| it.0 != node) {
            self.0.push((node, fate));
        }
    }

    /// The nodes for which all steps together come to this, in the order in which they were added.
    pub fn nodes(&self, wanted: Fate) -> Vec<NodeId> {
        let mut steps = self.0.to_vec();
        steps.sort_by_key(|it| it.0);
        let fate = |steps: &[(NodeId, Fate)]| {
            let moves = || steps.iter().map(|it| it.1).filter(|&it| it != Fate::Edited);
            match (moves().next(), moves().next_back()) {
                (Some(Fate::Added), Some(Fate::Removed)) => None,
                (Some(first), Some(last)) if first == last => Some(first),
                _ => Some(Fate::Edited),
            }
        };
        steps
            .chunk_by(|a, b| a.0 == b.0)
            .filter(|it| fate(it) == Some(wanted))
            .map(|it| it[0].0)
            .collect()
    }
}

impl Graph {
    /// Notes a change to a node, and so to the groups around it.
    pub(crate) fn note_edit(&mut self, index: u32) {
        let mut next = Some(self.owner(index));
        while let Some((id, parent)) =
            next.map(|index| (self.at(index).id, self.at(index).parent()))
        {
            self.journal.note(id, Fate::Edited);
            next = parent;
        }
    }

    /// The inputs that a node feeds know it by the ports of the groups around it.
    pub(crate) fn note_consumers(&mut self, index: u32) {
        let wired = self.slots[index as usize].iter().flat_map(|node| node.consumers());
        let mut inputs = self.delayed_consumers(index);
        inputs.extend(wired);
        inputs.into_iter().for_each(|input| self.note_edit(input.node));
    }
}
