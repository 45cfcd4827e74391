//! What an inference finds: the ports that changed, and the faults.

use smallvec::SmallVec;

use super::{Side, Surroundings, input};
use crate::{
    error::Error,
    program::node::{Inputs, NodeCode, NodeState, PortState},
    types::Type,
    unknown::Value,
};

/// What is certainly wrong at a port.
pub enum Fault {
    /// What was offered, after conversion, cannot lie in the declared type.
    Mismatch {
        found: Value,
        declared: Value,
    },
    /// The requirement at this position is false, and these are its texts.
    Unmet(usize, Type),
    /// An output has no value, for the reasons in this set of strings.
    NoValue(Type),
    Contradiction(Type),
    /// The node runs for each item of two lists whose lengths differ.
    UnequalLengths,
    Evaluation(Error),
}

/// What an inference found.
#[derive(Default)]
pub struct Update {
    /// The ports whose state changed, each with whether its type or its fit did.
    pub changed: SmallVec<[(Side, bool); 4]>,
    pub faults: Vec<(Side, Fault)>,
    /// Whether the node may fail for some of the values that it can be given.
    pub is_doubtful: bool,
}

impl Update {
    /// Returns whether the port's value changed.
    #[inline]
    pub(super) fn note_change(&mut self, side: Side, old: &PortState, new: &PortState) -> bool {
        // Terms go by how a list is stored, so being equal is not enough.
        let is_retyped = !old.value.set.is(&new.value.set) || old.is_widened != new.is_widened;
        let is_changed = is_retyped || old.value.about != new.value.about;
        if is_changed || old.fit != new.fit {
            self.changed.push((side, is_retyped || old.fit != new.fit));
        }
        is_changed
    }

    /// Stores the new state of a port, and returns whether its value changed.
    #[inline(always)]
    pub(super) fn record(&mut self, side: Side, state: &mut PortState, new: PortState) -> bool {
        let is_changed = self.note_change(side, state, &new);
        if is_changed || state.fit != new.fit {
            *state = new;
        }
        is_changed
    }

    /// Takes in an edit of one input, if that plainly fits and no output depends on it. Many edits
    /// are like that, and need no machine.
    #[inline(always)]
    pub fn without_machine(
        node: &NodeCode,
        around: &impl Surroundings,
        edited: Inputs,
        state: &mut NodeState,
    ) -> Option<Self> {
        let position = edited.as_one().filter(|_| node.is_plain)?;
        let (inputs, outputs) = state.ports.split_at_mut_checked(node.inputs.len())?;
        if node.outputs.iter().zip(outputs).any(|(code, port)| code.depends_on(edited, port)) {
            return None;
        }
        let new = input::passed_state(node.inputs.get(position)?, around.offer(position))?;
        let mut update = Self::default();
        update.record(Side::Input(position), &mut inputs[position], new);
        Some(update)
    }
}
