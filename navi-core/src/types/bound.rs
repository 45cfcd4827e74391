//! A set that is made ready for many tests of what lies in it.

use std::sync::{Arc, Mutex};

use super::{
    Repr, Type,
    number::{self, Class, Interval},
    structs::{LONG_ID, StructBox},
};

/// Adding this and taking it away again rounds any number that is well below it.
const ROUNDER: f64 = (3_u64 << 51) as f64;
const MOST_ROUNDED: f64 = (1_u64 << 50) as f64;
/// More structs than this are quicker to search for than to scan.
const MOST_WHOLES: usize = 48;

/// This many of them are compared at once.
const FIRST_WHOLES: usize = 8;

/// Its tests take a glance, and their "no" may be wrong.
#[repr(C)] // What most tests read comes first.
pub struct Bound {
    /// Closed ends, between which it has every number that `rounder` leaves as it is.
    low: f64,
    high: f64,
    rounder: f64,
    /// The ids of structs that are wholly in it. Spare places repeat an id that no struct has.
    first_wholes: [u32; FIRST_WHOLES],
    pub kinds: u64,
    has_all_strings: bool,
    /// Whether it is some whole structs without collections, and nothing else.
    pub is_wholes: bool,
    /// The numbers, if they are one range.
    range: Type,
    other_wholes: Box<[u64]>,
    pub set: Type,
}

impl Bound {
    pub fn new(set: Type) -> Self {
        let (numbers, structs) = (set.by_kind()[0], set.structs());
        let inside = |at: f64, is_open, step: fn(f64) -> f64| if is_open { step(at) } else { at };
        let (low, high, rounder) = match numbers.range_parts() {
            Some((Interval { low, high, class: Class::Int, .. }, _)) => {
                (low.max(-MOST_ROUNDED), high.min(MOST_ROUNDED), ROUNDER)
            }
            Some((it @ Interval { class: Class::Real, .. }, _)) => {
                let low = inside(it.low, it.low_open, f64::next_up);
                (low, inside(it.high, it.high_open, f64::next_down), 0.0)
            }
            _ => (f64::INFINITY, f64::NEG_INFINITY, 0.0),
        };
        let range = if numbers.is_inline() { numbers.clone() } else { Type::never() };
        let has_all_strings = set.strings().is_all();
        let (mut first_wholes, mut other_wholes, mut count) = ([u32::MAX; FIRST_WHOLES], vec![], 0);
        for whole in structs.boxes.iter().take(MOST_WHOLES).filter(|it| it.is_whole()) {
            match first_wholes.get_mut(count).filter(|_| whole.short_id() != LONG_ID) {
                Some(place) => *place = whole.short_id(),
                None => other_wholes.push(whole.definition().id()),
            }
            count += 1;
        }
        Self {
            low,
            high,
            rounder,
            first_wholes,
            kinds: set.kinds(),
            has_all_strings,
            is_wholes: set.as_plain_boxes().is_some_and(|it| it.len() == count),
            range,
            other_wholes: other_wholes.into(),
            set,
        }
    }

    #[inline(always)]
    pub fn has_number(&self, number: f64) -> bool {
        self.low <= number && number <= self.high && number + self.rounder - self.rounder == number
    }

    #[inline(always)]
    pub fn has_box(&self, single: &StructBox) -> bool {
        let own = single.short_id();
        self.first_wholes.iter().fold(false, |found, &id| found | (id == own))
            || self.has_other_whole(single)
    }

    #[inline(never)]
    fn has_other_whole(&self, single: &StructBox) -> bool {
        self.other_wholes.contains(&single.definition().id())
    }

    #[inline(always)]
    pub fn has(&self, inner: &Type) -> bool {
        match (&inner.0, &self.range.0) {
            (Repr::Box(single), _) => self.has_box(single),
            (&Repr::Range(own, from, to), &Repr::Range(flags, low, high)) => {
                flags.covers((low, high), own, (from, to))
            }
            _ => self.has_other(inner),
        }
    }

    /// Whether a set is one value, and that is in it.
    #[inline(always)]
    pub fn has_one(&self, inner: &Type) -> bool {
        if let Some(number) = inner.as_number() {
            return self.has_number(number);
        }
        match inner.as_box() {
            Some(only) => only.is_single() && self.has_box(only),
            None => self.has_all_strings && inner.as_str().is_some(),
        }
    }

    #[inline(never)]
    fn has_other(&self, inner: &Type) -> bool {
        match inner.0 {
            Repr::Number(number) => self.has_number(number),
            Repr::String(_) | Repr::Strings(_) => self.has_all_strings,
            Repr::Numbers(_) => number::integer_ends(inner)
                .is_some_and(|(low, high)| self.has_number(low) && self.has_number(high)),
            _ => inner.as_plain_boxes().is_some_and(|it| it.iter().all(|it| self.has_box(it))),
        }
    }
}

/// The bounds of a module. Its definitions test the same few sets over and over, and one copy of each
/// stays in the processor's cache.
#[derive(Default)]
pub struct Bounds(Mutex<Vec<Arc<Bound>>>);

impl Bounds {
    /// This many are kept, and no larger ones than this.
    const MOST: usize = 256;

    /// A thread makes a copy of its own rather than wait for another.
    pub fn of(&self, set: &Type) -> Arc<Bound> {
        let make = || Arc::new(Bound::new(set.clone()));
        if set.is_untied() || set.measure().size as usize > Self::MOST {
            return make();
        }
        let Ok(mut kept) = self.0.try_lock() else { return make() };
        kept.iter().find(|it| it.set.is(set)).cloned().unwrap_or_else(|| {
            let new = make();
            if kept.len() < Self::MOST {
                kept.push(Arc::clone(&new));
            }
            new
        })
    }
}
