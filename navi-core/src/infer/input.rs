//! Fits what is on an input to its declared type, after its conversion.

use std::borrow::Cow;

use super::{Fault, Inference, PortIndex};
use crate::{
    base::budget::Metered,
    error::{ErrorKind, misfit},
    eval::Outcome,
    program::node_code::{AcceptedType, InputCode, PortState},
    types::{
        Type,
        fit::{self, Fit},
    },
    unknown::{Relation, Term, Traits, Unknown, Value},
};

/// What is on an input.
#[derive(Clone, Copy)]
pub enum InputValue<'v> {
    Nothing,
    /// Nothing either, but if that is an unknown value, it is this one.
    Unwired(Unknown),
    /// Some one value out of a set.
    Set(&'v Type),
    /// Some one value that matches a formula.
    Formula(&'v Value),
    /// What an output has, which is one value already.
    Wire(&'v Value),
    /// Anything at all, of a kind that is yet to be chosen.
    Open,
}

impl<'a> Inference<'a> {
    /// What the node sees of an input. One that does not fit is taken for anything that would.
    pub(super) fn receive(&mut self, position: usize, input_value: InputValue<'_>) -> PortState {
        let input = &self.node.inputs[position];
        if let Some(value) = self.passed(input, input_value) {
            return PortState::fed(value, Fit::Certain);
        }
        self.start_cell(input.slot);
        let received = self.declared(input).and_then(|declared| match input_value {
            InputValue::Nothing | InputValue::Unwired(_) => {
                let mut value = self.unwired_value(position, &declared)?;
                if let (InputValue::Unwired(unknown), Term::Unknown(own)) =
                    (input_value, &mut value.about.term)
                {
                    *own = unknown;
                }
                Ok(value.into())
            }
            _ => self.fit_value(PortIndex::Input(position), input, input_value, &declared),
        });
        received.unwrap_or_else(|error| {
            self.fail(PortIndex::Input(position), error);
            let is_fed = !matches!(input_value, InputValue::Nothing | InputValue::Unwired(_));
            PortState { fit: is_fed.then_some(Fit::Possible), ..PortState::default() }
        })
    }

    pub(super) fn fit_value(
        &mut self,
        port_index: PortIndex,
        input: &'a InputCode,
        input_value: InputValue<'_>,
        declared: &Value,
    ) -> Outcome<PortState> {
        let context = &mut self.machine.context;
        let offered = match input_value {
            InputValue::Wire(value) => value.clone(),
            InputValue::Set(set) => context.one_of(set.clone().into())?,
            InputValue::Formula(value) => context.one_of(value.clone())?,
            InputValue::Nothing | InputValue::Unwired(_) | InputValue::Open => {
                context.undecided(Type::any().into())?
            }
        };
        let (fit, value) = match input.conversion {
            Some(conversion) => self.convert(offered, conversion, declared)?,
            None => (self.judge(&offered, declared, false)?, offered),
        };
        let context = &mut self.machine.context;
        if fit == Fit::Certain {
            let value = if input.conversion.is_some() { context.one_of(value)? } else { value };
            return Ok(PortState::fed(value, fit));
        }
        let common = if fit == Fit::Possible {
            context.intersection(&value, declared)?
        } else {
            Value::default()
        };
        if common.set.is_never() {
            let value = Fault::Mismatch { found: value, declared: declared.clone() };
            self.update.faults.push((port_index, value));
            return Ok(PortState::fed(context.one_of(declared.clone())?, Fit::Impossible));
        }
        self.update.is_doubtful = true;
        if !declared.is_exact() {
            let facts = context.facts();
            context.assume_within(&value, declared)?;
            if facts != context.facts() {
                self.assumed.extend([value.about.term, declared.about.term.clone()]);
            }
        }
        Ok(PortState::fed(context.one_of(common)?, fit))
    }

    pub fn accepted_type(&mut self, position: usize) -> Outcome<AcceptedType> {
        let input = &self.node.inputs[position];
        let declared = self.declared(input)?.into_owned().set;
        let domain = input
            .conversion
            .map(|it| self.domain(it.0))
            .transpose()?
            .map_or(Type::never(), Cow::into_owned);
        Ok(AcceptedType {
            kinds: declared.kinds() | domain.kinds(),
            declared,
            domain,
            is_in_requirement: input.is_in_requirement,
        })
    }

    /// The value with nothing on the input: its default, `null` if it is optional, or any that fits.
    fn unwired_value(&mut self, position: usize, declared: &Value) -> Outcome<Value> {
        let Some(default) = self.node.inputs[position].default else {
            return Ok(match fit::null_in(&declared.set) {
                Some(null) => null.into(),
                None => self.machine.context.undecided(declared.clone())?,
            });
        };
        let value = self.snippet(default)?;
        let context = &mut self.machine.context;
        let common = context.intersection(declared, &value)?;
        if common.set.is_never() {
            let subject = format!("the default of `{}`", self.node.input_ports[position].name);
            return Err(self.at(
                misfit::error(ErrorKind::VariableType, &subject, &value.set, &declared.set),
                default.span,
            ));
        }
        Ok(context.one_of(common)?)
    }

    /// The connection rule, and what terms add to it. If `is_lenient`, one kind that fits is enough.
    pub(super) fn judge(
        &mut self,
        value: &Value,
        declared: &Value,
        is_lenient: bool,
    ) -> Metered<Fit> {
        let context = &mut self.machine.context;
        if value.is_inhabited() && context.covers(declared, value)? {
            return Ok(Fit::Certain);
        }
        let is_lenient = is_lenient || self.is_lenient || value.has(Traits::UNDECIDED);
        let test = if is_lenient { fit::meets } else { fit::can_fit };
        let can_fit = test(&value.set, &declared.set, &mut context.budget)?
            && (declared.is_exact() || context.relation(value, declared)?.meets(Relation::EQUAL));
        Ok(if can_fit { Fit::Possible } else { Fit::Impossible })
    }
}
