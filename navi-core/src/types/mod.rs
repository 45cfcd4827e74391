//! Sets of values and their algebra. This module knows nothing of syntax or evaluation.
//!
//! A type is three disjoint kinds: numbers, strings and structs. A set without collections has
//! exactly one representation, so equal sets look alike. Sets with collections are *loose*: they
//! are only tidied, and `inhabit` compares them.

pub mod algebra;
mod api;
mod convert;
pub mod fit;
mod identity;
mod inhabit;
pub mod number;
mod print;
pub mod recursion;
pub mod strings;
pub mod structs;
mod view;
pub mod widen;

use std::{borrow::Cow, slice, sync::Arc};

pub use print::{NumberText, StringText, brief};
pub use view::{Instance, NumberRange, Part};

use number::{Interval, Numbers, Packed, Specials};
use recursion::Deferred;
use strings::{StringSet, Strings};
use structs::{StructBox, StructSet, Structs};

/// A set of values: numbers, strings and structs.
///
/// Types are immutable and cheap to clone. Two types are `==` when they hold the same values.
/// A type prints as Navi text that evaluates back to it.
///
/// ```
/// use navi::Type;
///
/// let size = Type::int_range(1..=8) | Type::from("auto");
/// assert_eq!(size.to_string(), r#"int(1..8) | "auto""#);
/// assert!(Type::from(3).is_subset_of(&size));
/// assert_eq!(size.without(&Type::number()).as_str(), Some("auto"));
/// ```
#[derive(Clone)]
pub struct Type(pub(crate) Repr);

/// The commonest sets are inline. A set always takes the first variant that can hold it.
///
/// Every field is a whole word. Types are copied all the time, and copying bytes that were just
/// written one by one stalls the processor.
#[derive(Clone)]
#[repr(u64)]
pub(crate) enum Repr {
    Never,
    Number(f64),
    Range(Packed),
    String(Arc<str>),
    Box(StructBox),
    Mixed(Arc<Mixed>),
    /// Only ever the item of a collection; reading the field unfolds it.
    Deferred(Arc<Deferred>),
}

pub(crate) struct Mixed {
    numbers: Numbers,
    strings: StringSet,
    structs: StructSet,
    measure: Measure,
    kinds: u64,
}

/// What is known of a type without walking it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Measure {
    /// The number of parts, counting a shared one each time it occurs.
    pub size: u32,
    pub depth: u16,
    pub traits: u8,
}

impl Measure {
    /// Mentions a list or dictionary.
    pub const LOOSE: u8 = 1;
    /// Holds a reference to a recursive definition.
    pub const RECURSIVE: u8 = 2;
    /// Holds such a reference whose target is still being evaluated.
    pub const UNTIED: u8 = 4;

    const ONE: Self = Self { size: 1, depth: 0, traits: 0 };

    #[inline]
    fn and(self, other: Self) -> Self {
        Self {
            size: self.size.saturating_add(other.size),
            depth: self.depth.max(other.depth),
            traits: self.traits | other.traits,
        }
    }

    fn flat(parts: usize) -> Self {
        Self { size: u32::try_from(parts).unwrap_or(u32::MAX), ..Self::default() }
    }

    #[inline]
    pub fn has(self, traits: u8) -> bool {
        self.traits & traits != 0
    }
}

const NUMBERS: u64 = 1;
const STRINGS: u64 = 2;

impl Type {
    /// A bit for numbers, one for strings, and one for each struct, which others may share.
    /// Types without a common bit are disjoint, and a subset has no bit of its own.
    #[inline]
    pub(crate) fn kinds(&self) -> u64 {
        match &self.0 {
            Repr::Never => 0,
            Repr::Number(_) | Repr::Range(_) => NUMBERS,
            Repr::String(_) => STRINGS,
            Repr::Box(single) => single.kind(),
            Repr::Mixed(mixed) => mixed.kinds,
            Repr::Deferred(_) => u64::MAX,
        }
    }

    #[inline(always)]
    pub(crate) fn measure(&self) -> Measure {
        match &self.0 {
            Repr::Never | Repr::Number(_) | Repr::Range(_) => Measure::ONE,
            Repr::String(text) => Measure::flat(strings::size_of(text)),
            Repr::Box(single) => single.measure(),
            Repr::Mixed(mixed) => mixed.measure,
            Repr::Deferred(deferred) => deferred.measure(),
        }
    }

    #[inline]
    pub(crate) fn is_loose(&self) -> bool {
        self.has(Measure::LOOSE)
    }

    #[inline]
    pub(crate) fn is_untied(&self) -> bool {
        self.has(Measure::UNTIED)
    }

    #[inline(always)]
    fn has(&self, traits: u8) -> bool {
        match &self.0 {
            Repr::Box(single) => single.measure().has(traits),
            Repr::Mixed(mixed) => mixed.measure.has(traits),
            Repr::Deferred(deferred) => deferred.measure().has(traits),
            _ => false,
        }
    }

    /// Puts the three kinds together in their one representation.
    #[inline]
    pub(crate) fn from_kinds(numbers: Numbers, strings: StringSet, structs: StructSet) -> Self {
        match (numbers.is_empty(), strings.view().is_empty(), structs.view().is_empty()) {
            (true, true, true) => return Self::never(),
            (false, true, true) => {
                if let Some(inline) = numbers.inline() {
                    return inline;
                }
            }
            (true, false, true) if !strings.inverted && strings.listed.len() == 1 => {
                return Self(Repr::String(Arc::clone(&strings.listed[0])));
            }
            (true, true, false) if structs.except.is_none() && structs.boxes.len() == 1 => {
                return Self(Repr::Box(structs.boxes[0].clone()));
            }
            _ => {}
        }
        let flat = Measure::flat(numbers.size() + strings.view().size());
        let measure = flat.and(structs.view().measure());
        let plain = if numbers.is_empty() { 0 } else { NUMBERS }
            | if strings.view().is_empty() { 0 } else { STRINGS };
        let unnamed = if structs.except.is_some() { !(NUMBERS | STRINGS) } else { 0 };
        let kinds =
            structs.boxes.iter().fold(plain | unnamed, |kinds, single| kinds | single.kind());
        Self(Repr::Mixed(Arc::new(Mixed { numbers, strings, structs, measure, kinds })))
    }

    #[inline]
    pub(crate) fn range_parts(&self) -> Option<(Interval, Specials)> {
        match self.0 {
            Repr::Number(value) if value.is_finite() => {
                Some((Interval::point(value), Specials::NONE))
            }
            Repr::Range(range) => Some(range.unpack()),
            _ => None,
        }
    }

    #[inline]
    pub(crate) fn has_numbers(&self) -> bool {
        self.kinds() & NUMBERS != 0
    }

    #[inline]
    pub(crate) fn numbers(&self) -> Cow<'_, Numbers> {
        if let Repr::Mixed(mixed) = &self.0 {
            return Cow::Borrowed(&mixed.numbers);
        }
        Cow::Owned(match (self.range_parts(), &self.0) {
            (Some((interval, specials)), _) => Numbers::new(Some(interval), specials),
            (None, Repr::Number(special)) => Numbers::new(None, Specials::of(*special)),
            (None, _) => Numbers::default(),
        })
    }

    #[inline]
    pub(crate) fn strings(&self) -> Strings<'_> {
        match &self.0 {
            Repr::String(text) => Strings { listed: slice::from_ref(text), inverted: false },
            Repr::Mixed(mixed) => mixed.strings.view(),
            _ => Strings::default(),
        }
    }

    #[inline]
    pub(crate) fn structs(&self) -> Structs<'_> {
        match &self.0 {
            Repr::Box(single) => Structs { boxes: slice::from_ref(single), except: None },
            Repr::Mixed(mixed) => mixed.structs.view(),
            _ => Structs::default(),
        }
    }
}

/// One of the three set operations, for code that serves them all.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum SetOp {
    Union,
    Intersection,
    Difference,
}

impl SetOp {
    /// Whether a value is in the result, given whether it is in each operand.
    #[inline]
    fn keeps(self, in_left: bool, in_right: bool) -> bool {
        match self {
            Self::Union => in_left | in_right,
            Self::Intersection => in_left & in_right,
            Self::Difference => in_left & !in_right,
        }
    }
}
