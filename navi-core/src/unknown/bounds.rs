//! How low and how high a polynomial can be, where its atoms are related or facts are known.
//!
//! Each rule replaces the polynomial by a simpler one that is nowhere greater. The search is cut
//! short by a fixed allowance, and then gives a bound that is weaker but still right.

use std::mem;

use super::{
    Context, Relation,
    extent::Extent,
    polynomial::{Atom, Compound, Polynomial},
    witness::Witnesses,
};

const MOST_RULES: usize = 5;
const MOST_VISITS: usize = 96;
/// The effort of trying a polynomial at its corners.
const WITNESS_EFFORT: usize = 8;

/// Which lower bounds are worth finding.
#[derive(Clone, Copy)]
struct Goal {
    /// One that is no higher changes nothing.
    useless: i64,
    /// One that is this high ends the search.
    enough: i64,
    /// How many more rules may be applied in a row.
    rules: usize,
}

struct Search {
    /// Polynomials that are at least zero. One that is in use has been taken out.
    facts: Vec<Polynomial>,
    visits_left: usize,
}

impl Context {
    /// The extent of a polynomial. It may be wider where it is already `known` to end.
    pub(super) fn extent_of(&mut self, polynomial: &Polynomial, known: Extent) -> Extent {
        self.extent_for(polynomial, known, Extent::NONE)
    }

    /// The ways in which a polynomial can compare with zero.
    pub(super) fn sign(&mut self, polynomial: &Polynomial) -> Relation {
        let around_zero = Extent { low: -1, high: 1 };
        let extent = self.extent_for(polynomial, around_zero, Extent { low: 1, high: -1 });
        let content = polynomial.content();
        let can_cancel = content == 0 || polynomial.constant % content == 0;
        Relation::LESS.only_if(extent.low < 0)
            | Relation::LEVEL.only_if(extent.low <= 0 && 0 <= extent.high && can_cancel)
            | Relation::GREATER.only_if(extent.high > 0)
    }

    /// An end that is not inside `useless` changes nothing, and none need be further in than `enough`.
    fn extent_for(&mut self, polynomial: &Polynomial, useless: Extent, enough: Extent) -> Extent {
        let (plain, mentions) = (polynomial.extent(), polynomial.mentions());
        let facts = self.facts.inequalities(mentions);
        if (facts.is_empty() && !mentions.has_repeats) || !self.can_afford(WITNESS_EFFORT) {
            return plain;
        }
        // Without the witnesses, the `drag` benchmark takes 63% more instructions.
        let (mut witnesses, useless) = (Witnesses::new(polynomial, &facts), useless.meet(plain));
        let enough = enough.hull(witnesses.hull(useless));
        if enough.low <= useless.low && useless.high <= enough.high {
            return plain;
        }
        let polynomial = witnesses.narrowed();
        drop(witnesses);
        let mut search = Search { facts, visits_left: 0 };
        let mut least = |sign: i64, useless: Extent, enough: Extent| {
            let goal = Goal { useless: useless.low, enough: enough.low, rules: MOST_RULES };
            if goal.enough <= goal.useless || !self.can_afford(MOST_VISITS) {
                return Extent::ALL.low;
            }
            search.visits_left = MOST_VISITS;
            search.least(polynomial.clone().scaled(sign), goal)
        };
        let (low, high) =
            (least(1, useless, enough), least(-1, useless.negated(), enough.negated()));
        plain.meet(Extent { low, high: -high })
    }
}

impl Goal {
    /// For a polynomial that is a positive factor times as large.
    fn scaled(self, factor: i64) -> Self {
        let scaled = |bound: i64| bound.saturating_mul(factor).max(Extent::ALL.low);
        Self {
            useless: scaled(self.useless),
            enough: scaled(self.enough - 1).saturating_add(1),
            ..self
        }
    }
}

fn unscaled(low: i64, factor: i64) -> i64 {
    Extent { low, ..Extent::ALL }.unscaled(factor).low
}

impl Search {
    fn least(&mut self, polynomial: Option<Polynomial>, goal: Goal) -> i64 {
        let Some(polynomial) = polynomial else { return Extent::ALL.low };
        let mut best = polynomial.extent().low;
        if best >= goal.enough
            || goal.rules == 0
            || self.visits_left == 0
            || polynomial.terms.is_empty()
        {
            return best;
        }
        self.visits_left -= 1;
        let mut improve = |rule: &mut dyn FnMut(Goal) -> Option<i64>| {
            if best < goal.enough {
                let goal = Goal { useless: goal.useless.max(best), rules: goal.rules - 1, ..goal };
                best = best.max(rule(goal).unwrap_or(best));
            }
        };
        if let Some(atom) = polynomial.atoms().filter(|atom| atom.as_call().is_some()).last() {
            improve(&mut |goal| self.by_call(&polynomial, atom, goal));
        }
        for at in 0..self.facts.len() {
            improve(&mut |goal| self.by_fact(&polynomial, at, goal));
        }
        let product = polynomial.terms.last().filter(|it| it.factors.len() > 1);
        for atom in product.iter().flat_map(|term| &*term.factors) {
            improve(&mut |goal| self.by_end(&polynomial, atom, goal));
        }
        best
    }

    /// Taking away a multiple of a fact cancels a term.
    fn by_fact(&mut self, polynomial: &Polynomial, at: usize, goal: Goal) -> Option<i64> {
        let (own, others) = polynomial.terms.iter().find_map(|own| {
            let other = self.facts[at].terms.iter().find(|it| it.order(own).is_eq())?;
            let has_same_sign = own.coefficient.signum() == other.coefficient.signum();
            has_same_sign.then_some((own.coefficient.abs(), other.coefficient.abs()))
        })?;
        let rest = polynomial.clone().scaled(others)?.plus(-own, &self.facts[at]);
        let fact = mem::take(&mut self.facts[at]);
        let low = self.least(rest, goal.scaled(others));
        self.facts[at] = fact;
        Some(unscaled(low, others))
    }

    /// A floor lies within one of its quotient, and a `min` or `max` is one of its operands.
    fn by_call(&mut self, polynomial: &Polynomial, atom: &Atom, goal: Goal) -> Option<i64> {
        let (call, (factor, rest)) = (atom.as_call()?, polynomial.split(atom)?);
        let [first, second] = &call.operands;
        if call.function == Compound::Floor {
            let (factor, divisor) = (factor.as_constant()?, second.constant);
            let dividend = first.clone().shifted(if factor > 0 { 1 - divisor } else { 0 })?;
            let scaled = rest.scaled(divisor)?.plus(factor, &dividend);
            return Some(unscaled(self.least(scaled, goal.scaled(divisor)), divisor));
        }
        let sign = if call.function == Compound::Max { 1 } else { -1 };
        let mut low = Extent::ALL.high;
        for (winner, loser) in [(first, second), (second, first)] {
            let (wins, replaced) = (winner.clone().plus(-1, loser)?, factor.clone().times(winner)?);
            self.facts.push(wins.scaled(sign)?);
            let goal = Goal { enough: goal.enough.min(low), ..goal };
            low = low.min(self.least(replaced.plus(1, &rest), goal));
            self.facts.pop();
            if low <= goal.useless {
                return None;
            }
        }
        Some(low)
    }

    /// Where the polynomial only rises or only falls with an atom, it is least at one of its ends.
    fn by_end(&mut self, polynomial: &Polynomial, atom: &Atom, goal: Goal) -> Option<i64> {
        let (factor, rest) = polynomial.split(atom)?;
        let not_negative = Goal { useless: -1, enough: 0, rules: goal.rules.min(1) };
        let end = if self.least(Some(factor.clone()), not_negative) >= 0 {
            atom.extent.finite_low()?
        } else if self.least(factor.clone().scaled(-1), not_negative) >= 0 {
            -atom.extent.negated().finite_low()?
        } else {
            return None;
        };
        Some(self.least(rest.plus(end, &factor), goal))
    }
}
