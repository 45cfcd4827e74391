//! Set operations on values.
//!
//! Where a value is produced, its set counts. Where it restricts another, only what it holds in
//! every run may count against that other.

use std::{ptr, slice};

use smallvec::{SmallVec, smallvec};

use super::{
    About, Context, Relation, Term, Traits, Value,
    fields::{is_determined_by_fields, is_single_by_fields},
};
use crate::{
    base::budget::Metered,
    types::{
        Type, algebra,
        fields::identified,
        structs::{self, truth},
    },
};

/// A union keeps the terms of this many operands.
const MOST_PARTS: usize = 4;

impl Context {
    pub fn union(&mut self, operands: &[&Value]) -> Metered<Value> {
        let set = self.union_of_sets(operands)?;
        if operands.iter().all(|it| it.is_exact()) {
            return Ok(set.into());
        }
        let traits = Value::traits_from(operands.iter().copied()).inherited()
            | Traits::INHABITED.only_if(operands.iter().any(|it| it.is_inhabited()));
        let present = || operands.iter().copied().filter(|it| !it.set.is_never());
        if !traits.has(Traits::SPOILED)
            && let Some(first) = present().next()
            && present()
                .skip(1)
                .all(|it| it.has_term_of(first) && it.set.is(&first.set) && first.is_inhabited())
        {
            return Ok(first.clone());
        }
        let (mut parts, mut exact) = (SmallVec::new(), SmallVec::<[_; 2]>::new());
        for operand in present() {
            for part in
                if operand.is_faithful() { operand.parts() } else { slice::from_ref(operand) }
            {
                let set = match ptr::eq(part, operand) && !part.set.is_loose() {
                    true => part.set.clone(),
                    false => algebra::intersection(&part.set, &operand.set, &mut self.budget)?,
                };
                match part.is_exact() {
                    true => exact.push(set),
                    false => parts.push(Value { set, about: part.about.clone().storable() }),
                }
            }
        }
        if parts.len() > MOST_PARTS {
            parts = smallvec![self.within(set.clone(), traits.inherited())];
        }
        if !exact.is_empty() {
            parts.push(algebra::union_all(&exact, &mut self.budget)?.into());
        }
        let term = if parts.len() > 1 { Term::parts(parts) } else { Term::None };
        Ok(self.settle(set, term, traits | Traits::FAITHFUL))
    }

    pub(super) fn union_of_sets(&mut self, values: &[&Value]) -> Metered<Type> {
        let set = algebra::union_all(values, &mut self.budget)?;
        self.budget.admit(&set)?;
        Ok(set)
    }

    /// The values of `value` that lie in `set`, which is a fixed part of its set.
    pub fn restrict(&mut self, value: &Value, set: Type) -> Metered<Value> {
        if value.is_exact() { Ok(set.into()) } else { self.restrict_unknown(value, set) }
    }

    fn restrict_unknown(&mut self, value: &Value, set: Type) -> Metered<Value> {
        if set.is(&value.set) {
            return Ok(value.clone());
        }
        let mut traits = value.about.traits.without(Traits::INHABITED);
        match (&value.about.term, value.set.as_box().zip(set.as_box())) {
            (Term::Fields(fields), Some((before, after))) => {
                // Narrowing a field that has all its values in each run leaves some in each.
                let mut pairs = before.fields().iter().zip(after.fields()).zip(&fields.items);
                let is_kept = value.has(Traits::INHABITED | Traits::FAITHFUL)
                    && is_determined_by_fields(slice::from_ref(before))
                    && pairs.all(|((a, b), about)| about.traits == Traits::EXACT || a.is(b));
                let is_single = !after.definition().is_collection()
                    && is_single_by_fields(slice::from_ref(after), &fields.items);
                traits =
                    traits | Traits::INHABITED.only_if(is_kept) | Traits::SINGLE.only_if(is_single);
            }
            (Term::Parts(parts), _) => {
                let mut left = SmallVec::<[&Value; 4]>::new();
                for part in &parts.items {
                    left.extend(
                        algebra::overlaps(&part.set, &set, &mut self.budget)?.then_some(part),
                    );
                }
                if let [only] = left[..] {
                    let part = self.restrict(only, set)?;
                    if value.is_faithful() && !value.has(Traits::SINGLE) {
                        return Ok(part);
                    }
                    return Ok(self.settle(
                        part.set,
                        part.about.term,
                        traits.without(Traits::FAITHFUL),
                    ));
                }
            }
            _ => {}
        }
        Ok(self.settle(set, value.about.term.clone(), traits))
    }

    /// Where both have a term, the result takes that of `right`.
    pub fn intersection(&mut self, left: &Value, right: &Value) -> Metered<Value> {
        let set = algebra::intersection(&left.set, &right.set, &mut self.budget)?;
        self.budget.admit(&set)?;
        match (left.is_exact(), right.is_exact()) {
            (_, true) => self.restrict(left, set),
            (true, _) => self.restrict(right, set),
            _ => self.intersect_unknowns(left, right, set),
        }
    }

    fn intersect_unknowns(&mut self, left: &Value, right: &Value, set: Type) -> Metered<Value> {
        let traits = Value::traits_from([left, right]).inherited();
        if set.is_never() || !self.relation(left, right)?.meets(Relation::EQUAL) {
            return Ok(self.within(Type::never(), traits));
        }
        for (inner, outer) in [(left, right), (right, left)] {
            if self.covers(outer, inner)? {
                return Ok(inner.clone());
            }
        }
        let (left, right) = (self.restrict(left, set.clone())?, self.restrict(right, set.clone())?);
        let traits = traits | Traits::SINGLE.only_if(left.is_single() || right.is_single());
        let term = match (&right.about.term, set.as_one_struct()) {
            (Term::None | Term::Parts(_), _) => left.about.term,
            (Term::Fields(_), Some(boxes)) if !left.about.term.is_none() => {
                let wide = About { traits: traits.inherited(), term: Term::None };
                let mut fields: SmallVec<_> = smallvec![wide; identified(boxes).start];
                for position in identified(boxes) {
                    let (own, other) =
                        (self.field_at(&left, position)?, self.field_at(&right, position)?);
                    let About { traits, term } = self.intersection(&own, &other)?.about;
                    fields.push(About { traits: traits.without(Traits::FAITHFUL), term });
                }
                Term::fields(fields)
            }
            _ => right.about.term,
        };
        Ok(self.settle(set, term, traits))
    }

    /// The values that `value` holds in every run.
    pub fn certain_part(&mut self, value: &Value) -> Metered<Type> {
        match value.parts().iter().find(|part| part.is_exact() && value.is_faithful()) {
            Some(exact) => algebra::intersection(&exact.set, &value.set, &mut self.budget),
            None => Ok(Type::never()),
        }
    }

    /// `set::without`.
    pub fn without(&mut self, left: &Value, right: &Value) -> Metered<Value> {
        let difference = self.difference(left, right)?;
        self.budget.admit(&difference.set).map(|()| difference)
    }

    pub fn difference(&mut self, left: &Value, right: &Value) -> Metered<Value> {
        let certain = self.certain_part(right)?;
        let set = algebra::difference(&left.set, &certain, &mut self.budget)?;
        let is_exact = !set.is_loose() || !algebra::overlaps(&set, &certain, &mut self.budget)?;
        let rest = self.restrict(left, set)?;
        if is_exact
            && (right.is_exact() || !algebra::overlaps(&rest.set, &right.set, &mut self.budget)?)
        {
            return Ok(if right.has(Traits::SPOILED) { right.clone() } else { rest });
        }
        if self.covers(right, left)? {
            return Ok(Value::default());
        }
        if !self.relation(left, right)?.meets(Relation::EQUAL) {
            return Ok(rest);
        }
        let traits = Value::traits_from([left, right]).inherited();
        let doubtful = self.settle(rest.set, rest.about.term, traits);
        if !left.is_exact() || left.set.is_loose() {
            return Ok(doubtful);
        }
        let untouched = algebra::difference(&left.set, &right.set, &mut self.budget)?;
        self.union(&[&doubtful, &untouched.into()])
    }

    /// Whether `inner` lies within `outer` in every run.
    pub fn covers(&mut self, outer: &Value, inner: &Value) -> Metered<bool> {
        Ok(outer.is_faithful()
            && algebra::is_subset(&inner.set, &outer.set, &mut self.budget)?
            && (outer.is_exact() || self.matches_term(outer, inner)?))
    }

    fn matches_term(&mut self, outer: &Value, inner: &Value) -> Metered<bool> {
        if outer.is_exact() || inner.set.is_never() || !outer.is_faithful() {
            return Ok(outer.is_exact() || inner.set.is_never());
        }
        match (&outer.about.term, outer.set.as_one_struct()) {
            _ if outer.has_term_of(inner) => Ok(true),
            (Term::Unknown(_) | Term::Formula(_) | Term::Text(_), _) => {
                // The set says nothing of the term in a run in which `outer` is empty, as `x & 1` is for 0.
                let is_whole = algebra::is_subset(&outer.set, &Type::int(), &mut self.budget)?;
                let set = if is_whole { Type::int() } else { Type::any() };
                let term = Value { set, about: outer.about.clone() };
                Ok(!self.relation(&term, inner)?.meets(Relation::UNEQUAL))
            }
            (Term::Fields(fields), Some(boxes)) => {
                let is_described =
                    is_determined_by_fields(boxes) && fields.items.len() >= identified(boxes).end;
                if outer.has(Traits::SINGLE) && !is_described {
                    return Ok(false);
                }
                for (position, about) in fields.items.iter().enumerate() {
                    if about.traits == Traits::EXACT && position < identified(boxes).end
                        || (is_described && position < identified(boxes).start)
                    {
                        continue;
                    }
                    let has_field = |boxes| identified(boxes).contains(&position);
                    if !has_field(boxes) || !inner.set.as_one_struct().is_some_and(has_field) {
                        return Ok(false);
                    }
                    let set = structs::project(boxes, position, &mut self.budget)?;
                    let own = self.field_at(inner, position)?;
                    if !self.matches_term(&Value { set, about: about.clone() }, &own)? {
                        return Ok(false);
                    }
                }
                Ok(true)
            }
            (Term::Parts(parts), _) => {
                let certain = self.certain_part(outer)?;
                let rest = algebra::difference(&inner.set, &certain, &mut self.budget)?;
                let rest = self.restrict(inner, rest)?;
                let mut is_covered = rest.set.is_never();
                for part in &parts.items {
                    is_covered = is_covered || self.covers(part, &rest)?;
                }
                Ok(is_covered)
            }
            _ => Ok(false),
        }
    }

    /// The answer to `set::isSubset`, or if `is_mutual` to `set::equals`, over all runs.
    pub fn compare_sets(&mut self, [left, right]: [&Value; 2], is_mutual: bool) -> Metered<Value> {
        let (mut can_hold, mut can_fail) = self.can_be_subset(left, right)?;
        if is_mutual {
            let reverse = self.can_be_subset(right, left)?;
            (can_hold, can_fail) = (can_hold && reverse.0, can_fail || reverse.1);
        }
        let (set, traits) = (truth(can_hold, can_fail), Value::traits_from([left, right]));
        if traits.has(Traits::SINGLE | Traits::INHABITED) {
            return self.compare(set, [left, right], Relation::EQUAL);
        }
        Ok(self.within(set, traits | Traits::SINGLE | Traits::INHABITED))
    }

    /// Whether `inner` can lie within `outer`, and whether it can fail to, over all runs.
    fn can_be_subset(&mut self, inner: &Value, outer: &Value) -> Metered<(bool, bool)> {
        let certain = self.certain_part(inner)?;
        let sticks_out = !algebra::is_subset(&certain, &outer.set, &mut self.budget)?
            || (outer.is_single() && !certain.is_never() && !certain.is_single())
            || (inner.is_inhabited() && !self.relation(inner, outer)?.meets(Relation::EQUAL));
        Ok((!sticks_out, !self.covers(outer, inner)?))
    }
}
