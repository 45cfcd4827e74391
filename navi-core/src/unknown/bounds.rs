//! How low and how high a polynomial can be, where its atoms are related or facts are known.
//!
//! Each rule replaces the polynomial by a simpler one that is nowhere greater. The search is cut
//! short by a fixed allowance, and then gives a bound that is weaker but still right.

use super::{
    Context,
    extent::Extent,
    polynomial::{Atom, Compound, Polynomial},
};

const MOST_RULES: usize = 5;
const MOST_VISITS: usize = 96;

struct Search {
    /// Polynomials that are at least zero. One that is in use has been taken out.
    facts: Vec<Polynomial>,
    visits_left: usize,
}

impl Context {
    pub(super) fn extent_of(&mut self, polynomial: &Polynomial) -> Extent {
        let plain = polynomial.extent();
        let (mentions, has_repeats) = polynomial.mentions();
        let facts = self.facts.inequalities(mentions);
        if (facts.is_empty() && !has_repeats) || !self.can_afford(2 * MOST_VISITS) {
            return plain;
        }
        let mut search = Search { facts, visits_left: 0 };
        let mut least = |polynomial: Option<Polynomial>| {
            search.visits_left = MOST_VISITS;
            search.least(polynomial, MOST_RULES)
        };
        let (low, high) = (least(Some(polynomial.clone())), least(polynomial.clone().scaled(-1)));
        plain.meet(Extent { low, high: -high })
    }
}

fn unscaled(low: i64, factor: i64) -> i64 {
    Extent { low, ..Extent::ALL }.unscaled(factor).low
}

impl Search {
    fn least(&mut self, polynomial: Option<Polynomial>, rules: usize) -> i64 {
        let Some(polynomial) = polynomial else { return Extent::ALL.low };
        let mut best = polynomial.extent().low;
        if rules == 0 || self.visits_left == 0 || polynomial.terms.is_empty() {
            return best;
        }
        self.visits_left -= 1;
        if let Some(atom) = polynomial.atoms().filter(|atom| atom.as_call().is_some()).last() {
            best = best.max(self.by_call(&polynomial, atom, rules - 1).unwrap_or(best));
        }
        for at in 0..self.facts.len() {
            best = best.max(self.by_fact(&polynomial, at, rules - 1).unwrap_or(best));
        }
        let product = polynomial.terms.last().filter(|it| it.factors.len() > 1);
        for atom in product.iter().flat_map(|term| &term.factors) {
            best = best.max(self.by_end(&polynomial, atom, rules - 1).unwrap_or(best));
        }
        best
    }

    /// Taking away a multiple of a fact cancels a term.
    fn by_fact(&mut self, polynomial: &Polynomial, at: usize, rules: usize) -> Option<i64> {
        let (own, others) = polynomial.terms.iter().find_map(|own| {
            let other = self.facts[at].terms.iter().find(|it| it.order(own).is_eq())?;
            let has_same_sign = own.coefficient.signum() == other.coefficient.signum();
            has_same_sign.then_some((own.coefficient.abs(), other.coefficient.abs()))
        })?;
        let rest = polynomial.clone().scaled(others)?.plus(-own, &self.facts[at]);
        let fact = std::mem::take(&mut self.facts[at]);
        let low = self.least(rest, rules);
        self.facts[at] = fact;
        Some(unscaled(low, others))
    }

    /// A floor lies within one of its quotient, and a `min` or `max` is one of its operands.
    fn by_call(&mut self, polynomial: &Polynomial, atom: &Atom, rules: usize) -> Option<i64> {
        let (call, (factor, rest)) = (atom.as_call()?, polynomial.split(atom)?);
        let [first, second] = &call.operands;
        if call.function == Compound::Floor {
            let (factor, divisor) = (factor.as_constant()?, second.constant);
            let dividend = first.clone().shifted(if factor > 0 { 1 - divisor } else { 0 })?;
            let scaled = rest.scaled(divisor)?.plus(factor, &dividend);
            return Some(unscaled(self.least(scaled, rules), divisor));
        }
        let sign = if call.function == Compound::Max { 1 } else { -1 };
        let mut low = Extent::ALL.high;
        for (winner, loser) in [(first, second), (second, first)] {
            let (wins, replaced) = (winner.clone().plus(-1, loser)?, factor.clone().times(winner)?);
            self.facts.push(wins.scaled(sign)?);
            low = low.min(self.least(replaced.plus(1, &rest), rules));
            self.facts.pop();
        }
        Some(low)
    }

    /// Where the polynomial only rises or only falls with an atom, it is least at one of its ends.
    fn by_end(&mut self, polynomial: &Polynomial, atom: &Atom, rules: usize) -> Option<i64> {
        let (factor, rest) = polynomial.split(atom)?;
        let end = if self.least(Some(factor.clone()), rules.min(1)) >= 0 {
            atom.extent.finite_low()?
        } else if self.least(factor.clone().scaled(-1), rules.min(1)) >= 0 {
            -atom.extent.negated().finite_low()?
        } else {
            return None;
        };
        Some(self.least(rest.plus(end, &factor), rules))
    }
}
