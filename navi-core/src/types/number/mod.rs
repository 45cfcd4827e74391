//! Sets of numbers, with short cuts for the usual case of a single interval.

mod cuts;
mod interval;
mod set;

use smallvec::{SmallVec, smallvec};

pub(crate) use interval::Packed;
pub use interval::{Class, End, Interval, Specials, is_whole};
use interval::{whole_after, whole_before};
pub(crate) use set::Numbers;

use super::{Repr, SetOp, Type, strings::StringSet, structs::StructSet};

pub type Intervals = SmallVec<[Interval; 4]>;

/// The numbers of a type, as disjoint intervals sorted by lower end, and the specials.
#[inline]
pub fn intervals(ty: &Type) -> (Intervals, Specials) {
    if let Some((interval, specials)) = ty.range_parts() {
        return (smallvec![interval], specials);
    }
    let numbers = ty.numbers();
    (numbers.intervals(), numbers.specials)
}

/// The type's one interval, if it holds nothing else.
#[inline]
pub fn as_interval(ty: &Type) -> Option<Interval> {
    ty.range_parts().and_then(|(interval, specials)| specials.is_empty().then_some(interval))
}

/// The union of intervals in any order, and of the specials.
#[inline]
pub fn from_intervals(intervals: &[Interval], specials: Specials) -> Type {
    let mut rest = intervals.iter();
    match rest.next().and_then(|&first| rest.try_fold(first, |joined, &next| joined.join(next))) {
        Some(only) if is_canonical(only) => inline(only, specials),
        _ => from_set(Numbers::from_intervals(intervals, specials)),
    }
}

/// The numbers of `class` between two ends. A closed infinite end of a real range is a member.
pub fn range(low: End, high: End, class: Class) -> Type {
    let special = |end: End| {
        let is_member = class == Class::Real && !end.open && low.at <= high.at;
        if is_member { Specials::of(end.at) } else { Specials::NONE }
    };
    from_intervals(Interval::new(low, high, class).as_slice(), special(low).with(special(high)))
}

pub(crate) fn from_set(numbers: Numbers) -> Type {
    Type::from_kinds(numbers, StringSet::default(), StructSet::default())
}

/// Whether the interval is surely the form that [`Numbers::intervals`] gives for its set.
#[inline]
fn is_canonical(interval: Interval) -> bool {
    let Interval { low, high, low_open, high_open, class } = interval;
    match class {
        Class::Int => true,
        // The gap between two integers is a `NonInt`.
        Class::Real => !(low_open && high_open && is_whole(low) && high == whole_after(low)),
        Class::NonInt => false,
    }
}

#[inline]
fn inline(interval: Interval, specials: Specials) -> Type {
    Type(if interval.is_point() && specials.is_empty() {
        Repr::Number(interval.low)
    } else {
        Repr::Range(Packed::new(interval, specials))
    })
}

#[inline]
pub fn contains(ty: &Type, value: f64) -> bool {
    match &ty.0 {
        Repr::Number(only) => *only == value || (only.is_nan() && value.is_nan()),
        Repr::Mixed(mixed) => mixed.numbers.contains(value),
        _ => ty.range_parts().is_some_and(|(interval, specials)| {
            interval.contains(value) || specials.contains(value)
        }),
    }
}

/// Whether the numbers of `inner` are all in `outer`.
#[inline]
pub(super) fn is_subset(inner: &Type, outer: &Type) -> bool {
    if let (Some((a, a_specials)), Some((b, b_specials))) =
        (inner.range_parts(), outer.range_parts())
        && a.class != Class::NonInt
        && b.class != Class::NonInt
    {
        return b.covers(a) && a_specials.combine(b_specials, SetOp::Difference).is_empty();
    }
    are_sets_nested(inner, outer)
}

#[inline(never)]
fn are_sets_nested(inner: &Type, outer: &Type) -> bool {
    !inner.has_numbers() || (outer.has_numbers() && inner.numbers().is_subset_of(&outer.numbers()))
}

#[inline]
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
    left.has_numbers() && right.has_numbers() && left.numbers().overlaps(&right.numbers())
}

/// Combines two single ranges where that needs no merge.
pub(super) fn combine_ranges(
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

        SetOp::Union => return Some(from_intervals(&[left, right], specials)),
        SetOp::Difference if right.covers(left) => None,
        SetOp::Difference if left.high < right.low || right.high < left.low => Some(left),
        SetOp::Difference if right.class == Class::Real || left.class == Class::Int => {
            let beyond = |end: End| End { open: !end.open, ..end };
            let below = left.clip(Interval::ALL.low_end(), beyond(right.low_end()));
            match (below, left.clip(beyond(right.high_end()), Interval::ALL.high_end())) {
                (Some(below), Some(above)) => {
                    return Some(from_intervals(&[below, above], specials));
                }
                (below, above) => below.or(above),
            }
        }
        SetOp::Difference => return None,
    };
    Some(match result {
        None if specials.is_empty() => Type::never(),
        _ => from_intervals(result.as_slice(), specials),
    })
}
