//! Joins the results of the branches that runs may take.

use smallvec::{SmallVec, smallvec};

use super::{About, Context, Term, Traits, Value};
use crate::{
    base::{
        budget::{Budget, Metered},
        shared::Shared,
    },
    types::{Type, algebra, fields::identified, fit, widen},
};

/// The union of more boxes than this may be too large to work out, and is then widened.
const FEW_BOXES: usize = 24;

fn has_many_boxes<'t>(sets: impl Iterator<Item = &'t Type>) -> bool {
    sets.map(|it| it.structs().boxes.len()).sum::<usize>() > FEW_BOXES
}

/// Whether every run takes some way of a choice with these traits, so that a lone result is the result.
pub fn is_sure(choice: Traits) -> bool {
    choice == Traits::EXACT || (choice.has(Traits::INHABITED) && !choice.has(Traits::SPOILED))
}

impl Context {
    /// The union, or a superset if that is too much work, and whether it is the union.
    pub(super) fn union_or_hull(&mut self, sets: &[&Type]) -> Metered<(Type, bool)> {
        let unite = |budget: &mut Budget| {
            algebra::union_all(sets, budget).and_then(|union| budget.admit(&union).map(|()| union))
        };
        if !has_many_boxes(sets.iter().copied()) {
            return Ok((unite(&mut self.budget)?, true));
        }
        match self.budget.attempt(self.budget.steps_left() / 3, unite) {
            Ok(union) => Ok((union, true)),
            Err(_) => Ok((widen::hull_of_all(sets, &mut self.budget)?, false)),
        }
    }

    /// The value of a choice between `results`. `choice` has the traits of what decides it.
    pub fn either(&mut self, results: &[&Value], choice: Traits) -> Metered<Value> {
        let sets = results.iter().map(|it| &it.set);
        if choice == Traits::EXACT && results.iter().all(|it| it.is_exact()) {
            let (set, is_union) = self.union_or_hull(&sets.collect::<SmallVec<[_; 8]>>())?;
            return Ok(if is_union { set.into() } else { self.within(set, Traits::WIDE) });
        }
        if has_many_boxes(sets.clone())
            && let (hull, false) = self.union_or_hull(&sets.collect::<Vec<_>>())?
        {
            return Ok(self.within(
                hull,
                Value::traits_from(results.iter().copied()).inherited() | choice.inherited(),
            ));
        }
        if choice == Traits::EXACT {
            return self.union(results);
        }
        let mut traits = Value::traits_from(results.iter().copied()) | choice.inherited();
        for claim in [Traits::SINGLE, Traits::INHABITED] {
            if !choice.has(claim) {
                traits = traits.without(claim);
            }
        }
        if let &[first, ref others @ ..] = results
            && traits.has(Traits::INHABITED)
            && !traits.has(Traits::SPOILED)
            && others.iter().all(|&other| other == first)
        {
            return Ok(first.clone());
        }
        let set = self.union_of_sets(results)?;
        let term = self.common_term(results, &set, traits)?;
        Ok(self.settle(set, term, traits))
    }

    /// The values that `value` has for all values of some unknowns, which mean nothing outside.
    /// If there are others in sight, it still `varies`.
    pub fn for_all(&mut self, value: Value, varies: bool) -> Value {
        if value.is_exact() {
            return value;
        }
        let traits = value.about.traits.inherited();
        self.within(value.set, if varies { traits } else { traits.without(Traits::VARIES) })
    }

    /// What all the values have in common, kind by kind. `union` holds all their values.
    pub(super) fn common_term(
        &mut self,
        values: &[&Value],
        union: &Type,
        traits: Traits,
    ) -> Metered<Term> {
        if values.iter().all(|value| value.about.term.is_none()) {
            return Ok(Term::None);
        }
        if let &[left, right] = values
            && fit::is_one_kind(union)
            && [left, right].iter().all(|it| it.parts().len() == 1 && !it.set.is_never())
        {
            return if self.can_afford(4) {
                self.merged_term(left, right, union, traits)
            } else {
                Ok(Term::None)
            };
        }
        let mut kinds = SmallVec::<[Value; 3]>::new();
        for part in values.iter().flat_map(|it| it.parts()).filter(|it| !it.set.is_never()) {
            let shares_kind =
                |it: &Value| fit::share_kind(&it.set, &part.set) || it.has_term_of(part);
            match kinds.iter().position(shares_kind) {
                _ if !self.can_afford(4 + kinds.len()) => return Ok(Term::None),
                Some(at) => kinds[at] = self.merge(&kinds[at], part, traits)?,
                None => kinds.push(part.clone()),
            }
        }
        if kinds.len() <= 1 || kinds.iter().all(|kind| kind.about.term.is_none()) {
            return Ok(kinds.pop().map_or(Term::None, |only| only.about.term));
        }
        let absent = |it: Value| {
            let about = About { traits: traits.inherited() | Traits::WIDE, term: it.about.term };
            Value { set: it.set, about: about.storable() }
        };
        Ok(Term::parts(kinds.into_iter().map(absent).collect()))
    }

    fn merge(&mut self, left: &Value, right: &Value, traits: Traits) -> Metered<Value> {
        let set = algebra::union(&left.set, &right.set, &mut self.budget)?;
        let term = self.merged_term(left, right, &set, traits)?;
        Ok(Value { set, about: About { traits: traits.without(Traits::FAITHFUL), term } })
    }

    fn merged_term(
        &mut self,
        left: &Value,
        right: &Value,
        union: &Type,
        traits: Traits,
    ) -> Metered<Term> {
        let has_fields = |it: &Value| matches!(it.about.term, Term::Fields(_));
        Ok(match (&left.about.term, &right.about.term, union.as_one_struct()) {
            (Term::Formula(a), Term::Formula(b), _) if left.has_term_of(right) => {
                Term::Formula(if a == b { Shared::clone(a) } else { Shared::new(a.hull(b)) })
            }
            _ if left.has_term_of(right) => left.about.term.clone(),
            (_, _, Some(boxes)) if has_fields(left) || has_fields(right) => {
                let count = [left, right].map(|it| identified(it.set.structs().boxes).end);
                let wide = About { traits: traits.inherited() | Traits::WIDE, term: Term::None };
                let mut fields: SmallVec<_> = smallvec![wide; identified(boxes).start];
                for position in identified(boxes).start..count[0].min(count[1]) {
                    let pair = [self.field_at(left, position)?, self.field_at(right, position)?];
                    let pair = pair.map(|it| self.assume_inhabited(it));
                    fields.push(
                        self.either(&pair.each_ref(), traits | Traits::INHABITED)?.about.storable(),
                    );
                }
                Term::fields(fields)
            }
            _ => Term::None,
        })
    }
}
