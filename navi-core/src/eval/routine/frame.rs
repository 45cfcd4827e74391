//! The slots of a running body, which lie on the caller's stack.

use std::cell::Cell;

use super::Held;
use crate::{
    program::Module,
    unknown::{Traits, Value},
};

/// Slots come in a few sizes, since each must be cleared. A body with more is left to the machine.
const FEW_SLOTS: usize = 4;
const SOME_SLOTS: usize = 12;
const MANY_SLOTS: usize = 32;
const MOST_SLOTS: usize = 96;

pub type Slots<'f, 'v> = &'f [Cell<Option<Held<'v>>>];

/// A running body.
#[derive(Clone, Copy)]
pub struct Frame<'f, 'v> {
    pub module: &'v Module,
    pub slots: Slots<'f, 'v>,
    /// The body that it is written in.
    pub parent: Option<&'f Frame<'f, 'v>>,
}

impl<'f, 'v> Frame<'f, 'v> {
    #[inline]
    pub fn new(module: &'v Module, slots: Slots<'f, 'v>) -> Self {
        Self { module, slots, parent: None }
    }

    /// Fills the slots that the machine has filled.
    #[inline]
    pub fn take_over(&self, known: &'v [Value]) {
        for (slot, value) in self.slots.iter().zip(known).filter(|it| !it.1.has(Traits::PENDING)) {
            slot.set(Some(value.into()));
        }
    }

    #[inline]
    pub fn outwards(&self, mut hops: u32) -> Option<&Self> {
        let mut frame = self;
        // Most are 0 or 1, so the loop is not worth unrolling.
        while hops > 0 {
            (frame, hops) = (frame.parent?, hops - 1);
        }
        Some(frame)
    }

    #[inline(always)]
    pub fn get(&self, slot: u32) -> Option<Held<'v>> {
        self.slots.get(slot as usize)?.get()
    }

    #[inline(always)]
    pub fn set(&self, slot: u32, held: Held<'v>) {
        self.slots[slot as usize].set(Some(held));
    }
}

/// Lends out empty slots from the stack.
#[inline(always)]
pub fn with_slots<'v, T>(count: u32, work: impl FnOnce(Slots<'_, 'v>) -> Option<T>) -> Option<T> {
    let (few, some, many, most);
    work(if count as usize <= FEW_SLOTS {
        few = [const { Cell::new(None) }; FEW_SLOTS];
        &few
    } else if count as usize <= SOME_SLOTS {
        some = [const { Cell::new(None) }; SOME_SLOTS];
        &some
    } else if count as usize <= MANY_SLOTS {
        many = [const { Cell::new(None) }; MANY_SLOTS];
        &many
    } else {
        most = [const { Cell::new(None) }; MOST_SLOTS];
        most.get(..count as usize)?
    })
}
