//! The normal form of an integer: a polynomial over atoms. Equal forms are equal values.
//!
//! An operation gives `None` if a coefficient overflows or the form grows too large.

use std::{
    cmp::Ordering,
    ops::{Deref, DerefMut},
    slice,
};

use super::{
    Unknown,
    extent::{Extent, LARGEST_EXACT},
};
use crate::base::{shared::Shared, sort};

/// The most atoms in a formula, counting those inside others.
pub const MOST_ATOMS: usize = 32;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Polynomial {
    /// Sorted by degree and then by factors, with no coefficient of zero.
    pub terms: Vec<Monomial>,
    pub constant: i64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Monomial {
    pub coefficient: i64,
    /// Sorted, and not empty.
    pub factors: Factors,
}

/// Nearly every term has one, which needs no allocation.
#[derive(Clone, Debug, PartialEq)]
pub enum Factors {
    One(Atom),
    Many(Vec<Atom>),
}

impl Deref for Factors {
    type Target = [Atom];

    fn deref(&self) -> &[Atom] {
        match self {
            Self::One(only) => slice::from_ref(only),
            Self::Many(all) => all,
        }
    }
}

impl DerefMut for Factors {
    fn deref_mut(&mut self) -> &mut [Atom] {
        match self {
            Self::One(only) => slice::from_mut(only),
            Self::Many(all) => all,
        }
    }
}

impl From<&[Atom]> for Factors {
    fn from(atoms: &[Atom]) -> Self {
        if let [only] = atoms { Self::One(only.clone()) } else { Self::Many(atoms.to_vec()) }
    }
}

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
    mentions: Mentions,
}

/// A summary of the atoms in a polynomial, and of those inside them.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Mentions {
    /// A bit for each unknown, which others may share.
    pub unknowns: u64,
    /// Whether some unknown may occur twice.
    pub has_repeats: bool,
    pub atoms: usize,
}

impl Mentions {
    fn and(self, other: Self) -> Self {
        Self {
            unknowns: self.unknowns | other.unknowns,
            has_repeats: self.has_repeats | other.has_repeats | self.meets(other),
            atoms: self.atoms + other.atoms,
        }
    }

    pub fn meets(self, other: Self) -> bool {
        self.unknowns & other.unknowns != 0
    }
}

impl Call {
    pub fn new(function: Compound, operands: [Polynomial; 2]) -> Self {
        let inside = operands[0].mentions().and(operands[1].mentions());
        Self { function, operands, mentions: Mentions { atoms: inside.atoms + 1, ..inside } }
    }

    /// The extent if the atoms were unrelated.
    pub fn extent(&self) -> Extent {
        let [first, second] = &self.operands;
        let pick = match self.function {
            Compound::Floor => return first.extent().floor(second.constant),
            Compound::Min => i64::min,
            Compound::Max => i64::max,
        };
        let (a, b) = (first.extent(), second.extent());
        Extent { low: pick(a.low, b.low), high: pick(a.high, b.high) }
    }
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

    /// The factors without one of each of `divisor`, if they are all there. Those are sorted too.
    fn factors_without(&self, mut divisor: &[Atom]) -> Option<Vec<Atom>> {
        let mut rest = Vec::new();
        for own in &*self.factors {
            match divisor {
                [next, others @ ..] if own.order(next).is_eq() => divisor = others,
                _ => rest.push(own.clone()),
            }
        }
        divisor.is_empty().then_some(rest)
    }
}

impl From<Atom> for Polynomial {
    fn from(atom: Atom) -> Self {
        Self { terms: vec![Monomial { coefficient: 1, factors: Factors::One(atom) }], constant: 0 }
    }
}

impl From<i64> for Polynomial {
    fn from(constant: i64) -> Self {
        Self { terms: Vec::new(), constant }
    }
}

impl Polynomial {
    pub fn as_constant(&self) -> Option<i64> {
        self.terms.is_empty().then_some(self.constant)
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
        self.terms.iter().flat_map(|term| &*term.factors)
    }

    /// Visits the atoms, and those inside them.
    pub fn visit(&self, visit: &mut dyn FnMut(&Atom)) {
        for atom in self.atoms() {
            visit(atom);
            if let Some(Call { operands: [first, second], .. }) = atom.as_call() {
                first.visit(visit);
                second.visit(visit);
            }
        }
    }

    /// Changes the atoms in a way that keeps their order.
    pub fn edit_atoms(&mut self, edit: &mut dyn FnMut(&mut Atom)) {
        for atom in self.terms.iter_mut().flat_map(|term| &mut *term.factors) {
            edit(atom);
            if let Core::Call(call) = &mut atom.core {
                let mut operands = call.operands.clone();
                operands.iter_mut().for_each(|it| it.edit_atoms(edit));
                *call = Shared::new(Call::new(call.function, operands));
            }
        }
    }

    /// The same, where each unknown keeps within what `extent_of` gives for it.
    pub fn narrowed(mut self, extent_of: &dyn Fn(Unknown) -> Extent) -> Self {
        for atom in self.terms.iter_mut().flat_map(|term| &mut *term.factors) {
            atom.extent = atom.extent.meet(match &mut atom.core {
                Core::Unknown(unknown) => extent_of(*unknown),
                Core::Call(call) => {
                    let operands = call.operands.clone().map(|it| it.narrowed(extent_of));
                    *call = Shared::new(Call { operands, ..**call });
                    call.extent()
                }
            });
        }
        self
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
                self.terms.insert(at, Monomial { coefficient, factors: factors.into() });
            }
        }
        Some(())
    }

    /// Adds `coefficient * factors * other`.
    fn add_product(&mut self, coefficient: i64, factors: &[Atom], other: &Self) -> Option<()> {
        for term in &other.terms {
            let mut product = [factors, &term.factors].concat();
            sort::by(&mut product, Atom::order);
            self.add_term(coefficient.checked_mul(term.coefficient)?, &product)?;
        }
        self.add_term(coefficient.checked_mul(other.constant)?, factors)
    }

    pub fn times(self, other: &Self) -> Option<Self> {
        if let Some(factor) = other.as_constant() {
            return self.scaled(factor);
        }
        let mut product = other.clone().scaled(self.constant)?;
        for term in &self.terms {
            product.add_product(term.coefficient, &term.factors, other)?;
        }
        Some(product)
    }

    /// The quotient, if the long division leaves nothing over.
    pub fn over(mut self, divisor: &Self) -> Option<Self> {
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
            let has_atom = term.factors.iter().any(|own| own.order(atom).is_eq());
            match has_atom.then(|| term.factors_without(slice::from_ref(atom))).flatten() {
                Some(rest) => with.add_term(term.coefficient, &rest)?,
                None => without.terms.push(term.clone()),
            }
        }
        Some((with, without))
    }

    /// The extent if the atoms were unrelated.
    pub fn extent(&self) -> Extent {
        let mut sum = Extent::point(self.constant);
        for Monomial { coefficient, factors } in &self.terms {
            let first = factors[0].extent.scaled(*coefficient);
            sum = sum + factors[1..].iter().fold(first, |product, atom| product * atom.extent);
        }
        sum
    }

    pub fn mentions(&self) -> Mentions {
        let mut all = Mentions::default();
        for term in &self.terms {
            for atom in &*term.factors {
                all = all.and(match &atom.core {
                    Core::Unknown(unknown) => {
                        Mentions { unknowns: unknown.bit(), has_repeats: false, atoms: 1 }
                    }
                    Core::Call(call) => call.mentions,
                });
            }
        }
        all
    }
}
