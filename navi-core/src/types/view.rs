//! Reading a type part by part, in the order in which it prints.

use std::{fmt, ops::Bound};

use super::{
    Type,
    number::{self, Class, Interval, Specials},
    structs::{self, FIRST_POSITION, LENGTH, StructBox},
};
use crate::base::{budget::Budget, limits::Limits, sort};

/// One of the sets whose union is a type. See [`Type::parts`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Part<'a> {
    /// A single number, which may be infinite or `nan`.
    Number(f64),
    /// A range of numbers.
    Range(NumberRange),
    /// A single string.
    String(&'a str),
    /// Every string but these. For `string` there are none.
    StringsExcept(Vec<&'a str>),
    /// One struct, with a set for each field.
    Struct(Instance<'a>),
    /// Every value of every struct but those with these names. For `anyStruct` there are none.
    StructsExcept(Vec<&'a str>),
}

/// The numbers between two ends: all of them, the integers, or the non-integers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NumberRange(pub(super) Interval);

impl NumberRange {
    /// The lower end. An infinite end is included if that infinity is a member, and else excluded.
    pub fn start(&self) -> Bound<f64> {
        if self.0.low_open { Bound::Excluded(self.0.low) } else { Bound::Included(self.0.low) }
    }

    /// The upper end, in the same way as [`start`](Self::start).
    pub fn end(&self) -> Bound<f64> {
        if self.0.high_open { Bound::Excluded(self.0.high) } else { Bound::Included(self.0.high) }
    }

    /// Whether the range holds the integers between its ends. It does unless it is `nonInt(a..b)`.
    pub fn has_integers(&self) -> bool {
        self.0.class != Class::NonInt
    }

    /// Whether the range holds the non-integers between its ends. It does unless it is `int(a..b)`.
    pub fn has_fractions(&self) -> bool {
        self.0.class != Class::Int
    }
}

/// A view of one struct with a set for each field, such as `Image { width: 1 | 2, height: uint }`.
#[derive(Clone, Copy)]
pub struct Instance<'a>(pub(super) &'a StructBox);

impl<'a> Instance<'a> {
    /// The struct's name. A variant of an enum is named like `Fit::Cover`.
    pub fn name(&self) -> &'a str {
        self.0.definition().name()
    }

    /// The name and type of each field, in the order of the definition.
    pub fn fields(&self) -> impl ExactSizeIterator<Item = (&'a str, Type)> + use<'a> {
        let single = self.0;
        let names = single.definition().shape().fields.iter().enumerate();
        names.map(move |(index, name)| {
            (&**name, Budget::unlimited(|budget| single.field(index, budget)))
        })
    }

    /// The type at each position, if this is an ordered list such as `[1, int]`.
    pub fn items(&self) -> Option<Vec<Type>> {
        let item = |at| Budget::unlimited(|budget| self.0.field(FIRST_POSITION + at, budget));
        Some((0..self.0.positions()?.len()).map(item).collect())
    }

    /// This part as a type of its own.
    pub fn to_type(&self) -> Type {
        Type::from_box(Some(self.0.clone()))
    }
}

impl fmt::Debug for Instance<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.to_type(), f)
    }
}

impl Type {
    /// The values at each position, if the type holds only lists of one length.
    ///
    /// ```
    /// use navi::Type;
    ///
    /// let shape = Type::from([2, 3]) | Type::from([2, 5]);
    /// assert_eq!(shape.to_string(), "[2, 3 | 5]");
    /// assert_eq!(shape.items().unwrap()[0].as_number(), Some(2.0));
    /// ```
    ///
    /// It is also `None` for a `List { length: n }` with more items than a type may have parts.
    pub fn items(&self) -> Option<Vec<Self>> {
        let boxes = self.as_one_struct().filter(|it| it[0].definition().is_list())?;
        let field = |at| Budget::unlimited(|budget| structs::project(boxes, at, budget));
        let most = Limits::default().type_size.max(self.measure().size as usize);
        let length = field(LENGTH).as_number().filter(|&length| length <= most as f64)?;
        Some((0..length as usize).map(|position| field(FIRST_POSITION + position)).collect())
    }

    /// The sets whose union is this type: numbers by lower end, then strings, then structs.
    ///
    /// ```
    /// use navi::{Part, Type};
    ///
    /// let size = Type::from(2) | Type::from("auto");
    /// let parts: Vec<Part> = size.parts().collect();
    /// assert!(matches!(parts[..], [Part::Number(2.0), Part::String("auto")]));
    /// ```
    pub fn parts(&self) -> impl Iterator<Item = Part<'_>> {
        let mut parts = number_parts(self);
        let mut listed: Vec<&str> = self.strings().listed.iter().map(|text| &**text).collect();
        sort::by(&mut listed, |a, b| a.encode_utf16().cmp(b.encode_utf16()));
        if self.strings().inverted {
            parts.push(Part::StringsExcept(listed));
        } else {
            parts.extend(listed.into_iter().map(Part::String));
        }
        let structs = self.structs();
        parts.extend(structs.boxes.iter().map(|single| Part::Struct(Instance(single))));
        if let Some(except) = structs.except {
            parts.push(Part::StructsExcept(except.iter().map(|it| it.name()).collect()));
        }
        parts.into_iter()
    }
}

/// An infinity joins a real range that runs up to it, and otherwise stands alone.
fn number_parts(ty: &Type) -> Vec<Part<'static>> {
    let (intervals, specials) = number::intervals(ty);
    let mut joined = Specials::NONE;
    let mut parts = Vec::with_capacity(intervals.len());
    for mut interval in intervals {
        if interval.class == Class::Real {
            interval.low_open &= !specials.contains(interval.low);
            interval.high_open &= !specials.contains(interval.high);
            joined = joined.with(Specials::of(interval.low)).with(Specials::of(interval.high));
        }
        let range = Part::Range(NumberRange(interval));
        parts.push(if interval.is_point() { Part::Number(interval.low) } else { range });
    }
    for special in specials.values().filter(|&special| !joined.contains(special)) {
        parts.insert(if special < 0.0 { 0 } else { parts.len() }, Part::Number(special));
    }
    parts
}
