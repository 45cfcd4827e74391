//! Applies an input's `via` to the values that it takes.

use std::{borrow::Cow, iter};

use super::Inference;
use crate::{
    base::span::Span,
    eval::{Outcome, native},
    program::{code::Implementation, instruction::Callee},
    types::{
        Type, algebra,
        fit::{self, Fit},
    },
    unknown::{Traits, Value, refs},
};

impl<'a> Inference<'a> {
    /// The values that a conversion takes.
    pub fn domain(&mut self, conversion: Callee) -> Outcome<Cow<'a, Type>> {
        let (module, function) = self.machine.callee(conversion);
        if let Some(known) = module.code.known(function.parameter(0).bound) {
            return Ok(Cow::Borrowed(&known.set));
        }
        self.machine.open_node(self.node);
        Ok(Cow::Owned(self.machine.signature(conversion)?.0.swap_remove(0).set))
    }

    /// `value` lies in the conversion's domain.
    pub fn converted(&mut self, (callee, span): (Callee, Span), value: Value) -> Outcome<Value> {
        let result = match self.machine.callee(callee).1.implementation {
            Implementation::Native(native) => {
                native::apply(&mut self.machine.context, native, &[&value])
            }
            _ => {
                self.machine.open_node(self.node);
                self.machine.apply(callee, &mut iter::once(value))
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
            let result =
                self.machine.context.either(&refs(&parts), Value::traits_from([&offered]))?;
            let fit = self.judge(&result, declared, true)?;
            (worst, best) = (worst.min(fit), best.max(fit));
            results.push(result);
        }
        let is_lenient = self.is_lenient || offered.has(Traits::UNDECIDED);
        let fit =
            if is_lenient && worst == Fit::Impossible { best.min(Fit::Possible) } else { worst };
        Ok((fit, self.machine.context.either(&refs(&results), Value::traits_from([&offered]))?))
    }
}
