//! Gives the result of an operation on numbers its formula, and lets that tighten its set.

use std::{borrow::Cow, mem};

use super::{
    Context, Relation, Term, Traits, Value,
    formula::{Formula, Precision, exact_integer},
    polynomial::{Compound, Core, MOST_ATOMS, Polynomial},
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
    /// The operation that gives the same with its operands swapped.
    pub fn swapped(self) -> Option<Self> {
        matches!(self, Self::Add | Self::Multiply | Self::Min | Self::Max).then_some(self)
    }
}

/// Whether `own` is an integer that the operation leaves as it is, whatever integer within `others`
/// its other operand is.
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

fn unchanged<'v>(operation: Arithmetic, own: &'v Value, other: &Value) -> Option<&'v Value> {
    is_unchanged(operation, own, number::as_run(&other.set)?).then_some(own)
}

impl Context {
    /// `set` and `traits` are what the operands' sets and traits give.
    #[inline]
    pub fn calculated(
        &mut self,
        operation: Arithmetic,
        operands: &[&Value],
        mut set: Type,
        traits: Traits,
    ) -> Metered<Value> {
        let has_term = !set.is_single() && traits.has(Traits::SINGLE | Traits::VARIES);
        let term = if has_term { self.term_of(operation, operands, &mut set)? } else { Term::None };
        Ok(self.settle(set, term, traits))
    }

    /// The term of a result, which may tighten its set.
    fn term_of(
        &mut self,
        operation: Arithmetic,
        operands: &[&Value],
        set: &mut Type,
    ) -> Metered<Term> {
        if let &[left, right] = operands
            && let Some(kept) = unchanged(operation, left, right)
                .or_else(|| unchanged(operation.swapped()?, right, left))
            && !self.has_facts()
        {
            return Ok(kept.about.term.clone());
        }
        let mut formula = if self.can_afford(4) { self.formula(operation, operands) } else { None };
        let Some((formula, is_related)) =
            formula.as_mut().filter(|it| it.0.numerator.mentions().atoms <= MOST_ATOMS)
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

    /// The formula, and whether it may say more than the sets of the operands do.
    fn formula(&mut self, operation: Arithmetic, operands: &[&Value]) -> Option<(Formula, bool)> {
        let left = Formula::of(operands[0])?.into_owned();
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
            (Arithmetic::Floor, _) => return rounded(left, Formula::floor),
            (Arithmetic::Ceil, _) => return rounded(left, Formula::ceil),
            (Arithmetic::Round, _) => return rounded(left, Formula::round),
            (_, [_, right]) => Formula::of(right)?,
            _ => Cow::Owned(left.clone().negated()?),
        };
        let is_related = left.numerator.mentions().meets(right.numerator.mentions());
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
            Arithmetic::Min => self.extreme(left, right.into_owned(), Compound::Min),
            Arithmetic::Max | Arithmetic::Absolute => {
                self.extreme(left, right.into_owned(), Compound::Max)
            }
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

/// The set of a fraction has whole ends, so it may be too wide where an unknown occurs twice.
fn rounded(formula: Formula, round: fn(Formula) -> Option<Formula>) -> Option<(Formula, bool)> {
    let may_be_wide = !formula.is_whole() && formula.numerator.mentions().has_repeats;
    Some((round(formula)?, may_be_wide))
}
