//! Gives the result of an operation on numbers its formula, and lets that tighten its set.

use super::{
    About, Context, Relation, Term, Traits, Value,
    formula::{Formula, exact_integer},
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
    fn swapped(self) -> Option<Self> {
        matches!(self, Self::Add | Self::Multiply | Self::Min | Self::Max).then_some(self)
    }
}

/// The integer `own`, if the sets show that the operation leaves it as it is.
#[inline(always)]
fn unchanged<'v>(operation: Arithmetic, own: &'v Value, other: &Value) -> Option<&'v Value> {
    let has_formula = match &own.about.term {
        Term::Formula(formula) => formula.is_whole(),
        term => matches!(term, Term::Unknown(_)),
    };
    let ((low, high), others) =
        (number::as_run(&own.set).filter(|_| has_formula)?, number::as_run(&other.set)?);
    let is_kept = match operation {
        Arithmetic::Add | Arithmetic::Subtract => others == (0.0, 0.0),
        Arithmetic::Multiply | Arithmetic::Divide => others == (1.0, 1.0),
        Arithmetic::Min => high <= others.0,
        Arithmetic::Max => low >= others.1,
        _ => false,
    };
    is_kept.then_some(own)
}

impl Context {
    /// `set` and `traits` are what the operands' sets and traits give.
    #[inline(always)]
    pub fn calculate(
        &mut self,
        operation: Arithmetic,
        operands: &[&Value],
        set: Type,
        traits: Traits,
    ) -> Metered<Value> {
        if traits.has(Traits::VARIES) || traits.has(Traits::SPOILED) {
            return self.calculate_unknown(operation, operands, set, traits);
        }
        let traits = traits.without(Traits::FAITHFUL).only_if(!traits.fix(&set));
        Ok(Value { set, about: About { traits, term: Term::None } })
    }

    fn calculate_unknown(
        &mut self,
        operation: Arithmetic,
        operands: &[&Value],
        set: Type,
        traits: Traits,
    ) -> Metered<Value> {
        if set.is_single() || !traits.has(Traits::SINGLE | Traits::VARIES) {
            return Ok(self.settle(set, Term::None, traits));
        }
        if let &[left, right] = operands
            && let Some(kept) = unchanged(operation, left, right)
                .or_else(|| unchanged(operation.swapped()?, right, left))
            && !self.has_facts()
        {
            return Ok(self.settle(set, kept.about.term.clone(), traits));
        }
        let formula = if self.can_afford(4) { self.formula(operation, operands) } else { None };
        let Some((formula, is_related)) = formula.filter(|it| it.0.numerator.size() <= MOST_ATOMS)
        else {
            let set = self.without_formula(operation, operands, set)?;
            return Ok(self.settle(set, Term::None, traits));
        };
        if let Some(constant) = formula.numerator.as_constant() {
            let set = Type::from(constant as f64 / formula.denominator as f64);
            let is_known = formula.precision < super::formula::Precision::Drifted;
            if is_known {
                return Ok(self.settle(set, Term::None, traits));
            }
        }
        let has_fractions = formula.is_whole() && number::integer_ends(&set).is_none();
        let set = if is_related || has_fractions || self.has_facts() {
            self.bounded(set, &formula)?
        } else {
            set
        };
        let term = match formula.numerator.as_atom().map(|atom| &atom.core) {
            Some(&Core::Unknown(unknown)) if formula.is_whole() => Term::Unknown(unknown),
            _ => Term::Formula(Shared::new(formula)),
        };
        Ok(self.settle(set, term, traits))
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
