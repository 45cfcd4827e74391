//! The one interface through which the checker and the trace follow an evaluation.
//!
//! An observed machine runs the same instructions in another loop, which looks at the machine
//! before and after each.

mod recover;
mod steps;

use std::ptr;

use ahash::HashSet;

use super::{
    Machine, Outcome,
    frame::{Frame, Mode, Purpose},
};
use crate::{
    base::{limits::Limits, source::Origin, span::Span},
    error::{Error, ErrorKind},
    program::{
        Module,
        code::{Function, Global, Implementation, LocalSort},
        instruction::Instruction,
    },
    types::Type,
    unknown::{Traits, Value},
};

pub trait Observer {
    fn notice(&mut self, event: Event<'_>, place: Place<'_>);

    /// Takes an error in surveyed code, or hands it back. `probed` is the function being probed.
    fn recover(&mut self, error: Error, _probed: Option<&Function>) -> Result<(), Error> {
        Err(error)
    }
}

/// For an evaluation that only needs an [`Outlook`].
impl Observer for () {
    fn notice(&mut self, _: Event<'_>, _: Place<'_>) {}
}

/// How an observer wants the program to run.
#[derive(Clone, Copy, Default)]
pub struct Outlook {
    /// The code that the host starts is being checked.
    pub surveys: bool,
    /// The arguments stand for every call, so a recursive call counts as its declared result.
    pub is_general: bool,
    /// Each step is an event.
    pub traces: bool,
    /// Constants and top-level values are computed again, even if they are known.
    pub repeats: bool,
}

pub enum Event<'e> {
    /// These four open a step.
    Call(&'e str, &'e [Type]),
    Definition(&'e str),
    /// The part, and for a `match`, the pattern if it is known.
    Arm(&'e Type, Option<&'e Type>),
    Branch(bool),
    /// Closes the step at this depth.
    Result(&'e Type),
    /// These are whole steps.
    Intersection(&'e [Type], &'e Type),
    Struct(&'e str, &'e Type),
    Never,
    /// Surveyed code has come to a `match` with this arm, and has perhaps taken it.
    ArmMet {
        is_taken: bool,
    },
    /// A check in surveyed code passed on the sets, but may fail for their values.
    Doubt(Error),
    /// The value of what is written there.
    Sight(&'e Value),
    /// A host function was taken for its declared result.
    Assumption,
}

#[derive(Clone, Copy)]
pub struct Place<'p> {
    pub origin: &'p Origin,
    pub span: Span,
    /// The number of open steps.
    pub depth: usize,
}

pub struct Observing<'a> {
    observer: &'a mut dyn Observer,
    outlook: Outlook,
    /// The top-level values that have been computed again.
    repeated: HashSet<*const Global>,
}

/// How a frame is observed.
#[derive(Clone, Copy, Default)]
pub struct Watch {
    pub is_surveyed: bool,
    is_general: bool,
    is_traced: bool,
    depth: u16,
    /// The height of the stack without the operands of the running instruction.
    floor: u32,
}

impl<'a> Machine<'a> {
    pub fn observed(
        module: &'a Module,
        limits: Limits,
        observer: &'a mut dyn Observer,
        outlook: Outlook,
    ) -> Self {
        let mut machine = Self::new(module, limits);
        let Outlook { surveys: is_surveyed, is_general, traces: is_traced, .. } = outlook;
        machine.frame.watch = Watch { is_surveyed, is_general, is_traced, ..Watch::default() };
        machine.observing =
            Some(Box::new(Observing { observer, outlook, repeated: HashSet::default() }));
        machine
    }

    pub(super) fn run_observed(&mut self) -> Outcome {
        self.entered();
        while !self.callers.is_empty() {
            let instruction = self.frame.advance();
            self.frame.watch.floor = (self.stack.values.len() - instruction.operands()) as u32;
            if let Err(error) = self.step_observed(instruction) {
                self.unwind(error)?;
            }
        }
        Ok(())
    }

    fn step_observed(&mut self, instruction: &'a Instruction) -> Outcome {
        let (before, level) = (self.frame, self.callers.len());
        let traces = before.watch.is_traced && before.written().is_some_and(|it| !it.is_quiet);
        let operands =
            if before.watch.is_traced { self.traced_operands(instruction) } else { Vec::new() };
        if before.watch.is_surveyed
            && let Instruction::Match { subject, .. } = *instruction
            && !self.stack.read(&before, subject).set.is_never()
        {
            before
                .parts()
                .iter()
                .for_each(|&arm| self.notice(Event::ArmMet { is_taken: false }, arm));
        }
        if !self.step_otherwise(instruction)? {
            self.step(instruction)?;
        }
        if self.callers.len() > level {
            self.entered();
        } else if self.callers.len() < level {
            self.left(&before, operands.first());
        } else {
            let is_taken =
                matches!(instruction, Instruction::Arm { .. }) && self.frame.pc == before.pc;
            if is_taken && before.watch.is_surveyed {
                self.notice(Event::ArmMet { is_taken }, before.span());
            }
            if traces {
                self.trace(instruction, &before, &operands);
            }
        }
        Ok(())
    }

    /// Runs the instructions that work otherwise under an observer, and returns whether this is one.
    fn step_otherwise(&mut self, instruction: &Instruction) -> Outcome<bool> {
        let Some(observing) = &mut self.observing else { return Ok(false) };
        let repeats = observing.outlook.repeats && !self.frame.module.origin.is_standard;
        match (instruction, self.frame.purpose) {
            // A constant is computed only once, and that may be in a call.
            (&Instruction::Show(operand), purpose)
                if self.frame.watch.is_surveyed || matches!(purpose, Purpose::Constant(_)) =>
            {
                self.show(&self.stack.read(&self.frame, operand).clone(), self.frame.span());
            }
            (Instruction::Survey { .. }, _) => return Ok(self.frame.watch.is_surveyed),
            (&Instruction::Need { constant, entry }, _) if repeats => {
                self.enter_constant(constant, entry)?
            }
            (&Instruction::Global { target, .. }, _) if repeats => {
                let (module, global) = self.frame.module.global(target);
                let is_shown = !observing.outlook.traces
                    || self.frame.written().is_some_and(|it| !it.is_quiet);
                if module.origin.is_standard || !is_shown || !observing.repeated.insert(global) {
                    return Ok(false);
                }
                self.enter_global(module, global)?;
                self.frame.repeats_caller = true;
            }
            (Instruction::Enter, Purpose::Call(function, Mode::Run)) => {
                return self.skip_body(function);
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn skip_body(&mut self, function: &Function) -> Outcome<bool> {
        let is_running =
            |frame: &Frame<'_>| frame.function().is_some_and(|it| ptr::eq(it, function));
        match function.implementation {
            _ if self.stack.values[self.arguments(function)]
                .iter()
                .any(|it| it.has(Traits::SPOILED)) => {}
            Implementation::Unbound if self.frame.module.is_for_checking => {
                self.notice(Event::Assumption, Span::NONE)
            }
            Implementation::Navi
                if self.frame.watch.is_general && self.callers.iter().any(is_running) =>
            {
                if function.returns.is_none() && !function.is_unchecked {
                    let message =
                        format!("`{}` calls itself, so it needs a return type", function.name);
                    return Err(Error::new(ErrorKind::ReturnType, message)
                        .at(&self.frame.module.origin, function.span));
                }
            }
            _ => return Ok(false),
        }
        let result = self.any_result(function);
        self.give(result);
        Ok(true)
    }

    /// Decides how the new frame is observed, and opens its step.
    fn entered(&mut self) {
        let (frame, Some(&caller)) = (self.frame, self.callers.last()) else { return };
        let is_by_host = self.callers.len() == 1;
        let is_traced = caller.watch.is_traced && caller.written().is_none_or(|it| !it.is_quiet);
        let mut watch = Watch { is_traced, ..caller.watch };
        let arguments: Vec<_>;
        let step = match frame.purpose {
            Purpose::Call(_, Mode::Probe) => {
                watch.is_general = true;
                None
            }
            Purpose::Call(function, _) => {
                watch.is_surveyed = false;
                let given = &self.stack.values[self.arguments(function)];
                arguments = given.iter().filter(|_| is_traced).map(|it| it.set.clone()).collect();
                Some((Event::Call(&function.name, &arguments), caller.module, caller.span()))
            }
            Purpose::Global(global) => {
                (watch.is_surveyed, watch.is_general) = (watch.is_surveyed && is_by_host, false);
                (!global.is_struct).then_some((
                    Event::Definition(&global.name),
                    frame.module,
                    global.span,
                ))
            }
            Purpose::Local(local) => {
                watch.is_surveyed &= frame.base == caller.base && !frame.repeats_caller;
                let is_shown = local.sort != LocalSort::Struct;
                is_shown.then_some((Event::Definition(&local.name), frame.module, local.span))
            }
            _ => None,
        };
        let has_step = is_traced && step.is_some();
        if let Some(((event, module, span), observing)) =
            step.filter(|_| is_traced).zip(self.observing.as_mut())
        {
            observing
                .observer
                .notice(event, Place { origin: &module.origin, span, depth: watch.depth.into() });
        }
        let is_hidden = frame.module.origin.is_standard
            || (!has_step && matches!(frame.purpose, Purpose::Global(_) | Purpose::Local(_)));
        watch.depth = watch.depth.saturating_add(has_step.into());
        self.frame.watch = Watch { is_traced: is_traced && !is_hidden, ..watch };
    }

    /// Tells the observer the value of what is written at `span`.
    pub fn show(&mut self, value: &Value, span: Span) {
        if self.frame.module.is_for_showing {
            self.notice(Event::Sight(value), span);
        }
    }

    fn notice(&mut self, event: Event<'_>, span: Span) {
        let place =
            Place { origin: &self.frame.module.origin, span, depth: self.frame.watch.depth.into() };
        if let Some(observing) = &mut self.observing {
            observing.observer.notice(event, place);
        }
    }
}
