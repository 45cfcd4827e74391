//! Most inputs take what is on them as it is. Once that is known of a set, one test stands for fitting
//! any value in it. Without this, the `batch` benchmark takes 14% more instructions.

use super::{Inference, InputValue};
use crate::{
    eval::Machine,
    program::node_code::InputCode,
    types::{Type, algebra},
    unknown::{Namer, Value},
};

impl Inference<'_> {
    /// What the node sees of an offer, if it certainly fits and stays as it is.
    pub(super) fn passed(
        &mut self,
        input: &InputCode,
        input_value: InputValue<'_>,
    ) -> Option<Value> {
        let passing = input.passing.get().or_else(|| self.find_passing(input))?;
        let mut passes =
            |set| algebra::is_subset(set, passing, &mut self.machine.context.budget) == Ok(true);
        match input_value {
            InputValue::Set(set) if set.is_single() && passes(set) => Some(set.clone().into()),
            InputValue::Wire(value) if input.conversion.is_none() && passes(&value.set) => {
                Some(value.clone())
            }
            _ => None,
        }
    }

    /// `None` unless the declared type is a constant, and has been computed.
    #[cold]
    fn find_passing<'i>(&self, input: &'i InputCode) -> Option<&'i Type> {
        let declared = self.machine.module().code.known(input.bound.result)?;
        let is_passing = declared.is_exact()
            && (input.conversion.is_none() || self.is_left_alone(input, &declared.set)?);
        let passing = if is_passing { declared.set.clone() } else { Type::never() };
        Some(input.passing.get_or_init(|| passing))
    }

    /// Whether the input's conversion hands back an unknown out of a set without computing anything.
    /// An equal formula would not do, since it could still round differently.
    fn is_left_alone(&self, input: &InputCode, set: &Type) -> Option<bool> {
        let (conversion, module) = (input.conversion?.0, self.machine.module());
        let (home, function) = self.machine.callee(conversion);
        let taken = set & &home.code.known(function.parameter(0).bound)?.set;
        // It serves every node of the definition, so this one does not pay for it.
        let unknown = Value::one_of(taken, Namer::for_node(0));
        let mut machine = Machine::new(module, self.machine.context.budget.limits);
        machine.open_node(self.node);
        Some(unknown.set.is_never() || machine.hands_back(conversion, &unknown))
    }
}
