//! What an inference finds: the ports that changed, and the faults.

use smallvec::SmallVec;

use super::PortIndex;
use crate::{error::Error, program::node_code::PortState, types::Type, unknown::Value};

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
    pub changed: SmallVec<[(PortIndex, bool); 4]>,
    pub faults: Vec<(PortIndex, Fault)>,
    /// Whether the node may fail for some of the values that it can be given.
    pub is_doubtful: bool,
}

impl Update {
    /// Has an input drawn again, whatever became of its value.
    pub fn redraw(&mut self, input: PortIndex) {
        match self.changed.iter_mut().find(|it| it.0 == input) {
            Some(change) => change.1 = true,
            None => {
                let outputs =
                    self.changed.iter().position(|it| matches!(it.0, PortIndex::Output(_)));
                self.changed.insert(outputs.unwrap_or(self.changed.len()), (input, true));
            }
        }
    }

    /// Returns whether the port's value changed.
    pub(super) fn note_change(
        &mut self,
        port_index: PortIndex,
        old: &PortState,
        new: &PortState,
    ) -> bool {
        // Terms go by how a list is stored, so being equal is not enough.
        let is_retyped = !old.value.set.is(&new.value.set)
            || (old.is_widened, old.activity) != (new.is_widened, new.activity);
        let is_changed = is_retyped || old.value.about != new.value.about;
        if is_changed || old.fit != new.fit {
            self.changed.push((port_index, is_retyped || old.fit != new.fit));
        }
        is_changed
    }
}
