//! `match`: each arm takes what can lie in its pattern, and leaves what can lie outside it.

use super::{
    Machine, Outcome, ValueRef,
    branch::Branching,
    match_coverage::{subtract, without_deferred},
};
use crate::{
    error::misfit,
    program::instruction::Operand,
    types::{Type, algebra, structs::BUILTINS},
    unknown::{Context, Term, Traits, Value},
};

/// What an arm takes of the values that are left.
enum Share {
    Nothing,
    All,
    Some { part: Value, rest: Value },
}

impl<'a> Machine<'a> {
    /// A subject or a pattern.
    #[inline]
    fn take_whole(&mut self, operand: Operand) -> Outcome<ValueRef<'a>> {
        let value = self.take(operand);
        let Err(error) = misfit::require_whole(&self.arena.get(value).set) else {
            return Ok(value);
        };
        self.object(error).map(|()| ValueRef::SPOILED)
    }

    pub(super) fn start_match(&mut self, subject: Operand, skip: u32) -> Outcome {
        let subject = self.take_whole(subject)?;
        if self.arena.get(subject).set.is_never() {
            self.frame.pc += skip;
        }
        self.open(subject, true);
        Ok(())
    }

    /// Goes on into an arm, with its part in `slot` if that is read, unless it takes nothing.
    pub(super) fn arm(
        &mut self,
        pattern: Option<Operand>,
        slot: Option<u32>,
        skip: u32,
    ) -> Outcome {
        let pattern = pattern.map(|it| self.take_whole(it)).transpose()?;
        let Some(branching) = self.branchings.last_mut() else { return Ok(()) };
        let (rest, pattern) =
            (self.arena.get(branching.rest), pattern.map(|it| self.arena.get(it)));
        let (part, rest) =
            match branching.share(&mut self.context, rest, pattern, slot.is_some())? {
                Share::Nothing => {
                    self.frame.pc += skip;
                    return Ok(());
                }
                Share::All => (branching.rest, ValueRef::NEVER),
                Share::Some { part, rest } => (self.keep(part), self.keep(rest)),
            };
        self.branchings.last_mut().into_iter().for_each(|branching| branching.rest = rest);
        if let Some(slot) = slot {
            *self.slot_mut(slot) = match self.arena.get(part) {
                value if value.is_inhabited() && !value.set.is_single() || value.is_exact() => part,
                value => {
                    let inhabited = self.context.assume_inhabited(value.clone());
                    self.keep(inhabited)
                }
            };
        }
        Ok(())
    }
}

impl Branching<'_> {
    /// No pattern stands for `_`.
    fn share(
        &mut self,
        context: &mut Context,
        rest: &Value,
        pattern: Option<&Value>,
        is_read: bool,
    ) -> Outcome<Share> {
        // The coverage must hear of every pattern, and a truth value has facts to give.
        let is_all_in_set =
            self.coverage.is_none() && !matches!(rest.about.term, Term::Condition(_));
        let Some(pattern) = pattern else {
            return match is_all_in_set {
                true => Ok(Share::All),
                false => self.split(context, rest, &Type::any().into(), is_read),
            };
        };
        if pattern.is_exact() && !algebra::overlaps(&rest.set, &pattern.set, &mut context.budget)? {
            return Ok(Share::Nothing);
        }
        if pattern.is_exact()
            && is_all_in_set
            && algebra::is_subset(&rest.set, &pattern.set, &mut context.budget)?
        {
            return Ok(Share::All);
        }
        self.split(context, rest, pattern, is_read)
    }

    /// Cuts `rest` in two, and assumes what holds in the arm.
    fn split(
        &mut self,
        context: &mut Context,
        rest: &Value,
        pattern: &Value,
        is_read: bool,
    ) -> Outcome<Share> {
        context.budget.spend(1)?;
        if !pattern.is_exact() {
            if self.choice == Traits::EXACT {
                self.choice =
                    Traits::INHABITED | Traits::SINGLE.only_if(self.is_first && rest.is_single());
            }
            self.choice = self.choice | pattern.about.traits.inherited();
        }
        if pattern.has(Traits::SPOILED) {
            return Ok(Share::Some { part: pattern.clone(), rest: Value::default() });
        }
        let is_plain = pattern.is_exact() && !pattern.set.is_loose() && !rest.set.is_loose();
        let is_needed = is_read || !is_plain || self.coverage.is_some() || !rest.is_exact();
        let part = if is_needed { context.intersection(pattern, rest)? } else { rest.clone() };
        let part = without_deferred(context, self, part, is_read)?;
        if part.set.is_never() {
            return Ok(Share::Nothing);
        }
        let left = subtract(context, self, rest, pattern, is_plain)?;
        if !left.is_exact() && rest.is_exact() && self.choice == Traits::EXACT {
            self.choice = Traits::INHABITED;
        }
        let (facts, truth) = (context.facts(), part.set.as_bool().filter(|_| pattern.is_exact()));
        match truth {
            Some(truth) if rest.set.is(&BUILTINS.bool) => context.assume(rest, !truth),
            _ if !pattern.is_exact() => context.assume_apart(rest, pattern),
            _ => {}
        }
        self.rest_facts = context.facts();
        context.return_to(facts);
        match truth {
            Some(truth) => context.assume(rest, truth),
            None => context.assume_within(rest, pattern)?,
        }
        Ok(Share::Some { part, rest: left })
    }
}
