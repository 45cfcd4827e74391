//! Fits what is on an input to its declared type, after its conversion.

use std::{borrow::Cow, mem};

use super::{Fault, Inference, Side};
use crate::{
    base::{budget::Metered, span::Span},
    error::{ErrorKind, chain::extend_cycle, misfit},
    eval::{Outcome, routine},
    program::{
        code::Implementation,
        instruction::Callee,
        node::{InputCode, PortState, Wanted},
    },
    types::{
        Type, algebra,
        fit::{self, Fit},
    },
    unknown::{Relation, Traits, Value},
    unknown::{Term, Unknown},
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

impl<'a> Inference<'_, 'a> {
    /// What the node sees of an input. One that does not fit is taken for anything that would.
    #[inline(always)]
    pub(super) fn receive(&mut self, position: usize, offer: Offer<'_>) -> PortState {
        let input = &self.node.inputs[position];
        // Most inputs have nothing on them, or something that certainly fits.
        match offer {
            Offer::Nothing
                if !self.node.tied.has(position)
                    && let Some(Some(resting)) = self.node.resting.get() =>
            {
                return resting.ports[position].value.on_node(self.index).into();
            }
            Offer::Set(set) if set.is_single() => {
                if self.passes(input, set) {
                    return PortState::fed(set.clone().into(), Fit::Certain);
                }
                if let Some(made) = self.converted_to_fit(input, set) {
                    return PortState::fed(made, Fit::Certain);
                }
            }
            Offer::Wire(value) if input.conversion.is_none() && self.takes(input, &value.set) => {
                return PortState::fed(value.clone(), Fit::Certain);
            }
            _ => {}
        }
        self.receive_any(position, offer)
    }

    /// Whether an input's declared type is fixed, and holds all of a set.
    #[inline]
    fn takes(&mut self, input: &InputCode, set: &Type) -> bool {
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

    /// What a routine makes of one value, if that is one value again and fits.
    fn converted_to_fit(&mut self, input: &InputCode, one: &Type) -> Option<Value> {
        let (callee, _) = input.conversion.filter(|_| self.allows_routines())?;
        let made =
            routine::apply(&mut self.machine.context, self.machine.frame.module, callee, one)?;
        (made.is_exact() && made.set.is_single() && self.takes(input, &made.set)).then_some(made)
    }

    #[inline(never)]
    fn receive_any(&mut self, position: usize, offer: Offer<'_>) -> PortState {
        let input = &self.node.inputs[position];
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
    fn judge(&mut self, value: &Value, declared: &Value, is_lenient: bool) -> Metered<Fit> {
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

    #[inline]
    fn fixed_domain(&self, conversion: Callee) -> Option<&'a Type> {
        let (module, function) = self.machine.callee(conversion);
        module.code.known(function.parameter(0).bound).map(|known| &known.set)
    }

    /// The values that a conversion takes.
    pub fn domain(&mut self, conversion: Callee) -> Outcome<Cow<'a, Type>> {
        if let Some(fixed) = self.fixed_domain(conversion) {
            return Ok(Cow::Borrowed(fixed));
        }
        self.open();
        Ok(Cow::Owned(self.machine.signature(conversion)?.0.swap_remove(0).set))
    }

    #[inline]
    pub fn converted(&mut self, (callee, span): (Callee, Span), value: Value) -> Outcome<Value> {
        let result = match self.machine.callee(callee).1.implementation {
            Implementation::Native(native) => crate::eval::native::apply(
                &mut self.machine.context,
                native,
                &[&value],
                self.machine.trusts_sets,
            ),
            _ if self.allows_routines()
                && let Some(result) = routine::apply(
                    &mut self.machine.context,
                    self.machine.frame.module,
                    callee,
                    &value,
                ) =>
            {
                Ok(result)
            }
            _ => {
                self.open();
                self.machine.apply(callee, [value])
            }
        };
        result.map_err(|error| self.at(error, span))
    }

    /// Converts the values that the conversion takes and passes on the others, kind by kind.
    fn convert(
        &mut self,
        offered: Value,
        conversion: (Callee, Span),
        declared: &Value,
    ) -> Outcome<(Fit, Value)> {
        let domain = self.domain(conversion.0)?;
        if fit::is_one_kind(&offered.set)
            && !offered.set.is_never()
            && algebra::is_subset(&offered.set, &domain, &mut self.machine.context.budget)?
        {
            let made = self.converted(conversion, offered)?;
            // One kind may convert to several, and it is enough that some of them fit.
            return Ok((self.judge(&made, declared, true)?, made));
        }
        let (mut worst, mut best, mut results) = (Fit::Certain, Fit::Impossible, Vec::new());
        for kind in fit::kinds(&offered.set) {
            let context = &mut self.machine.context;
            let taken = algebra::intersection(&kind, &domain, &mut context.budget)?;
            let passed = algebra::difference(&kind, &domain, &mut context.budget)?;
            let mut parts = Vec::new();
            for (set, is_taken) in
                [(taken, true), (passed, false)].into_iter().filter(|it| !it.0.is_never())
            {
                let part = self.machine.context.restrict(&offered, set)?;
                let part = self.machine.context.assume_inhabited(part);
                parts.push(if is_taken { self.converted(conversion, part)? } else { part });
            }
            let result = self.machine.context.either(&parts, Value::traits_from([&offered]))?;
            let fit = self.judge(&result, declared, true)?;
            (worst, best) = (worst.min(fit), best.max(fit));
            results.push(result);
        }
        let is_lenient = self.is_lenient || offered.has(Traits::UNDECIDED);
        let fit =
            if is_lenient && worst == Fit::Impossible { best.min(Fit::Possible) } else { worst };
        Ok((fit, self.machine.context.either(&results, Value::traits_from([&offered]))?))
    }
}
