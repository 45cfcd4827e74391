//! Puts a type together from its numbers, its strings and its structs.

use super::{Measure, Repr, Summarized, Type, algebra::is_whole_kind, strings};
use crate::base::few;

impl Type {
    /// The reverse of [`by_kind`](Self::by_kind).
    pub(crate) fn from_kinds(numbers: Self, strings: Self, structs: Self) -> Self {
        Self::of_kinds([&numbers, &strings, &structs])
    }

    pub(super) fn of_kinds(parts @ [numbers, strings, structs]: [&Self; 3]) -> Self {
        match (numbers.is_never(), strings.is_never(), structs.is_never()) {
            (_, true, true) => return numbers.copy(),
            (true, _, true) => return strings.clone(),
            (true, true, _) => return structs.clone(),
            _ => {}
        }
        Self::mixed(
            #[inline(always)]
            |own| Self::copy_kinds(parts, own),
        )
    }

    /// The same, where the set of one more kind is moved in. Some other kind must be there.
    #[inline(always)]
    pub(super) fn with_kind(others: [&Self; 3], kind: usize, set: Self) -> Self {
        if set.is_never() {
            return Self::of_kinds(others);
        }
        Self::mixed(
            #[inline(always)]
            |own| {
                let (measure, kinds) = Self::copy_kinds(others, own);
                let summary = (measure.and(set.measure()), kinds | set.kinds());
                few::fill(&mut own[kind], set);
                summary
            },
        )
    }

    #[inline(always)]
    fn copy_kinds(parts: [&Self; 3], places: &mut [Self; 3]) -> (Measure, u64) {
        let (mut measure, mut kinds) = (Measure::default(), 0);
        for (part, place) in parts.iter().zip(places) {
            (measure, kinds) = (measure.and(part.copy_to(place)), kinds | part.kinds());
        }
        (measure, kinds)
    }

    /// `fill` gives it its numbers, strings and structs, and returns their measure and kinds.
    #[inline(always)]
    pub(super) fn mixed(fill: impl FnOnce(&mut [Self; 3]) -> (Measure, u64)) -> Self {
        Self(Repr::Mixed(Summarized::built(
            #[inline(always)]
            |mixed| {
                let (measure, kinds) = fill(&mut mixed.content);
                mixed.measure = measure;
                mixed.is_any = kinds == u64::MAX && are_whole(&mixed.content);
                kinds
            },
        )))
    }

    /// Clones a set of one kind to a place that is empty, and returns what it adds to the measure.
    #[inline(always)]
    pub(super) fn copy_to(&self, place: &mut Self) -> Measure {
        let mut put = |copy, measure| {
            few::fill(&mut place.0, copy);
            measure
        };
        match &self.0 {
            Repr::Never => Measure::default(),
            &Repr::Number(only) => put(Repr::Number(only), Measure::ONE),
            &Repr::Range(flags, low, high) => put(Repr::Range(flags, low, high), Measure::ONE),
            Repr::Numbers(set) => put(Repr::Numbers(set.clone()), Measure::flat(set.size())),
            Repr::String(only) => {
                put(Repr::String(only.clone()), Measure::flat(strings::size_of(only)))
            }
            Repr::Strings(set) => put(Repr::Strings(set.clone()), Measure::flat(set.size)),
            Repr::Box(only) => put(Repr::Box(only.clone()), only.measure()),
            Repr::Structs(set) => put(Repr::Structs(set.clone()), set.measure),
            Repr::Mixed(_) | Repr::Deferred(_) => unreachable!("it has one kind"),
        }
    }
}

/// Whether each of the three kinds has all its values.
fn are_whole([numbers, strings, structs]: &[Type; 3]) -> bool {
    is_whole_kind(structs) && is_whole_kind(strings) && numbers.is(&Type::number())
}
