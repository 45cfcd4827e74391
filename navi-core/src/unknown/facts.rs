//! What a guard or a requirement makes known for its branch, and how that tightens a value.

use std::iter;

use smallvec::{SmallVec, smallvec};

use super::{
    Context, Relation, Term, Value,
    extent::Extent,
    formula::Formula,
    polynomial::{Mentions, Polynomial},
};
use crate::{
    base::{budget::Metered, shared::Shared},
    types::{Type, algebra},
};

/// Only this many of the innermost facts are used.
const MOST_FACTS: usize = 32;
/// Facts reach this many levels of fields.
const MOST_LEVELS: usize = 4;

/// Two single values that were compared.
#[derive(Debug, PartialEq)]
pub struct Comparison {
    pub left: Value,
    pub right: Value,
    /// An integer with the sign of `left - right`, if both have formulas.
    pub difference: Option<Polynomial>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Fact {
    pub comparison: Shared<Comparison>,
    pub relation: Relation,
}

/// What holds if a truth value is false, and if it is true.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Condition(pub [SmallVec<[Fact; 2]>; 2]);

/// The facts that hold at one place.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FactsMark(pub u32);

/// A tree, since a lazy `let` goes on from the facts of its block and not from those of its reader.
#[derive(Default)]
pub struct Facts {
    all: Vec<(Fact, FactsMark)>,
    innermost: FactsMark,
}

impl Facts {
    pub fn iter(&self) -> impl Iterator<Item = &Fact> {
        let (mut next, mut left) = (self.innermost, 0..MOST_FACTS);
        iter::from_fn(move || {
            let (fact, outer) = self.all.get((next.0 as usize).checked_sub(1)?)?;
            next = *outer;
            left.next().map(|_| fact)
        })
    }

    /// The differences of the values that were compared, each with how it compares with zero.
    fn differences(&self) -> impl Iterator<Item = (&Polynomial, Relation)> {
        self.iter().filter_map(|fact| Some((fact.comparison.difference.as_ref()?, fact.relation)))
    }

    /// Whether some fact says which of two values is less, and one has an unknown in `mentions`.
    fn can_bound(&self, mentions: Mentions) -> bool {
        self.differences().any(|it| !it.1.meets(Relation::LESS) || !it.1.meets(Relation::GREATER))
            && self.differences().any(|it| it.0.mentions().meets(mentions))
    }

    /// Polynomials that are at least zero, unless they cannot bound the unknowns in `mentions`.
    pub fn inequalities(&self, mentions: Mentions) -> Vec<Polynomial> {
        let mut found = Vec::new();
        if !self.can_bound(mentions) {
            return found;
        }
        for (difference, relation) in self.differences() {
            let least = i64::from(!relation.meets(Relation::LEVEL));
            for (sign, other_side) in [(1, Relation::LESS), (-1, Relation::GREATER)] {
                if !relation.meets(other_side) {
                    found.extend(difference.clone().scaled(sign).and_then(|it| it.shifted(-least)));
                }
            }
        }
        found
    }
}

impl Fact {
    /// The two sides, each with the other and its relation to that.
    pub fn sides(&self) -> [(&Value, Relation, &Value); 2] {
        let Comparison { left, right, .. } = &*self.comparison;
        [(left, self.relation, right), (right, self.relation.flipped(), left)]
    }
}

impl Context {
    pub fn facts(&self) -> FactsMark {
        self.facts.innermost
    }

    pub fn has_facts(&self) -> bool {
        self.facts.innermost != FactsMark::default()
    }

    pub fn return_to(&mut self, mark: FactsMark) {
        self.facts.innermost = mark;
    }

    pub(super) fn add_fact(&mut self, fact: Fact) {
        self.facts.all.push((fact, self.facts.innermost));
        self.facts.innermost = FactsMark(self.facts.all.len() as u32);
    }

    /// Adds what follows if `condition` is `truth`.
    pub fn assume(&mut self, condition: &Value, truth: bool) {
        if !condition.is_exact() {
            self.consequences(condition, truth).into_iter().for_each(|fact| self.add_fact(fact));
        }
    }

    pub(super) fn consequences(&mut self, condition: &Value, truth: bool) -> SmallVec<[Fact; 2]> {
        match &condition.about.term {
            Term::Condition(known) => known.0[usize::from(truth)].clone(),
            Term::Unknown(_) => {
                let (left, right) = (condition.clone(), Type::from(truth).into());
                let comparison = Shared::new(Comparison { left, right, difference: None });
                smallvec![Fact { comparison, relation: Relation::EQUAL }]
            }
            _ => SmallVec::new(),
        }
    }

    /// The truth value of `left and right`, or with a `decisive` of true, of `left or right`.
    pub fn connect(&mut self, set: Type, operands: [&Value; 2], decisive: bool) -> Value {
        let (mut condition, [left, right]) = (Condition::default(), operands);
        for (operand, other) in [(left, right), (right, left)] {
            condition.0[usize::from(!decisive)].extend(self.consequences(operand, !decisive));
            if other.set.as_bool() == Some(!decisive) {
                condition.0[usize::from(decisive)] = self.consequences(operand, decisive);
            }
        }
        condition.0[usize::from(!decisive)].truncate(MOST_FACTS);
        self.settle(set, Term::Condition(Shared::new(condition)), Value::traits_from(operands))
    }

    pub fn negate(&mut self, set: Type, operand: &Value) -> Value {
        let condition = Condition([true, false].map(|truth| self.consequences(operand, truth)));
        self.settle(set, Term::Condition(Shared::new(condition)), Value::traits_from([operand]))
    }

    /// The value, without what the facts rule out.
    pub fn tighten(&mut self, value: Value) -> Metered<Value> {
        Ok(self.tighter(&value)?.unwrap_or(value))
    }

    /// The same, if they rule anything out.
    #[inline]
    pub fn tighter(&mut self, value: &Value) -> Metered<Option<Value>> {
        if !self.has_facts() || value.about.term.is_none() {
            return Ok(None);
        }
        let (set, about) = (self.tightened(value, MOST_LEVELS)?, &value.about);
        Ok((!set.is(&value.set)).then(|| self.settle(set, about.term.clone(), about.traits)))
    }

    fn tightened(&mut self, value: &Value, levels: usize) -> Metered<Type> {
        let mut set = value.set.clone();
        if value.about.term.is_none() || !self.can_afford(MOST_FACTS) {
            return Ok(set);
        }
        for fact in self.facts.iter() {
            for (side, relation, other) in fact.sides() {
                if side.has_term_of(value) {
                    set = relation.narrow(&set, &other.set, &mut self.budget)?;
                }
            }
        }
        if let Some(formula) = Formula::of(value) {
            // What the formula alone allows was worked out when it was made.
            return match self.facts.can_bound(formula.numerator.mentions()) {
                true => self.bounded(set, &formula),
                false => self.without_excluded(set, &formula),
            };
        }
        let fields =
            value.set.as_one_struct().filter(|_| levels > 0).map(crate::types::fields::identified);
        for position in fields.into_iter().flatten().take(MOST_FACTS) {
            let field = self.field_at(value, position)?;
            let tighter = self.tightened(&field, levels - 1)?;
            if !tighter.is(&field.set) {
                set = crate::types::fields::restrict(
                    &set,
                    &|_| Some(position),
                    &tighter,
                    &mut self.budget,
                )?;
            }
        }
        Ok(set)
    }

    /// The part of `set` that a formula can reach.
    pub(super) fn bounded(&mut self, set: Type, formula: &Formula) -> Metered<Type> {
        let known = Extent::of(&set).filter(|_| formula.is_whole()).unwrap_or(Extent::ALL);
        let extent = self.extent_of(&formula.numerator, known);
        let reach = if formula.is_whole() || self.is_whole_by_facts(formula) {
            extent.unscaled(formula.denominator).to_type()
        } else {
            // Whole ends are safe from the rounding of the division.
            let (below, above) =
                (extent.floor(formula.denominator), extent.negated().floor(formula.denominator));
            let end = |low: Option<i64>| low.map_or(f64::NEG_INFINITY, |low| low as f64);
            Type::range(end(below.finite_low())..=-end(above.finite_low()))
        };
        let set = self.without_excluded(set, formula)?;
        algebra::intersection(&set, &reach, &mut self.budget)
    }

    /// `set` without the values that a formula is known to differ from.
    fn without_excluded(&mut self, mut set: Type, formula: &Formula) -> Metered<Type> {
        let terms = &formula.numerator.terms;
        let is_apart = |it: &(&Polynomial, Relation)| {
            it.1 == Relation::UNEQUAL && it.0.terms.len() == terms.len()
        };
        for (difference, _) in
            self.facts.differences().filter(is_apart).filter(|_| formula.is_whole())
        {
            let has_sign = |sign: &i64| {
                let mut pairs = difference.terms.iter().zip(terms);
                pairs.all(|(a, b)| sign * a.coefficient == b.coefficient && a.order(b).is_eq())
            };
            if let Some(sign) = [1, -1].into_iter().find(has_sign) {
                let excluded = Type::from(formula.numerator.constant - sign * difference.constant);
                set = algebra::difference(&set, &excluded, &mut self.budget)?;
            }
        }
        Ok(set)
    }

    /// `w / 2` is whole where `number::mod(w, 2) == 0`.
    fn is_whole_by_facts(&self, formula: &Formula) -> bool {
        let zeros = self.facts.iter().filter(|fact| fact.relation == Relation::EQUAL);
        let divides = |it: Polynomial| {
            super::polynomial::gcd(it.content(), it.constant) % formula.denominator == 0
        };
        zeros.filter_map(|fact| fact.comparison.difference.as_ref()).any(|zero| {
            let factors =
                formula.numerator.terms.iter().flat_map(|it| [it.coefficient, -it.coefficient]);
            factors.filter_map(|factor| formula.numerator.clone().plus(factor, zero)).any(divides)
        })
    }
}
