//! The values that a run makes stay in one place until it ends, so they can be passed by reference.

use std::{cell::Cell, iter};

use crate::unknown::Value;

/// The most values that one run can make.
pub const MOST_VALUES: usize = 768;

type Room = Box<[Value; MOST_VALUES]>;

thread_local! {
    /// Between runs, none of these owns anything.
    static SPARE: Cell<Option<Room>> = const { Cell::new(None) };
}

/// The thread's room for values, which it gets back when this is dropped.
pub struct Places {
    room: Option<Room>,
    pub used: usize,
}

impl Places {
    #[inline]
    pub fn take() -> Self {
        Self { room: spare(), used: 0 }
    }

    #[inline]
    pub fn all(&mut self) -> Option<&mut [Value; MOST_VALUES]> {
        self.room.as_deref_mut()
    }

    /// The last value that was made. Moving it away spares it a copy.
    #[inline]
    pub fn last(&mut self) -> Option<&mut Value> {
        let last = self.used.wrapping_sub(1);
        self.all()?.get_mut(last)
    }
}

#[inline(never)]
fn spare() -> Option<Room> {
    SPARE.try_with(Cell::take).ok()?.or_else(new_room)
}

#[cold]
fn new_room() -> Option<Room> {
    iter::repeat_with(Value::default).take(MOST_VALUES).collect::<Box<[_]>>().try_into().ok()
}

impl Drop for Places {
    #[inline(never)]
    fn drop(&mut self) {
        let Some(mut room) = self.room.take() else { return };
        for value in room.iter_mut().take(self.used) {
            if !value.is_inline() {
                *value = Value::default();
            }
        }
        _ = SPARE.try_with(|spare| spare.set(Some(room)));
    }
}
