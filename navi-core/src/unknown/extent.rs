//! The lowest and the highest value of an integer, in arithmetic that never overflows.

use std::ops::{Add, Mul};

use crate::types::{
    Type,
    number::{self, Class, End},
};

/// From here on, `f64` lacks some integers.
pub const LARGEST_EXACT: i64 = 1 << 53;

/// An end of `i64::MAX`, or of its negative, is infinite.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extent {
    pub low: i64,
    pub high: i64,
}

const INFINITE: i64 = i64::MAX;

impl Extent {
    pub const ALL: Self = Self { low: -INFINITE, high: INFINITE };

    /// The hull of nothing.
    pub const NONE: Self = Self { low: INFINITE, high: -INFINITE };

    /// The least extent that holds a value.
    pub fn reaching(value: i128) -> Self {
        Self::enclosing(value, value)
    }

    pub fn holds(self, value: i128) -> bool {
        (self.low == -INFINITE || value >= self.low.into())
            && (self.high == INFINITE || value <= self.high.into())
    }

    pub fn point(value: i64) -> Self {
        Self::enclosing(value.into(), value.into())
    }

    /// An end that is too large moves outwards, so the extent still holds all that it should.
    fn enclosing(low: i128, high: i128) -> Self {
        let most = i128::from(LARGEST_EXACT);
        Self {
            low: if low < -most { -INFINITE } else { low.min(most) as i64 },
            high: if high > most { INFINITE } else { high.max(-most) as i64 },
        }
    }

    /// The extent of a type that holds integers and nothing else.
    pub fn of(ty: &Type) -> Option<Self> {
        let (low, high) = number::integer_ends(ty)?;
        Some(Self::enclosing((low as i64).into(), (high as i64).into()))
    }

    pub fn to_type(self) -> Type {
        let end =
            |at: i64| if at.abs() == INFINITE { at as f64 * f64::INFINITY } else { at as f64 };
        number::range(End::closed(end(self.low)), End::closed(end(self.high)), Class::Int)
    }

    pub fn finite_low(self) -> Option<i64> {
        (self.low != -INFINITE).then_some(self.low)
    }

    pub fn negated(self) -> Self {
        Self { low: -self.high, high: -self.low }
    }

    pub fn scaled(self, factor: i64) -> Self {
        let [a, b] = [self.low, self.high].map(|end| i128::from(end) * i128::from(factor));
        Self::enclosing(a.min(b), a.max(b))
    }

    pub fn meet(self, other: Self) -> Self {
        Self { low: self.low.max(other.low), high: self.high.min(other.high) }
    }

    pub fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// The extent of `floor(self / divisor)`, for a positive divisor.
    pub fn floor(self, divisor: i64) -> Self {
        let end = |at: i64| if at.abs() == INFINITE { at } else { at.div_euclid(divisor) };
        Self { low: end(self.low), high: end(self.high) }
    }

    /// The integers that lie in this extent when they are multiplied by a positive factor.
    pub fn unscaled(self, factor: i64) -> Self {
        Self { low: -self.negated().floor(factor).high, high: self.floor(factor).high }
    }
}

impl Add for Extent {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let sum = |a: i64, b: i64| i128::from(a) + i128::from(b);
        Self::enclosing(sum(self.low, other.low), sum(self.high, other.high))
    }
}

impl Mul for Extent {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let product = |a: i64, b: i64| i128::from(a) * i128::from(b);
        let (a, b) = (product(self.low, other.low), product(self.low, other.high));
        let (c, d) = (product(self.high, other.low), product(self.high, other.high));
        Self::enclosing(a.min(b).min(c.min(d)), a.max(b).max(c.max(d)))
    }
}
