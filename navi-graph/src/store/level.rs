//! One level of a graph: the nodes that lie side by side, with each group as one of them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ahash::HashMap;

use crate::explain::error::Error;
use crate::port::id::NodeId;
use crate::store::graph::Graph;

impl Graph {
    /// The nodes outside any group, each after those that feed it, and otherwise as they were added.
    pub fn order(&self) -> impl Iterator<Item = NodeId> {
        self.ordered(None).into_iter()
    }

    /// The node itself or the group around it, whichever lies directly in `level`.
    fn at_level(&self, index: u32, level: Option<u32>) -> Option<u32> {
        [index].into_iter().chain(self.ancestors(index)).find(|&it| self.at(it).parent() == level)
    }

    /// The nodes beside this one that it feeds, or that feed it, once for each wire.
    fn neighbours(&self, index: u32, is_downstream: bool) -> Vec<u32> {
        let node = self.at(index);
        let mut ends: Vec<_> =
            node.group().map_or(vec![index], |group| match self.has_sharing && !is_downstream {
                true => self.within(index),
                false => group
                    .border
                    .addresses(usize::from(is_downstream))
                    .map(|address| address.node)
                    .collect(),
            });
        ends.sort_unstable();
        ends.dedup();
        let mut far = Vec::new();
        for end in ends.into_iter().map(|end| self.at(end)) {
            if is_downstream { far.extend(end.consumers()) } else { far.extend(end.sources()) }
        }
        far.into_iter()
            .filter_map(|address| self.at_level(address.node, node.parent()))
            .filter(|&it| it != index)
            .collect()
    }

    /// The nodes of a level in dependency order. Any on or after a cycle are left out.
    pub(crate) fn ordered(&self, level: Option<u32>) -> Vec<NodeId> {
        let ids: Vec<_> = match level.and_then(|group| self.at(group).group()) {
            Some(group) => group.members.iter().copied().collect(),
            None => self.nodes().collect(),
        };
        let mut waiting: HashMap<_, _> =
            ids.iter().map(|id| (id.index, self.neighbours(id.index, false).len())).collect();
        let mut ready: BinaryHeap<_> =
            ids.iter().filter(|id| waiting[&id.index] == 0).map(|&id| Reverse(id)).collect();
        let mut order = Vec::with_capacity(ids.len());
        while let Some(Reverse(id)) = ready.pop() {
            order.push(id);
            for next in self.neighbours(id.index, true) {
                let count = waiting.entry(next).or_default();
                *count -= 1;
                ready.extend((*count == 0).then(|| Reverse(self.at(next).id)));
            }
        }
        order
    }

    /// Keeps `grouped_ranks` true after a node has got a rank or a parent.
    pub(crate) fn note_rank(&mut self, index: u32) {
        let node = self.at(index);
        if node.parent().is_some() {
            let (low, high) = self.grouped_ranks.unwrap_or((node.rank, node.rank));
            self.grouped_ranks = Some((low.min(node.rank), high.max(node.rank)));
        }
    }

    /// Whether wires lead from a node to one beside it. The search starts at both ends, so the work is
    /// that of the smaller side.
    pub(crate) fn leads_to(&self, from: u32, to: u32) -> bool {
        // Only within a group can a way lead back to a lower rank.
        let is_past = |index: u32, goal: u32, is_downstream: bool| {
            let (node, goal) = (self.at(index), self.at(goal));
            let (mut low, mut high) = self.grouped_ranks.unwrap_or((goal.rank, goal.rank));
            if goal.group().is_none() {
                (low, high) = (low.min(goal.rank), high.max(goal.rank));
            }
            node.group().is_none() && if is_downstream { node.rank > high } else { node.rank < low }
        };
        let mut sides = [(from, to), (to, from)]
            .map(|(start, goal)| (vec![start], ahash::HashSet::default(), goal));
        loop {
            for (is_downstream, (pending, seen, goal)) in [true, false].into_iter().zip(&mut sides)
            {
                let Some(index) = pending.pop() else { return false };
                let neighbours = self.neighbours(index, is_downstream);
                if neighbours.contains(goal) {
                    return true;
                }
                let is_open = |&it: &u32| !is_past(it, *goal, is_downstream) && seen.insert(it);
                pending.extend(neighbours.into_iter().filter(is_open));
            }
        }
    }

    /// Refuses a wire that would lead out of a group and back in, even to another of its members.
    pub(crate) fn check_levels(&self, from: u32, to: u32) -> Result<(), Error> {
        let level = self.ancestors(from).find(|&group| self.is_within(to, group));
        match (self.at_level(from, level), self.at_level(to, level)) {
            _ if level.is_some_and(|it| self.at(it).defined().is_some()) => Err(Error::Cycle),
            (Some(from), Some(to)) if self.leads_to(to, from) => Err(Error::Cycle),
            _ => Ok(()),
        }
    }
}
