//! The machine's values and open branches. A thread reuses their memory from one run to the next.

use std::{cell::Cell, mem};

use super::{branch::Open, frame::Frame};
use crate::{
    program::instruction::Operand,
    unknown::{Traits, Value},
};

/// A thread does not hold on to stacks that have grown longer than this.
const LONGEST_KEPT: usize = 1024;

/// What is read of a constant whose code has been skipped.
static ABSENT: Value = Value::missing(Traits::EXACT);

thread_local! {
    static SPARE: Cell<(Vec<Value>, Vec<Open>)> = const { Cell::new((Vec::new(), Vec::new())) };
}

#[derive(Default)]
pub struct Stack {
    pub values: Vec<Value>,
    pub branchings: Vec<Open>,
}

impl Stack {
    /// Takes over the memory of the thread's last run. Many machines never get that far.
    #[inline]
    pub fn reclaim(&mut self) {
        if self.values.capacity() == 0 {
            (self.values, self.branchings) = SPARE.try_with(Cell::take).unwrap_or_default();
        }
    }

    #[inline]
    pub fn push(&mut self, value: Value) {
        self.values.push(value);
    }

    #[inline]
    pub fn pop(&mut self) -> Value {
        self.values.pop().unwrap_or_default()
    }

    #[inline]
    pub fn top(&self) -> &Value {
        &self.values[self.values.len() - 1]
    }

    #[inline]
    pub fn last(&self, count: usize) -> &[Value] {
        &self.values[self.values.len() - count..]
    }

    #[inline]
    pub fn discard(&mut self, count: usize) {
        self.values.truncate(self.values.len() - count);
    }

    /// Puts a result in place of its operands.
    #[inline]
    pub fn replace(&mut self, count: usize, result: Value) {
        if count > 1 {
            self.discard(count - 1);
        }
        match self.values.last_mut().filter(|_| count > 0) {
            Some(top) => *top = result,
            None => self.push(result),
        }
    }

    /// Adds slots that are yet to be filled, up to this length.
    #[inline]
    pub fn grow_to(&mut self, length: usize) {
        while self.values.len() < length {
            self.values.push(Value::missing(Traits::PENDING));
        }
    }

    #[inline]
    pub fn read<'s>(&'s self, frame: &Frame<'s>, operand: Operand) -> &'s Value {
        match operand {
            Operand::Stack => self.top(),
            Operand::Slot(slot) => &self.values[frame.slot(slot)],
            Operand::Constant(_) => frame.module.code.known(operand).unwrap_or(&ABSENT),
        }
    }

    #[inline]
    pub fn read_pair<'s>(
        &'s self,
        frame: &Frame<'s>,
        left: Operand,
        right: Operand,
    ) -> [&'s Value; 2] {
        let left = match left {
            Operand::Stack => &self.values[self.values.len() - 1 - right.on_stack()],
            _ => self.read(frame, left),
        };
        [left, self.read(frame, right)]
    }
}

impl Drop for Stack {
    #[inline]
    fn drop(&mut self) {
        if self.values.capacity() > 0 {
            self.give_back();
        }
    }
}

impl Stack {
    #[inline(never)]
    fn give_back(&mut self) {
        if self.values.capacity().max(self.branchings.capacity()) <= LONGEST_KEPT {
            self.values.clear();
            self.branchings.clear();
            let spare = (mem::take(&mut self.values), mem::take(&mut self.branchings));
            // While a thread ends, there is nowhere to keep them.
            _ = SPARE.try_with(|cell| cell.set(spare));
        }
    }
}
