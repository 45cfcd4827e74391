//! Undoing and redoing. Each edit is kept as the steps that take it back.

use std::{collections::VecDeque, mem};

use navi_core::{base::few, host::node::Edited};

use crate::{Changes, Graph, id::unique, state::State, step::Step};

/// What opening a small graph takes.
const FIRST_STEPS: usize = 24;

#[derive(Clone, Debug)]
pub(crate) struct History {
    /// Those of the finished edits, and then those of the one under way.
    steps: Vec<Step>,
    /// The number of steps in front that are past the limit. They go once they are half of all.
    stale: usize,
    lengths: VecDeque<usize>,
    pub unfinished: usize,
    pub undone: Vec<Undone>,
    pub limit: usize,
    /// The graph before it was reloaded, whose history goes on where this one starts.
    #[cfg(feature = "serde")]
    pub earlier: Option<Box<crate::document::Earlier>>,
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
    #[inline(always)]
    pub fn note(&mut self, inverse: Step) {
        few::push_with_room(&mut self.steps, inverse, |length| {
            few::room_ahead(length).max(FIRST_STEPS)
        });
        self.unfinished += 1;
    }

    #[inline]
    fn finish(&mut self) {
        self.lengths.push_back(mem::take(&mut self.unfinished));
        self.trim();
    }

    #[inline]
    fn trim(&mut self) {
        while self.lengths.len() > self.limit {
            self.stale += self.lengths.pop_front().unwrap_or(0);
            #[cfg(feature = "serde")]
            self.earlier.take();
        }
        if 2 * self.stale > self.steps.len() {
            self.drop_stale();
        }
    }

    fn drop_stale(&mut self) {
        self.steps.drain(..mem::take(&mut self.stale));
    }

    pub fn has_own_edits(&self) -> bool {
        !self.lengths.is_empty()
    }
}

impl Graph {
    /// Takes back the last edit or batch, if there is one. Nodes that come back have their old ids.
    ///
    /// ```
    /// # let scope = navi::Scope::standard().load("node Next { input n: int; output n = n + 1; }")?;
    /// let mut graph = navi::graph::Graph::new();
    /// let next = graph.add(scope.node("Next")?);
    /// graph.set(next.input("n"), 1)?;
    /// graph.remove(next)?;
    /// graph.undo();
    /// assert_eq!(graph.type_of(next.output("n"))?.as_number(), Some(2.0));
    /// # Ok::<(), navi::Error>(())
    /// ```
    pub fn undo(&mut self) -> Option<Changes> {
        let history = &mut self.history;
        #[cfg(feature = "serde")]
        if !history.has_own_edits() {
            return self.undo_before_reload();
        }
        let steps = history.steps.split_off(history.steps.len() - history.lengths.pop_back()?);
        let (inverses, changes) = self.replay(steps);
        self.history.undone.push(Undone::Steps(inverses));
        Some(changes)
    }

    /// Makes the last undone edit again, if there has been no other since.
    pub fn redo(&mut self) -> Option<Changes> {
        match self.history.undone.pop()? {
            Undone::Steps(steps) => {
                let (inverses, changes) = self.replay(steps);
                inverses.into_iter().for_each(|step| self.history.note(step));
                self.history.finish();
                Some(changes)
            }
            #[cfg(feature = "serde")]
            Undone::BeforeReload => self.step_before_reload(Self::redo).map(|it| it.1),
        }
    }

    /// Whether [`undo`](Self::undo) would do anything.
    pub fn can_undo(&self) -> bool {
        #[cfg(feature = "serde")]
        if self.history.earlier.as_ref().is_some_and(|it| it.graph.can_undo()) {
            return true;
        }
        self.history.has_own_edits()
    }

    /// Whether [`redo`](Self::redo) would do anything.
    pub fn can_redo(&self) -> bool {
        !self.history.undone.is_empty()
    }

    /// Makes the last two edits one for undoing, as while a slider is dragged.
    pub fn merge_edits(&mut self) {
        let History { steps, lengths, .. } = &mut self.history;
        #[cfg(feature = "serde")]
        let is_plain = |length: usize| {
            !matches!(steps[steps.len() - length - 1], Step::Whole(_))
                && !matches!(steps.last(), Some(Step::Whole(_)))
        };
        #[cfg(not(feature = "serde"))]
        let is_plain = |length: usize| length < steps.len();
        if lengths.len() > 1
            && let Some(last) = lengths.pop_back_if(|length| is_plain(*length))
        {
            lengths.back_mut().into_iter().for_each(|length| *length += last);
        }
    }

    /// Keeps only this many edits for undoing, from now on. It is 1,000 at first.
    pub fn set_undo_limit(&mut self, edits: usize) {
        self.history.limit = edits;
        self.history.trim();
        self.history.drop_stale();
        #[cfg(feature = "serde")]
        if self.history.earlier.take_if(|_| edits == 0).is_some() {
            self.history.undone.retain(|it| matches!(it, Undone::Steps(_)));
        }
    }

    /// Applies a step as a part of the edit under way.
    #[inline]
    pub(crate) fn perform(&mut self, step: Step) {
        let inverse = self.apply(step);
        self.history.note(inverse);
    }

    /// Ends the edit under way.
    #[inline]
    pub(crate) fn commit(&mut self) -> Changes {
        if self.history.unfinished > 0 {
            self.history.undone.clear();
            self.history.finish();
        }
        self.settle()
    }

    /// Takes back the edit under way. Nothing has been inferred for it.
    pub(crate) fn roll_back(&mut self) {
        self.take_back_to(0);
        for index in self.touched.drain(..) {
            self.slots[index as usize].iter_mut().for_each(|node| node.edited = Edited::default());
        }
    }

    pub(crate) fn take_back_to(&mut self, steps: usize) {
        for _ in steps..mem::replace(&mut self.history.unfinished, steps) {
            self.history.steps.pop().map(|step| self.apply(step));
        }
    }

    #[inline]
    fn settle(&mut self) -> Changes {
        if self.touched.is_empty() {
            return Changes::default();
        }
        self.revision = unique();
        self.forget_observations();
        self.refresh()
    }

    /// Applies steps from the last to the first, and returns their inverses.
    fn replay(&mut self, steps: Vec<Step>) -> (Vec<Step>, Changes) {
        let mut inverses = Vec::with_capacity(steps.len());
        for step in steps.into_iter().rev() {
            // A node that comes back counts as new.
            if let Step::Node(index, None) = *inverses.push_mut(self.apply(step)) {
                let node = self.at_mut(index);
                node.state = State::default();
                node.outlets.used_mut().for_each(|outlet| _ = outlet.forget_observed());
                self.touch(index, Edited::ALL);
            }
        }
        let changes = match &inverses[..] {
            #[cfg(feature = "serde")]
            [Step::Whole(other)] => self.changes_from(other),
            _ => self.settle(),
        };
        (inverses, changes)
    }
}
