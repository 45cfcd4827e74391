//! In the code that is being *surveyed*, the observer may take an error off the machine's hands.
//!
//! The value at fault is then spoiled, and fits everywhere. So its neighbours are still checked,
//! and nothing is reported twice.

use super::Event;
use crate::{
    error::{Error, ErrorKind},
    eval::{
        Machine, Outcome, ValueRef,
        frame::{Frame, Mode, Purpose},
    },
    program::instruction::Instruction,
    unknown::{Relation, Traits, Value},
};

impl<'a> Machine<'a> {
    /// Raises an error at the running instruction, unless the observer takes it.
    #[cold]
    pub fn object(&mut self, error: Error) -> Outcome {
        self.object_in(self.frame, error.at(&self.frame.module.origin, self.frame.span()))
    }

    pub(in crate::eval) fn object_in(&mut self, frame: Frame<'a>, error: Error) -> Outcome {
        let is_gathering_cycle = error.0.cycle.as_ref().is_some_and(|cycle| cycle.start.is_some());
        match &mut self.observing {
            Some(observing)
                if frame.observed_as.is_checked
                    && !is_gathering_cycle
                    && error.kind() != ErrorKind::Limit =>
            {
                let mut frames = self.callers.iter().chain([&self.frame]).rev();
                let checked_function =
                    frames.find(|it| matches!(it.purpose, Purpose::Call(_, Mode::Check)));
                observing.observer.recover(error, checked_function.and_then(Frame::function))
            }
            _ => Err(error),
        }
    }

    pub fn doubt(&mut self, doubt: Error) {
        if self.frame.observed_as.is_checked {
            self.notice(Event::Doubt(doubt), self.frame.span());
        }
    }

    pub(in crate::eval) fn doubt_unless_covered(
        &mut self,
        value: ValueRef<'a>,
        bound: ValueRef<'a>,
        subject: &dyn Fn() -> String,
    ) -> Outcome {
        let (value, bound) = (self.arena.get(value), self.arena.get(bound));
        if !bound.has(Traits::VARIES) || self.context.covers(bound, value)? {
            return Ok(());
        }
        let can_fit = self.context.relation(value, bound)?.meets(Relation::EQUAL);
        let message = format!(
            "{} {} its declared type",
            subject(),
            if can_fit { "may lie outside" } else { "never lies in" }
        );
        let help = "that type depends on a parameter or an input, which is one value at a time";
        self.doubt(Error::new(ErrorKind::Doubtful, message).with_help(help));
        Ok(())
    }

    /// Lets the running frame go on after an error, if the observer wants that.
    pub(in crate::eval) fn recover(&mut self, error: Error) -> Outcome {
        let frame = self.frame;
        if let Purpose::Call(function, Mode::Run) = frame.purpose
            && frame.observed_as.is_general
            && function.is_unchecked
            && frame.pc > function.body
            && error.kind() != ErrorKind::Limit
        {
            // Whether it fails for the arguments that really occur is left to run time.
            self.give_any_result(function);
            return Ok(());
        }
        self.object_in(frame, error)?;
        let (code, spoiled) = (&frame.module.code, ValueRef::SPOILED);
        self.stack.truncate(frame.observed_as.floor as usize);
        match code.instructions[frame.pc as usize - 1] {
            Instruction::Force { slot, .. } => *self.slot_mut(slot) = spoiled,
            Instruction::Need { constant, .. } | Instruction::Global { constant, .. } => {
                _ = code.constants[constant as usize].set(Value::missing(Traits::SPOILED));
            }
            Instruction::Return(_) => self.give(spoiled),
            _ => self.stack.push(spoiled),
        }
        Ok(())
    }
}
