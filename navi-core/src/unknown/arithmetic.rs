//! Gives the result of an operation on numbers its formula, and lets that tighten its set.

use std::mem;

use super::{
    Context, Relation, Term, Traits, Value,
    formula::{Formula, Precision, exact_integer},
    polynomial::{Compound, Core, Polynomial},
};
use crate::{
    base::{budget::Metered, shared::Shared},
    types::{
        Type, algebra,
        number::{self, Class, End},
    },
};

/// The operations that formulas can follow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    Power,
    Min,
    Max,
    Negate,
    Absolute,
    Floor,
    Ceil,
    Round,
}

impl Arithmetic {
    /// Whether it has exactly one result for any numbers.
    #[inline]
    pub fn is_total(self) -> bool {
        !matches!(self, Self::Divide | Self::Modulo | Self::Power)
    }

    /// The operation that gives the same with its operands swapped.
    pub fn swapped(self) -> Option<Self> {
        matches!(self, Self::Add | Self::Multiply | Self::Min | Self::Max).then_some(self)
    }
}

/// Whether `own` is an integer that the operation leaves as it is, whatever integer within `others`
/// its other operand is.
#[inline(always)]
fn is_unchanged(operation: Arithmetic, own: &Value, others: (f64, f64)) -> bool {
    let has_formula = match &own.about.term {
        Term::Formula(formula) => formula.is_whole(),
        term => matches!(term, Term::Unknown(_)),
    };
    let ends = || number::integer_ends(&own.set).filter(|_| has_formula);
    match operation {
        Arithmetic::Add | Arithmetic::Subtract => others == (0.0, 0.0) && ends().is_some(),
        Arithmetic::Multiply | Arithmetic::Divide => others == (1.0, 1.0) && ends().is_some(),
        Arithmetic::Min => ends().is_some_and(|(_, high)| high <= others.0),
        Arithmetic::Max => ends().is_some_and(|(low, _)| low >= others.1),
        _ => false,
    }
}

#[inline(always)]
fn unchanged<'v>(operation: Arithmetic, own: &'v Value, other: &Value) -> Option<&'v Value> {
    is_unchanged(operation, own, number::as_run(&other.set)?).then_some(own)
}

impl Traits {
    /// Whether a result with these traits takes more from its operands than their sets.
    #[inline(always)]
    pub fn need_operands(self) -> bool {
        self.has(Self::VARIES) || self.has(Self::SPOILED)
    }
}

impl Value {
    /// [`Context::calculate`] for traits that need no operands.
    #[inline(always)]
    pub fn approximate(&mut self, traits: Traits) {
        self.about.traits = traits.without(Traits::FAITHFUL).only_if(!traits.fix(&self.set));
    }
}

impl Context {
    /// Whether an operation on an unknown and a number gives back that very unknown.
    #[inline]
    pub fn keeps(&self, operation: Arithmetic, own: &Value, number: f64) -> bool {
        own.about.traits == Traits::ONE
            && is_unchanged(operation, own, (number, number))
            && number::is_whole(number)
            && !self.has_facts()
    }

    /// `set` and `traits` are what the operands' sets and traits give.
    #[inline(always)]
    pub fn calculated(
        &mut self,
        operation: Arithmetic,
        operands: &[&Value],
        set: Type,
        traits: Traits,
    ) -> Metered<Value> {
        let mut result = set.into();
        self.calculate(operation, operands, &mut result, traits).map(|()| result)
    }

    /// The same in place, for a `result` that is exactly that set so far.
    #[inline(always)]
    pub fn calculate(
        &mut self,
        operation: Arithmetic,
        operands: &[&Value],
        result: &mut Value,
        traits: Traits,
    ) -> Metered<()> {
        if traits.need_operands() {
            let term = self.term_of(operation, operands, &mut result.set, traits)?;
            self.settle_in_place(result, term, traits);
        } else {
            result.approximate(traits);
        }
        Ok(())
    }

    /// The term of a result, which may tighten its set.
    fn term_of(
        &mut self,
        operation: Arithmetic,
        operands: &[&Value],
        set: &mut Type,
        traits: Traits,
    ) -> Metered<Term> {
        if set.is_single() || !traits.has(Traits::SINGLE | Traits::VARIES) {
            return Ok(Term::None);
        }
        if let &[left, right] = operands
            && let Some(kept) = unchanged(operation, left, right)
                .or_else(|| unchanged(operation.swapped()?, right, left))
            && !self.has_facts()
        {
            return Ok(kept.about.term.clone());
        }
        let mut formula = if self.can_afford(4) { self.formula(operation, operands) } else { None };
        let Some((formula, is_related)) = formula.as_mut().filter(|it| it.0.numerator.is_small())
        else {
            *set = self.without_formula(operation, operands, set.clone())?;
            return Ok(Term::None);
        };
        if let Some(constant) = formula.numerator.as_constant()
            && formula.precision < Precision::Drifted
        {
            *set = Type::from(constant as f64 / formula.denominator as f64);
            return Ok(Term::None);
        }
        let has_fractions = formula.is_whole() && number::integer_ends(set).is_none();
        if *is_related || has_fractions || self.has_facts() {
            *set = self.bounded(set.clone(), formula)?;
        }
        Ok(match formula.numerator.as_atom().map(|atom| &atom.core) {
            Some(&Core::Unknown(unknown)) if formula.is_whole() => Term::Unknown(unknown),
            _ => Term::Formula(Shared::new(Formula {
                numerator: mem::take(&mut formula.numerator),
                ..*formula
            })),
        })
    }

    /// The formula, and whether the operands have an unknown in common.
    fn formula(&mut self, operation: Arithmetic, operands: &[&Value]) -> Option<(Formula, bool)> {
        let left = Formula::of(operands[0])?;
        if let (&[_, right], true) = (operands, left.is_whole())
            && let Some(constant) = right.set.as_number().and_then(exact_integer)
        {
            let whole = |result: Option<Polynomial>| Some((result?.into(), false));
            match operation {
                Arithmetic::Add => return whole(left.numerator.shifted(constant)),
                Arithmetic::Subtract => return whole(left.numerator.shifted(-constant)),
                Arithmetic::Multiply => return whole(left.numerator.scaled(constant)),
                _ => {}
            }
        }
        let right = match (operation, operands) {
            (Arithmetic::Negate, _) => return Some((left.negated()?, false)),
            (Arithmetic::Floor, _) => return Some((left.floor()?, false)),
            (Arithmetic::Ceil, _) => return Some((left.ceil()?, false)),
            (Arithmetic::Round, _) => return Some((left.round()?, false)),
            (_, [_, right]) => Formula::of(right)?,
            _ => left.clone().negated()?,
        };
        let has_terms = !left.numerator.terms.is_empty() && !right.numerator.terms.is_empty();
        let is_related =
            has_terms && left.numerator.mentions().0 & right.numerator.mentions().0 != 0;
        let formula = match operation {
            Arithmetic::Add => left.plus(1, &right),
            Arithmetic::Subtract => left.plus(-1, &right),
            Arithmetic::Multiply => left.times(&right),
            Arithmetic::Divide | Arithmetic::Modulo if number::contains(&operands[1].set, 0.0) => {
                None
            }
            Arithmetic::Divide => left.over(&right),
            Arithmetic::Modulo => {
                let multiple = left.clone().over(&right)?.floor()?.times(&right)?;
                left.plus(-1, &multiple)
            }
            Arithmetic::Power if operands[1].set.as_number() == Some(2.0) => {
                left.clone().times(&left)
            }
            Arithmetic::Min => self.extreme(left, right, Compound::Min),
            Arithmetic::Max | Arithmetic::Absolute => self.extreme(left, right, Compound::Max),
            _ => None,
        };
        Some((formula?, is_related))
    }

    fn extreme(&mut self, left: Formula, right: Formula, function: Compound) -> Option<Formula> {
        (left.is_exact() && right.is_exact()).then_some(())?;
        let sign = self.sign(&left.clone().cross_sum(-1, &right)?);
        let (lower, higher) = match (sign.meets(Relation::LESS), sign.meets(Relation::GREATER)) {
            (true, true) => return left.extreme(right, function),
            (true, false) => (left, right),
            (false, _) => (right, left),
        };
        Some(if function == Compound::Min { lower } else { higher })
    }

    /// What holds for any numbers, however they are rounded.
    fn without_formula(
        &mut self,
        operation: Arithmetic,
        operands: &[&Value],
        set: Type,
    ) -> Metered<Type> {
        let &[left, right] = operands else { return Ok(set) };
        let relation = match operation {
            Arithmetic::Multiply if left.has_term_of(right) => Relation::AT_LEAST,
            Arithmetic::Subtract if self.has_facts() || left.has_term_of(right) => {
                self.relation(left, right)?
            }
            _ => return Ok(set),
        };
        let signs = [
            (Relation::LESS, Type::range(f64::NEG_INFINITY..0.0)),
            (Relation::EQUAL, 0.into()),
            (
                Relation::GREATER,
                number::range(End::open(0.0), End::closed(f64::INFINITY), Class::Real),
            ),
        ];
        let signs = signs.into_iter().filter(|it| relation.meets(it.0)).map(|it| it.1);
        let allowed: Type = signs.chain([f64::NAN.into()]).collect();
        algebra::intersection(&set, &allowed, &mut self.budget)
    }
}
