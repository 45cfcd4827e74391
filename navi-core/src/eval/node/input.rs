//! Fits what is on an input to its declared type, after its conversion.

use std::{borrow::Cow, mem};

use super::{Fault, Inference, Side};
use crate::{
    base::budget::Metered,
    error::{ErrorKind, chain::extend_cycle, misfit},
    eval::Outcome,
    program::node::{InputCode, PortState, Wanted},
    types::{
        Type, algebra,
        fit::{self, Fit},
    },
    unknown::{Relation, Term, Traits, Unknown, Value},
};

/// What is on an input.
#[derive(Clone, Copy)]
pub enum Offer<'v> {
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

/// What an input sees of an offer that it is known to take as it is.
#[inline(always)]
pub fn passed<'v, T>(
    input: &InputCode,
    offer: Offer<'v>,
    of_set: impl FnOnce(&'v Type) -> T,
    of_wire: impl FnOnce(&'v Value) -> T,
) -> Option<T> {
    let passing = input.passing.get()?;
    match offer {
        Offer::Set(set) if passing.has_one(set) => Some(of_set(set)),
        Offer::Wire(value) if input.conversion.is_none() && passing.has(&value.set) => {
            Some(of_wire(value))
        }
        _ => None,
    }
}

/// The state of such an input.
#[inline(always)]
pub(super) fn passed_state(input: &InputCode, offer: Offer<'_>) -> Option<PortState> {
    let value = passed(input, offer, |set| set.clone().into(), Value::clone)?;
    Some(PortState::fed(value, Fit::Certain))
}

impl<'a> Inference<'_, 'a> {
    /// What the node sees of an input. One that does not fit is taken for anything that would.
    #[inline(always)]
    pub(super) fn receive(&mut self, position: usize, offer: Offer<'_>) -> PortState {
        // Most inputs have nothing on them, or something that certainly fits.
        if let Offer::Nothing = offer
            && !self.node.tied.has(position)
            && let Some(Some(resting)) = self.node.resting.get()
        {
            return resting.ports[position].on_node(self.index);
        }
        match passed_state(&self.node.inputs[position], offer) {
            Some(state) => state,
            None => self.receive_any(position, offer),
        }
    }

    /// What the node sees of an offer that certainly fits, if that is quick to find.
    fn fitting(&mut self, input: &InputCode, offer: Offer<'_>) -> Option<Value> {
        match offer {
            Offer::Set(set) if set.is_single() => match self.passes(input, set) {
                true => Some(set.clone().into()),
                false => self.converted_to_fit(input, set),
            },
            Offer::Wire(value) if input.conversion.is_none() => {
                self.takes(input, &value.set).then(|| value.clone())
            }
            _ => None,
        }
    }

    /// `None` while the code that it depends on has not run.
    fn passing(&mut self, input: &InputCode) -> Option<Type> {
        let declared = self.machine.frame.module.code.known(input.bound.result)?;
        let is_left = match input.conversion {
            Some((callee, _)) => self.leaves_alone(callee, &declared.set)?,
            None => true,
        };
        Some(if is_left && declared.is_exact() { declared.set.clone() } else { Type::never() })
    }

    /// Whether an input's declared type is fixed, and holds all of a set.
    #[inline]
    pub(super) fn takes(&mut self, input: &InputCode, set: &Type) -> bool {
        let declared = self.machine.frame.module.code.known(input.bound.result);
        declared.is_some_and(|it| {
            it.is_exact()
                && algebra::is_subset(set, &it.set, &mut self.machine.context.budget) == Ok(true)
        })
    }

    /// Whether a value fits as it is.
    #[inline]
    fn passes(&mut self, input: &InputCode, one: &Type) -> bool {
        let is_spared =
            |(callee, _)| self.fixed_domain(callee).is_some_and(|it| it.kinds() & one.kinds() == 0);
        input.conversion.is_none_or(is_spared) && self.takes(input, one)
    }

    #[inline(never)]
    fn receive_any(&mut self, position: usize, offer: Offer<'_>) -> PortState {
        let input = &self.node.inputs[position];
        if let Some(value) = self.fitting(input, offer) {
            if input.passing.get().is_none()
                && let Some(set) = self.passing(input)
            {
                _ = input.passing.set(self.machine.frame.module.code.bounds.of(&set));
            }
            return PortState::fed(value, Fit::Certain);
        }
        if let Offer::Unwired(unknown) = offer {
            let mut state = self.receive(position, Offer::Nothing);
            if let Term::Unknown(own) = &mut state.value.about.term {
                *own = unknown;
            }
            return state;
        }
        self.start_cell(input.slot);
        let received = self.declared(input).and_then(|declared| match offer {
            Offer::Nothing => Ok(self.at_rest(position, &declared)?.into()),
            _ => self.fit_offer(Side::Input(position), input, offer, &declared),
        });
        received.unwrap_or_else(|error| {
            self.fail(Side::Input(position), error);
            let fit = (!matches!(offer, Offer::Nothing)).then_some(Fit::Possible);
            PortState { fit, ..PortState::default() }
        })
    }

    #[inline]
    pub(super) fn fit_offer(
        &mut self,
        side: Side,
        input: &'a InputCode,
        offer: Offer<'_>,
        declared: &Value,
    ) -> Outcome<PortState> {
        let context = &mut self.machine.context;
        let offered = match offer {
            Offer::Wire(value) => value.clone(),
            Offer::Set(set) => context.one_of(set.clone().into())?,
            Offer::Formula(value) => context.one_of(value.clone())?,
            Offer::Nothing | Offer::Unwired(_) | Offer::Open => {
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
            self.update.faults.push((side, value));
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

    #[inline]
    pub fn declared(&mut self, input: &'a InputCode) -> Outcome<Cow<'a, Value>> {
        if input.bound.result.is_constant() {
            return self.snippet(input.bound);
        }
        self.open();
        let outer =
            mem::replace(self.machine.slot_mut(input.slot), Value::missing(Traits::FORCING));
        let declared = self.snippet(input.bound);
        *self.machine.slot_mut(input.slot) = outer;
        let name = &self.machine.frame.module.code.locals[input.local as usize].name;
        declared.map_err(|error| extend_cycle(error, input.slot as usize, name))
    }

    pub fn wanted(&mut self, position: usize) -> Outcome<Wanted> {
        let input = &self.node.inputs[position];
        let declared = self.declared(input)?.into_owned().set;
        let domain = input
            .conversion
            .map(|it| self.domain(it.0))
            .transpose()?
            .map_or(Type::never(), Cow::into_owned);
        Ok(Wanted {
            kinds: declared.kinds() | domain.kinds(),
            declared,
            domain,
            is_in_requirement: input.is_in_requirement,
        })
    }

    /// The value with nothing on the input: its default, `null` if it is optional, or any that fits.
    fn at_rest(&mut self, position: usize, declared: &Value) -> Outcome<Value> {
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
    #[inline]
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
