//! The inputs and outputs of a running node.

use std::borrow::Cow;

use super::{
    Evaluated, Frame, Machine, NEVER, Value,
    call::{Caller, Closure},
    misfit,
};
use crate::{
    base::span::Span,
    error::{Error, ErrorKind},
    host::node::{InputState, split_errors},
    program::code::{Callee, Input, Output},
    types::{
        Type, algebra, brief,
        fit::{self, Fit},
    },
};

impl<'a, const WATCHED: bool> Machine<'a, WATCHED> {
    /// What the node's other definitions see of an input.
    #[inline(never)]
    pub(super) fn input(&mut self, input: &'a Input, frame: &Frame<'a, '_>) -> Evaluated<'a> {
        let declared = self.declared(&input.bound, frame)?;
        let offered =
            self.ports.as_ref().and_then(|ports| ports.offered.get(input.index).copied().flatten());
        let domain =
            input.conversion.map(|conversion| self.domain(conversion.0, frame)).transpose()?;
        let (mut fit, mut refused) = (Fit::Possible, None);
        let value = match (offered, &input.default) {
            _ if self.is_recovering() => {
                self.check_input(input, &declared, domain.as_deref(), frame)?
            }
            (Some(offered), _) => {
                let converted;
                (fit, converted) = match input.conversion.zip(domain.as_deref()) {
                    Some((conversion, domain)) => {
                        self.convert(offered, conversion, domain, &declared, frame)?
                    }
                    None => {
                        (fit::fit(offered, &declared, &mut self.budget)?, Cow::Borrowed(offered))
                    }
                };
                match fit {
                    Fit::Certain => converted,
                    Fit::Possible => {
                        Cow::Owned(algebra::intersection(&converted, &declared, &mut self.budget)?)
                    }
                    // The node goes on as if the wire were not there, so that nothing cascades.
                    Fit::Impossible => {
                        refused = Some(converted.into_owned());
                        declared.clone()
                    }
                }
            }
            (None, Some(default)) => {
                let value = self.eval(default, frame)?;
                let subject = || format!("the default of `{}`", input.name);
                if algebra::overlaps(&value, &declared, &mut self.budget)? {
                    Cow::Owned(algebra::intersection(&value, &declared, &mut self.budget)?)
                } else {
                    let error =
                        misfit::error(ErrorKind::VariableType, &subject(), &value, &declared);
                    return Err(error.at(&frame.module.origin, default.span));
                }
            }
            (None, None) => fit::null_in(&declared).map_or_else(|| declared.clone(), Cow::Owned),
        };
        // Lying within `image.width` promises nothing while that is more than one number.
        for &slot in &input.depends_on {
            if fit == Fit::Certain && !algebra::is_single_value(&*self.local(slot, frame)?) {
                fit = Fit::Possible;
            }
        }
        if let Some(ports) = &mut self.ports {
            ports.inputs[input.index] = InputState {
                declared,
                domain: domain.unwrap_or(NEVER),
                value: value.clone(),
                fit,
                refused,
                error: None,
            };
        }
        Ok(value)
    }

    /// The values that a conversion takes.
    fn domain(&mut self, conversion: Callee, frame: &Frame<'a, '_>) -> Evaluated<'a> {
        let closure = Closure::of(conversion, frame);
        let bound = &closure.function.parameter(0).1;
        bound.known().map_or_else(
            || self.inside(closure, |machine, frame| machine.declared(bound, frame)),
            |known| Ok(Cow::Borrowed(known)),
        )
    }

    fn call_conversion(
        &mut self,
        (callee, span): (Callee, Span),
        argument: Type,
        frame: &Frame<'a, '_>,
    ) -> Evaluated<'a> {
        let caller = Caller { module: frame.module, span, argument_span: &|_| span };
        self.apply(Closure::of(callee, frame), [Cow::Owned(argument)], Some(caller))
    }

    /// Converts the values that the conversion takes and passes on the others, kind by kind.
    fn convert(
        &mut self,
        offered: &Type,
        conversion: (Callee, Span),
        domain: &Type,
        declared: &Type,
        frame: &Frame<'a, '_>,
    ) -> Result<(Fit, Value<'a>), Error> {
        let (mut fit, mut converted) = (Fit::Certain, smallvec::SmallVec::new());
        for kind in fit::kinds(offered) {
            let taken = algebra::intersection(&kind, domain, &mut self.budget)?;
            let passed = algebra::difference(&kind, domain, &mut self.budget)?;
            let made = if taken.is_never() {
                NEVER
            } else {
                self.call_conversion(conversion, taken, frame)?
            };
            let result = algebra::union(&made, &passed, &mut self.budget)?;
            // One kind may convert to several, and it is enough that some of them fit.
            let own = match fit::fit(&result, declared, &mut self.budget)? {
                Fit::Impossible if fit::meets(&result, declared, &mut self.budget)? => {
                    Fit::Possible
                }
                own => own,
            };
            fit = fit.min(own);
            converted.push(Cow::Owned(result));
        }
        Ok((fit, self.unite(&mut converted)?))
    }

    /// The checker gives an input every value it may have, and tries its default and conversion.
    fn check_input(
        &mut self,
        input: &'a Input,
        declared: &Value<'a>,
        domain: Option<&Type>,
        frame: &Frame<'a, '_>,
    ) -> Evaluated<'a> {
        if let Some(default) = &input.default {
            let value = self.eval(default, frame)?;
            let subject = || format!("the default of `{}`", input.name);
            self.require(
                &value,
                &input.bound,
                ErrorKind::VariableType,
                subject,
                default.span,
                frame,
            )?;
        }
        let mut mistake = declared.is_never().then(|| {
            (
                format!(
                    "the input `{}` is always `never`, so nothing can be wired to it",
                    input.name
                ),
                input.bound.span,
            )
        });
        if let Some((conversion, domain)) = input.conversion.zip(domain) {
            let made = self.call_conversion(conversion, domain.clone(), frame)?;
            if mistake.is_none() && !algebra::overlaps(&made, declared, &mut self.budget)? {
                let (made, wanted) = (brief(&made), brief(declared));
                mistake = Some((
                    format!(
                        "this conversion gives `{made}`, but `{}` must be `{wanted}`",
                        input.name
                    ),
                    conversion.1,
                ));
            }
        }
        if let Some((message, span)) = mistake {
            self.object(
                Error::new(ErrorKind::VariableType, message).at(&frame.module.origin, span),
            )?;
        }
        Ok(declared.clone())
    }

    /// An output without its errors. If nothing else is left, the reason is noted.
    #[inline(never)]
    pub(super) fn output(&mut self, output: &'a Output, frame: &Frame<'a, '_>) -> Evaluated<'a> {
        let failures = self.failures();
        let (value, mut messages) =
            split_errors(self.eval(&output.value, frame)?, &mut self.budget)?;
        let (origin, span) = (&frame.module.origin, output.value.result_span());
        if self.is_recovering() && value.is_never() && self.failures() == failures {
            let message = format!("the output `{}` has no value, whatever the inputs", output.name);
            self.object(Error::new(ErrorKind::VariableType, message).at(origin, span))?;
        }
        if let Some(bound) = &output.bound {
            let subject = || format!("the output `{}`", output.name);
            self.require(&value, bound, ErrorKind::VariableType, subject, span, frame)?;
        }
        if let Some(otherwise) = &output.otherwise
            && (self.is_recovering() || (value.is_never() && messages.is_never()))
        {
            messages = self.eval(otherwise, frame)?.into_owned();
            if !algebra::is_subset(&messages, &Type::string(), &mut self.budget)? {
                let error = misfit::error(
                    ErrorKind::VariableType,
                    "the text after `else`",
                    &messages,
                    &Type::string(),
                );
                self.object(error.at(origin, otherwise.span))?;
            }
        }
        if let Some(ports) = self.ports.as_mut().filter(|_| value.is_never()) {
            ports.reasons.push((output.index, messages));
        }
        Ok(value)
    }
}
