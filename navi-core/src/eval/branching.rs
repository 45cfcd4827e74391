//! What is left for the arms of a `match` or an `if`, and how their results are joined.

use std::mem;

use super::{
    Outcome,
    ledger::{Ledger, subtract, without_deferred},
};
use crate::{
    base::budget::Metered,
    types::{Type, algebra, structs::BUILTINS},
    unknown::{About, Context, FactsMark, Term, Traits, Value},
};

/// A `match` or an `if` that is under way.
pub struct Branching {
    /// What is left of the subject, or the last condition if it can be false.
    pub rest: Value,
    /// The traits of what decides between the arms.
    pub choice: Traits,
    /// No arm has been taken yet.
    is_first: bool,
    /// The facts around it, and those that hold for the arms still to come.
    outer_facts: FactsMark,
    rest_facts: FactsMark,
    pub ledger: Option<Box<Ledger>>,
}

/// What a condition does with its branch.
pub enum Verdict {
    Taken,
    Skipped,
    /// The condition has no value, and so the branch has none.
    Void,
}

impl Branching {
    #[inline]
    pub fn new(rest: Value, context: &Context) -> Self {
        let choice = if rest.is_exact() { Traits::EXACT } else { Value::traits_from([&rest]) };
        let (outer_facts, rest_facts) = (context.facts(), context.facts());
        Self { rest, choice, is_first: true, outer_facts, rest_facts, ledger: None }
    }

    /// What [`split`](Self::split) gives for a constant pattern or for `_`, where that is quick to see.
    #[inline]
    pub fn cut(
        &mut self,
        context: &mut Context,
        pattern: Option<&Value>,
        is_read: bool,
    ) -> Metered<Option<Option<Value>>> {
        if self.ledger.is_some() || matches!(self.rest.about.term, Term::Condition(_)) {
            return Ok(None);
        }
        let Some(pattern) = pattern else { return Ok(Some(Some(mem::take(&mut self.rest)))) };
        if !pattern.is_exact() {
            return Ok(None);
        }
        let (pattern, rest) = (&pattern.set, &mut self.rest);
        if pattern.kinds() & rest.set.kinds() == 0 {
            return Ok(Some(None));
        }
        if !pattern.is_untied() && algebra::is_subset(&rest.set, pattern, &mut context.budget)? {
            return Ok(Some(Some(mem::take(rest))));
        }
        // A variant leaves an enum without a copy of the others. A truth value also has facts to give.
        let is_plain = !is_read
            && matches!(rest.about.term, Term::None | Term::Unknown(_))
            && pattern.as_bool().is_none();
        let was_there = is_plain.then(|| rest.set.remove_struct(pattern)).flatten();
        Ok(was_there.map(|was_there| was_there.then(Value::default)))
    }

    /// Takes what can lie in the pattern, if anything can, and leaves what can lie outside it.
    pub fn split(
        &mut self,
        context: &mut Context,
        pattern: &Value,
        is_read: bool,
        trusts_sets: bool,
    ) -> Outcome<Option<Value>> {
        let rest = mem::take(&mut self.rest);
        if !pattern.is_exact() {
            if self.choice == Traits::EXACT {
                self.choice =
                    Traits::INHABITED | Traits::SINGLE.only_if(self.is_first && rest.is_single());
            }
            self.choice = self.choice | pattern.about.traits.inherited();
        }
        if pattern.has(Traits::SPOILED) {
            return Ok(Some(pattern.clone()));
        }
        if pattern.is_exact() && !algebra::overlaps(&rest.set, &pattern.set, &mut context.budget)? {
            self.rest = rest;
            return Ok(None);
        }

        let is_plain = pattern.is_exact() && !pattern.set.is_loose() && !rest.set.is_loose();
        let is_needed = is_read || !is_plain || self.ledger.is_some() || !rest.is_exact();
        let part = if is_needed { context.intersection(pattern, &rest)? } else { rest.clone() };
        let part = without_deferred(context, self, part, is_read)?;
        if part.set.is_never() {
            self.rest = rest;
            return Ok(None);
        }
        self.rest = subtract(context, self, &rest, pattern, is_plain)?;
        if trusts_sets {
            self.rest.about = About::EXACT;
        }
        if !self.rest.is_exact() && rest.is_exact() && self.choice == Traits::EXACT {
            self.choice = Traits::INHABITED;
        }

        let facts = context.facts();
        match part.set.as_bool() {
            Some(truth) if rest.set.is(&BUILTINS.bool) && pattern.is_exact() => {
                context.assume(&rest, !truth)
            }
            _ if !pattern.is_exact() => context.assume_apart(&rest, pattern),
            _ => {}
        }
        self.rest_facts = context.facts();
        context.return_to(facts);
        match part.set.as_bool() {
            Some(truth) if pattern.is_exact() => context.assume(&rest, truth),
            _ => context.assume_within(&rest, pattern)?,
        }
        Ok(Some(part))
    }

    /// The condition must lie in `bool`.
    pub fn test(&mut self, context: &mut Context, condition: Value) -> Verdict {
        self.decide_by(&condition);
        self.rest = Value::default();
        match condition.set.as_bool() {
            Some(true) => {}
            Some(false) => return Verdict::Skipped,
            // The checker goes into both branches of a condition that has failed.
            None if condition.has(Traits::SPOILED) => self.rest = Type::bool().into(),
            None if condition.set.is_never() => return Verdict::Void,
            None => {
                let facts = context.facts();
                context.assume(&condition, false);
                self.rest_facts = context.facts();
                context.return_to(facts);
                context.assume(&condition, true);
                self.rest = condition;
            }
        }
        Verdict::Taken
    }

    #[inline]
    fn decide_by(&mut self, value: &Value) {
        if value.is_exact() && (self.choice == Traits::EXACT || value.set.is_single()) {
            return;
        }
        let traits = Value::traits_from([value]);
        let earlier = match self.choice {
            Traits::EXACT => Traits::INHABITED | Traits::SINGLE.only_if(self.is_first),
            choice => choice,
        };
        let lost = [Traits::SINGLE, Traits::INHABITED].map(|it| it.only_if(!traits.has(it)));
        self.choice = (earlier | traits.inherited()).without(lost[0] | lost[1]);
    }

    /// Ends an arm or a branch, and returns whether nothing is left for the others.
    #[inline]
    pub fn leave(&mut self, context: &mut Context) -> bool {
        let is_done = self.rest.set.is_never();
        context.return_to(if is_done { self.outer_facts } else { self.rest_facts });
        self.is_first = false;
        is_done
    }

    #[inline]
    pub fn close(&self, context: &mut Context) {
        context.return_to(self.outer_facts);
    }
}
