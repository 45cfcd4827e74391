//! Values that a polynomial really takes. No bound can cut one off, so they show where a search for
//! bounds would be in vain, and when one has found the best.

use std::iter;

use smallvec::SmallVec;

use super::{
    Unknown,
    extent::Extent,
    polynomial::{Atom, Call, Compound, Core, Polynomial},
};

/// Stands for an end that is infinite. A five-hundredth of it is still beyond every finite extent.
const FAR: i64 = 1 << 62;

/// Tries a polynomial at some corners of what its unknowns can be.
pub struct Witnesses<'p> {
    polynomial: &'p Polynomial,
    /// Polynomials that are at least zero.
    facts: &'p [Polynomial],
    /// Each with its extent, and its value at the corner that is being tried.
    unknowns: SmallVec<[(Unknown, Extent, i64); 8]>,
    /// Whether a guard has narrowed an unknown in only some of its places.
    has_two_extents: bool,
    found: Extent,
}

fn nearest_zero(extent: Extent) -> i64 {
    extent.low.max(0).min(extent.high)
}

fn lowest(extent: Extent) -> i64 {
    extent.low.max(-FAR)
}

fn highest(extent: Extent) -> i64 {
    extent.high.min(FAR)
}

impl<'p> Witnesses<'p> {
    pub fn new(polynomial: &'p Polynomial, facts: &'p [Polynomial]) -> Self {
        let mut witnesses = Self {
            polynomial,
            facts,
            unknowns: SmallVec::new(),
            has_two_extents: false,
            found: Extent::NONE,
        };
        iter::once(polynomial).chain(facts).for_each(|it| witnesses.add_unknowns(it));
        witnesses
    }

    /// The hull of the values that are found, which is inside out if none is. It stops once that
    /// holds `sought`.
    pub fn hull(&mut self, sought: Extent) -> Extent {
        _ = self.reaches(sought)
            || self.moving_one(nearest_zero, highest, sought)
            || self.moving_one(nearest_zero, lowest, sought)
            || self.moving_one(highest, lowest, sought);
        self.found
    }

    /// The polynomial, with what is known of an unknown in one place also in the others.
    pub fn narrowed(&self) -> Polynomial {
        let extent_of = |unknown| {
            self.unknowns.iter().find(|it| it.0 == unknown).map_or(Extent::ALL, |it| it.1)
        };
        let polynomial = self.polynomial.clone();
        if self.has_two_extents { polynomial.narrowed(&extent_of) } else { polynomial }
    }

    fn add_unknowns(&mut self, polynomial: &Polynomial) {
        for term in &polynomial.terms {
            for atom in &*term.factors {
                match &atom.core {
                    Core::Unknown(unknown) => self.add_unknown(*unknown, atom.extent),
                    Core::Call(call) => call.operands.iter().for_each(|it| self.add_unknowns(it)),
                }
            }
        }
    }

    fn add_unknown(&mut self, unknown: Unknown, extent: Extent) {
        match self.unknowns.iter_mut().find(|it| it.0 == unknown) {
            Some((_, own, value)) if *own != extent => {
                *own = own.meet(extent);
                (*value, self.has_two_extents) = (nearest_zero(*own), true);
            }
            Some(_) => {}
            None => self.unknowns.push((unknown, extent, nearest_zero(extent))),
        }
    }

    /// Tries the corners at which one unknown is `moved`, and the others `stay`.
    fn moving_one(
        &mut self,
        stay: fn(Extent) -> i64,
        moved: fn(Extent) -> i64,
        sought: Extent,
    ) -> bool {
        self.unknowns.iter_mut().for_each(|(_, extent, value)| *value = stay(*extent));
        (0..self.unknowns.len()).any(|at| {
            let (_, extent, home) = self.unknowns[at];
            self.unknowns[at].2 = moved(extent);
            let is_done = self.unknowns[at].2 != home && self.reaches(sought);
            self.unknowns[at].2 = home;
            is_done
        })
    }

    /// Tries the current corner, and returns whether all that is sought has been found.
    fn reaches(&mut self, sought: Extent) -> bool {
        if self.facts.iter().all(|fact| self.evaluate(fact).is_some_and(|it| it >= 0))
            && let Some(value) = self.evaluate(self.polynomial)
        {
            self.found = self.found.hull(Extent::reaching(value));
        }
        self.found.low <= sought.low && sought.high <= self.found.high
    }

    /// `None` if the corner lies outside the extent of an atom, or if a number overflows.
    fn evaluate(&self, polynomial: &Polynomial) -> Option<i128> {
        let mut sum = i128::from(polynomial.constant);
        for term in &polynomial.terms {
            let mut product = i128::from(term.coefficient);
            for Atom { core, extent } in &*term.factors {
                product = match core {
                    Core::Unknown(unknown) => {
                        times(product, self.unknowns.iter().find(|it| it.0 == *unknown)?.2.into())?
                    }
                    Core::Call(call) => {
                        times(product, self.evaluate_call(call).filter(|&it| extent.holds(it))?)?
                    }
                };
            }
            sum = sum.checked_add(product)?;
        }
        Some(sum)
    }

    fn evaluate_call(
        &self,
        Call { function, operands: [first, second], .. }: &Call,
    ) -> Option<i128> {
        let first = self.evaluate(first)?;
        Some(match function {
            Compound::Floor => first.div_euclid(second.constant.into()),
            Compound::Min => first.min(self.evaluate(second)?),
            Compound::Max => first.max(self.evaluate(second)?),
        })
    }
}

/// Most products are of two numbers that fit in 64 bits, and cannot overflow.
fn times(left: i128, right: i128) -> Option<i128> {
    match (i64::try_from(left), i64::try_from(right)) {
        (Ok(left), Ok(right)) => Some(i128::from(left) * i128::from(right)),
        _ => left.checked_mul(right),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::unknown::Namer;

    #[test]
    fn the_corners_reach_both_ends_of_a_difference() {
        let mut namer = Namer::for_node(0);
        let [x, y] = [(1, 6), (2, 4)].map(|(low, high)| {
            let core = Core::Unknown(namer.fresh().unwrap());
            Polynomial::from(Atom { core, extent: Extent { low, high } })
        });
        let difference = x.plus(-1, &y).unwrap();
        let all = Extent { low: -3, high: 4 };
        assert_eq!(Witnesses::new(&difference, &[]).hull(all), all);
        // No corner at which the fact fails is a witness.
        let facts = [difference.clone()];
        let found = Witnesses::new(&difference, &facts).hull(all);
        assert!(found.low >= 0 && found.high == 4);
    }
}
