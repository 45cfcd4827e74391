//! What a run has shown of the outputs, which holds until something upstream changes.

use std::borrow::Cow;

use ahash::HashSet;

use crate::store::{graph::Graph, step::NARROWED};

impl Graph {
    /// Drops the real types on these nodes and downstream of them. Returns all those nodes.
    pub(crate) fn forget_observations(&mut self, mut pending: Vec<u32>) -> HashSet<u32> {
        let mut seen = HashSet::default();
        while let Some(index) = pending.pop() {
            if self.slots[index as usize].is_some() && seen.insert(index) {
                pending.extend(self.at(index).consumers().map(|address| address.node));
                let output_links = self.at_mut(index).output_links.used_mut();
                if output_links.fold(false, |any, it| it.forget_observed() | any) {
                    self.touch(index, NARROWED);
                }
            }
        }
        seen
    }

    /// The graph as it would be if no run had shown anything.
    pub(crate) fn without_observations(&self) -> Cow<'_, Self> {
        if !self.has_observations {
            return Cow::Borrowed(self);
        }
        let mut graph = self.clone();
        graph.forget_observations((0..self.slots.len() as u32).collect());
        graph.refresh();
        Cow::Owned(graph)
    }
}
