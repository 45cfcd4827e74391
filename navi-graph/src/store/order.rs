//! Keeps every wire running from a lower rank to a higher one, which also finds cycles.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ahash::HashMap;

use crate::explain::error::Error;
use crate::port::address::PortAddress;
use crate::store::graph::Graph;
use crate::store::step::Step;

pub type Ranks = smallvec::SmallVec<[(u32, i64); 1]>;

enum Shift {
    Done(Ranks),
    Cycle,
    TooFar,
}

impl Graph {
    pub(crate) fn set_ranks(&mut self, ranks: Ranks) {
        ranks.into_iter().for_each(|(index, rank)| self.perform(Step::Rank(index, rank)));
    }

    /// The new ranks that a wire needs, unless it makes a cycle. A group counts as one node in that.
    pub(crate) fn ranks_for_wire(
        &self,
        from: PortAddress,
        to: PortAddress,
    ) -> Result<Ranks, Error> {
        if self.group_count > 0 {
            self.check_levels(from.node, to.node)?;
            if self.sharing_group(to).is_some_and(|group| self.is_within(from.node, group)) {
                return Err(Error::Cycle);
            }
        }
        self.ranks_between(from.node, to.node)
    }

    /// The new ranks that put one node before another.
    ///
    /// Either what follows the wire moves up, or what precedes it moves down. Both are tried with a
    /// growing allowance, so the work is that of the smaller side, in whatever order a graph is built.
    pub(crate) fn ranks_between(&self, from: u32, to: u32) -> Result<Ranks, Error> {
        if self.at(from).rank < self.at(to).rank {
            return Ok(Ranks::default());
        }
        // A node at either end of the graph moves alone.
        if from != to && self.at(to).consumers().next().is_none() {
            return Ok(Ranks::from_buf([(to, self.at(from).rank + 1)]));
        }
        if from != to && self.at(from).sources().next().is_none() {
            return Ok(Ranks::from_buf([(from, self.at(to).rank - 1)]));
        }
        let mut allowance = 8;
        loop {
            for (start, fixed, direction) in [(to, from, 1), (from, to, -1)] {
                match self.shift(start, fixed, direction, allowance) {
                    Shift::Done(ranks) => return Ok(ranks),
                    Shift::Cycle => return Err(Error::Cycle),
                    Shift::TooFar => {}
                }
            }
            allowance *= 4;
        }
    }

    /// Moves `start` past `fixed`, downstream for a `direction` of 1 and upstream for -1, and with it
    /// whatever is in the way. Ranks are multiplied by the direction, so that both ways are up.
    fn shift(&self, start: u32, fixed: u32, direction: i64, mut allowance: usize) -> Shift {
        let height = |index: u32| self.at(index).rank * direction;
        let mut raised = HashMap::from_iter([(start, height(fixed) + 1)]);
        let mut pending = BinaryHeap::from([Reverse((height(start), start))]);
        while let Some(Reverse((_, index))) = pending.pop() {
            if index == fixed {
                return Shift::Cycle;
            }
            let (node, least) = (self.at(index), raised[&index] + 1);
            let (mut consumers, mut sources) = (node.consumers(), node.sources());
            while let Some(next) = if direction > 0 { consumers.next() } else { sources.next() } {
                let Some(left) = allowance.checked_sub(1) else { return Shift::TooFar };
                allowance = left;
                let current = raised.get(&next.node).copied().unwrap_or_else(|| height(next.node));
                if current < least && raised.insert(next.node, least).is_none() {
                    pending.push(Reverse((height(next.node), next.node)));
                }
            }
        }
        Shift::Done(raised.into_iter().map(|(index, height)| (index, height * direction)).collect())
    }
}
