//! `match` and `if`. Each arm that some run takes leaves a result, and the results are joined.

use super::{
    Machine, Outcome,
    branching::{Branching, Verdict},
};
use crate::{
    error::{ErrorKind, misfit},
    program::instruction::Operand,
    types::{Type, structs::BUILTINS},
    unknown::{Traits, Value, is_sure},
};

/// A branching on the machine.
pub struct Open {
    pub branching: Branching,
    /// The height of the stack without the results.
    floor: usize,
    is_match: bool,
}

impl Machine<'_> {
    #[inline]
    fn open(&mut self, rest: Value, is_match: bool) {
        let (branching, floor) = (Branching::new(rest, &self.context), self.stack.values.len());
        self.stack.branchings.push(Open { branching, floor, is_match });
    }

    /// A subject or a pattern.
    fn take_whole(&mut self, operand: Operand) -> Outcome<Value> {
        let value = self.take(operand);
        let Err(error) = misfit::require_whole(&value.set) else { return Ok(value) };
        self.object(error).map(|()| Value::missing(Traits::SPOILED))
    }

    pub(super) fn start_match(&mut self, subject: Operand, skip: u32) -> Outcome {
        let subject = self.take_whole(subject)?;
        if subject.set.is_never() {
            self.frame.pc += skip;
        }
        self.open(subject, true);
        Ok(())
    }

    #[inline]
    pub(super) fn arm(
        &mut self,
        pattern: Option<Operand>,
        slot: Option<u32>,
        skip: u32,
    ) -> Outcome {
        let Some(open) = self.stack.branchings.last_mut() else { return Ok(()) };
        let known = pattern.and_then(|it| self.frame.module.code.known(it));
        let cut = match known.is_some() == pattern.is_some() {
            true => open.branching.cut(&mut self.context, known, slot.is_some())?,
            false => None,
        };
        let part = cut.map_or_else(|| self.split_rest(pattern, slot.is_some()), Ok)?;
        match (part, slot) {
            (None, _) => self.frame.pc += skip,
            (Some(part), Some(slot)) => *self.slot_mut(slot) = self.context.assume_inhabited(part),
            (Some(_), None) => {}
        }
        Ok(())
    }

    fn split_rest(&mut self, pattern: Option<Operand>, is_read: bool) -> Outcome<Option<Value>> {
        self.context.budget.spend(1)?;
        let pattern = pattern.map_or_else(|| Ok(Type::any().into()), |it| self.take_whole(it))?;
        let Some(open) = self.stack.branchings.last_mut() else { return Ok(None) };
        open.branching.split(&mut self.context, &pattern, is_read, self.trusts_sets)
    }

    #[inline]
    pub(super) fn start_if(&mut self) {
        self.open(Value::default(), false);
    }

    pub(super) fn test(&mut self, condition: Operand, skip: u32) -> Outcome {
        let mut condition = self.take(condition);
        if condition.set.as_bool().is_none()
            && !super::fits(&mut self.context, &mut condition, &Type::bool().into())?
        {
            let mut error = misfit::error(
                ErrorKind::NonExhaustive,
                "the condition of an `if`",
                &condition.set,
                &BUILTINS.bool,
            );
            if condition.set.has_numbers() {
                error = error.with_help("compare it with something: `x != 0`");
            }
            self.object(error)?;
            condition = Value::missing(Traits::SPOILED);
        }
        let Some(open) = self.stack.branchings.last_mut() else { return Ok(()) };
        match open.branching.test(&mut self.context, condition) {
            Verdict::Taken => {}
            Verdict::Skipped => self.frame.pc += skip,
            Verdict::Void => {
                self.stack.push(Value::default());
                self.frame.pc += skip - 1;
            }
        }
        Ok(self.context.budget.spend(1)?)
    }

    #[inline]
    pub(super) fn leave(&mut self, skip: u32) -> Outcome {
        if self.context.has_facts() {
            let result = self.stack.pop();
            self.stack.push(self.context.tighten(result)?);
        }
        let Some(open) = self.stack.branchings.last_mut() else { return Ok(()) };
        if open.branching.leave(&mut self.context) {
            self.frame.pc += skip;
        }
        Ok(self.context.budget.spend(usize::from(open.is_match))?)
    }

    #[inline]
    pub(super) fn join(&mut self) -> Outcome {
        let Some(Open { mut branching, floor, is_match }) = self.stack.branchings.pop() else {
            return Ok(());
        };
        let count = self.stack.values.len() - floor;
        branching.close(&mut self.context);
        if is_match && !branching.rest.set.is_never() {
            self.require_exhausted(&mut branching)?;
        }
        if count != 1 || !is_sure(branching.choice) {
            let joined = self.context.either(self.stack.last(count), branching.choice)?;
            self.stack.replace(count, joined);
        }
        Ok(())
    }
}
