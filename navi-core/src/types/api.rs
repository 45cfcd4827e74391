//! The constructors and questions that users call on a [`Type`].

use std::ops::{Bound, RangeBounds};

use super::number::{self, Class, End, Interval, Specials};
use super::recursion::is_knot;
use super::strings::SharedStrings;
use super::structs::{BUILTINS, StructSet};
use super::{Repr, SetOp, Type, algebra, widen};
use crate::base::budget::Budget;

impl Type {
    /// The empty set.
    pub const fn never() -> Self {
        Self(Repr::Never)
    }

    /// Every value.
    pub fn any() -> Self {
        fn all() -> Type {
            Type::from_kinds(Type::number(), Type::string(), StructSet::ALL.into_type())
        }
        thread_local! {
            /// Threads that shared this would fight over its reference count.
            static ANY: Type = all();
        }
        ANY.try_with(Self::clone).unwrap_or_else(|_| all())
    }

    /// Every number, with the infinities and `nan`.
    pub fn number() -> Self {
        number::from_intervals(&[Interval::ALL], Specials::ALL)
    }

    /// The integers.
    pub fn int() -> Self {
        Self::int_range(..)
    }

    /// The integers from 0 up.
    pub fn uint() -> Self {
        Self::int_range(0..)
    }

    /// Every string.
    pub fn string() -> Self {
        Self(Repr::Strings(SharedStrings::ALL))
    }

    /// `true | false`.
    pub fn bool() -> Self {
        super::structs::truth(true, true)
    }

    /// The value of an optional input that was left out.
    pub fn null() -> Self {
        BUILTINS.null.clone()
    }

    /// The numbers in a Rust range. As in Navi, an end that is left out is an included infinity.
    /// A reversed range, or one with a `nan` end, is empty.
    ///
    /// ```
    /// # use navi::Type;
    /// assert_eq!(Type::range(0.0..1.0).to_string(), "0..!1");
    /// assert_eq!(Type::range(0.5..).to_string(), "0.5..inf");
    /// ```
    pub fn range(range: impl RangeBounds<f64>) -> Self {
        between(range.start_bound().cloned(), range.end_bound().cloned(), Class::Real)
    }

    /// The integers in a Rust range. An end that `f64` cannot hold moves outwards.
    ///
    /// ```
    /// # use navi::Type;
    /// assert_eq!(Type::int_range(1..4).to_string(), "int(1..3)");
    /// ```
    pub fn int_range(range: impl RangeBounds<i64>) -> Self {
        let end = |bound: Bound<&i64>, inwards: i128| match bound {
            Bound::Included(&at) => i128::from(at),
            Bound::Excluded(&at) => i128::from(at) + inwards,
            Bound::Unbounded => -inwards * i128::MAX,
        };
        let (low, high) = (end(range.start_bound(), 1), end(range.end_bound(), -1));
        let finite = |at: i128| {
            if at.abs() == i128::MAX {
                Bound::Unbounded
            } else {
                Bound::Included(number::integer::neighbours(at))
            }
        };
        if low > high {
            return Self::never();
        }
        between(finite(low).map(|it| it.0), finite(high).map(|it| it.1), Class::Int)
    }

    /// The values of this type that are not in `other`.
    ///
    /// This is exact, except for a part of a collection that cannot be written down, which is kept:
    /// `list(1 | 2)` without `list(1)` still holds `[1, 1]`.
    #[must_use]
    pub fn without(&self, other: &Self) -> Self {
        self.combined(other, SetOp::Difference)
    }

    /// A call that is not inlined writes its result right where the caller wants it.
    pub(super) fn united(&self, other: &Self) -> Self {
        self.combined(other, SetOp::Union)
    }

    pub(super) fn intersected(&self, other: &Self) -> Self {
        self.combined(other, SetOp::Intersection)
    }

    fn combined(&self, other: &Self, op: SetOp) -> Self {
        Budget::unlimited(|budget| algebra::combine(self, other, op, budget))
    }

    /// The same type with one enclosing box for each struct.
    ///
    /// ```
    /// let scope = navi::Scope::standard().load("struct P { x: int, y: int }")?;
    /// let diagonal = scope.eval("P { x: 0, y: 0 } | P { x: 2, y: 2 }")?;
    /// assert_eq!(diagonal.hull().to_string(), "P { x: 0 | 2, y: 0 | 2 }");
    /// # Ok::<(), navi::Error>(())
    /// ```
    #[must_use]
    pub fn hull(&self) -> Self {
        Budget::unlimited(|budget| widen::hull(self, budget))
    }

    /// Whether every value of this type is in `other`.
    pub fn is_subset_of(&self, other: &Self) -> bool {
        let has_own_kind = self.kinds() & !other.kinds() != 0 && !is_knot(self);
        !has_own_kind && self.is_subset_of_kin(other)
    }

    fn is_subset_of_kin(&self, other: &Self) -> bool {
        if self.is_only_numbers() && other.is_only_numbers() {
            return number::is_subset(self, other);
        }
        other.is_any() || Budget::unlimited(|budget| algebra::is_subset(self, other, budget))
    }

    /// Whether some value is in both types.
    pub fn overlaps(&self, other: &Self) -> bool {
        Budget::unlimited(|budget| algebra::overlaps(self, other, budget))
    }

    /// Whether this is the empty set.
    pub fn is_never(&self) -> bool {
        matches!(self.0, Repr::Never)
    }

    pub(crate) fn is_any(&self) -> bool {
        matches!(&self.0, Repr::Mixed(mixed) if mixed.is_any)
    }

    /// The number, if the type holds just that.
    pub fn as_number(&self) -> Option<f64> {
        if let Repr::Number(value) = self.0 { Some(value) } else { None }
    }

    /// The integer, if the type holds just that. One that came from a 64-bit Rust value has all its digits,
    /// which [`as_number`](Self::as_number) cannot give.
    ///
    /// ```
    /// assert_eq!(navi::Type::from(u64::MAX - 1).as_integer(), Some(18_446_744_073_709_551_614));
    /// ```
    pub fn as_integer(&self) -> Option<i128> {
        super::number::integer::as_integer(self)
    }

    /// The string, if the type holds just that.
    pub fn as_str(&self) -> Option<&str> {
        if let Repr::String(text) = &self.0 { Some(text) } else { None }
    }

    /// The truth value, if the type is `true` or `false`.
    pub fn as_bool(&self) -> Option<bool> {
        let Repr::Box(single) = &self.0 else { return None };
        single.definition().as_bool()
    }
}

fn between(start: Bound<f64>, end: Bound<f64>, class: Class) -> Type {
    let to_end = |bound, infinity| match bound {
        Bound::Included(at) => End::closed(at),
        Bound::Excluded(at) => End::open(at),
        Bound::Unbounded => End::closed(infinity),
    };
    number::range(to_end(start, f64::NEG_INFINITY), to_end(end, f64::INFINITY), class)
}
