//! A set on a line, as the sorted places where membership flips. Every operation is a merge.

use std::cmp::Ordering;

use smallvec::SmallVec;

use crate::{base::sort, types::SetOp};

/// The place just before or just after a number, which is never `nan` or `-0`.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Cut {
    pub at: f64,
    pub after: bool,
}

impl Cut {
    pub fn before(at: f64) -> Self {
        Self { at, after: false }
    }

    #[inline]
    fn precedes(self, other: Self) -> bool {
        self.at < other.at || (self.at == other.at && other.after && !self.after)
    }

    pub fn order(&self, other: &Self) -> Ordering {
        self.at.total_cmp(&other.at).then(self.after.cmp(&other.after))
    }
}

/// Strictly ascending, and of even length: each pair is a run of members.
pub type Cuts = SmallVec<[Cut; 4]>;

pub fn runs(cuts: &[Cut]) -> &[[Cut; 2]] {
    cuts.as_chunks().0
}

pub fn combine(mut left: &[Cut], mut right: &[Cut], op: SetOp, result: &mut Cuts) {
    let (mut in_left, mut in_right, mut inside) = (false, false, false);
    while let ([a, rest_left @ ..], [b, rest_right @ ..]) = (left, right) {
        let (is_left, is_right) = (!b.precedes(*a), !a.precedes(*b));
        if is_left {
            (left, in_left) = (rest_left, !in_left);
        }
        if is_right {
            (right, in_right) = (rest_right, !in_right);
        }
        if op.keeps(in_left, in_right) != inside {
            inside = !inside;
            result.push(*if is_left { a } else { b });
        }
    }
    // One side has ended, so the other's runs are all kept or all dropped.
    if op.keeps(!left.is_empty(), !right.is_empty()) {
        left.iter().chain(right).for_each(|&cut| result.push(cut));
    }
}

/// The union of runs in any order.
pub fn from_runs(runs: &mut [[Cut; 2]]) -> Cuts {
    sort::by_rank(runs, |run| sort::rank_of_number(run[0].at), |a, b| a[0].order(&b[0]));
    let mut cuts = if runs.len() > 8 { Cuts::with_capacity(2 * runs.len()) } else { Cuts::new() };
    for &[start, end] in &*runs {
        match cuts.last_mut() {
            Some(last) if start <= *last => *last = if end > *last { end } else { *last },
            _ => {
                cuts.push(start);
                cuts.push(end);
            }
        }
    }
    if cuts.len() < runs.len() {
        cuts.shrink_to_fit();
    }
    cuts
}

/// How many cuts lie at or before `place`. An odd count means that `place` starts a member.
#[inline]
fn passed(cuts: &[Cut], place: Cut) -> usize {
    if cuts.len() <= 8 {
        cuts.iter().take_while(|&&cut| !place.precedes(cut)).count()
    } else {
        cuts.partition_point(|&cut| !place.precedes(cut))
    }
}

#[inline]
pub fn contains(cuts: &[Cut], value: f64) -> bool {
    passed(cuts, Cut::before(value)) % 2 == 1
}

pub fn is_subset(inner: &[Cut], outer: &[Cut]) -> bool {
    runs(inner).iter().all(|&[start, end]| {
        let next = passed(outer, start);
        next % 2 == 1 && !outer[next].precedes(end)
    })
}

pub fn overlap(left: &[Cut], right: &[Cut]) -> bool {
    let (few, many) = if left.len() <= right.len() { (left, right) } else { (right, left) };
    runs(few).iter().any(|&[start, end]| {
        let next = passed(many, start);
        next % 2 == 1 || many.get(next).is_some_and(|cut| cut.precedes(end))
    })
}
