//! Makes short vectors in one piece. `SmallVec` would test its room for each item.

use smallvec::SmallVec;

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
