//! Calls of Navi functions, of the standard library and of the host.

use std::borrow::Cow;

use super::{
    Evaluated, FIRST_SLOTS, Frame, Machine, NEVER, Slot, Value,
    lazy::{extend_cycle, in_call},
    misfit,
};
use crate::{
    base::span::Span,
    error::{Error, ErrorKind},
    program::{
        Module, Native,
        code::{Callee, Code, Function, Implementation},
    },
    types::{Type, algebra},
};

/// A function, and where it was defined.
#[derive(Clone, Copy)]
pub struct Closure<'a, 'p> {
    pub function: &'a Function,
    pub module: &'a Module,
    pub parent: Option<&'p Frame<'a, 'p>>,
}

/// Who calls, for errors: the module, the span of the call and that of each argument.
#[derive(Clone, Copy)]
pub struct Caller<'c> {
    pub module: &'c Module,
    pub span: Span,
    pub argument_span: &'c (dyn Fn(usize) -> Span + Sync),
}

impl<'a, 'p> Closure<'a, 'p> {
    pub fn global(module: &'a Module, function: &'a Function) -> Self {
        Self { function, module, parent: None }
    }

    #[inline]
    pub fn of(callee: Callee, frame: &'p Frame<'a, 'p>) -> Self {
        match callee {
            Callee::Global(target) => {
                let module = frame.module.used(target.module);
                Self::global(module, &module.functions[target.index as usize])
            }
            Callee::Local(place) => {
                let home = frame.outwards(place.hops);
                let function = home.body.functions[place.index as usize].as_ref();
                Self {
                    function: function.expect("a bound function is resolved"),
                    module: home.module,
                    parent: Some(home),
                }
            }
        }
    }
}

impl<'a, const WATCHED: bool> Machine<'a, WATCHED> {
    #[inline(never)]
    pub(super) fn call(
        &mut self,
        callee: Callee,
        arguments: &'a [Code],
        span: Span,
        frame: &Frame<'a, '_>,
    ) -> Evaluated<'a> {
        let closure = Closure::of(callee, frame);
        let caller = Caller { module: frame.module, span, argument_span: &|at| arguments[at].span };
        match (&closure.function.implementation, arguments) {
            (Implementation::Native(Native::Unary(apply)), [argument]) if !WATCHED => {
                let argument = self.eval(argument, frame)?;
                if !self.accepts(closure.function, 0, &argument) {
                    return self.apply(closure, [argument], Some(caller));
                }
                let result = apply(&argument, &mut self.budget)?;
                self.admit(result)
            }
            (Implementation::Native(_), [left, right]) => {
                let (left, right) = (self.eval(left, frame)?, self.eval(right, frame)?);
                self.apply_pair(closure, left, right, caller)
            }
            (Implementation::Native(Native::Fold(..)), [first, rest @ ..])
                if !WATCHED && !rest.is_empty() =>
            {
                let mut left = self.eval(first, frame)?;
                for (at, right) in rest.iter().enumerate() {
                    let right = self.eval(right, frame)?;
                    let argument_span = &|side: usize| arguments[side * (at + 1)].span;
                    left =
                        self.apply_pair(closure, left, right, Caller { argument_span, ..caller })?;
                }
                Ok(left)
            }
            _ => {
                let base = self.slots.len();
                self.slots.reserve(FIRST_SLOTS);
                for argument in arguments {
                    let value =
                        self.eval(argument, frame).inspect_err(|_| self.slots.truncate(base))?;
                    self.slots.push(Slot::Ready(value));
                }
                self.invoke(closure, base, Some(caller))
            }
        }
    }

    #[inline(never)]
    pub(super) fn chain(
        &mut self,
        first: &'a Code,
        links: &'a [(Callee, Code)],
        frame: &Frame<'a, '_>,
    ) -> Evaluated<'a> {
        let (mut left, mut left_span) = (self.eval(first, frame)?, first.span);
        for (callee, operand) in links {
            let right = self.eval(operand, frame)?;
            let span = left_span.to(operand.span);
            let argument_span = &|at| if at == 0 { left_span } else { operand.span };
            let caller = Caller { module: frame.module, span, argument_span };
            left = self.apply_pair(Closure::of(*callee, frame), left, right, caller)?;
            left_span = span;
        }
        Ok(left)
    }

    /// Whether an argument surely fits. If not, the general path finds out why.
    #[inline(always)]
    fn accepts(&mut self, function: &Function, position: usize, argument: &Type) -> bool {
        function.parameter(position).1.known().is_some_and(|bound| {
            algebra::is_subset(argument, bound, &mut self.budget) == Ok(true)
                && !argument.is_untied()
        })
    }

    /// Operators are most of all calls, so they run without a frame.
    #[inline(always)]
    fn apply_pair(
        &mut self,
        closure: Closure<'a, '_>,
        left: Value<'a>,
        right: Value<'a>,
        caller: Caller<'_>,
    ) -> Evaluated<'a> {
        if let Implementation::Native(native) = closure.function.implementation
            && !self.is_tracing()
            && self.accepts(closure.function, 0, &left)
            && self.accepts(closure.function, 1, &right)
        {
            match native {
                Native::Binary(apply) | Native::Fold(apply, _) => {
                    let result = apply(&left, &right, &mut self.budget)?;
                    return self.admit(result);
                }
                Native::Test(test) | Native::TestFold(test, _) => {
                    return Ok(Cow::Borrowed(test(&left, &right, &mut self.budget)?));
                }
                Native::Unary(_) | Native::Many(_) => {}
            }
        }
        self.apply(closure, [left, right], Some(caller))
    }

    /// Calls a function with as many arguments as it takes.
    #[inline(never)]
    pub fn apply(
        &mut self,
        closure: Closure<'a, '_>,
        arguments: impl IntoIterator<Item = Value<'a>>,
        caller: Option<Caller<'_>>,
    ) -> Evaluated<'a> {
        let base = self.slots.len();
        self.slots.reserve(FIRST_SLOTS);
        self.slots.extend(arguments.into_iter().map(Slot::Ready));
        self.invoke(closure, base, caller)
    }

    /// Calls a function whose arguments are the slots from `base` on, and frees them.
    #[inline(never)]
    fn invoke(
        &mut self,
        closure: Closure<'a, '_>,
        base: usize,
        caller: Option<Caller<'_>>,
    ) -> Evaluated<'a> {
        let step = if WATCHED { self.open_call(closure.function, base, caller) } else { None };
        let result = self.check_and_run(closure, base, caller);
        self.slots.truncate(base);
        if WATCHED {
            self.close_step(step, &result);
        }
        result
    }

    pub(super) fn argument(&self, position: usize) -> &Type {
        match &self.slots[position] {
            Slot::Ready(value) => value,
            _ => &crate::types::structs::BUILTINS.never,
        }
    }

    #[inline]
    fn check_and_run(
        &mut self,
        closure: Closure<'a, '_>,
        base: usize,
        caller: Option<Caller<'_>>,
    ) -> Evaluated<'a> {
        let Closure { function, module, parent } = closure;
        let count = self.slots.len() - base;
        // Only a Navi function reads its arguments from slots, and only it has a fixed number.
        let is_navi = matches!(function.implementation, Implementation::Navi(_));
        let frame = &Frame {
            module,
            body: &function.body,
            base: if is_navi { base } else { base + count },
            parent,
        };
        self.add_slots(frame.base + function.body.locals.len() - self.slots.len());
        let place = caller.map(|caller| (caller.module, caller.span));
        let leave =
            |error| in_call(extend_cycle(error, usize::MAX, &function.name), &function.name, place);

        let failures = self.failures();
        for position in 0..count {
            let bound = self.declared(&function.parameter(position).1, frame).map_err(leave)?;
            let Slot::Ready(argument) = &self.slots[base + position] else { continue };
            if !misfit::fits(argument, &bound, &mut self.budget)? {
                let error = wrong_argument(function, position, argument, &bound);
                self.object(match caller {
                    Some(caller) => {
                        error.at(&caller.module.origin, (caller.argument_span)(position))
                    }
                    None => error,
                })?;
            }
        }
        if self.failures() > failures {
            return Ok(NEVER);
        }
        let result = match &function.implementation {
            Implementation::Native(native) => {
                return self.run_native(function, *native, base, count);
            }
            Implementation::Navi(code) if WATCHED => self.run_watched(function, code, frame),
            Implementation::Navi(code) => self.run_body(function, code, frame),
            _ => self.run_host(function, base, count, frame),
        };
        result.map_err(leave)
    }

    #[inline]
    pub(super) fn run_body(
        &mut self,
        function: &'a Function,
        code: &'a Code,
        frame: &Frame<'a, '_>,
    ) -> Evaluated<'a> {
        let result = self.eval(code, frame)?;
        if let Some(returns) = &function.returns {
            let subject = || format!("the result of `{}`", function.name);
            self.require(
                &result,
                returns,
                ErrorKind::ReturnType,
                subject,
                code.result_span(),
                frame,
            )?;
        }
        Ok(result)
    }

    fn arguments(&self, base: usize, count: usize) -> smallvec::SmallVec<[Type; 4]> {
        (base..base + count).map(|position| self.argument(position).clone()).collect()
    }

    #[inline(never)]
    fn run_native(
        &mut self,
        function: &Function,
        native: Native,
        base: usize,
        count: usize,
    ) -> Evaluated<'a> {
        let arguments = self.arguments(base, count);
        if arguments.iter().any(Type::is_untied) && !matches!(&*function.name, "list" | "dict") {
            arguments.iter().try_for_each(misfit::require_whole)?;
        }
        let budget = &mut self.budget;
        let result = match (native, &arguments[..]) {
            (Native::Unary(apply), [only]) => apply(only, budget),
            (Native::Binary(apply), [left, right]) => apply(left, right, budget),
            (Native::Test(test), [left, right]) => test(left, right, budget).cloned(),
            (Native::Fold(_, empty) | Native::TestFold(_, empty), []) => Ok(empty()),
            (Native::Fold(apply, _), [first, rest @ ..]) => {
                rest.iter().try_fold(first.clone(), |left, right| apply(&left, right, budget))
            }
            (Native::TestFold(test, _), [first, rest @ ..]) => {
                rest.iter().try_fold(first, |left, right| test(left, right, budget)).cloned()
            }
            (Native::Many(apply), arguments) => apply(arguments, budget),
            _ => unreachable!("the prelude declares as many parameters as each function takes"),
        };
        self.admit(result?)
    }

    #[inline(never)]
    fn run_host(
        &mut self,
        function: &'a Function,
        base: usize,
        count: usize,
        frame: &Frame<'a, '_>,
    ) -> Evaluated<'a> {
        let (arguments, returns) =
            (self.arguments(base, count), self.declared_result(function, frame)?);
        arguments.iter().try_for_each(misfit::require_whole)?;
        match &function.implementation {
            Implementation::Host(host) => {
                let result = host.call(function, &arguments, &returns, &mut self.budget)?;
                self.admit(result)
            }
            _ if WATCHED && frame.module.assumes_hosts => {
                self.assume();
                Ok(returns)
            }
            _ => {
                let message =
                    format!("the host has not supplied the intrinsic `{}`", function.name);
                Err(Error::new(ErrorKind::Intrinsic, message))
            }
        }
    }

    pub(super) fn declared_result(
        &mut self,
        function: &'a Function,
        frame: &Frame<'a, '_>,
    ) -> Evaluated<'a> {
        function
            .returns
            .as_ref()
            .map_or(Ok(Cow::Owned(Type::any())), |returns| self.declared(returns, frame))
    }

    /// Runs `work` in a frame of the function whose parameters are not filled yet.
    pub(super) fn inside<T>(
        &mut self,
        closure: Closure<'a, '_>,
        work: impl FnOnce(&mut Self, &Frame<'a, '_>) -> T,
    ) -> T {
        self.enter(closure.module, &closure.function.body, |machine, frame| {
            work(machine, &Frame { parent: closure.parent, ..*frame })
        })
    }

    /// The declared types of a function's parameters and of its result.
    pub fn signature(
        &mut self,
        module: &'a Module,
        function: &'a Function,
    ) -> Result<(Vec<Type>, Type), Error> {
        self.inside(Closure::global(module, function), |machine, frame| {
            let parameters = function
                .parameters
                .iter()
                .map(|it| Ok(machine.declared(&it.1, frame)?.into_owned()));
            let parameters = parameters.collect::<Result<_, Error>>()?;
            Ok((parameters, machine.declared_result(function, frame)?.into_owned()))
        })
    }
}

#[cold]
pub fn wrong_argument(
    function: &Function,
    position: usize,
    argument: &Type,
    bound: &Type,
) -> Error {
    let subject = format!("argument `{}` of `{}`", function.parameter(position).0, function.name);
    misfit::error(ErrorKind::ArgumentType, &subject, argument, bound)
}
