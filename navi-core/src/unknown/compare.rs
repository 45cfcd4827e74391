//! Decides comparisons from terms and facts, where the sets alone leave them open.

use std::slice;

use smallvec::{SmallVec, smallvec};

use super::{
    About, Context, Relation, Term, Traits, Value,
    facts::{Comparison, Condition, Fact},
    fields::is_determined_by_fields,
    formula::{Formula, Precision},
    polynomial::Polynomial,
};
use crate::{
    base::{budget::Metered, shared::Shared},
    types::{Type, algebra, fields::identified, structs::truth},
};

impl Value {
    /// Whether the terms show at a glance that the two are one value.
    pub(crate) fn has_term_of(&self, other: &Self) -> bool {
        match (&self.about.term, &other.about.term) {
            (Term::Unknown(a), Term::Unknown(b)) => a == b,
            (Term::Text(a), Term::Text(b)) => a == b,
            (Term::Formula(a), Term::Formula(b)) => {
                Shared::ptr_eq(a, b)
                    || (a.precision.max(b.precision) < Precision::Drifted && a.has_form_of(b))
            }
            (Term::Fields(a), Term::Fields(b)) => {
                let is_single = self.has(Traits::SINGLE) && other.has(Traits::SINGLE);
                Shared::ptr_eq(a, b) && is_single && !self.set.is_loose()
            }
            _ => false,
        }
    }

    pub(super) fn parts(&self) -> &[Self] {
        if let Term::Parts(parts) = &self.about.term { &parts.items } else { slice::from_ref(self) }
    }
}

/// An integer with the sign of `left - right`. Rounding cannot carry a quotient past a whole number.
fn difference(left: &Value, right: &Value) -> Option<Polynomial> {
    let (left, right) = (Formula::of(left)?, Formula::of(right)?);
    let is_safe = left.is_whole() || right.is_whole() || (left.is_exact() && right.is_exact());
    is_safe.then(|| left.into_owned().cross_sum(-1, &right))?
}

impl Context {
    /// The ways in which a value of `left` can compare with one of `right` in the same run.
    pub fn relation(&mut self, left: &Value, right: &Value) -> Metered<Relation> {
        if left.has_term_of(right) {
            let is_ordered = left.set.is_subset_of(&Type::range(..));
            return Ok(if is_ordered { Relation::LEVEL } else { Relation::EQUAL });
        }
        let mut relation = match algebra::overlaps(&left.set, &right.set, &mut self.budget)? {
            true if left.set.is_single() && right.set.is_single() => return Ok(Relation::EQUAL),
            true => Relation::ANY,
            false => Relation::UNEQUAL,
        };
        if (left.about.term.is_none() && right.about.term.is_none()) || !self.can_afford(8) {
            return Ok(relation);
        }
        for (side, known, other) in self.facts.iter().flat_map(Fact::sides) {
            let is_other =
                other.has_term_of(right) || (other.set.is_single() && other.set == right.set);
            if known != Relation::AKIN && side.has_term_of(left) && is_other {
                relation = relation & known;
            }
        }
        Ok(relation
            & match difference(left, right) {
                Some(difference) => self.sign(&difference),
                None => self.relation_of_insides(left, right)?,
            })
    }

    fn relation_of_insides(&mut self, left: &Value, right: &Value) -> Metered<Relation> {
        if left.parts().len() > 1 || right.parts().len() > 1 {
            let mut relation = Relation::NONE;
            for own in left.parts() {
                for other in right.parts() {
                    relation = relation | self.relation(own, other)?;
                }
            }
            return Ok(relation);
        }
        if let Some(relation) = self.relation_of_texts(left, right) {
            return Ok(relation);
        }
        let has_fields = |it: &Value| matches!(it.about.term, Term::Fields(_));
        let boxes = left.set.as_one_struct().zip(right.set.as_one_struct());
        let Some((own, others)) = boxes.filter(|it| it.0[0].definition() == it.1[0].definition())
        else {
            return Ok(Relation::ANY);
        };
        if !has_fields(left) && !has_fields(right) && !self.has_facts() {
            return Ok(Relation::ANY);
        }
        let mut is_equal = is_determined_by_fields(own) && identified(own) == identified(others);
        for position in identified(own).take(identified(others).len()) {
            let (own, other) = (self.field_at(left, position)?, self.field_at(right, position)?);
            let relation = self.relation(&own, &other)?;
            if !relation.meets(Relation::EQUAL) {
                return Ok(Relation::UNEQUAL);
            }
            is_equal &= !relation.meets(Relation::UNEQUAL);
        }
        Ok(if is_equal { Relation::EQUAL } else { Relation::ANY })
    }

    /// The answer to whether two values stand in a relation. `set` is the answer for their sets.
    pub fn compare(
        &mut self,
        set: Type,
        [left, right]: [&Value; 2],
        wanted: Relation,
    ) -> Metered<Value> {
        let traits = Value::traits_from([left, right]);
        if set.is_single() || !traits.has(Traits::SINGLE | Traits::VARIES) {
            return Ok(self.settle(set, Term::None, traits));
        }
        let (left, right) = (self.tighten(left.clone())?, self.tighten(right.clone())?);
        let (can_hold, can_fail) = if wanted == Relation::AKIN {
            (true, !left.has_term_of(&right))
        } else {
            let relation = self.relation(&left, &right)?;
            (relation.meets(wanted), relation.meets(!wanted))
        };
        if !(can_hold && can_fail) {
            return Ok(self.settle(truth(can_hold, can_fail), Term::None, traits));
        }
        let comparison = compared(left, right);
        let fact = |relation| smallvec![Fact { comparison: Shared::clone(&comparison), relation }];
        let if_false = if wanted == Relation::AKIN { SmallVec::new() } else { fact(!wanted) };
        Ok(self.settle(
            set,
            Term::Condition(Shared::new(Condition([if_false, fact(wanted)]))),
            traits,
        ))
    }

    /// Assumes that `value` lies in `bound`. Where that has one unknown value, they are equal.
    pub fn assume_within(&mut self, value: &Value, bound: &Value) -> Metered<()> {
        match (&bound.about.term, value.set.as_one_struct().zip(bound.set.as_one_struct())) {
            _ if !value.is_single() || value.has_term_of(bound) => {}
            (Term::Unknown(_) | Term::Formula(_) | Term::Text(_), _) => {
                let comparison = compared(value.clone(), bound.clone());
                self.add_fact(Fact { comparison, relation: Relation::EQUAL });
            }
            (Term::Fields(_), Some((own, others)))
                if own[0].definition() == others[0].definition() =>
            {
                for position in identified(own).take(identified(others).len()) {
                    let (own, other) =
                        (self.field_at(value, position)?, self.field_at(bound, position)?);
                    self.assume_within(&own, &other)?;
                }
            }
            (Term::Parts(_), _) => {
                let common = algebra::intersection(&value.set, &bound.set, &mut self.budget)?;
                let part = self.restrict(bound, common)?;
                if part.parts().len() == 1 {
                    self.assume_within(value, &part)?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// Assumes that `value` is not the one value that `other` has.
    pub fn assume_apart(&mut self, value: &Value, other: &Value) {
        if value.is_single() && other.is_single() && other.is_inhabited() {
            let comparison = compared(value.clone(), other.clone());
            self.add_fact(Fact { comparison, relation: Relation::UNEQUAL });
        }
    }
}

fn compared(left: Value, right: Value) -> Shared<Comparison> {
    let difference = difference(&left, &right);
    let [left, right] = [left, right].map(|it| Value { set: it.set, about: it.about.storable() });
    Shared::new(Comparison { left, right, difference })
}

impl About {
    /// A condition is not kept inside another term, where it could nest without end.
    pub(super) fn storable(self) -> Self {
        match self.term {
            Term::Condition(_) => {
                Self { traits: self.traits.without(Traits::FAITHFUL), term: Term::None }
            }
            _ => self,
        }
    }
}
