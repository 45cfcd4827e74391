//! Inputs with a condition. Nothing may be assumed of one that is perhaps off, and one that is off has no fault.

use super::{Inference, PortIndex};
use crate::error::{ErrorKind, misfit};
use crate::eval::Outcome;
use crate::program::node_code::{Activity, Condition, Inputs, PortState};
use crate::types::structs::BUILTINS;
use crate::types::{Type, algebra};
use crate::unknown::{Traits, Value};

impl Inference<'_> {
    /// Receives an input or a slot, and takes back what follows from that unless it is on.
    /// `slot` is its position in the list, which has no free slots.
    pub(super) fn if_on(
        &mut self,
        port_index: PortIndex,
        slot: usize,
        receive: impl FnOnce(&mut Self) -> PortState,
    ) -> PortState {
        let input = port_index.input().unwrap_or(0);
        let Some(condition) = &self.node.inputs[input].condition else { return receive(self) };
        let activity = self.activity(condition, Type::from(slot).into()).unwrap_or_else(|error| {
            self.fail(port_index, error);
            Activity::Maybe
        });
        let (facts, assumed, faults) =
            (self.machine.context.facts(), self.assumed.len(), self.update.faults.len());
        let received = receive(self);
        if activity != Activity::On {
            self.machine.context.return_to(facts);
            self.assumed.truncate(assumed);
        }
        if (activity == Activity::Off && !self.judges_off)
            || (activity == Activity::Maybe && self.is_lenient)
        {
            self.update.is_doubtful |= activity == Activity::Maybe;
            self.update.faults.truncate(faults);
        }
        self.perhaps_off |= Inputs::only(input).only_if(activity == Activity::Maybe);
        PortState { activity, ..received }
    }

    /// A condition that reads an input which is off is false.
    pub fn activity(&mut self, condition: &Condition, slot: Value) -> Outcome<Activity> {
        self.machine.set_slot(condition.position, slot);
        let truth = match self.snippet(condition.snippet) {
            Err(error) if error.kind() == ErrorKind::Inactive => return Ok(Activity::Off),
            outcome => outcome?,
        };
        if !algebra::is_subset(&truth.set, &BUILTINS.bool, &mut self.machine.context.budget)? {
            let error = misfit::error(
                ErrorKind::VariableType,
                "the condition of an input",
                &truth.set,
                &BUILTINS.bool,
            );
            return Err(self.at(error, condition.snippet.span));
        }
        Ok(match truth.set.as_bool() {
            Some(true) if truth.is_exact() && !condition.reads.meets(self.perhaps_off) => {
                Activity::On
            }
            Some(false) if truth.is_exact() || truth.has(Traits::VARIES) => Activity::Off,
            _ => Activity::Maybe,
        })
    }
}
