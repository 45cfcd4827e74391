//! Applies an input's `via` to the values that it takes.

use std::borrow::Cow;

use super::Inference;
use crate::{
    base::span::Span,
    eval::{Outcome, routine},
    program::{code::Implementation, instruction::Callee, node::InputCode},
    types::{
        Type, algebra,
        fit::{self, Fit},
    },
    unknown::{Context, Namer, Traits, Value},
};

impl<'a> Inference<'_, 'a> {
    /// What a routine makes of one value, if that is one value again and fits.
    pub(super) fn converted_to_fit(&mut self, input: &InputCode, one: &Type) -> Option<Value> {
        let (callee, _) = input.conversion.filter(|_| self.allows_routines())?;
        let made =
            routine::apply(&mut self.machine.context, self.machine.frame.module, callee, one)?;
        (made.is_exact() && made.set.is_single() && self.takes(input, &made.set)).then_some(made)
    }

    /// Whether a conversion plainly leaves each value of a set as it is. `None` if it is too early to say.
    pub(super) fn leaves_alone(&mut self, conversion: Callee, set: &Type) -> Option<bool> {
        let (domain, module) = (self.fixed_domain(conversion)?, self.machine.frame.module);
        self.allows_routines().then_some(())?;
        // It serves every node of the definition, so this one does not pay for it.
        let mut context = Context::new(self.machine.context.budget.limits);
        context.namer = Namer::for_node(0);
        let taken = algebra::intersection(set, domain, &mut context.budget).ok()?;
        if taken.is_never() {
            return Some(true);
        }
        let unknown = context.one_of(taken.into()).ok()?;
        routine::hands_back(&mut context, module, conversion, &unknown)
    }

    #[inline]
    pub(super) fn fixed_domain(&self, conversion: Callee) -> Option<&'a Type> {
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
    pub(super) fn convert(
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
