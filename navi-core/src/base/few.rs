//! Fills vectors without the checks and the copies of the usual ways.

use std::mem::{self, ManuallyDrop};

use smallvec::SmallVec;

/// Makes it in one piece. `SmallVec` would test its room for each item.
#[inline(always)]
pub fn from_fn<T>(count: usize, mut item: impl FnMut(usize) -> T) -> SmallVec<[T; 3]> {
    if count == 3 {
        return SmallVec::from_buf([item(0), item(1), item(2)]);
    }
    if count > 3 {
        return SmallVec::from_vec((0..count).map(item).collect());
    }
    let mut items = SmallVec::new();
    (0..count).for_each(|at| items.push(item(at)));
    items
}

#[inline(always)]
pub fn cloned<T: Clone>(items: &[T]) -> SmallVec<[T; 1]> {
    match items {
        [] => SmallVec::new(),
        [only] => SmallVec::from_buf([only.clone()]),
        _ => SmallVec::from_vec(items.to_vec()),
    }
}

/// Lets the compiler build `item` where it ends up. A plain `push` builds it on the stack, to drop it
/// should growing fail, and reading it back from there stalls the processor.
#[inline(always)]
pub fn push_in_place<T>(items: &mut Vec<T>, item: T) {
    push_with_room(items, item, |_| 1);
}

/// The same, where `room` says how much to add to a full vector of some length.
#[inline(always)]
pub fn push_with_room<T>(items: &mut Vec<T>, item: T, room: impl Fn(usize) -> usize) {
    let item = ManuallyDrop::new(item);
    while items.len() == items.capacity() {
        items.reserve(room(items.len()));
    }
    items.push(ManuallyDrop::into_inner(item));
}

/// Makes room for one more in a vector that is likely to go on growing.
#[inline(always)]
pub fn make_room<T>(items: &mut Vec<T>) {
    if items.len() == items.capacity() {
        items.reserve(room_ahead(items.len()));
    }
}

/// The room to add to a full vector. While that is short, it grows fourfold.
#[inline]
pub fn room_ahead(length: usize) -> usize {
    if length < 128 { (3 * length).max(8) } else { 1 }
}

/// Overwrites something that owns nothing, without the test that dropping it would take.
#[inline(always)]
pub fn fill<T>(place: &mut T, item: T) {
    mem::forget(mem::replace(place, item));
}

/// Gives an empty vector this many items, which own nothing yet.
#[inline(always)]
pub fn fill_blanks<T>(
    items: &mut SmallVec<[T; 3]>,
    count: usize,
    item: impl Fn() -> T,
) -> &mut [T] {
    if count > 3 {
        return spilled(items, count, item);
    }
    fill(items, SmallVec::from_buf_and_len([item(), item(), item()], count));
    items
}

/// It is apart so that the usual case need not read back where the items are.
#[inline(never)]
fn spilled<T>(items: &mut SmallVec<[T; 3]>, count: usize, item: impl Fn() -> T) -> &mut [T] {
    items.resize_with(count, item);
    items
}
