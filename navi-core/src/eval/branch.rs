//! `match` and `if`. Each arm that some run takes leaves a result, and the results are joined.

use std::mem;

use super::{
    Machine, Outcome,
    ledger::{Ledger, subtract, without_deferred},
};
use crate::{
    error::{ErrorKind, misfit},
    program::instruction::Operand,
    types::{Type, algebra, structs::BUILTINS},
    unknown::{About, FactsMark, Term, Traits, Value},
};

/// A `match` or an `if` that is under way.
pub struct Branching {
    /// What is left of the subject, or the last condition if it can be false.
    pub rest: Value,
    /// The traits of what decides between the arms.
    pub choice: Traits,
    /// The height of the stack without the results.
    floor: usize,
    /// The facts around it, and those that hold for the arms still to come.
    outer_facts: FactsMark,
    rest_facts: FactsMark,
    is_match: bool,
    pub ledger: Option<Box<Ledger>>,
}

impl Branching {
    #[inline]
    fn decide_by(&mut self, value: &Value, is_first: bool) {
        if value.is_exact() && (self.choice == Traits::EXACT || value.set.is_single()) {
            return;
        }
        let traits = Value::traits_from([value]);
        let earlier = match self.choice {
            Traits::EXACT => Traits::INHABITED | Traits::SINGLE.only_if(is_first),
            choice => choice,
        };
        let lost = [Traits::SINGLE, Traits::INHABITED].map(|it| it.only_if(!traits.has(it)));
        self.choice = (earlier | traits.inherited()).without(lost[0] | lost[1]);
    }
}

impl Machine<'_> {
    #[inline]
    fn open(&mut self, rest: Value, is_match: bool) -> &mut Branching {
        let (floor, facts) = (self.stack.values.len(), self.context.facts());
        let choice = if rest.is_exact() { Traits::EXACT } else { Value::traits_from([&rest]) };
        let branching = Branching {
            rest,
            choice,
            floor,
            outer_facts: facts,
            rest_facts: facts,
            is_match,
            ledger: None,
        };
        self.stack.branchings.push_mut(branching)
    }

    pub(super) fn start_match(&mut self, subject: Operand, skip: u32) -> Outcome {
        let mut subject = self.take(subject);
        if let Err(error) = misfit::require_whole(&subject.set) {
            self.object(error)?;
            subject = Value::missing(Traits::SPOILED);
        }
        if self.open(subject, true).rest.set.is_never() {
            self.frame.pc += skip;
        }
        Ok(())
    }

    #[inline]
    pub(super) fn arm(
        &mut self,
        pattern: Option<Operand>,
        slot: Option<u32>,
        skip: u32,
    ) -> Outcome {
        let Some(Branching { rest, ledger, .. }) = self.stack.branchings.last() else {
            return Ok(());
        };
        let takes_all = match pattern.map(|it| self.frame.module.code.known(it)) {
            _ if ledger.is_some() || matches!(rest.about.term, Term::Condition(_)) => false,
            None => true,
            Some(Some(known)) if known.is_exact() && known.set.kinds() & rest.set.kinds() == 0 => {
                self.frame.pc += skip;
                return Ok(());
            }
            Some(Some(known)) => {
                known.is_exact()
                    && !known.set.is_untied()
                    && algebra::is_subset(&rest.set, &known.set, &mut self.context.budget)?
            }
            Some(None) => false,
        };
        let part = if takes_all {
            self.stack.branchings.last_mut().map(|it| mem::take(&mut it.rest))
        } else if let Some(is_taken) =
            pattern.filter(|_| slot.is_none()).and_then(|it| self.take_variant(it))
        {
            is_taken.then(Value::default)
        } else {
            self.split_rest(pattern, slot.is_some())?
        };
        match (part, slot) {
            (None, _) => self.frame.pc += skip,
            (Some(part), Some(slot)) => *self.slot_mut(slot) = self.context.assume_inhabited(part),
            (Some(_), None) => {}
        }
        Ok(self.context.budget.spend(1)?)
    }

    /// Cuts a variant out of an enum without copying the others, and returns whether it was there.
    #[inline]
    fn take_variant(&mut self, pattern: Operand) -> Option<bool> {
        let pattern = self.frame.module.code.known(pattern).filter(|it| it.is_exact())?;
        let branching = self.stack.branchings.last_mut().filter(|it| it.ledger.is_none())?;
        // A truth value also has facts to give.
        let is_plain = matches!(branching.rest.about.term, Term::None | Term::Unknown(_))
            && pattern.set.as_bool().is_none();
        is_plain.then(|| branching.rest.set.remove_struct(&pattern.set))?
    }

    /// Takes what can lie in the pattern, if anything can, and leaves what can lie outside it.
    fn split_rest(&mut self, pattern: Option<Operand>, is_read: bool) -> Outcome<Option<Value>> {
        let mut pattern = pattern.map_or_else(|| Type::any().into(), |it| self.take(it));
        if let Err(error) = misfit::require_whole(&pattern.set) {
            self.object(error)?;
            pattern = Value::missing(Traits::SPOILED);
        }
        let (context, height) = (&mut self.context, self.stack.values.len());
        let Some(branching) = self.stack.branchings.last_mut() else { return Ok(None) };
        let rest = mem::take(&mut branching.rest);
        if !pattern.is_exact() {
            if branching.choice == Traits::EXACT {
                branching.choice = Traits::INHABITED
                    | Traits::SINGLE.only_if(height == branching.floor && rest.is_single());
            }
            branching.choice = branching.choice | pattern.about.traits.inherited();
        }
        if pattern.has(Traits::SPOILED) {
            return Ok(Some(pattern));
        }
        if pattern.is_exact() && !algebra::overlaps(&rest.set, &pattern.set, &mut context.budget)? {
            branching.rest = rest;
            return Ok(None);
        }
        let is_plain = pattern.is_exact() && !pattern.set.is_loose() && !rest.set.is_loose();
        let is_needed = is_read || !is_plain || branching.ledger.is_some() || !rest.is_exact();
        let part = if is_needed { context.intersection(&pattern, &rest)? } else { rest.clone() };
        let part = without_deferred(context, branching, part, is_read)?;
        if part.set.is_never() {
            branching.rest = rest;
            return Ok(None);
        }
        branching.rest = subtract(context, branching, &rest, &pattern, is_plain)?;
        if self.trusts_sets {
            branching.rest.about = About::EXACT;
        }
        if !branching.rest.is_exact() && rest.is_exact() && branching.choice == Traits::EXACT {
            branching.choice = Traits::INHABITED;
        }

        let facts = context.facts();
        match part.set.as_bool() {
            Some(truth) if rest.set.is(&BUILTINS.bool) && pattern.is_exact() => {
                context.assume(&rest, !truth)
            }
            _ if !pattern.is_exact() => context.assume_apart(&rest, &pattern),
            _ => {}
        }
        branching.rest_facts = context.facts();
        context.return_to(facts);
        match part.set.as_bool() {
            Some(truth) if pattern.is_exact() => context.assume(&rest, truth),
            _ => context.assume_within(&rest, &pattern)?,
        }
        Ok(Some(part))
    }

    #[inline]
    pub(super) fn start_if(&mut self) {
        self.open(Value::default(), false);
    }

    pub(super) fn test(&mut self, condition: Operand, skip: u32) -> Outcome {
        let mut condition = self.take(condition);
        if condition.set.as_bool().is_none()
            && !super::fits(&mut self.context, &mut condition, &Type::bool().into())?
        {
            let mut error = misfit::error(
                ErrorKind::NonExhaustive,
                "the condition of an `if`",
                &condition.set,
                &BUILTINS.bool,
            );
            if condition.set.has_numbers() {
                error = error.with_help("compare it with something: `x != 0`");
            }
            self.object(error)?;
            condition = Value::missing(Traits::SPOILED);
        }
        let height = self.stack.values.len();
        let Some(branching) = self.stack.branchings.last_mut() else { return Ok(()) };
        branching.decide_by(&condition, height == branching.floor);
        branching.rest = Value::default();
        match condition.set.as_bool() {
            Some(true) => {}
            Some(false) => self.frame.pc += skip,
            // The checker goes into both branches of a condition that has failed.
            None if condition.has(Traits::SPOILED) => branching.rest = Type::bool().into(),
            None if condition.set.is_never() => {
                self.stack.push(Value::default());
                self.frame.pc += skip - 1;
            }
            None => {
                let facts = self.context.facts();
                self.context.assume(&condition, false);
                branching.rest_facts = self.context.facts();
                self.context.return_to(facts);
                self.context.assume(&condition, true);
                branching.rest = condition;
            }
        }
        Ok(self.context.budget.spend(1)?)
    }

    #[inline]
    pub(super) fn leave(&mut self, skip: u32) -> Outcome {
        if self.context.has_facts() {
            let result = self.stack.pop();
            self.stack.push(self.context.tighten(result)?);
        }
        let Some(branching) = self.stack.branchings.last() else { return Ok(()) };
        if branching.rest.set.is_never() {
            self.frame.pc += skip;
            self.context.return_to(branching.outer_facts);
        } else {
            self.context.return_to(branching.rest_facts);
        }
        Ok(())
    }

    #[inline]
    pub(super) fn join(&mut self) -> Outcome {
        let Some(mut branching) = self.stack.branchings.pop() else { return Ok(()) };
        let count = self.stack.values.len() - branching.floor;
        self.context.return_to(branching.outer_facts);
        if branching.is_match && !branching.rest.set.is_never() {
            self.require_exhausted(&mut branching)?;
        }
        let is_sure = branching.choice == Traits::EXACT
            || (branching.choice.has(Traits::INHABITED) && !branching.choice.has(Traits::SPOILED));
        if count == 1 && is_sure {
            return Ok(());
        }
        let joined = self.context.either(self.stack.last(count), branching.choice)?;
        self.stack.replace(count, joined);
        Ok(())
    }
}
