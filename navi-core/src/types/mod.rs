//! Sets of values and their algebra. This module knows nothing of syntax or evaluation.
//!
//! A type is three disjoint kinds: numbers, strings and structs. A set without collections has
//! exactly one representation, so equal sets look alike. Sets with collections are *loose*: they
//! are only tidied, and `inhabit` compares them.

pub mod algebra;
mod api;
pub mod sample;

mod convert;
pub mod fields;
pub mod fit;
mod identity;
mod inhabit;
mod mixed;
pub mod number;
mod print;

pub mod recursion;
pub mod split;
pub mod strings;
pub mod structs;
mod view;
pub mod widen;

use std::{borrow::Cow, slice, sync::Arc};

use mixed::Summarized;
use number::{Interval, Numbers, RangeFlags, Specials};
pub use print::{NumberText, StringText, brief};
use recursion::Deferred;
use strings::{SharedStrings, Strings};
use structs::{StructBox, StructSet, Structs};
pub use view::{Instance, NumberRange, Part};

use crate::base::{
    budget::{Budget, Exceeded, Metered},
    shared::Shared,
};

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
#[derive(Clone)]
#[repr(u32)]
pub(crate) enum Repr {
    Never,
    Number(f64),
    Range(RangeFlags, f64, f64),
    Numbers(Shared<Numbers>),
    String(Arc<str>),
    Strings(SharedStrings),
    Box(StructBox),
    Structs(Shared<Summarized<StructSet>>),
    /// The numbers, the strings and the structs, of which at least two are there. An operation
    /// shares those that it leaves as they are.
    Mixed(Shared<Summarized<[Type; 3]>>),
    /// Only ever the item of a collection; reading the field unfolds it.
    Deferred(Arc<Deferred>),
}

pub(crate) static NEVER: Type = Type::never();

/// What is known of a type without walking it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Measure {
    /// The number of parts, counting a shared one each time it occurs.
    pub size: u32,
    pub depth: u16,
    pub traits: u16,
}

impl Measure {
    /// Mentions a list or dictionary.
    pub const LOOSE: u16 = 1;
    /// Holds a reference to a recursive definition.
    pub const RECURSIVE: u16 = 2;
    /// Holds such a reference whose target is still being evaluated.
    pub const UNTIED: u16 = 4;
    /// Mentions a struct that is not defined at the top of a module.
    pub const LOCAL: u16 = 8;

    const ONE: Self = Self { size: 1, depth: 0, traits: 0 };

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

    pub fn has(self, traits: u16) -> bool {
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
            Repr::Number(_) | Repr::Range(..) | Repr::Numbers(_) => NUMBERS,
            Repr::String(_) | Repr::Strings(_) => STRINGS,
            Repr::Box(single) => single.kind(),
            Repr::Structs(structs) => structs.kinds,
            Repr::Mixed(mixed) => mixed.kinds,
            Repr::Deferred(_) => u64::MAX,
        }
    }

    #[inline(always)]
    pub(crate) fn measure(&self) -> Measure {
        match &self.0 {
            Repr::Never | Repr::Number(_) | Repr::Range(..) => Measure::ONE,
            Repr::Numbers(numbers) => Measure::flat(numbers.size()),
            Repr::String(text) => Measure::flat(strings::size_of(text)),
            Repr::Strings(strings) => Measure::flat(strings.size),
            Repr::Box(single) => single.measure(),
            Repr::Structs(structs) => structs.measure,
            Repr::Mixed(mixed) => mixed.measure,
            Repr::Deferred(deferred) => deferred.measure(),
        }
    }

    /// Whether it is at most one number or range.
    pub(crate) fn is_inline(&self) -> bool {
        matches!(self.0, Repr::Never | Repr::Number(_) | Repr::Range(..))
    }

    /// Whether the type holds exactly one value.
    #[inline]
    pub(crate) fn is_single(&self) -> bool {
        match &self.0 {
            Repr::Number(_) | Repr::String(_) => true,
            Repr::Box(single) => single.is_single(),
            _ => false,
        }
    }

    pub(crate) fn is_loose(&self) -> bool {
        self.has(Measure::LOOSE)
    }

    pub(crate) fn is_untied(&self) -> bool {
        self.has(Measure::UNTIED)
    }

    fn has(&self, traits: u16) -> bool {
        match &self.0 {
            Repr::Box(single) => single.measure().has(traits),
            Repr::Structs(structs) => structs.measure.has(traits),
            Repr::Mixed(mixed) => mixed.measure.has(traits),
            Repr::Deferred(deferred) => deferred.measure().has(traits),
            _ => false,
        }
    }

    /// The numbers, the strings and the structs, each as a type.
    pub(crate) fn by_kind(&self) -> [&Self; 3] {
        match &self.0 {
            Repr::Mixed(mixed) => mixed.content.each_ref(),
            Repr::Number(_) | Repr::Range(..) | Repr::Numbers(_) => [self, &NEVER, &NEVER],
            Repr::String(_) | Repr::Strings(_) => [&NEVER, self, &NEVER],
            Repr::Box(_) | Repr::Structs(_) => [&NEVER, &NEVER, self],
            Repr::Never | Repr::Deferred(_) => [&NEVER; 3],
        }
    }

    /// The numbers and strings of this type, with other structs.
    pub(crate) fn with_structs(&self, structs: StructSet) -> Self {
        let [numbers, strings, _] = self.by_kind();
        Self::from_kinds(numbers.clone(), strings.clone(), structs.into_type())
    }

    pub(crate) fn range_parts(&self) -> Option<(Interval, Specials)> {
        match self.0 {
            Repr::Number(value) if value.is_finite() => {
                Some((Interval::point(value), Specials::NONE))
            }
            Repr::Range(flags, low, high) => Some(flags.unpack(low, high)),
            _ => None,
        }
    }

    pub(crate) fn has_numbers(&self) -> bool {
        self.kinds() & NUMBERS != 0
    }

    pub(crate) fn numbers(&self) -> Cow<'_, Numbers> {
        let [numbers, ..] = self.by_kind();
        Cow::Owned(match (numbers.range_parts(), &numbers.0) {
            (_, Repr::Numbers(set)) => return Cow::Borrowed(set),
            (Some((interval, specials)), _) => Numbers::new(Some(interval), specials),
            (None, Repr::Number(special)) => Numbers::new(None, Specials::of(*special)),
            (None, _) => Numbers::default(),
        })
    }

    pub(crate) fn strings(&self) -> Strings<'_> {
        let own = if let Repr::Mixed(mixed) = &self.0 { &mixed.content[1] } else { self };
        match &own.0 {
            Repr::String(text) => Strings { listed: slice::from_ref(text), inverted: false },
            Repr::Strings(set) => set.view(),
            _ => Strings::default(),
        }
    }

    pub(crate) fn structs(&self) -> Structs<'_> {
        let own = if let Repr::Mixed(mixed) = &self.0 { &mixed.content[2] } else { self };
        match &own.0 {
            Repr::Box(single) => Structs { boxes: slice::from_ref(single), except: None },
            Repr::Structs(set) => set.content.view(),
            _ => Structs::default(),
        }
    }
}

impl Budget {
    /// Refuses a type that is too large or too deep to keep.
    #[inline]
    pub fn admit(&self, ty: &Type) -> Metered<()> {
        let measure = ty.measure();
        if measure.size as usize > self.limits.type_size {
            Err(Exceeded::TypeSize)
        } else if usize::from(measure.depth) > self.limits.type_depth {
            Err(Exceeded::TypeDepth)
        } else {
            Ok(())
        }
    }
}

/// One of the three set operations, for code that serves them all. Each is its table of truth.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum SetOp {
    Union = 0b1110,
    Intersection = 0b1000,
    Difference = 0b0010,
}

impl SetOp {
    /// Whether a value is in the result, given whether it is in each operand.
    fn keeps(self, in_left: bool, in_right: bool) -> bool {
        self as u8 >> (u8::from(in_left) | u8::from(in_right) << 1) & 1 == 1
    }
}
