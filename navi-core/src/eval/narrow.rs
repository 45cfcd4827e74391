//! Narrows a name to the values for which a guard can hold.

use std::borrow::Cow;

use smallvec::SmallVec;

use super::{Machine, Outcome};
use crate::{
    base::budget::{Budget, Metered},
    program::instruction::{Guard, Operand},
    types::{Type, algebra, fields::restrict, structs::StructBox},
    unknown::{Context, Relation, Traits, Value},
};

impl Machine<'_> {
    pub(super) fn narrow(&mut self, subject: Operand, slot: u32, guard: &Guard) -> Outcome {
        let mut subject = self.take(subject);
        let value = self.arena.get(subject);
        if !value.set.is_single() && !value.set.is_untied() {
            // A side that `and` or `or` has skipped reads as `never`, so it admits nothing.
            let read = |operand| self.arena.get(self.frame.peek(&self.stack, operand));
            let narrower = narrowed(&mut self.context, value, guard, &read)?;
            subject = self.keep(narrower);
        }
        *self.slot_mut(slot) = subject;
        Ok(())
    }
}

/// Gives the values that a guard compares with.
type Reader<'r, 'v> = &'r dyn Fn(Operand) -> &'v Value;

fn narrowed(
    context: &mut Context,
    value: &Value,
    guard: &Guard,
    read: Reader<'_, '_>,
) -> Metered<Value> {
    let mut narrowing = Narrowing { read, budget: &mut context.budget, traits: Traits::EXACT };
    let set = narrowing.apply(&value.set, guard)?;
    let is_changed = !set.is(&value.set);
    // A difference of collections may leave too much.
    let traits = narrowing.traits | Traits::WIDE.only_if(is_changed && set.is_loose());
    if traits.has(Traits::SPOILED) {
        return Ok(Value::missing(Traits::SPOILED));
    }
    let part = if is_changed { context.restrict(value, set)? } else { value.clone() };
    Ok(if value.is_single() && value.is_inhabited() {
        context.assume_inhabited(part)
    } else if traits == Traits::EXACT {
        part
    } else {
        context.settle(part.set, part.about.term, traits | part.about.traits.inherited())
    })
}

struct Narrowing<'s, 'v> {
    read: Reader<'s, 'v>,
    budget: &'s mut Budget,
    /// What passes on from the values that the name is compared with.
    traits: Traits,
}

impl Narrowing<'_, '_> {
    fn apply(&mut self, set: &Type, guard: &Guard) -> Metered<Type> {
        self.budget.spend(1)?;
        match guard {
            Guard::Compare { path, relation, other } => {
                let other = (self.read)(*other);
                self.traits = self.traits | other.about.traits.inherited();
                self.at_path(set, path, *relation, &other.set)
            }
            Guard::All(guards) => {
                guards.iter().try_fold(set.clone(), |set, guard| self.apply(&set, guard))
            }
            Guard::Any(guards) => {
                let parts = guards.iter().map(|guard| self.apply(set, guard));
                algebra::union_all(&parts.collect::<Metered<SmallVec<[_; 4]>>>()?, self.budget)
            }
        }
    }

    fn at_path<'t>(
        &mut self,
        set: &'t Type,
        path: &[Box<str>],
        relation: Relation,
        other: &Type,
    ) -> Metered<Type> {
        let Some((name, rest)) = path.split_first() else {
            return relation.narrow(set, other, self.budget);
        };
        // That some item of a list passes a test says nothing of the others.
        let position = |single: &StructBox| {
            let definition = single.definition();
            definition.shape().position(name).filter(|&at| at > 0 || !definition.is_collection())
        };
        let own = |single: &'t StructBox| position(single).map(|at| &single.fields()[at]);
        let field = match set.as_box().and_then(own) {
            Some(only) => Cow::Borrowed(only),
            None => {
                let fields: SmallVec<[_; 4]> = set.structs().boxes.iter().filter_map(own).collect();
                Cow::Owned(algebra::union_all(&fields, self.budget)?)
            }
        };
        let narrower = self.at_path(&field, rest, relation, other)?;
        if narrower.is(&field) {
            Ok(set.clone())
        } else {
            restrict(set, &position, &narrower, self.budget)
        }
    }
}
