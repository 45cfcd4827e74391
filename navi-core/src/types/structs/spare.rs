//! The records of a few boxes that this thread has freed. Each still holds its definition. So a new
//! box of that struct needs no allocation, and leaves alone the definition's reference count, which
//! all threads would fight over.

use std::cell::RefCell;

use smallvec::SmallVec;

use super::{Definition, boxes::Inner};
use crate::base::shared::Shared;

/// Records of one struct.
type Shelf = SmallVec<[Shared<Inner>; RECORDS]>;

const RECORDS: usize = 8;
const SHELVES: usize = 16;

thread_local! {
    static SPARE: [RefCell<Shelf>; SHELVES] =
        const { [const { RefCell::new(Shelf::new_const()) }; SHELVES] };
}

/// A record without fields and without other owners.
#[inline]
pub fn take(definition: &Definition) -> Option<Shared<Inner>> {
    on_shelf(definition, |shelf| holds(shelf, definition).then(|| shelf.pop())?)
}

/// The record has no fields, and its only owner is about to let go.
#[inline]
pub fn keep(record: &Shared<Inner>) {
    on_shelf(&record.definition, |shelf| {
        if !holds(shelf, &record.definition) {
            shelf.clear();
        }
        (shelf.len() < RECORDS).then(|| shelf.push(Shared::clone(record)))
    });
}

/// Equal definitions will not do: a recursive one is copied when its references are tied.
#[inline(always)]
fn holds(shelf: &Shelf, definition: &Definition) -> bool {
    shelf.last().is_some_and(|last| last.definition.is(definition))
}

/// Clearing a shelf can free a definition, and so other boxes, which then find it busy.
#[inline(always)]
fn on_shelf<T>(definition: &Definition, work: impl FnOnce(&mut Shelf) -> Option<T>) -> Option<T> {
    let position = definition.id() as usize % SHELVES;
    SPARE.try_with(|all| work(&mut *all[position].try_borrow_mut().ok()?)).ok()?
}
