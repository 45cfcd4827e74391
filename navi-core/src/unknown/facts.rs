//! What a guard or a requirement makes known for its branch, and how that tightens a value.

use std::iter;

use smallvec::{SmallVec, smallvec};

use super::{Context, Relation, Term, Value, formula::Formula, polynomial::Polynomial};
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
        let entry = |mark: FactsMark| self.all.get((mark.0 as usize).checked_sub(1)?);
        iter::successors(entry(self.innermost), move |it| entry(it.1))
            .take(MOST_FACTS)
            .map(|it| &it.0)
    }

    /// Polynomials that are at least zero, unless none has one of the unknowns in `mentions`.
    pub fn inequalities(&self, mentions: u64) -> Vec<Polynomial> {
        let differences = || {
            self.iter()
                .filter_map(|fact| Some((fact.comparison.difference.as_ref()?, fact.relation)))
        };
        if differences().all(|it| it.0.mentions().0 & mentions == 0) {
            return Vec::new();
        }
        let mut found = Vec::new();
        for (difference, relation) in differences() {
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
    #[inline]
    pub fn facts(&self) -> FactsMark {
        self.facts.innermost
    }

    #[inline]
    pub fn has_facts(&self) -> bool {
        self.facts.innermost != FactsMark::default()
    }

    #[inline]
    pub fn return_to(&mut self, mark: FactsMark) {
        self.facts.innermost = mark;
    }

    pub(super) fn add_fact(&mut self, fact: Fact) {
        self.facts.all.push((fact, self.facts.innermost));
        self.facts.innermost = FactsMark(self.facts.all.len() as u32);
    }

    /// Adds what follows if `condition` is `truth`.
    #[inline]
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
    #[inline]
    pub fn tighten(&mut self, value: Value) -> Metered<Value> {
        if !self.has_facts() || value.about.term.is_none() {
            return Ok(value);
        }
        let set = self.tightened(&value, MOST_LEVELS)?;
        if set.is(&value.set) {
            return Ok(value);
        }
        Ok(self.settle(set, value.about.term, value.about.traits))
    }

    fn tightened(&mut self, value: &Value, levels: usize) -> Metered<Type> {
        let mut set = value.set.clone();
        if value.about.term.is_none() || !self.can_afford(MOST_FACTS) {
            return Ok(set);
        }
        for (side, relation, other) in self.facts.iter().flat_map(Fact::sides) {
            if side.has_term_of(value) {
                set = relation.narrow(&set, &other.set, &mut self.budget)?;
            }
        }
        if let Some(formula) = Formula::of(value) {
            return self.bounded(set, &formula);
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
    pub(super) fn bounded(&mut self, mut set: Type, formula: &Formula) -> Metered<Type> {
        let extent = self.extent_of(&formula.numerator);
        let reach = if formula.is_whole() || self.is_whole_by_facts(formula) {
            extent.unscaled(formula.denominator).to_type()
        } else {
            // Whole ends are safe from the rounding of the division.
            let (below, above) =
                (extent.floor(formula.denominator), extent.negated().floor(formula.denominator));
            let end = |low: Option<i64>| low.map_or(f64::NEG_INFINITY, |low| low as f64);
            Type::range(end(below.finite_low())..=-end(above.finite_low()))
        };
        for fact in
            self.facts.iter().filter(|it| it.relation == Relation::UNEQUAL && formula.is_whole())
        {
            let Some(difference) = &fact.comparison.difference else { continue };
            let forms = [1, -1].map(|sign| difference.clone().scaled(sign));
            if let Some(form) =
                forms.iter().flatten().find(|it| it.order_terms(&formula.numerator).is_eq())
            {
                let excluded = Type::from(formula.numerator.constant - form.constant);
                set = algebra::difference(&set, &excluded, &mut self.budget)?;
            }
        }
        algebra::intersection(&set, &reach, &mut self.budget)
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
