//! Calls of Navi functions and of the host's.

use std::{mem, ptr};

use smallvec::SmallVec;

use super::{
    Machine, Outcome, fits,
    frame::{Mode, Purpose},
    spread::lists_of,
};
use crate::{
    base::budget::Budget,
    error::{Error, ErrorKind, misfit},
    program::{
        Module,
        code::{Function, Implementation},
        instruction::{Callee, Operand, Target},
        native::HostFunction,
    },
    types::{Type, algebra},
    unknown::{Traits, Value},
};

/// How many frames are searched for an earlier call of the same function.
const MOST_SEARCHED: usize = 256;

impl<'a> Machine<'a> {
    /// Calls a function with as many arguments as it takes.
    pub fn apply(
        &mut self,
        callee: Callee,
        arguments: impl IntoIterator<Item = Value>,
    ) -> Outcome<Value> {
        self.stack.reclaim();
        let floor = self.stack.values.len();
        self.stack.values.extend(arguments);
        let entered = self.call(callee, self.stack.values.len() - floor, Mode::Run);
        self.finish(entered).inspect_err(|_| self.stack.values.truncate(floor))
    }

    /// Evaluates the module's expression, with a value for each of its parameters.
    #[inline]
    pub fn expression(&mut self, arguments: impl Iterator<Item = Value>) -> Outcome<Value> {
        let (module, function) = (self.frame.module, &self.frame.module.code.functions[0]);
        self.stack.reclaim();
        let entered = self.push_frame(module, Purpose::Result, function.entry);
        for argument in arguments {
            self.stack.push(argument);
        }
        self.stack.grow_to(function.slots as usize);
        self.finish(entered)
    }

    /// Evaluates a function on every value that its parameters allow.
    pub fn probe(&mut self, callee: Callee) -> Outcome<Value> {
        let entered = self.call_on_declared(callee, Mode::Probe);
        self.finish(entered)
    }

    /// The declared types of a function's parameters and of its result.
    pub fn signature(&mut self, callee: Callee) -> Outcome<(Vec<Value>, Value)> {
        let (floor, count) = (self.stack.values.len(), self.callee(callee).1.parameters.len());
        let entered = self.call_on_declared(callee, Mode::Signature);
        let result = self.finish(entered)?;
        Ok((self.stack.values.drain(floor..).take(count).collect(), result))
    }

    #[inline]
    pub(super) fn callee(&self, callee: Callee) -> (&'a Module, &'a Function) {
        let target = match callee {
            Callee::Global(target) => target,
            Callee::Local { index, .. } => Target { module: 0, index },
        };
        let module = self.frame.module.used(target.module);
        (module, &module.code.functions[target.index as usize])
    }

    /// Enters a function whose arguments are on the stack.
    #[inline]
    pub(super) fn call(&mut self, callee: Callee, mut count: usize, mode: Mode) -> Outcome {
        let function = self.callee(callee).1;
        let takes_list =
            function.is_variadic && matches!(function.implementation, Implementation::Navi);
        if takes_list && mode == Mode::Run {
            self.list(count + 1 - function.parameters.len(), &[])?;
            count = function.parameters.len();
        }
        self.push_call(callee, count, mode, takes_list)
    }

    /// A fixed number of arguments are the first slots of the new frame.
    #[inline]
    pub(super) fn push_call(
        &mut self,
        callee: Callee,
        count: usize,
        mode: Mode,
        has_list: bool,
    ) -> Outcome {
        let (module, function) = self.callee(callee);
        let parent = if let Callee::Local { hops, .. } = callee { self.outwards(hops) } else { 0 };
        self.push_frame(module, Purpose::Call(function, mode), function.entry)?;
        let (frame, top) = (&mut self.frame, self.stack.values.len() as u32);
        (frame.floor, frame.parent, frame.has_list) = (top - count as u32, parent, has_list);
        frame.base = if function.is_variadic && !has_list { top } else { frame.floor };
        self.stack.grow_to(frame.slot(function.slots));
        Ok(())
    }

    pub(super) fn call_on_declared(&mut self, callee: Callee, mode: Mode) -> Outcome {
        let count = self.callee(callee).1.parameters.len();
        self.stack.grow_to(self.stack.values.len() + count);
        self.call(callee, count, mode)?;
        self.context.namer.has_unknowns |= mode == Mode::Probe;
        Ok(())
    }

    /// Where the arguments of the running call are on the stack.
    pub(super) fn arguments(&self, function: &Function) -> std::ops::Range<usize> {
        let floor = self.frame.floor as usize;
        floor..if function.is_variadic && !self.frame.has_list {
            self.frame.base as usize
        } else {
            floor + function.parameters.len()
        }
    }

    #[inline]
    pub(super) fn accept(&mut self, parameter: usize, bound: Operand) -> Outcome {
        if let Purpose::Call(function, Mode::Run) = self.frame.purpose
            && !function.is_variadic
            && let Some(bound) = self.frame.module.code.known(bound)
            && algebra::is_subset(
                &self.stack.values[self.frame.slot(parameter as u32)].set,
                &bound.set,
                &mut self.context.budget,
            )?
        {
            return Ok(());
        }
        self.accept_any(parameter, bound)
    }

    fn accept_any(&mut self, parameter: usize, bound: Operand) -> Outcome {
        let (bound, Purpose::Call(function, mode)) = (self.take(bound), self.frame.purpose) else {
            return Ok(());
        };
        let (arguments, is_rest) =
            (self.arguments(function), parameter + 1 == function.parameters.len());
        let (first, is_list) = (arguments.start + parameter, is_rest && self.frame.has_list);
        if mode != Mode::Run {
            let bound = if is_list && mode == Mode::Probe { lists_of(bound) } else { bound };
            let is_unknown = mode == Mode::Probe && !self.trusts_sets;
            self.stack.values[first] = if is_unknown { self.context.one_of(bound)? } else { bound };
            return Ok(());
        }
        for position in first..if is_rest { arguments.end } else { first + 1 } {
            let misfit = if is_list {
                self.misfit_in_rest(position, &bound)?
            } else {
                let argument = &mut self.stack.values[position];
                (!fits(&mut self.context, argument, &bound)?).then(|| (0, argument.set.clone()))
            };
            let Some((offset, found)) = misfit else { continue };
            let name = &function.parameters[parameter].name;
            let error = misfit::wrong_argument(&function.name, name, &found, &bound.set);
            let caller = self.callers[self.callers.len() - 1];
            let error = caller.at_part(error, position - arguments.start + offset);
            if let Err(error) = self.object_in(caller, error) {
                // The mistake is the caller's, so the call is no part of its chain.
                self.clear_frame();
                self.pop_frame();
                return Err(error);
            }
            self.stack.values[position] = Value::missing(Traits::SPOILED);
        }
        Ok(())
    }

    #[inline]
    pub(super) fn enter(&mut self) -> Outcome {
        let Purpose::Call(function, mode) = self.frame.purpose else { return Ok(()) };
        let is_plain = mode == Mode::Run && matches!(function.implementation, Implementation::Navi);
        // Only a function with a declared result, called from a call, can be a recursion to cut short.
        if is_plain && (function.returns.is_none() || self.callers.len() < 2) {
            return Ok(());
        }
        self.enter_any(function, mode)
    }

    fn enter_any(&mut self, function: &'a Function, mode: Mode) -> Outcome {
        let result = match (&function.implementation, mode) {
            (_, Mode::Signature) => {
                let declared = self.declared_result(function);
                self.pop_frame();
                self.stack.push(declared);
                return Ok(());
            }
            (Implementation::Navi, Mode::Probe) if !function.is_unchecked => return Ok(()),
            (Implementation::Navi, Mode::Run) if !self.recurs_without_end(function) => {
                return Ok(());
            }
            (Implementation::Navi, _) | (_, Mode::Probe) => self.any_result(function),
            _ if self.frame.has_list => self.call_with_spread(function)?,
            _ => {
                let positions = self.arguments(function);
                let arguments = self.stack.values[positions].iter_mut().map(mem::take);
                let arguments: SmallVec<[Value; 6]> = arguments.collect();
                self.call_rust(function, &arguments)?
            }
        };
        self.give(result);
        Ok(())
    }

    pub(super) fn call_rust(&mut self, function: &Function, arguments: &[Value]) -> Outcome<Value> {
        match &function.implementation {
            Implementation::Native(native) => {
                let arguments: SmallVec<[&Value; 6]> = arguments.iter().collect();
                super::native::apply(&mut self.context, native, &arguments, self.trusts_sets)
            }
            Implementation::Host(host) => self.call_host(function, &**host, arguments),
            _ => {
                let message =
                    format!("the host has not supplied the intrinsic `{}`", function.name);
                Err(Error::new(ErrorKind::Intrinsic, message))
            }
        }
    }

    pub(super) fn declared_result(&self, function: &Function) -> Value {
        function
            .returns
            .map_or_else(|| Type::any().into(), |it| self.stack.read(&self.frame, it).clone())
    }

    /// What is known of the running call's result without its body.
    pub(super) fn any_result(&mut self, function: &Function) -> Value {
        let declared = self.declared_result(function);
        let arguments = self.stack.values[self.arguments(function)].iter();
        let traits = Value::traits_from(arguments.chain([&declared])).inherited();
        self.at_most(declared.set, traits)
    }

    /// Whether a call on sets repeats an earlier one, or has used up half of what the limits allow.
    /// Its declared result is then the best that can be said.
    fn recurs_without_end(&self, function: &Function) -> bool {
        let arguments = &self.stack.values[self.arguments(function)];
        if function.returns.is_none() || arguments.iter().all(|it| it.set.is_single()) {
            return false;
        }
        let Budget { limits, .. } = self.context.budget;
        let is_too_far =
            self.callers.len() > limits.call_depth / 2 || self.steps_used() > limits.steps / 2;
        let callers = self.callers.iter().rev().take(MOST_SEARCHED);
        callers.filter(|it| it.function().is_some_and(|it| ptr::eq(it, function))).any(|earlier| {
            let earlier = &self.stack.values[earlier.floor as usize..];
            is_too_far
                || arguments.iter().zip(earlier).all(|(own, earlier)| own.set.is(&earlier.set))
        })
    }

    fn call_host(
        &mut self,
        function: &Function,
        host: &dyn HostFunction,
        arguments: &[Value],
    ) -> Outcome<Value> {
        if self.is_data && !self.callers.iter().any(|it| matches!(it.purpose, Purpose::Global(_))) {
            let message =
                format!("a value in a document cannot call the intrinsic `{}`", function.name);
            return Err(Error::new(ErrorKind::Intrinsic, message));
        }
        let declared = self.declared_result(function);
        let sets: SmallVec<[Type; 4]> = arguments.iter().map(|it| it.set.clone()).collect();
        sets.iter().try_for_each(misfit::require_whole)?;
        let (set, fidelity) =
            host.call(&function.name, &sets, &declared.set, &mut self.context.budget)?;
        self.context.budget.admit(&set)?;
        if fidelity.is_exact && arguments.iter().all(Value::is_exact) {
            return Ok(set.into());
        }
        Ok(self.at_most(set, super::native::traits_of(arguments, fidelity)))
    }

    #[inline]
    pub(super) fn return_from_call(
        &mut self,
        function: &'a Function,
        mode: Mode,
        mut value: Value,
    ) -> Outcome {
        if let Some(returns) = function.returns {
            let bound = self.stack.read(&self.frame, returns);
            if !bound.is_exact()
                || !algebra::is_subset(&value.set, &bound.set, &mut self.context.budget)?
            {
                let bound = bound.clone();
                self.stack.push(value);
                self.require_top(&bound, ErrorKind::ReturnType, &|| {
                    format!("the result of `{}`", function.name)
                })?;
                value = self.stack.pop();
            }
        }
        if mode == Mode::Retry {
            self.first_errors.pop();
            value = self.context.for_all(value, self.frame.namer.has_unknowns);
        }
        self.give(value);
        Ok(())
    }
}
