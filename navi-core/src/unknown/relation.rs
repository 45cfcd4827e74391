//! How two values can compare, and what that says of the set of one of them.

use std::ops::{BitAnd, BitOr, Not};

use crate::{
    base::budget::{Budget, Metered},
    types::{
        Type, algebra, fit,
        number::{self, Class, End},
    },
};

/// A set of the ways in which two values can compare.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Relation(u8);

impl Relation {
    pub const NONE: Self = Self(0);
    pub const LESS: Self = Self(1);
    /// Equal, and neither is `nan` or anything but a number.
    pub const LEVEL: Self = Self(2);
    pub const GREATER: Self = Self(4);
    /// The same value, which has no order.
    const SAME: Self = Self(8);
    /// Different values with no order between them.
    const APART: Self = Self(16);
    pub const ANY: Self = Self(31);
    /// Values of one kind. This is only ever assumed, and stands alone.
    pub const AKIN: Self = Self(32);

    pub const EQUAL: Self = Self(Self::LEVEL.0 | Self::SAME.0);
    pub const UNEQUAL: Self = Self(Self::ANY.0 & !Self::EQUAL.0);
    pub const AT_MOST: Self = Self(Self::LESS.0 | Self::LEVEL.0);
    pub const AT_LEAST: Self = Self(Self::GREATER.0 | Self::LEVEL.0);

    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub fn only_if(self, holds: bool) -> Self {
        if holds { self } else { Self::NONE }
    }

    /// The relation as the right operand sees it.
    #[must_use]
    pub fn flipped(self) -> Self {
        Self(self.0 & !(Self::LESS.0 | Self::GREATER.0))
            | Self::LESS.only_if(self.meets(Self::GREATER))
            | Self::GREATER.only_if(self.meets(Self::LESS))
    }

    /// The values that stand in this relation to some value of `other`.
    pub fn admits(self, other: &Type, budget: &mut Budget) -> Metered<Type> {
        match self {
            _ if other.is_never() => return Ok(Type::never()),
            Self::EQUAL => return Ok(other.clone()),
            Self::AKIN => return Ok(fit::whole_kinds(other)),
            Self::UNEQUAL if other.is_single() => {
                return algebra::difference(&Type::any(), other, budget);
            }
            Self::UNEQUAL => return Ok(Type::any()),
            _ => {}
        }
        let is_negated = self.meets(Self::APART);
        let ends =
            number::ends(other).filter(|_| !(is_negated && number::contains(other, f64::NAN)));
        let Some((low, high)) = ends else {
            return Ok(if is_negated { Type::any() } else { Type::never() });
        };
        let end = |end: End| End { open: end.open || !self.meets(Self::LEVEL), ..end };
        let numbers = if self.meets(Self::LESS) {
            number::range(End::closed(f64::NEG_INFINITY), end(high), Class::Real)
        } else {
            number::range(end(low), End::closed(f64::INFINITY), Class::Real)
        };
        if !is_negated {
            return Ok(numbers);
        }
        let numbers = algebra::union(&numbers, &f64::NAN.into(), budget)?;
        Ok(Type::from_kinds(numbers, Type::string(), Type::any().by_kind()[2].clone()))
    }

    /// The values of `set` that stand in this relation to some value of `other`.
    pub fn narrow(self, set: &Type, other: &Type, budget: &mut Budget) -> Metered<Type> {
        if self == Self::UNEQUAL && other.is_single() {
            return algebra::difference(set, other, budget);
        }
        algebra::intersection(set, &self.admits(other, budget)?, budget)
    }
}

impl BitOr for Relation {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitAnd for Relation {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl Not for Relation {
    type Output = Self;

    fn not(self) -> Self {
        Self(Self::ANY.0 & !self.0)
    }
}
