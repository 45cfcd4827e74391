//! The edits that can be undone and redone. Each is kept as the steps that take it back.

use std::{collections::VecDeque, mem};

use crate::store::step::Step;

#[derive(Clone, Debug)]
pub(crate) struct History {
    /// Those of the finished edits, and then those of the one under way.
    pub steps: Vec<Step>,
    /// The number of steps in front that are past the limit. They go once they are half of all.
    stale: usize,
    pub lengths: VecDeque<usize>,
    pub unfinished: usize,
    pub undone: Vec<Undone>,
    pub limit: usize,
    /// The graph before it was reloaded, whose history goes on where this one starts.
    #[cfg(feature = "serde")]
    pub earlier: Option<Box<Earlier>>,
}

/// An edit that can be made again.
#[derive(Clone, Debug)]
pub(crate) enum Undone {
    Steps(Vec<Step>),
    /// The graph from before the last reload has its steps.
    #[cfg(feature = "serde")]
    BeforeReload,
}

impl Default for History {
    fn default() -> Self {
        Self {
            steps: Vec::new(),
            stale: 0,
            lengths: VecDeque::new(),
            unfinished: 0,
            undone: Vec::new(),
            limit: 1000,
            #[cfg(feature = "serde")]
            earlier: None,
        }
    }
}

impl History {
    pub fn note(&mut self, inverse: Step) {
        self.steps.push(inverse);
        self.unfinished += 1;
    }

    pub fn finish(&mut self) {
        self.lengths.push_back(mem::take(&mut self.unfinished));
        self.trim();
    }

    pub fn trim(&mut self) {
        while self.lengths.len() > self.limit {
            self.stale += self.lengths.pop_front().unwrap_or(0);
            #[cfg(feature = "serde")]
            self.earlier.take();
        }
        if 2 * self.stale > self.steps.len() {
            self.drop_stale();
        }
    }

    pub fn drop_stale(&mut self) {
        self.steps.drain(..mem::take(&mut self.stale));
    }

    pub fn has_own_edits(&self) -> bool {
        !self.lengths.is_empty()
    }
}

/// A graph as it was before a reload. Its steps only make sense under its own definitions, so it is
/// undone there, and then reloaded again.
#[derive(Clone, Debug)]
#[cfg(feature = "serde")]
pub(crate) struct Earlier {
    pub graph: super::graph::Graph,
    pub scope: navi_std::Scope,
}
