//! Stable sorting with one copy of the algorithm.
//!
//! The standard sorts are compiled anew for each comparison, and every user would wait for that.

use std::cmp::Ordering;

/// Up to this many items are sorted in place, without allocating.
const FEW: usize = 8;

pub fn by<T: Clone>(items: &mut [T], order: impl Fn(&T, &T) -> Ordering) {
    by_rank(items, |_| 0, order);
}

/// `rank` must never contradict `order`. It spares most comparisons a trip through memory.
pub fn by_rank<T: Clone>(
    items: &mut [T],
    rank: impl Fn(&T) -> u64,
    order: impl Fn(&T, &T) -> Ordering,
) {
    if items.len() <= FEW {
        for mut at in 1..items.len() {
            while at > 0 && order(&items[at], &items[at - 1]).is_lt() {
                items.swap(at, at - 1);
                at -= 1;
            }
        }
        return;
    }
    if items.is_sorted_by(|a, b| order(a, b).is_le()) {
        return;
    }
    let mut sources = Vec::with_capacity(items.len());
    for item in &*items {
        sources.push((rank(item), sources.len()));
    }
    sort_positions(&mut sources, &|a, b| order(&items[a], &items[b]));
    // Gathering copies is quicker than swapping along cycles, where each miss waits for the last.
    let mut sorted = Vec::with_capacity(items.len());
    for &(_, source) in &sources {
        sorted.push(items[source].clone());
    }
    items.swap_with_slice(&mut sorted);
}

fn sort_positions(ranked: &mut [(u64, usize)], order: &dyn Fn(usize, usize) -> Ordering) {
    ranked.sort_unstable_by(|a, b| a.0.cmp(&b.0).then_with(|| order(a.1, b.1).then(a.1.cmp(&b.1))));
}

/// A rank in the order of [`f64::total_cmp`].
pub fn rank_of_number(value: f64) -> u64 {
    if value.is_sign_negative() { !value.to_bits() } else { value.to_bits() | 1 << 63 }
}

/// A rank in the order of `str`.
pub fn rank_of_text(text: &str) -> u64 {
    let mut start = [0; 8];
    let length = text.len().min(start.len());
    start[..length].copy_from_slice(&text.as_bytes()[..length]);
    u64::from_be_bytes(start)
}
