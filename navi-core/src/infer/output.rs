//! What flows on from an output.

use super::{Fault, Inference, PortIndex};
use crate::base::budget::Metered;
use crate::base::limits::Limits;
use crate::error::{ErrorKind, misfit};
use crate::eval::Outcome;
use crate::eval::off::reads_off_slot;
use crate::program::group_code::Helper;
use crate::program::node_code::PortState;
use crate::types::{Type, algebra, structs, widen};
use crate::unknown::{About, Context, Traits, Value};

impl Inference<'_> {
    pub(super) fn output(&mut self, position: usize, narrowing: Option<&Value>) -> PortState {
        self.machine.open_node(self.node);
        self.try_output(position, narrowing).unwrap_or_else(|error| {
            // The definition may count on a requirement that does not hold, which is the real fault.
            if !self.is_unmet {
                self.fail(PortIndex::Output(position), error);
            }
            PortState::default()
        })
    }

    /// A variadic output must be a list.
    pub fn require_slots(&mut self, position: usize, value: &Value) -> Outcome<()> {
        let (port, lists) =
            (&self.node.output_ports[position], || structs::list(Type::any(), Type::uint()));
        if !port.is_variadic
            || value.has(Traits::SPOILED)
            || algebra::is_subset(&value.set, &lists(), &mut self.machine.context.budget)?
        {
            return Ok(());
        }
        let error = misfit::error(
            ErrorKind::VariableType,
            &format!("the output `...{}`", port.name),
            &value.set,
            &lists(),
        );
        Err(self.at(error, self.node.outputs[position].result_span))
    }

    fn try_output(&mut self, position: usize, narrowing: Option<&Value>) -> Outcome<PortState> {
        let (output, port_index) = (&self.node.outputs[position], PortIndex::Output(position));
        let value = match output.bypass.filter(|_| self.node.helper == Some(Helper::Gate)) {
            // Its code would fail on an input that is off. The member that reads that is off too, or fails when it runs.
            Some(input) => self.machine.read_input(input as usize).cloned().unwrap_or_default(),
            None => self.machine.local(output.local)?.clone(),
        };
        self.require_slots(position, &value)?;
        if self.machine.holds_off_slot(&value) {
            return Err(self.at(reads_off_slot(), output.result_span));
        }
        self.start_cell(output.messages);
        let mut value = self.machine.context.tighten(value)?;
        if value.set.is_never() {
            let mut reasons = self.machine.slot(output.messages).set.clone();
            if let Some(otherwise) = output.otherwise.filter(|_| reasons.is_never()) {
                reasons = self.texts(otherwise)?;
            }
            if !self.is_unmet {
                self.update.faults.push((port_index, Fault::NoValue(reasons)));
            }
            return Ok(value.into());
        }
        self.update.is_doubtful |= !value.is_inhabited();
        let context = &mut self.machine.context;
        if let Some(narrowing) = narrowing {
            match context.intersection(&value, narrowing)? {
                narrowed if narrowed.set.is_never() => {
                    self.update
                        .faults
                        .push((port_index, Fault::Contradiction(narrowing.set.clone())));
                }
                narrowed => value = narrowed,
            }
        }
        Ok(flowing(context, value)?)
    }
}

/// One value out of what an output has computed. Widening keeps types small along a chain.
fn flowing(context: &mut Context, mut value: Value) -> Metered<PortState> {
    let Limits { output_size, output_depth, .. } = context.budget.limits;
    let wider = widen::within(&value.set, output_size, output_depth, &mut context.budget)?;
    let is_widened = wider.as_ref().is_some_and(|wider| !wider.is(&value.set));
    if let Some(wider) = wider.filter(|_| is_widened) {
        let traits = value.about.traits.inherited() | Traits::WIDE;
        value = Value { set: wider, about: About { traits, term: value.about.term } };
    }
    Ok(PortState { is_widened, ..context.one_of(value)?.into() })
}
