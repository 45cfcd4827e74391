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

    /// Takes an error in surveyed code, or hands it back. `checked_function` is the function being probed.
    fn recover(&mut self, error: Error, _probed: Option<&Function>) -> Result<(), Error> {
        Err(error)
    }

    /// May change each value that the evaluation makes.
    fn revise(&mut self, _: &mut Value) {}
}

/// For an evaluation that only needs an [`CheckMode`].
impl Observer for () {
    fn notice(&mut self, _: Event<'_>, _: Place<'_>) {}
}

/// How an observer wants the program to run.
#[derive(Clone, Copy, Default)]
pub struct CheckMode {
    /// The code that the host starts is being checked.
    pub checks: bool,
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
    HoverValue(&'e Value),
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
    pub observer: &'a mut (dyn Observer + 'static),
    mode: CheckMode,
    /// The top-level values that have been computed again.
    repeated: HashSet<*const Global>,
}

/// How a frame is observed.
#[derive(Clone, Copy, Default)]
pub struct FrameMode {
    pub is_checked: bool,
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
        observer: &'a mut (dyn Observer + 'static),
        mode: CheckMode,
    ) -> Self {
        let mut machine = Self::new(module, limits);
        let CheckMode { checks: is_checked, is_general, traces: is_traced, .. } = mode;
        machine.frame.observed_as =
            FrameMode { is_checked, is_general, is_traced, ..FrameMode::default() };
        machine.observing =
            Some(Box::new(Observing { observer, mode, repeated: HashSet::default() }));
        machine
    }

    pub(super) fn run_observed(&mut self) -> Outcome {
        self.entered();
        while !self.callers.is_empty() {
            let instruction = self.frame.advance();
            self.frame.observed_as.floor = (self.stack.len() - instruction.operands()) as u32;
            if let Err(error) = self.step_observed(instruction) {
                self.unwind(error)?;
            }
        }
        Ok(())
    }

    fn step_observed(&mut self, instruction: &'a Instruction) -> Outcome {
        let (before, level) = (self.frame, self.callers.len());
        let traces =
            before.observed_as.is_traced && before.written().is_some_and(|it| !it.is_quiet);
        let operands = if before.observed_as.is_traced {
            self.traced_operands(instruction)
        } else {
            Vec::new()
        };
        if before.observed_as.is_checked
            && let Instruction::Match { subject, .. } = *instruction
            && !self.read(subject).set.is_never()
        {
            before
                .parts()
                .iter()
                .for_each(|&arm| self.notice(Event::ArmMet { is_taken: false }, arm));
        }
        if !self.step_otherwise(instruction)? {
            self.frame.pc -= 1;
            self.advance(true)?;
        }
        if self.callers.len() > level {
            self.entered();
        } else if self.callers.len() < level {
            self.left(&before, operands.first());
        } else {
            let is_taken =
                matches!(instruction, Instruction::Arm { .. }) && self.frame.pc == before.pc;
            if is_taken && before.observed_as.is_checked {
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
        let repeats = observing.mode.repeats && !self.frame.module.origin.is_standard;
        match (instruction, self.frame.purpose) {
            // A constant is computed only once, and that may be in a call.
            (&Instruction::Hover(operand), purpose)
                if self.frame.observed_as.is_checked || matches!(purpose, Purpose::Constant(_)) =>
            {
                self.hover(&self.read(operand).clone(), self.frame.span());
            }
            (Instruction::SkipUnlessChecked { .. }, _) => {
                return Ok(self.frame.observed_as.is_checked);
            }
            (&Instruction::Need { constant, entry }, _) if repeats => {
                self.enter_constant(constant, entry)?
            }
            (&Instruction::Global { target, .. }, _) if repeats => {
                let (module, global) = self.frame.module.global(target);
                let is_shown =
                    !observing.mode.traces || self.frame.written().is_some_and(|it| !it.is_quiet);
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
            _ if self.arguments(function).any(|it| it.has(Traits::SPOILED)) => {}
            Implementation::Unbound if self.frame.module.is_for_checking => {
                self.notice(Event::Assumption, Span::NONE)
            }
            Implementation::Navi
                if self.frame.observed_as.is_general && self.callers.iter().any(is_running) =>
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
        self.give_any_result(function);
        Ok(true)
    }

    /// Decides how the new frame is observed, and opens its step.
    fn entered(&mut self) {
        let (frame, Some(&caller)) = (self.frame, self.callers.last()) else { return };
        let is_by_host = self.callers.len() == 1;
        let is_traced =
            caller.observed_as.is_traced && caller.written().is_none_or(|it| !it.is_quiet);
        let mut observed_as = FrameMode { is_traced, ..caller.observed_as };
        let arguments: Vec<_>;
        let step = match frame.purpose {
            Purpose::Call(_, Mode::Check) => {
                observed_as.is_general = true;
                None
            }
            Purpose::Call(function, _) => {
                observed_as.is_checked = false;
                arguments = self
                    .arguments(function)
                    .filter(|_| is_traced)
                    .map(|it| it.set.clone())
                    .collect();
                Some((Event::Call(&function.name, &arguments), caller.module, caller.span()))
            }
            Purpose::Global(global) => {
                (observed_as.is_checked, observed_as.is_general) =
                    (observed_as.is_checked && is_by_host, false);
                (!global.is_struct).then_some((
                    Event::Definition(&global.name),
                    frame.module,
                    global.span,
                ))
            }
            Purpose::Local(local) => {
                observed_as.is_checked &= frame.base == caller.base && !frame.repeats_caller;
                let is_shown = local.sort != LocalSort::Struct;
                is_shown.then_some((Event::Definition(&local.name), frame.module, local.span))
            }
            _ => None,
        };
        let has_step = is_traced && step.is_some();
        if let Some(((event, module, span), observing)) =
            step.filter(|_| is_traced).zip(self.observing.as_mut())
        {
            observing.observer.notice(
                event,
                Place { origin: &module.origin, span, depth: observed_as.depth.into() },
            );
        }
        let is_hidden = frame.module.origin.is_standard
            || (!has_step && matches!(frame.purpose, Purpose::Global(_) | Purpose::Local(_)));
        observed_as.depth = observed_as.depth.saturating_add(has_step.into());
        self.frame.observed_as = FrameMode { is_traced: is_traced && !is_hidden, ..observed_as };
    }

    /// Tells the observer the value of what is written at `span`.
    pub fn hover(&mut self, value: &Value, span: Span) {
        if self.frame.module.is_for_hover {
            self.notice(Event::HoverValue(value), span);
        }
    }

    fn notice(&mut self, event: Event<'_>, span: Span) {
        let place = Place {
            origin: &self.frame.module.origin,
            span,
            depth: self.frame.observed_as.depth.into(),
        };
        if let Some(observing) = &mut self.observing {
            observing.observer.notice(event, place);
        }
    }
}
