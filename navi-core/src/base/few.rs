//! Fills vectors without the checks and the copies of the usual ways.

use std::mem::ManuallyDrop;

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
    let item = ManuallyDrop::new(item);
    while items.len() == items.capacity() {
        items.reserve(1);
    }
    items.push(ManuallyDrop::into_inner(item));
}
