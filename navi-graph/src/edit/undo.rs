//! Ending an edit, and undoing and redoing it.

use std::mem;

use navi_core::internal::host::placed::Edited;
use navi_core::internal::program::node_code::NodeState;

use crate::infer::changes::Changes;
use crate::port::id::unique;
use crate::store::graph::Graph;
use crate::store::history::{History, Undone};
use crate::store::journal::Journal;
use crate::store::step::Step;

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
    pub(crate) fn perform(&mut self, step: Step) {
        let inverse = self.apply_noting_forms(step);
        self.history.note(inverse);
    }

    fn apply_noting_forms(&mut self, step: Step) -> Step {
        if let Step::Input(input, input_source) = &step {
            self.note_forms_before(*input, input_source);
        }
        self.apply(step)
    }

    /// Ends the edit under way.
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
        self.redefine_groups();
        self.earlier_forms.clear();
        self.journal = Journal::default();
        for index in self.touched.drain(..) {
            self.slots[index as usize].iter_mut().for_each(|node| node.edited = Edited::default());
        }
    }

    pub(crate) fn take_back_to(&mut self, steps: usize) {
        for _ in steps..mem::replace(&mut self.history.unfinished, steps) {
            self.history.steps.pop().map(|step| self.apply(step));
        }
    }

    fn settle(&mut self) -> Changes {
        self.redefine_groups();
        let mut changes = Changes::default();
        if !self.touched.is_empty() {
            self.revision = unique();
            if self.has_observations {
                self.forget_observations(self.touched.clone());
            }
            changes = self.refresh();
        }
        changes.journal = mem::take(&mut self.journal);
        changes
    }

    /// Applies steps from the last to the first, and returns their inverses.
    fn replay(&mut self, steps: Vec<Step>) -> (Vec<Step>, Changes) {
        let mut inverses = Vec::with_capacity(steps.len());
        for step in steps.into_iter().rev() {
            // A node that comes back counts as new.
            if let Step::Node(index, None) = *inverses.push_mut(self.apply_noting_forms(step)) {
                let node = self.at_mut(index);
                node.state = NodeState::default();
                node.output_links.used_mut().for_each(|links| _ = links.forget_observed());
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
