//! What flows on from an output.

use std::mem;

use smallvec::SmallVec;

use super::{Fault, Inference, Side};
use crate::{
    base::{budget::Metered, limits::Limits},
    eval::{Machine, Outcome, routine},
    program::node::{Inputs, Outputs, PortState},
    types::widen,
    unknown::{About, Context, Traits, Value},
};

impl Inference<'_, '_> {
    /// Has routines compute the outputs that are due, if they can compute them all.
    #[inline]
    pub(super) fn compute_outputs(
        &mut self,
        due: Outputs,
        inputs: &[PortState],
        values: &mut SmallVec<[Value; 3]>,
    ) -> Option<Inputs> {
        self.allows_routines().then_some(())?;
        let Machine { context, stack, frame, .. } = &mut *self.machine;
        routine::outputs(context, (frame.module, self.node), (inputs, &stack.values), due, values)
    }

    /// `value` is that of the output's code, if it has been computed.
    #[inline(never)]
    pub(super) fn output(
        &mut self,
        position: usize,
        value: Option<&mut Value>,
        inputs: &[PortState],
        narrowing: Option<&Value>,
    ) -> PortState {
        if value.is_none() {
            self.load(self.node.outputs[position].reads, inputs);
        }
        self.try_output(position, value.map(mem::take), narrowing).unwrap_or_else(|error| {
            // The definition may count on a requirement that does not hold, which is the real fault.
            if !self.is_unmet {
                self.fail(Side::Output(position), error);
            }
            PortState::default()
        })
    }

    #[inline(always)]
    fn try_output(
        &mut self,
        position: usize,
        value: Option<Value>,
        narrowing: Option<&Value>,
    ) -> Outcome<PortState> {
        let (output, side) = (&self.node.outputs[position], Side::Output(position));
        let value = match value {
            Some(value) => value,
            None => self.local(output.local)?.clone(),
        };
        self.start_cell(output.messages);
        let mut value = self.machine.context.tighten(value)?;
        if value.set.is_never() {
            self.open();
            let mut reasons = mem::take(self.machine.slot_mut(output.messages)).set;
            if let Some(otherwise) = output.otherwise.filter(|_| reasons.is_never()) {
                reasons = self.texts(otherwise)?;
            }
            if !self.is_unmet {
                self.update.faults.push((side, Fault::NoValue(reasons)));
            }
            return Ok(value.into());
        }
        self.update.is_doubtful |= !value.is_inhabited();
        let context = &mut self.machine.context;
        if let Some(narrowing) = narrowing {
            match context.intersection(&value, narrowing)? {
                narrowed if narrowed.set.is_never() => {
                    self.update.faults.push((side, Fault::Contradiction(narrowing.set.clone())));
                }
                narrowed => value = narrowed,
            }
        }
        Ok(flowing(context, value)?)
    }
}

/// One value out of what an output has computed. Widening keeps types small along a chain.
pub fn flowing(context: &mut Context, mut value: Value) -> Metered<PortState> {
    let Limits { output_size, output_depth, .. } = context.budget.limits;
    let wider = widen::within(&value.set, output_size, output_depth, &mut context.budget)?;
    let is_widened = wider.as_ref().is_some_and(|wider| !wider.is(&value.set));
    if let Some(wider) = wider.filter(|_| is_widened) {
        let traits = value.about.traits.inherited() | Traits::WIDE;
        value = Value { set: wider, about: About { traits, term: value.about.term } };
    }
    Ok(PortState { is_widened, ..context.one_of(value)?.into() })
}

/// Whether a value flows on as it is, if there is no narrowing.
#[inline(always)]
pub fn is_finished(context: &Context, value: &Value) -> bool {
    let Limits { output_size, output_depth, .. } = context.budget.limits;
    (value.is_exact() || !context.has_facts())
        && value.is_plainly_one()
        && widen::is_within(&value.set, output_size, output_depth)
}
