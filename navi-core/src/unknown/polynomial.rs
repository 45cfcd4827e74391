//! The normal form of an integer: a polynomial over atoms. Equal forms are equal values.
//!
//! An operation gives `None` if a coefficient overflows or the form grows too large.

use std::{cmp::Ordering, slice};

use smallvec::SmallVec;

use super::{
    Unknown,
    extent::{Extent, LARGEST_EXACT},
};
use crate::base::{few, shared::Shared, sort};

/// The most atoms in a formula, counting those inside others.
pub const MOST_ATOMS: usize = 32;

#[derive(Debug, Default, PartialEq)]
pub struct Polynomial {
    /// Sorted by degree and then by factors, with no coefficient of zero.
    pub terms: SmallVec<[Monomial; 1]>,
    pub constant: i64,
}

#[derive(Debug, PartialEq)]
pub struct Monomial {
    pub coefficient: i64,
    /// Sorted, and not empty.
    pub factors: Factors,
}

type Factors = SmallVec<[Atom; 1]>;

#[derive(Clone, Debug, PartialEq)]
pub struct Atom {
    pub core: Core,
    /// Holds in each run in which the formula has a value. It is no part of the atom's identity.
    pub extent: Extent,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Core {
    Unknown(Unknown),
    Call(Shared<Call>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Call {
    pub function: Compound,
    pub operands: [Polynomial; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Compound {
    /// The floor of the first operand over the second, which is a positive constant.
    Floor,
    Min,
    Max,
}

pub fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a.abs() } else { gcd(b, a % b) }
}

fn exact(value: Option<i64>) -> Option<i64> {
    value.filter(|value| (-LARGEST_EXACT..=LARGEST_EXACT).contains(value))
}

fn order_all<T>(left: &[T], right: &[T], order: impl Fn(&T, &T) -> Ordering) -> Ordering {
    let mut orders = left.iter().zip(right).map(|(a, b)| order(a, b));
    left.len()
        .cmp(&right.len())
        .then_with(|| orders.find(|it| it.is_ne()).unwrap_or(Ordering::Equal))
}

impl Atom {
    pub fn order(&self, other: &Self) -> Ordering {
        match (&self.core, &other.core) {
            (Core::Unknown(a), Core::Unknown(b)) => a.cmp(b),
            (Core::Unknown(_), Core::Call(_)) => Ordering::Less,
            (Core::Call(_), Core::Unknown(_)) => Ordering::Greater,
            (Core::Call(a), Core::Call(b)) if Shared::ptr_eq(a, b) => Ordering::Equal,
            (Core::Call(a), Core::Call(b)) => (a.function.cmp(&b.function))
                .then_with(|| order_all(&a.operands, &b.operands, Polynomial::order)),
        }
    }

    pub fn as_call(&self) -> Option<&Call> {
        if let Core::Call(call) = &self.core { Some(call) } else { None }
    }
}

impl Monomial {
    pub fn order(&self, other: &Self) -> Ordering {
        order_all(&self.factors, &other.factors, Atom::order)
    }

    /// The factors without one of each of `divisor`, if they are all there.
    fn factors_without(&self, divisor: &[Atom]) -> Option<Factors> {
        let mut rest = self.factors.clone();
        take_out(&mut rest, divisor).map(|()| rest)
    }
}

/// Removes one of each of `divisor`, if they are all there.
fn take_out(factors: &mut Factors, divisor: &[Atom]) -> Option<()> {
    for atom in divisor {
        factors.remove(factors.iter().position(|own| own.order(atom).is_eq())?);
    }
    Some(())
}

impl Clone for Monomial {
    #[inline]
    fn clone(&self) -> Self {
        Self { factors: few::cloned(&self.factors), ..*self }
    }
}

impl Clone for Polynomial {
    #[inline]
    fn clone(&self) -> Self {
        Self { terms: few::cloned(&self.terms), ..*self }
    }
}

impl From<Atom> for Polynomial {
    #[inline]
    fn from(atom: Atom) -> Self {
        let only = Monomial { coefficient: 1, factors: SmallVec::from_buf([atom]) };
        Self { terms: SmallVec::from_buf([only]), constant: 0 }
    }
}

impl From<i64> for Polynomial {
    #[inline]
    fn from(constant: i64) -> Self {
        Self { terms: SmallVec::new(), constant }
    }
}

impl Polynomial {
    pub fn as_constant(&self) -> Option<i64> {
        self.terms.is_empty().then_some(self.constant)
    }

    fn as_monomial(&self) -> Option<&Monomial> {
        self.terms.first().filter(|_| self.terms.len() == 1 && self.constant == 0)
    }

    fn as_monomial_mut(&mut self) -> Option<&mut Monomial> {
        self.as_monomial()?;
        self.terms.first_mut()
    }

    pub fn as_atom(&self) -> Option<&Atom> {
        match &self.terms[..] {
            [Monomial { coefficient: 1, factors }] if self.constant == 0 && factors.len() == 1 => {
                factors.first()
            }
            _ => None,
        }
    }

    pub fn order(&self, other: &Self) -> Ordering {
        self.order_terms(other).then(self.constant.cmp(&other.constant))
    }

    pub fn order_terms(&self, other: &Self) -> Ordering {
        order_all(&self.terms, &other.terms, |a, b| {
            a.order(b).then(a.coefficient.cmp(&b.coefficient))
        })
    }

    pub fn atoms(&self) -> impl Iterator<Item = &Atom> {
        self.terms.iter().flat_map(|term| &term.factors)
    }

    /// Visits the atoms, and those inside them.
    pub fn visit(&self, visit: &mut impl FnMut(&Atom)) {
        for atom in self.atoms() {
            visit(atom);
            atom.as_call().iter().flat_map(|call| &call.operands).for_each(|it| it.visit(visit));
        }
    }

    /// Changes the atoms in a way that keeps their order.
    pub fn edit_atoms(&mut self, edit: &mut dyn FnMut(&mut Atom)) {
        for atom in self.terms.iter_mut().flat_map(|term| &mut term.factors) {
            edit(atom);
            if let Core::Call(call) = &mut atom.core {
                Shared::make_mut(call).operands.iter_mut().for_each(|it| it.edit_atoms(edit));
            }
        }
    }

    /// Whether it has at most [`MOST_ATOMS`].
    #[inline]
    pub fn is_small(&self) -> bool {
        let is_plain = matches!(&self.terms[..], [Monomial { factors, .. }]
            if matches!(factors[..], [Atom { core: Core::Unknown(_), .. }]));
        is_plain || self.size() <= MOST_ATOMS
    }

    pub fn size(&self) -> usize {
        let mut count = 0;
        self.visit(&mut |_| count += 1);
        count
    }

    /// The greatest common divisor of the coefficients, without the constant.
    pub fn content(&self) -> i64 {
        self.terms.iter().fold(0, |common, term| gcd(common, term.coefficient))
    }

    /// Rounds the constant down. The divisor must divide each coefficient.
    pub fn divided(mut self, divisor: i64) -> Self {
        self.terms.iter_mut().for_each(|term| term.coefficient /= divisor);
        self.constant = self.constant.div_euclid(divisor);
        self
    }

    pub fn scaled(mut self, factor: i64) -> Option<Self> {
        if factor == 0 || factor == 1 {
            return Some(if factor == 0 { 0.into() } else { self });
        }
        for term in &mut self.terms {
            term.coefficient = exact(term.coefficient.checked_mul(factor))?;
        }
        self.constant = exact(self.constant.checked_mul(factor))?;
        Some(self)
    }

    pub fn shifted(mut self, offset: i64) -> Option<Self> {
        self.constant = exact(self.constant.checked_add(offset))?;
        Some(self)
    }

    /// `self + factor * other`.
    pub fn plus(mut self, factor: i64, other: &Self) -> Option<Self> {
        for term in &other.terms {
            self.add_term(term.coefficient.checked_mul(factor)?, &term.factors)?;
        }
        self.shifted(other.constant.checked_mul(factor)?)
    }

    fn add_term(&mut self, coefficient: i64, factors: &[Atom]) -> Option<()> {
        if factors.is_empty() || coefficient == 0 {
            self.constant = exact(self.constant.checked_add(coefficient))?;
            return Some(());
        }
        match self.terms.binary_search_by(|own| order_all(&own.factors, factors, Atom::order)) {
            Ok(at) => {
                let own = &mut self.terms[at];
                own.coefficient = exact(own.coefficient.checked_add(coefficient))?;
                for (own, other) in own.factors.iter_mut().zip(factors) {
                    own.extent = own.extent.meet(other.extent);
                }
                if own.coefficient == 0 {
                    self.terms.remove(at);
                }
            }
            Err(_) if self.terms.len() >= 2 * MOST_ATOMS => return None,
            Err(at) => {
                let coefficient = exact(Some(coefficient))?;
                self.terms.insert(at, Monomial { coefficient, factors: few::cloned(factors) });
            }
        }
        Some(())
    }

    /// Adds `coefficient * factors * other`.
    fn add_product(&mut self, coefficient: i64, factors: &[Atom], other: &Self) -> Option<()> {
        for term in &other.terms {
            let mut product: Factors = factors.iter().chain(&term.factors).cloned().collect();
            sort::by(&mut product, Atom::order);
            self.add_term(coefficient.checked_mul(term.coefficient)?, &product)?;
        }
        self.add_term(coefficient.checked_mul(other.constant)?, factors)
    }

    pub fn times(mut self, other: &Self) -> Option<Self> {
        if let Some(factor) = other.as_constant() {
            return self.scaled(factor);
        }
        if let (Some(own), Some(term)) = (self.as_monomial_mut(), other.as_monomial()) {
            own.coefficient = exact(own.coefficient.checked_mul(term.coefficient))?;
            own.factors.reserve_exact(term.factors.len());
            term.factors.iter().for_each(|atom| own.factors.push(atom.clone()));
            sort::by(&mut own.factors, Atom::order);
            return Some(self);
        }
        let mut product = other.clone().scaled(self.constant)?;
        for term in &self.terms {
            product.add_product(term.coefficient, &term.factors, other)?;
        }
        Some(product)
    }

    /// The quotient, if the long division leaves nothing over.
    pub fn over(mut self, divisor: &Self) -> Option<Self> {
        if let (Some(own), Some(term)) = (self.as_monomial_mut(), divisor.as_monomial())
            && own.factors.len() > term.factors.len()
        {
            (own.coefficient % term.coefficient == 0).then_some(())?;
            own.coefficient /= term.coefficient;
            return take_out(&mut own.factors, &term.factors).map(|()| self);
        }
        let (leading, mut quotient) = (divisor.terms.last()?, Self::default());
        while let Some(highest) = self.terms.last() {
            let factors = highest.factors_without(&leading.factors)?;
            let coefficient = highest.coefficient / leading.coefficient;
            if coefficient * leading.coefficient != highest.coefficient {
                return None;
            }
            quotient.add_term(coefficient, &factors)?;
            self.add_product(-coefficient, &factors, divisor)?;
        }
        (self.constant == 0).then_some(quotient)
    }

    /// The `a` and `b` with which this is `atom * a + b`, and `b` lacks the atom.
    pub fn split(&self, atom: &Atom) -> Option<(Self, Self)> {
        let (mut with, mut without) = (Self::default(), Self::from(self.constant));
        for term in &self.terms {
            match term.factors_without(slice::from_ref(atom)) {
                Some(rest) => with.add_term(term.coefficient, &rest)?,
                None => without.terms.push(term.clone()),
            }
        }
        Some((with, without))
    }

    /// The extent if the atoms were unrelated.
    pub fn extent(&self) -> Extent {
        let of_term = |term: &Monomial| {
            let factors = term.factors.iter().map(|atom| atom.extent);
            factors.fold(Extent::point(term.coefficient), |product, factor| product * factor)
        };
        self.terms.iter().map(of_term).fold(Extent::point(self.constant), |sum, term| sum + term)
    }

    /// A bit for each unknown, and whether some unknown may occur twice.
    pub fn mentions(&self) -> (u64, bool) {
        let (mut bits, mut has_repeats) = (0, false);
        self.visit(&mut |atom| {
            if let Core::Unknown(unknown) = atom.core {
                has_repeats |= bits & unknown.bit() != 0;
                bits |= unknown.bit();
            }
        });
        (bits, has_repeats)
    }
}
