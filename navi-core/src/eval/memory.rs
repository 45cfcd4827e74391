//! A thread reuses the machine's vectors from one evaluation to the next.
//! Without this, the `calls` benchmark takes 17% more instructions.

use std::{cell::Cell, mem};

use super::{Machine, ValueArena, ValueRef, branch::Branching, frame::Frame};

/// A thread does not hold on to vectors that have grown longer than this.
const LONGEST_KEPT: usize = 1024;

thread_local! {
    static SPARE: Cell<Option<Memory<'static>>> = const { Cell::new(None) };
}

/// Each is empty.
#[derive(Default)]
pub struct Memory<'a> {
    pub arena: ValueArena,
    pub stack: Vec<ValueRef<'a>>,
    pub callers: Vec<Frame<'a>>,
    pub branchings: Vec<Branching<'a>>,
}

impl Memory<'_> {
    pub fn take() -> Self {
        SPARE.try_with(Cell::take).ok().flatten().unwrap_or_default()
    }
}

/// The same allocation, for items of another lifetime. Collecting in place keeps it.
fn emptied<T, U>(items: &mut Vec<T>) -> Vec<U> {
    items.clear();
    mem::take(items).into_iter().map(|_| unreachable!("it has been cleared")).collect()
}

impl Drop for Machine<'_> {
    fn drop(&mut self) {
        if self
            .arena
            .capacity()
            .max(self.stack.capacity())
            .max(self.callers.capacity())
            .max(self.branchings.capacity())
            <= LONGEST_KEPT
        {
            let spare = Memory {
                arena: self.arena.emptied(),
                stack: emptied(&mut self.stack),
                callers: emptied(&mut self.callers),
                branchings: emptied(&mut self.branchings),
            };
            // While a thread ends, there is nowhere to keep it.
            _ = SPARE.try_with(|cell| cell.set(Some(spare)));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{base::limits::Limits, program::Module, types::Type};

    #[test]
    fn the_next_machine_has_the_room_of_the_last_but_not_its_values() {
        let module = Module::default();
        Machine::new(&module, Limits::default()).push(Type::from("held").into());
        let next = Machine::new(&module, Limits::default());
        assert!(next.stack.capacity() > 0 && next.arena.capacity() > 0);
        assert_eq!((next.stack.len(), next.arena.made()), (0, 0));
    }
}
