//! Runs of integers, which most sizes are. Where their ends are small, plain arithmetic on those is exact.

use std::cmp::Ordering;

use super::{Class, Interval, Numbers, Specials, inline, is_whole};
use crate::{
    base::{shared::Shared, sort},
    types::{Repr, SetOp, Type},
};

/// The first and the last integer. An end that is missing is infinite.
type Ends = (f64, f64);

/// More runs than this are united as any numbers are.
const FEW_RUNS: usize = 6;

/// The ends of a type that holds integers and nothing else.
#[inline]
pub fn integer_ends(ty: &Type) -> Option<Ends> {
    if let Repr::Numbers(set) = &ty.0 { set.integer_ends() } else { as_run(ty) }
}

/// The same, if no integer between them is left out.
#[inline]
pub fn as_run(ty: &Type) -> Option<Ends> {
    match ty.0 {
        Repr::Number(value) => is_whole(value).then_some((value, value)),
        Repr::Range(flags, low, high) => flags.is_run().then_some((low, high)),
        _ => None,
    }
}

pub(super) fn as_small(ty: &Type) -> Option<Ends> {
    as_run(ty).filter(|&(low, high)| is_small_run(low, high))
}

/// The integers between two ends, unless a finite one is so large that it may have been rounded.
#[inline]
pub fn small_run(low: f64, high: f64) -> Option<Type> {
    is_small_run(low, high).then(|| run(low, high))
}

pub fn is_small_run(low: f64, high: f64) -> bool {
    let is_small = |end: f64| end.abs() < 1e15;
    (is_small(low) || low == f64::NEG_INFINITY) && (is_small(high) || high == f64::INFINITY)
}

/// The ends must be those of a small run.
#[inline]
pub fn run(low: f64, high: f64) -> Type {
    let (low_open, high_open) = (low == f64::NEG_INFINITY, high == f64::INFINITY);
    let run = Interval { low: low + 0.0, high: high + 0.0, low_open, high_open, class: Class::Int };
    inline(run, Specials::NONE)
}

/// The runs must be in order, with gaps between them.
fn from_runs(runs: &[Ends]) -> Type {
    match *runs {
        [] => Type::never(),
        [(low, high)] => run(low, high),
        _ => Type(Repr::Numbers(Shared::new(Numbers::of_small_runs(runs)))),
    }
}

/// Combines two small runs.
pub(super) fn combine(left: Ends, right: Ends, op: SetOp) -> Type {
    let (first, second) = if left.0 <= right.0 { (left, right) } else { (right, left) };
    let (inner_high, outer_high) =
        if left.1 <= right.1 { (left.1, right.1) } else { (right.1, left.1) };
    match op {
        SetOp::Union if second.0 <= first.1 + 1.0 => run(first.0, outer_high),
        SetOp::Union => from_runs(&[first, second]),
        SetOp::Intersection if second.0 > first.1 => Type::never(),
        SetOp::Intersection => run(second.0, inner_high),
        SetOp::Difference if second.0 > first.1 => run(left.0, left.1),
        SetOp::Difference => match (left.0 < right.0, right.1 < left.1) {
            (true, true) => from_runs(&[(left.0, right.0 - 1.0), (right.1 + 1.0, left.1)]),
            (true, false) => run(left.0, right.0 - 1.0),
            (false, true) => run(right.1 + 1.0, left.1),
            (false, false) => Type::never(),
        },
    }
}

/// The union of a few sets, if each is a small run.
pub(crate) fn union_of_runs(sets: impl ExactSizeIterator<Item = Option<Ends>>) -> Option<Type> {
    let mut room = [(0.0, 0.0); FEW_RUNS];
    let runs = room.get_mut(..sets.len())?;
    for (run, set) in runs.iter_mut().zip(sets) {
        *run = set.filter(|it| is_small_run(it.0, it.1))?;
    }
    let count = unite(runs);
    Some(from_runs(&runs[..count]))
}

/// Puts the runs in order and joins those that touch. Returns how many are left.
fn unite(runs: &mut [Ends]) -> usize {
    sort::by(runs, |a, b| a.0.partial_cmp(&b.0).unwrap_or(Ordering::Equal));
    let mut count = 0;
    for at in 0..runs.len() {
        let (low, high) = runs[at];
        match runs[..count].last_mut() {
            Some(last) if low <= last.1 + 1.0 => last.1 = last.1.max(high),
            _ => (runs[count], count) = ((low, high), count + 1),
        }
    }
    count
}
