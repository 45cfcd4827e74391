//! The way of an error out through the frames, any of which may stop it.

use std::ptr;

use ahash::HashSet;

use super::frame::{Mode, Purpose};
use super::{Machine, Outcome, ValueRef};
use crate::base::budget::Exceeded;
use crate::error::chain::{extend_cycle, in_call};
use crate::error::{Error, ErrorKind};
use crate::program::instruction::Operand;

impl Machine<'_> {
    /// Returns once some frame can go on, or with the error if none can.
    #[cold]
    pub(super) fn unwind(&mut self, mut error: Error) -> Outcome {
        error = error.at(&self.frame.module.origin, self.frame.span());
        if matches!(error.0.exceeded, Some(Exceeded::Steps | Exceeded::CallDepth | Exceeded::Stack))
            && self.has_recursion()
        {
            error = error.with_help(
                "if a function calls itself, its argument must shrink to a case that ends",
            );
        }
        while !self.callers.is_empty() {
            error = match self.recover(error) {
                Ok(()) => return Ok(()),
                Err(error) => error,
            };
            if self.retry(&error) {
                return Ok(());
            }
            error = self.abandon_frame(error);
        }
        Err(error)
    }

    fn has_recursion(&self) -> bool {
        let mut seen = HashSet::default();
        let mut functions = self.callers.iter().chain([&self.frame]).filter_map(|it| it.function());
        functions.any(|function| !seen.insert(ptr::from_ref(function)))
    }

    pub(super) fn clear_frame(&mut self) {
        self.stack.truncate(self.frame.floor as usize);
        self.drop_unfinished();
    }

    /// Ends the branches and loops of the running frame.
    fn drop_unfinished(&mut self) {
        self.branchings.truncate(self.frame.branchings as usize);
        self.loops.truncate(self.loops.partition_point(|it| it.level < self.callers.len()));
    }

    fn abandon_frame(&mut self, mut error: Error) -> Error {
        let frame = self.frame;
        self.clear_frame();
        self.pop_frame();
        let (key, name) = match frame.purpose {
            Purpose::Local(local) => {
                self.stack[frame.slot(local.slot)] = ValueRef::Pending;
                return extend_cycle(error, frame.slot(local.slot), &local.name);
            }
            Purpose::Global(global) => (ptr::from_ref(global).addr(), &global.name),
            Purpose::Call(function, mode) if mode != Mode::Signature => {
                if mode == Mode::Retry {
                    error = self.first_errors.pop().unwrap_or(error);
                }
                (usize::MAX, &function.name)
            }
            _ => return error,
        };
        error = extend_cycle(error, key, name);
        match (self.frame.written(), frame.purpose) {
            (None, Purpose::Global(_)) | (_, Purpose::Call(_, Mode::Check)) => error,
            (written, _) => {
                in_call(error, name, written.map(|it| (&self.frame.module.origin, it.span)))
            }
        }
    }

    /// A function that fails on whole sets may still be right for each of their values: `w - h` is
    /// not negative where `w > h`. So it runs again, on one unknown value out of each set.
    fn retry(&mut self, error: &Error) -> bool {
        let Purpose::Call(function, Mode::Run) = self.frame.purpose else { return false };
        let may_help = matches!(
            error.kind(),
            ErrorKind::ArgumentType
                | ErrorKind::FieldAccess
                | ErrorKind::FieldType
                | ErrorKind::NonExhaustive
                | ErrorKind::ReturnType
                | ErrorKind::Spread
                | ErrorKind::VariableType
        );
        let parameters = self.frame.slot(0)..self.frame.slot(function.parameters.len() as u32);
        let is_on_sets =
            || self.stack[parameters.clone()].iter().any(|&it| !self.arena.get(it).is_single());
        if !may_help || self.frame.pc <= function.body || !function.takes_unknowns || !is_on_sets()
        {
            return false;
        }
        let returns = function.returns.map(|it| self.peek(it));
        self.stack.truncate(parameters.end);
        self.drop_unfinished();
        self.add_slots(function.slots);
        if let Some((Operand::Slot(slot), declared)) = function.returns.zip(returns) {
            *self.slot_mut(slot) = declared;
        }
        self.context.return_to(self.frame.facts);
        for place in parameters {
            let argument = self.arena.get(self.stack[place]);
            if !argument.is_single() {
                let Ok(one) = self.context.one_of(argument.clone()) else { return false };
                self.stack[place] = self.keep(one);
            }
        }
        self.context.namer.has_unknowns = true;
        self.first_errors.push(error.clone());
        (self.frame.purpose, self.frame.pc) = (Purpose::Call(function, Mode::Retry), function.body);
        true
    }
}
