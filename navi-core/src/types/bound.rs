//! A set that is made ready for many tests of what lies in it.

use super::{
    Repr, Type,
    number::{self, Class, Interval},
    structs::StructBox,
};

/// Adding this and taking it away again rounds any number that is well below it.
const ROUNDER: f64 = (3_u64 << 51) as f64;
const MOST_ROUNDED: f64 = (1_u64 << 50) as f64;
/// More structs than this are quicker to search for than to scan.
const MOST_WHOLES: usize = 48;

/// Its tests take a glance, and their "no" may be wrong.
pub struct Bound {
    pub set: Type,
    pub kinds: u64,
    /// Whether it is some whole structs without collections, and nothing else.
    pub is_wholes: bool,
    /// Closed ends, between which it has every number that `rounder` leaves as it is.
    low: f64,
    high: f64,
    rounder: f64,
    /// The numbers, if they are one range.
    range: Type,
    has_all_strings: bool,
    /// The ids of structs that are wholly in it.
    wholes: Box<[u64]>,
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
        let wholes = structs.boxes.iter().take(MOST_WHOLES).filter(|it| it.is_whole());
        let wholes: Box<[_]> = wholes.map(|it| it.definition().id()).collect();
        let is_wholes = set.as_plain_boxes().is_some_and(|it| it.len() == wholes.len());
        let kinds = set.kinds();
        Self { set, kinds, is_wholes, low, high, rounder, range, has_all_strings, wholes }
    }

    #[inline(always)]
    pub fn has_number(&self, number: f64) -> bool {
        self.low <= number && number <= self.high && number + self.rounder - self.rounder == number
    }

    #[inline(always)]
    #[expect(clippy::manual_contains, reason = "that is tuned for long lists")]
    pub fn has_box(&self, single: &StructBox) -> bool {
        let own = single.definition().id();
        self.wholes.iter().any(|&id| id == own)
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
