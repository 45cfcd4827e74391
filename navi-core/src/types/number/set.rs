//! Any set of numbers: one line of cuts for the integers, one for the rest, and the specials.

use std::{cmp::Ordering, hash::Hasher};

use smallvec::SmallVec;

use super::{
    Class, End, Interval, Intervals, RangeFlags, Specials,
    cuts::{self, Cut, Cuts},
    is_whole,
    runs::as_small,
    whole_after, whole_before,
};
use crate::{
    base::sort,
    types::{Repr, SetOp, Type},
};

/// A run of integers is cut before its first member and before the integer after its last.
/// A run of fractions is never cut after an integer. So each set has one form.
///
/// Far from zero, where every `f64` is whole, a range still holds the reals between them.
#[derive(Clone, Default)]
pub struct Numbers {
    integers: Cuts,
    fractions: Cuts,
    pub specials: Specials,
}

fn integer_run(interval: Interval) -> Option<[Cut; 2]> {
    let Interval { low, high, .. } = interval.integers()?;
    let low = if low == f64::MIN { f64::NEG_INFINITY } else { low };
    Some([Cut::before(low), Cut::before(whole_after(high))])
}

fn as_interval(&[start, end]: &[Cut; 2]) -> Option<Interval> {
    Interval::new(End::closed(start.at), End::closed(last_before(end.at)), Class::Int)
}

/// The end of a run of integers that is cut here.
fn last_before(cut: f64) -> f64 {
    if cut == f64::INFINITY { cut } else { whole_before(cut) }
}

fn fraction_run(interval: Interval) -> Option<[Cut; 2]> {
    if interval.class == Class::Int {
        return None;
    }
    let cut = |at: f64, after: bool| Cut { at, after: after && at.is_finite() && !is_whole(at) };
    let run = [cut(interval.low, interval.low_open), cut(interval.high, !interval.high_open)];
    (run[0] < run[1]).then_some(run)
}

/// A set of numbers whose cuts are kept elsewhere.
#[derive(Clone, Copy)]
pub struct Lines<'a> {
    integers: &'a [Cut],
    fractions: &'a [Cut],
    specials: Specials,
}

/// Lends out the numbers of two types. Those of a single range are cut on the stack.
pub(super) fn with_lines<T>(types: [&Type; 2], work: impl FnOnce(Lines<'_>, Lines<'_>) -> T) -> T {
    let (mut left, mut right) = ([None; 2], [None; 2]);
    work(Lines::of(types[0], &mut left), Lines::of(types[1], &mut right))
}

impl<'a> Lines<'a> {
    fn of(ty: &'a Type, runs: &'a mut [Option<[Cut; 2]>; 2]) -> Self {
        let numbers = ty.by_kind()[0];
        if let Repr::Numbers(set) = &numbers.0 {
            return set.lines();
        }
        if let Some((low, high)) = as_small(numbers) {
            let integers = runs[0].insert([Cut::before(low), Cut::before(high + 1.0)]);
            return Self { integers, fractions: &[], specials: Specials::NONE };
        }
        Self::of_range(numbers, runs)
    }

    fn of_range(numbers: &Type, runs: &'a mut [Option<[Cut; 2]>; 2]) -> Self {
        let specials = match numbers.range_parts() {
            Some((interval, specials)) => {
                *runs = [integer_run(interval), fraction_run(interval)];
                specials
            }
            _ => numbers.as_number().map_or(Specials::NONE, Specials::of),
        };
        let [integers, fractions] = runs.each_ref().map(|run| run.as_slice().as_flattened());
        Self { integers, fractions, specials }
    }

    /// `result` must be empty.
    pub(in crate::types) fn combine(self, other: Self, op: SetOp, result: &mut Numbers) {
        result.specials = self.specials.combine(other.specials, op);
        cuts::combine(self.integers, other.integers, op, &mut result.integers);
        cuts::combine(self.fractions, other.fractions, op, &mut result.fractions);
    }

    pub fn is_subset_of(self, other: Self) -> bool {
        self.specials.combine(other.specials, SetOp::Difference).is_empty()
            && cuts::is_subset(self.fractions, other.fractions)
            && cuts::is_subset(self.integers, other.integers)
    }

    pub fn overlaps(self, other: Self) -> bool {
        !self.specials.combine(other.specials, SetOp::Intersection).is_empty()
            || cuts::overlap(self.integers, other.integers)
            || cuts::overlap(self.fractions, other.fractions)
    }
}

impl Numbers {
    pub fn lines(&self) -> Lines<'_> {
        Lines { integers: &self.integers, fractions: &self.fractions, specials: self.specials }
    }

    pub fn new(interval: Option<Interval>, specials: Specials) -> Self {
        let line = |run: Option<[Cut; 2]>| {
            run.map_or_else(Cuts::new, |[start, end]| {
                Cuts::from_buf_and_len([start, end, end, end], 2)
            })
        };
        Self {
            integers: line(interval.and_then(integer_run)),
            fractions: line(interval.and_then(fraction_run)),
            specials,
        }
    }

    /// The runs must be in order, with gaps between them.
    pub(super) fn of_small_runs(runs: &[(f64, f64)]) -> Self {
        let cuts = |&(low, high): &(f64, f64)| [Cut::before(low), Cut::before(high + 1.0)];
        let integers = match runs {
            [first, second] => {
                let ([a, b], [c, d]) = (cuts(first), cuts(second));
                Cuts::from_buf([a, b, c, d])
            }
            _ => Cuts::from_vec(runs.iter().flat_map(cuts).collect()),
        };
        Self { integers, ..Self::default() }
    }

    /// The union of intervals in any order.
    pub fn from_intervals(intervals: &[Interval], specials: Specials) -> Self {
        let line = |run: fn(Interval) -> Option<[Cut; 2]>| {
            let mut runs = SmallVec::<[_; 8]>::new();
            intervals.iter().filter_map(|&interval| run(interval)).for_each(|run| runs.push(run));
            cuts::from_runs(&mut runs)
        };
        Self { integers: line(integer_run), fractions: line(fraction_run), specials }
    }

    pub(in crate::types) fn union_all(types: &[&Type]) -> Self {
        let (mut integers, mut fractions) =
            (SmallVec::<[_; 8]>::with_capacity(types.len()), SmallVec::<[_; 8]>::new());
        let mut specials = Specials::NONE;
        for ty in types {
            if let Some((interval, own)) = ty.by_kind()[0].range_parts() {
                integer_run(interval).into_iter().for_each(|run| integers.push(run));
                fraction_run(interval).into_iter().for_each(|run| fractions.push(run));
                specials = specials.with(own);
            } else if ty.has_numbers() {
                let numbers = ty.numbers();
                integers.extend_from_slice(cuts::runs(&numbers.integers));
                fractions.extend_from_slice(cuts::runs(&numbers.fractions));
                specials = specials.with(numbers.specials);
            }
        }
        let (integers, fractions) =
            (cuts::from_runs(&mut integers), cuts::from_runs(&mut fractions));
        Self { integers, fractions, specials }
    }

    pub fn is_empty(&self) -> bool {
        self.integers.is_empty() && self.fractions.is_empty() && self.specials.is_empty()
    }

    pub fn size(&self) -> usize {
        (self.integers.len() + self.fractions.len()) / 2
    }

    pub fn contains(&self, value: f64) -> bool {
        if is_whole(value) {
            cuts::contains(&self.integers, value)
        } else if value.is_finite() {
            cuts::contains(&self.fractions, value)
        } else {
            self.specials.contains(value)
        }
    }

    pub(in crate::types) fn integer_ends(&self) -> Option<(f64, f64)> {
        let (first, after_last) = (self.integers.first()?.at, self.integers.last()?.at);
        (self.fractions.is_empty() && self.specials.is_empty())
            .then_some((first, last_before(after_last)))
    }

    /// A range that holds the set, unless it has only specials.
    pub(super) fn hull(&self) -> Option<(RangeFlags, (f64, f64))> {
        let ends = |cuts: &[Cut]| Some((cuts.first()?.at, cuts.last()?.at));
        let integers = ends(&self.integers).map(|(low, after)| (low, last_before(after)));
        let ((low, high), class) = match (integers, ends(&self.fractions)) {
            (Some(a), Some(b)) => ((a.0.min(b.0), a.1.max(b.1)), Class::Real),
            (Some(integers), None) => (integers, Class::Int),
            (None, fractions) => (fractions?, Class::Real),
        };
        let (low_open, high_open) = (low == f64::NEG_INFINITY, high == f64::INFINITY);
        let hull = Interval { low, high, low_open, high_open, class };
        Some((RangeFlags::new(hull, self.specials), (low, high)))
    }

    /// The lower end, or `nan` if there is no other number.
    pub fn lowest(&self) -> f64 {
        let firsts = self.integers.first().into_iter().chain(self.fractions.first());
        firsts.map(|cut| cut.at).chain(self.specials.values()).fold(f64::NAN, f64::min)
    }

    /// A total order, by lowest member first. The empty set comes last.
    pub fn order(&self, other: &Self) -> Ordering {
        if self.is_empty() && other.is_empty() {
            return Ordering::Equal;
        }
        let line = |a: &[Cut], b: &[Cut]| a.partial_cmp(b).unwrap_or(Ordering::Equal);
        (self.is_empty().cmp(&other.is_empty()))
            .then_with(|| self.lowest().total_cmp(&other.lowest()))
            .then_with(|| line(&self.integers, &other.integers))
            .then_with(|| line(&self.fractions, &other.fractions))
            .then(self.specials.cmp(&other.specials))
    }

    pub fn hash(&self, state: &mut dyn Hasher) {
        for cut in self.integers.iter().chain(&self.fractions) {
            state.write_u64(cut.at.to_bits());
        }
        state.write_u8(self.specials.0);
    }

    /// The set as a type that needs no allocation, if it can be one.
    pub(in crate::types) fn inline(&self) -> Option<Type> {
        (self.integers.len() <= 2 && self.fractions.len() <= 2).then(|| self.as_one_interval())?
    }

    fn as_one_interval(&self) -> Option<Type> {
        if let (&[first, after_last], []) = (&self.integers[..], &self.fractions[..]) {
            return Some(super::inline(as_interval(&[first, after_last])?, self.specials));
        }
        if let (&[first, after_last], &[start, end]) = (&self.integers[..], &self.fractions[..]) {
            // Most are plainly apart.
            if first.at < start.at || after_last.at < end.at || first.at > end.at {
                return None;
            }
            let low_open = if is_whole(start.at) { first.at > start.at } else { start.after };
            let high_open = if is_whole(end.at) { after_last.at <= end.at } else { !end.after };
            let (low, high) =
                (End { at: start.at, open: low_open }, End { at: end.at, open: high_open });
            let stretch = Interval::new(low, high, Class::Real)?;
            let is_unbroken = integer_run(stretch) == Some([first, after_last]);
            return is_unbroken.then(|| super::inline(stretch, self.specials));
        }
        match self.intervals()[..] {
            [] if self.specials.0.is_power_of_two() => {
                self.specials.values().next().map(|special| Type(Repr::Number(special)))
            }
            [only] => Some(super::inline(only, self.specials)),
            _ => None,
        }
    }

    /// The finite members as they are printed: the longest unbroken stretches, then runs of the
    /// lone integers and of the bare gaps between integers, all sorted by lower end.
    pub fn intervals(&self) -> Intervals {
        let mut integers = cuts::runs(&self.integers).iter().filter_map(as_interval);
        let mut found = Intervals::new();
        if self.fractions.is_empty() {
            integers.for_each(|run| found.push(run));
            return found;
        }
        let mut next = integers.next();
        for &[start, end] in cuts::runs(&self.fractions) {
            let mut from = Some(End { at: start.at, open: start.after || is_whole(start.at) });
            let to = End { at: end.at, open: !end.after };
            while let Some(run) = next.filter(|run| run.low <= end.at) {
                // Integers that the fractions do not touch stay on their own.
                let Some(touching) = run.clip(End::closed(start.at), End::closed(end.at)) else {
                    if run.high > end.at {
                        break;
                    }
                    found.push(run);
                    next = integers.next();
                    continue;
                };
                found.extend(run.clip(Interval::ALL.low_end(), End::open(touching.low)));
                from = from.and_then(|from| push_stretch(&mut found, from, touching, to));
                let rest = run.clip(End::open(touching.high), Interval::ALL.high_end());
                next = rest.or_else(|| integers.next());
            }
            if let Some(from) = from {
                push_fractions(&mut found, from, to);
            }
        }
        found.extend(next.into_iter().chain(integers));
        sort::by(&mut found, |a, b| a.low.total_cmp(&b.low).then(a.low_open.cmp(&b.low_open)));
        found
    }
}

/// Adds the fractions from `from` up to the unbroken stretch around `integers`, and that stretch.
/// Returns where the fractions go on, if they do.
fn push_stretch(found: &mut Intervals, from: End, integers: Interval, to: End) -> Option<End> {
    let below = End::open(whole_before(integers.low));
    let above = End::open(whole_after(integers.high));
    let low = if integers.low <= from.at {
        End::closed(from.at)
    } else if below.at >= from.at {
        push_fractions(found, from, below);
        below
    } else {
        from
    };
    let (high, onwards) = if integers.high >= to.at {
        (End::closed(to.at), None)
    } else if above.at <= to.at {
        (above, Some(above))
    } else {
        (to, None)
    };
    found.extend(Interval::new(low, high, Class::Real));
    onwards
}

/// Adds the fractions between two ends: whole gaps as `NonInt`, and what sticks out as `Real`.
fn push_fractions(found: &mut Intervals, from: End, to: End) {
    let (first, last) = (End::open(from.at.ceil()), End::open(to.at.floor()));
    if first.at > last.at {
        found.extend(Interval::new(from, to, Class::Real));
    } else {
        found.extend(Interval::new(from, first, Class::Real));
        found.extend(Interval::new(first, last, Class::NonInt));
        found.extend(Interval::new(last, to, Class::Real));
    }
}
