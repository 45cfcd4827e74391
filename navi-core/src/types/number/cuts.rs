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

/// `result` must be empty.
pub fn combine(left: &[Cut], right: &[Cut], op: SetOp, result: &mut Cuts) {
    match (left, right) {
        ([_, ..], [_, ..]) => merge(left, right, op, result),
        (only, []) | ([], only) if op.keeps(!left.is_empty(), !right.is_empty()) => {
            result.extend_from_slice(only)
        }
        _ => {}
    }
}

fn merge(left: &[Cut], right: &[Cut], op: SetOp, result: &mut Cuts) {
    // An odd number of cuts passed means inside.
    let (mut own, mut other, mut inside) = (0, 0, false);
    while let (Some(&a), Some(&b)) = (left.get(own), right.get(other)) {
        let cut = if a.precedes(b) {
            own += 1;
            a
        } else {
            (own, other) = (own + usize::from(a == b), other + 1);
            b
        };
        if op.keeps(own % 2 == 1, other % 2 == 1) != inside {
            inside = !inside;
            result.push(cut);
        }
    }
    // One side has ended, so the other's runs are all kept or all dropped.
    let (left, right) = (&left[own..], &right[other..]);
    if op.keeps(!left.is_empty(), !right.is_empty()) {
        if left.is_empty() { right } else { left }.iter().for_each(|&cut| result.push(cut));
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
fn passed(cuts: &[Cut], place: Cut) -> usize {
    if cuts.len() <= 8 {
        cuts.iter().take_while(|&&cut| !place.precedes(cut)).count()
    } else {
        cuts.partition_point(|&cut| !place.precedes(cut))
    }
}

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
