//! A number as a polynomial over a constant, and the arithmetic on those.

use std::borrow::Cow;

use super::{
    Term, Value,
    extent::{Extent, LARGEST_EXACT},
    polynomial::{Atom, Call, Compound, Core, Polynomial, gcd},
};
use crate::{base::shared::Shared, types::number};

/// A constant such as 0.375 takes part in formulas if this many times it is whole.
const FINEST_FRACTION: i64 = 1 << 10;

#[derive(Clone, Debug, PartialEq)]
pub struct Formula {
    pub numerator: Polynomial,
    /// Positive, and without a factor in common with the whole numerator.
    pub denominator: i64,
    pub precision: Precision,
}

/// How the `f64` that a real run computes relates to the formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precision {
    Exact,
    /// It is the nearest one, as for `w / 3`. Arithmetic would show that: `w / 49 * 49` is not `w`.
    Rounded,
    /// It was rounded more than once, as for `w / 3 + 1`, and is only good for `floor` and its kin.
    Drifted,
}

/// The number, if it is an integer that formulas can hold.
pub fn exact_integer(number: f64) -> Option<i64> {
    (number.abs() < LARGEST_EXACT as f64 && number::is_whole(number)).then_some(number as i64)
}

impl From<Polynomial> for Formula {
    fn from(numerator: Polynomial) -> Self {
        Self { numerator, denominator: 1, precision: Precision::Exact }
    }
}

impl Formula {
    pub fn of(value: &Value) -> Option<Cow<'_, Self>> {
        match (&value.about.term, value.set.as_number()) {
            (_, Some(number)) => Self::constant(number).map(Cow::Owned),
            (&Term::Unknown(unknown), _) => {
                let atom = Atom { core: Core::Unknown(unknown), extent: Extent::of(&value.set)? };
                Some(Cow::Owned(Polynomial::from(atom).into()))
            }
            (Term::Formula(formula), _) => Some(Cow::Borrowed(formula)),
            _ => None,
        }
    }

    fn constant(number: f64) -> Option<Self> {
        match exact_integer(number) {
            Some(integer) => Some(Polynomial::from(integer).into()),
            None => Some(Self::new(
                exact_integer(number * FINEST_FRACTION as f64)?.into(),
                FINEST_FRACTION,
            )),
        }
    }

    /// The result of one division, with a positive denominator.
    fn new(numerator: Polynomial, denominator: i64) -> Self {
        if denominator == 1 {
            return numerator.into();
        }
        let common = gcd(gcd(numerator.content(), numerator.constant), denominator);
        let denominator = denominator / common;
        let is_binary = denominator.count_ones() == 1;
        let precision = if is_binary { Precision::Exact } else { Precision::Rounded };
        Self { numerator: numerator.divided(common), denominator, precision }
    }

    pub fn is_exact(&self) -> bool {
        self.precision == Precision::Exact
    }

    pub fn is_whole(&self) -> bool {
        self.denominator == 1 && self.is_exact()
    }

    pub fn has_form_of(&self, other: &Self) -> bool {
        self.denominator == other.denominator && self.numerator.order(&other.numerator).is_eq()
    }

    /// The numerator of `self + sign * other`, over the product of the denominators.
    pub fn cross_sum(self, sign: i64, other: &Self) -> Option<Polynomial> {
        self.numerator.scaled(other.denominator)?.plus(sign * self.denominator, &other.numerator)
    }

    /// `self + sign * other`.
    pub fn plus(self, sign: i64, other: &Self) -> Option<Self> {
        let is_exact = self.is_exact() && other.is_exact();
        if !is_exact && !self.is_whole() && !other.is_whole() {
            return None;
        }
        let denominator = self.denominator.checked_mul(other.denominator)?;
        let sum = Self::new(self.cross_sum(sign, other)?, denominator);
        Some(if is_exact { sum } else { Self { precision: Precision::Drifted, ..sum } })
    }

    pub fn negated(self) -> Option<Self> {
        Some(Self { numerator: self.numerator.scaled(-1)?, ..self })
    }

    pub fn times(self, other: &Self) -> Option<Self> {
        let denominator = self.denominator.checked_mul(other.denominator)?;
        (self.is_exact() && other.is_exact()).then_some(())?;
        Some(Self::new(self.numerator.times(&other.numerator)?, denominator))
    }

    /// The divisor must never be zero.
    pub fn over(self, divisor: &Self) -> Option<Self> {
        (self.is_exact() && divisor.is_exact()).then_some(())?;
        let dividend = self.numerator.scaled(divisor.denominator)?;
        let (quotient, factor) = match divisor.numerator.as_constant() {
            Some(constant) => (dividend, constant),
            None => {
                let common = gcd(divisor.numerator.content(), divisor.numerator.constant);
                (dividend.over(&divisor.numerator.clone().divided(common))?, common)
            }
        };
        let denominator = self.denominator.checked_mul(factor.abs())?;
        let fits = (1..LARGEST_EXACT).contains(&denominator);
        fits.then_some(Self::new(quotient.scaled(factor.signum())?, denominator.max(1)))
    }

    pub fn floor(self) -> Option<Self> {
        floor(self.numerator, self.denominator).map(Self::from)
    }

    pub fn ceil(self) -> Option<Self> {
        floor(self.numerator.shifted(self.denominator - 1)?, self.denominator).map(Self::from)
    }

    pub fn round(self) -> Option<Self> {
        // Twice rounded, a half may have come to lie on either side.
        (self.precision < Precision::Drifted).then_some(())?;
        floor(self.numerator.shifted(self.denominator / 2)?, self.denominator).map(Self::from)
    }

    pub fn extreme(self, other: Self, function: Compound) -> Option<Self> {
        (self.is_whole() && other.is_whole()).then_some(())?;
        let mut operands = [self.numerator, other.numerator];
        if operands[0].order(&operands[1]).is_lt() {
            operands.reverse();
        }
        Some(call(function, operands).into())
    }

    /// The same form, with extents that hold wherever either's do.
    pub fn hull(&self, other: &Self) -> Self {
        let (mut extents, mut hull) = (Vec::new(), self.clone());
        other.numerator.visit(&mut |atom| extents.push(atom.extent));
        let mut extents = extents.into_iter();
        hull.numerator.edit_atoms(&mut |atom| {
            atom.extent = atom.extent.hull(extents.next().unwrap_or(Extent::ALL));
        });
        Self { precision: self.precision.max(other.precision), ..hull }
    }
}

fn call(function: Compound, operands: [Polynomial; 2]) -> Polynomial {
    let call = Call::new(function, operands);
    Atom { extent: call.extent(), core: Core::Call(Shared::new(call)) }.into()
}

/// `floor(dividend / divisor)`. Under the floor, each coefficient is less than the divisor, they
/// have no factor in common with it, and no other floor stands alone.
fn floor(dividend: Polynomial, divisor: i64) -> Option<Polynomial> {
    let common = gcd(dividend.content(), divisor);
    let (mut rest, divisor) = (dividend.divided(common), divisor / common);
    if divisor == 1 {
        return Some(rest);
    }
    let mut outside = Polynomial::from(rest.constant.div_euclid(divisor));
    rest.constant = rest.constant.rem_euclid(divisor);
    for term in &mut rest.terms {
        let coefficient = term.coefficient.div_euclid(divisor);
        if coefficient != 0 {
            outside.terms.push(super::polynomial::Monomial { coefficient, ..term.clone() });
            term.coefficient = term.coefficient.rem_euclid(divisor);
        }
    }
    rest.terms.retain(|term| term.coefficient != 0);
    let inner_floor = rest.terms.iter().position(|term| match &term.factors[..] {
        [atom] => {
            term.coefficient == 1 && atom.as_call().is_some_and(|it| it.function == Compound::Floor)
        }
        _ => false,
    });
    let extent = rest.extent().floor(divisor);
    let inside = match inner_floor {
        _ if extent.low == extent.high => extent.low.into(),
        // `floor((floor(a / b) + c) / d)` is `floor((a + b * c) / (b * d))`.
        Some(at) => {
            let inner = rest.terms.remove(at);
            let [dividend, by] = &inner.factors[0].as_call()?.operands;
            let divisor = divisor.checked_mul(by.constant).filter(|it| *it < LARGEST_EXACT)?;
            floor(dividend.clone().plus(by.constant, &rest)?, divisor)?
        }
        None => call(Compound::Floor, [rest, divisor.into()]),
    };
    inside.plus(1, &outside)
}
