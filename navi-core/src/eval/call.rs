//! Calls of Navi functions and of the host's.

use std::{ops::Range, ptr};

use super::{
    Machine, Outcome, ValueRef,
    frame::{Mode, Purpose},
    spread::lists_of,
};
use crate::{
    error::{ErrorKind, misfit},
    program::{
        Module,
        code::{Function, Implementation},
        instruction::{Callee, Operand, Target},
    },
    types::Type,
    unknown::Value,
};

/// How many frames are searched for an earlier call of the same function.
const MOST_SEARCHED: usize = 256;

impl<'a> Machine<'a> {
    /// Calls a function with as many arguments as it takes.
    pub fn apply(
        &mut self,
        callee: Callee,
        arguments: &mut dyn Iterator<Item = Value>,
    ) -> Outcome<Value> {
        let floor = self.stack.len();
        arguments.for_each(|argument| self.push(argument));
        let entered = self.call(callee, self.stack.len() - floor, Mode::Run);
        self.finish(entered).inspect_err(|_| self.stack.truncate(floor))
    }

    /// Evaluates the module's expression, with a value for each of its parameters.
    pub fn expression(&mut self, arguments: &mut dyn Iterator<Item = Value>) -> Outcome<Value> {
        let (module, function) = (self.frame.module, &self.frame.module.code.functions[0]);
        let entered = self.push_frame(module, Purpose::Result, function.entry);
        arguments.for_each(|argument| self.push(argument));
        self.add_slots(function.slots);
        self.finish(entered)
    }

    /// Evaluates a function on every value that its parameters allow.
    pub fn check_function(&mut self, callee: Callee) -> Outcome<Value> {
        let entered = self.call_on_declared(callee, Mode::Check);
        self.finish(entered)
    }

    /// The declared types of a function's parameters and of its result.
    pub fn signature(&mut self, callee: Callee) -> Outcome<(Vec<Value>, Value)> {
        let (floor, count) = (self.stack.len(), self.callee(callee).1.parameters.len());
        let entered = self.call_on_declared(callee, Mode::Signature);
        let result = self.finish(entered)?;
        let parameters = self.stack.drain(floor..).take(count);
        Ok((parameters.map(|it| self.arena.get(it).clone()).collect(), result))
    }

    pub fn callee(&self, callee: Callee) -> (&'a Module, &'a Function) {
        let target = match callee {
            Callee::Global(target) => target,
            Callee::Local { index, .. } => Target { module: 0, index },
        };
        let module = self.frame.module.used(target.module);
        (module, &module.code.functions[target.index as usize])
    }

    /// Enters a function whose arguments are on the stack.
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
    pub(super) fn push_call(
        &mut self,
        callee: Callee,
        count: usize,
        mode: Mode,
        has_list: bool,
    ) -> Outcome {
        self.free_unused_values();
        let (module, function) = self.callee(callee);
        let parent = if let Callee::Local { hops, .. } = callee { self.outwards(hops) } else { 0 };
        self.push_frame(module, Purpose::Call(function, mode), function.entry)?;
        let (frame, top) = (&mut self.frame, self.stack.len() as u32);
        (frame.floor, frame.parent, frame.has_list) = (top - count as u32, parent, has_list);
        frame.base = if function.is_variadic && !has_list { top } else { frame.floor };
        self.add_slots(function.slots);
        Ok(())
    }

    pub(super) fn call_on_declared(&mut self, callee: Callee, mode: Mode) -> Outcome {
        let count = self.callee(callee).1.parameters.len();
        self.stack.resize(self.stack.len() + count, ValueRef::Pending);
        self.call(callee, count, mode)?;
        self.context.namer.has_unknowns |= mode == Mode::Check;
        Ok(())
    }

    /// Where the arguments of the running call are on the stack.
    pub(super) fn argument_places(&self, function: &Function) -> Range<usize> {
        let floor = self.frame.floor as usize;
        let is_row = function.is_variadic && !self.frame.has_list;
        floor..if is_row { self.frame.base as usize } else { floor + function.parameters.len() }
    }

    pub(super) fn arguments(&self, function: &Function) -> impl Iterator<Item = &Value> {
        self.stack[self.argument_places(function)].iter().map(|&it| self.arena.get(it))
    }

    /// Holds the arguments for one parameter to its declared type.
    pub(super) fn accept(&mut self, parameter: usize, declared: Operand) -> Outcome {
        let declared = self.take(declared);
        let Purpose::Call(function, mode) = self.frame.purpose else { return Ok(()) };
        match mode {
            Mode::Run if function.is_variadic && parameter + 1 == function.parameters.len() => {
                self.accept_rest(function, declared)
            }
            Mode::Run => self.accept_argument(function, parameter, declared),
            _ => self.stand_in(function, mode, parameter, declared),
        }
    }

    #[inline(always)]
    pub(super) fn accept_argument(
        &mut self,
        function: &Function,
        position: usize,
        declared: ValueRef<'a>,
    ) -> Outcome {
        let place = self.frame.floor as usize + position;
        let mut argument = self.stack[place];
        if !self.fits(&mut argument, declared)? {
            let found = self.arena.get(argument).set.clone();
            argument = self.refuse_argument(function, position, &found, declared)?;
        }
        self.stack[place] = argument;
        Ok(())
    }

    /// Gives what stands in for the argument, if the observer takes the error. The mistake is the
    /// caller's, so the call is no part of its chain.
    #[cold]
    pub(super) fn refuse_argument(
        &mut self,
        function: &Function,
        position: usize,
        found: &Type,
        declared: ValueRef<'a>,
    ) -> Outcome<ValueRef<'a>> {
        let (name, caller) =
            (&function.parameter(position).name, self.callers[self.callers.len() - 1]);
        let error =
            misfit::wrong_argument(&function.name, name, found, &self.arena.get(declared).set);
        self.object_in(caller, caller.at_part(error, position))
            .map(|()| ValueRef::SPOILED)
            .inspect_err(|_| {
                self.clear_frame();
                self.pop_frame();
            })
    }

    /// Gives a parameter of a call without arguments its declared type, or an unknown of that.
    #[cold]
    fn stand_in(
        &mut self,
        function: &Function,
        mode: Mode,
        parameter: usize,
        declared: ValueRef<'a>,
    ) -> Outcome {
        let mut value = self.arena.get(declared).clone();
        if mode == Mode::Check && self.frame.has_list && parameter + 1 == function.parameters.len()
        {
            value = lists_of(value);
        }
        if mode == Mode::Check && function.takes_unknowns {
            value = self.context.one_of(value)?;
        }
        self.stack[self.frame.floor as usize + parameter] = self.keep(value);
        Ok(())
    }

    /// Goes on into the body, or returns what stands for it.
    pub(super) fn enter(&mut self) -> Outcome {
        let Purpose::Call(function, mode) = self.frame.purpose else { return Ok(()) };
        let has_body = match (&function.implementation, mode) {
            (Implementation::Navi, Mode::Run) => !self.recurs_without_end(function),
            (Implementation::Navi, Mode::Check) => !function.is_unchecked,
            _ => false,
        };
        if has_body { Ok(()) } else { self.return_without_body(function, mode) }
    }

    fn return_without_body(&mut self, function: &'a Function, mode: Mode) -> Outcome {
        let result = match (&function.implementation, mode) {
            // The declared types of the parameters stay on the stack.
            (_, Mode::Signature) => {
                let declared = self.declared_result(function);
                self.pop_frame();
                self.push(declared);
                return Ok(());
            }
            (Implementation::Navi, _) | (_, Mode::Check) => self.any_result(function),
            _ if self.frame.has_list => self.call_with_spread(function)?,
            _ => {
                let callee = self.rust_function(function)?;
                let arguments = self.arena.get_all(&self.stack[self.argument_places(function)]);
                callee.call(&mut self.context, &arguments)?
            }
        };
        let result = self.keep(result);
        self.give(result);
        Ok(())
    }

    pub(super) fn declared_result(&self, function: &Function) -> Value {
        function.returns.map_or_else(|| Type::any().into(), |it| self.read(it).clone())
    }

    /// What is known of the running call's result without its body.
    pub(super) fn any_result(&mut self, function: &Function) -> Value {
        let declared = self.declared_result(function);
        let traits = Value::traits_from(self.arguments(function).chain([&declared])).inherited();
        self.context.within(declared.set, traits)
    }

    /// Ends the running call with that.
    pub(super) fn give_any_result(&mut self, function: &Function) {
        let result = self.any_result(function);
        let result = self.keep(result);
        self.clear_frame();
        self.give(result);
    }

    /// Whether a call on sets repeats an earlier one, or has used up half of what the limits allow.
    /// Its declared result is then the best that can be said.
    fn recurs_without_end(&self, function: &Function) -> bool {
        let callers = &self.callers[self.callers.len().saturating_sub(MOST_SEARCHED)..];
        let mut earlier = callers
            .iter()
            .rev()
            .filter(|it| it.function().is_some_and(|it| ptr::eq(it, function)))
            .peekable();
        if function.returns.is_none()
            || self.arguments(function).all(|it| it.set.is_single())
            || earlier.peek().is_none()
        {
            return false;
        }
        let limits = &self.context.budget.limits;
        self.callers.len() > limits.call_depth / 2
            || self.steps_used() > limits.steps / 2
            || earlier.any(|earlier| {
                let mut pairs = self.arguments(function).zip(&self.stack[earlier.floor as usize..]);
                pairs.all(|(own, &earlier)| own.set.is(&self.arena.get(earlier).set))
            })
    }

    pub(super) fn return_from_call(
        &mut self,
        function: &'a Function,
        mode: Mode,
        mut value: ValueRef<'a>,
    ) -> Outcome {
        if let Some(returns) = function.returns {
            let subject = || format!("the result of `{}`", function.name);
            value = self.require(value, self.peek(returns), ErrorKind::ReturnType, &subject)?;
        }
        if mode == Mode::Retry {
            self.first_errors.pop();
            let result = self.arena.get(value).clone();
            let general = self.context.for_all(result, self.frame.namer.has_unknowns);
            value = self.keep(general);
        }
        self.give(value);
        Ok(())
    }
}
