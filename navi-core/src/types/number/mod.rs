//! Sets of numbers, with short cuts for the usual case of a single interval.

mod cuts;
pub mod integer;
mod interval;
mod runs;
mod set;

use smallvec::{SmallVec, smallvec};

pub(crate) use interval::RangeFlags;
pub use interval::{Class, End, Interval, Specials, ceil, floor, is_whole};
use interval::{whole_after, whole_before};
pub(crate) use runs::union_of_runs;
pub use runs::{as_run, integer_ends, small_run};
pub(crate) use set::Numbers;
use set::with_lines;

use super::{Repr, SetOp, Type, algebra};
use crate::base::shared::Shared;

pub type Intervals = SmallVec<[Interval; 4]>;

/// The numbers of a type, as disjoint intervals sorted by lower end, and the specials.
pub fn intervals(ty: &Type) -> (Intervals, Specials) {
    if let Some((interval, specials)) = ty.by_kind()[0].range_parts() {
        return (smallvec![interval], specials);
    }
    if !ty.has_numbers() {
        return Default::default();
    }
    let numbers = ty.numbers();
    (numbers.intervals(), numbers.specials)
}

/// The type's one interval, if it holds nothing else.
#[inline]
pub fn as_interval(ty: &Type) -> Option<Interval> {
    ty.range_parts().and_then(|(interval, specials)| specials.is_empty().then_some(interval))
}

/// The lowest and the highest number, unless there is none but `nan`.
pub fn ends(ty: &Type) -> Option<(End, End)> {
    as_interval(ty).map(|it| (it.low_end(), it.high_end())).or_else(|| outermost_ends(ty))
}

fn outermost_ends(ty: &Type) -> Option<(End, End)> {
    let (intervals, specials) = intervals(ty);
    let infinities = specials.values().filter(|it| !it.is_nan()).map(|it| [End::closed(it); 2]);
    let (mut low, mut high) = (Interval::ALL.high_end(), Interval::ALL.low_end());
    for [from, to] in intervals.iter().map(|it| [it.low_end(), it.high_end()]).chain(infinities) {
        if from.at < low.at || (from.at == low.at && !from.open) {
            low = from;
        }
        if to.at > high.at || (to.at == high.at && !to.open) {
            high = to;
        }
    }
    (low.at <= high.at).then_some((low, high))
}

/// The union of intervals in any order, and of the specials.
pub fn from_intervals(intervals: &[Interval], specials: Specials) -> Type {
    match *intervals {
        [only] if is_canonical(only) => inline(only, specials),
        _ => join(intervals, specials),
    }
}

fn join(intervals: &[Interval], specials: Specials) -> Type {
    let mut rest = intervals.iter();
    match rest.next().and_then(|&first| rest.try_fold(first, |joined, &next| joined.join(next))) {
        Some(only) if is_canonical(only) => inline(only, specials),
        _ => from_set(Numbers::from_intervals(intervals, specials)),
    }
}

/// The numbers of `class` between two ends. A closed infinite end of a real range is a member.
pub fn range(low: End, high: End, class: Class) -> Type {
    if class == Class::Int
        && let Some(run) = Interval::new(low, high, class)
    {
        return inline(run, Specials::NONE);
    }
    let special = |end: End| {
        let is_member = class == Class::Real && !end.open && low.at <= high.at;
        if is_member { Specials::of(end.at) } else { Specials::NONE }
    };
    from_intervals(Interval::new(low, high, class).as_slice(), special(low).with(special(high)))
}

fn from_set(numbers: Numbers) -> Type {
    if numbers.is_empty() {
        return Type::never();
    }
    numbers.inline().unwrap_or_else(|| Type(Repr::Numbers(Shared::new(numbers))))
}

/// Whether the interval is surely the form that [`Numbers::intervals`] gives for its set.
fn is_canonical(interval: Interval) -> bool {
    let Interval { low, high, low_open, high_open, class } = interval;
    match class {
        Class::Int => true,
        // The gap between two integers is a `NonInt`.
        Class::Real => !(low_open && high_open && is_whole(low) && high == whole_after(low)),
        Class::NonInt => false,
    }
}

fn inline(interval: Interval, specials: Specials) -> Type {
    Type(if interval.is_point() && specials.is_empty() {
        Repr::Number(interval.low)
    } else {
        Repr::Range(RangeFlags::new(interval, specials), interval.low, interval.high)
    })
}

pub fn contains(ty: &Type, value: f64) -> bool {
    let ty = ty.by_kind()[0];
    match &ty.0 {
        Repr::Number(only) => *only == value || (only.is_nan() && value.is_nan()),
        Repr::Numbers(set) => set.contains(value),
        &Repr::Range(flags, low, high) => flags.holds(low, high, value),
        _ => false,
    }
}

/// Whether one range plainly holds a set of numbers. "No" may be wrong.
#[inline]
pub(super) fn is_plainly_subset(inner: &Type, outer: &Type) -> bool {
    let Repr::Range(flags, low, high) = outer.0 else { return false };
    match &inner.0 {
        &Repr::Number(value) => flags.holds(low, high, value),
        &Repr::Range(own, from, to) => flags.covers((low, high), own, (from, to)),
        Repr::Numbers(set) => {
            set.hull().is_some_and(|(own, ends)| flags.covers((low, high), own, ends))
        }
        _ => false,
    }
}

/// Whether the numbers of `inner` are all in `outer`.
pub(super) fn is_subset(inner: &Type, outer: &Type) -> bool {
    if let (Some((a, a_specials)), Some((b, b_specials))) =
        (inner.range_parts(), outer.range_parts())
        && a.class != Class::NonInt
        && b.class != Class::NonInt
    {
        return b.covers(a) && a_specials.combine(b_specials, SetOp::Difference).is_empty();
    }
    match inner.0 {
        Repr::Number(value) => contains(outer, value),
        _ => is_plainly_subset(inner, outer) || are_sets_nested(inner, outer),
    }
}

fn are_sets_nested(inner: &Type, outer: &Type) -> bool {
    !inner.has_numbers()
        || (outer.has_numbers() && with_lines([inner, outer], |a, b| a.is_subset_of(b)))
}

/// Combines two sets of numbers.
pub(super) fn combine(left: &Type, right: &Type, op: SetOp) -> Type {
    if is_plainly_subset(left, right) {
        return algebra::nested(left, right, op).clone();
    }
    if op != SetOp::Difference && is_plainly_subset(right, left) {
        return algebra::nested(right, left, op).clone();
    }
    match runs::as_small(left).zip(runs::as_small(right)) {
        Some((left, right)) => runs::combine(left, right, op),
        None => combine_any(left, right, op),
    }
}

/// The union of the numbers in some types.
pub(super) fn union_all(types: &[&Type]) -> Type {
    union_of_runs(types.iter().map(|it| as_run(it)))
        .unwrap_or_else(|| from_set(Numbers::union_all(types)))
}

fn combine_any(left: &Type, right: &Type, op: SetOp) -> Type {
    match (&left.0, &right.0, op) {
        (&Repr::Number(value), _, SetOp::Union) if contains(right, value) => return right.clone(),
        (&Repr::Number(value), _, SetOp::Intersection | SetOp::Difference) => {
            let is_kept = op.keeps(true, contains(right, value));
            return Type(if is_kept { Repr::Number(value) } else { Repr::Never });
        }
        (_, &Repr::Number(value), SetOp::Intersection) => {
            return Type(if contains(left, value) { Repr::Number(value) } else { Repr::Never });
        }
        (_, &Repr::Number(value), _) if contains(left, value) == (op == SetOp::Union) => {
            return left.clone();
        }
        _ => {}
    }
    if left.is_inline()
        && right.is_inline()
        && let Some(left) = left.range_parts()
        && let Some(right) = right.range_parts()
        && let Some(result) = combine_ranges(left, right, op)
    {
        return result;
    }
    let mut result = Numbers::default();
    with_lines([left, right], |own, others| own.combine(others, op, &mut result));
    from_set(result)
}

pub(super) fn overlaps(left: &Type, right: &Type) -> bool {
    if let (Some((a, a_specials)), Some((b, b_specials))) =
        (left.range_parts(), right.range_parts())
        && a.class != Class::NonInt
        && b.class != Class::NonInt
    {
        return a.covers(b)
            || b.covers(a)
            || a.clip_as(b.low_end(), b.high_end(), a.class.max(b.class)).is_some()
            || !a_specials.combine(b_specials, SetOp::Intersection).is_empty();
    }
    match (&left.0, &right.0) {
        (&Repr::Number(value), _) => contains(right, value),
        (_, &Repr::Number(value)) => contains(left, value),
        _ => {
            left.has_numbers()
                && right.has_numbers()
                && with_lines([left, right], |a, b| a.overlaps(b))
        }
    }
}

/// Combines two single ranges where that needs no merge.
fn combine_ranges(
    (left, left_specials): (Interval, Specials),
    (right, right_specials): (Interval, Specials),
    op: SetOp,
) -> Option<Type> {
    if left.class == Class::NonInt || right.class == Class::NonInt {
        return None;
    }
    let specials = left_specials.combine(right_specials, op);
    let result = match op {
        SetOp::Intersection => {
            left.clip_as(right.low_end(), right.high_end(), left.class.max(right.class))
        }
        SetOp::Union => Some(left.join(right)?),
        SetOp::Difference if right.covers(left) => None,
        SetOp::Difference if left.high < right.low || right.high < left.low => Some(left),
        SetOp::Difference if right.class == Class::Real || left.class == Class::Int => {
            let beyond = |end: End| End { open: !end.open, ..end };
            let below = left.clip(Interval::ALL.low_end(), beyond(right.low_end()));
            match (below, left.clip(beyond(right.high_end()), Interval::ALL.high_end())) {
                (Some(_), Some(_)) => return None,
                (below, above) => below.or(above),
            }
        }
        SetOp::Difference => return None,
    };
    match result {
        None => specials.is_empty().then(Type::never),
        Some(only) => is_canonical(only).then(|| inline(only, specials)),
    }
}
