//! `if`, and what it shares with `match`: each branch that some run takes leaves a result, and the
//! results are joined.

use super::{Machine, Outcome, ValueRef, declared::BOOL, match_coverage::MatchCoverage};
use crate::{
    error::{ErrorKind, misfit},
    program::instruction::Operand,
    unknown::{FactsMark, Traits, Value, is_sure},
};

/// A `match` or an `if` that is under way.
pub struct Branching<'a> {
    /// What is left of the subject, or the last condition if it can be false.
    pub rest: ValueRef<'a>,
    /// The traits of what decides between the branches.
    pub choice: Traits,
    /// No branch has been taken yet.
    pub is_first: bool,
    is_match: bool,
    /// The facts around it, and those that hold for the branches still to come.
    outer_facts: FactsMark,
    pub rest_facts: FactsMark,
    /// The height of the stack without the results.
    floor: usize,
    pub coverage: Option<Box<MatchCoverage>>,
}

impl Branching<'_> {
    fn decide_by(&mut self, condition: &Value) {
        if condition.is_exact() && (self.choice == Traits::EXACT || condition.set.is_single()) {
            return;
        }
        let traits = Value::traits_from([condition]);
        let earlier = match self.choice {
            Traits::EXACT => Traits::INHABITED | Traits::SINGLE.only_if(self.is_first),
            choice => choice,
        };
        let lost = [Traits::SINGLE, Traits::INHABITED].map(|it| it.only_if(!traits.has(it)));
        self.choice = (earlier | traits.inherited()).without(lost[0] | lost[1]);
    }
}

impl<'a> Machine<'a> {
    pub(super) fn open(&mut self, rest: ValueRef<'a>, is_match: bool) {
        let (subject, facts) = (self.arena.get(rest), self.context.facts());
        self.branchings.push(Branching {
            rest,
            choice: if subject.is_exact() { Traits::EXACT } else { Value::traits_from([subject]) },
            is_first: true,
            is_match,
            outer_facts: facts,
            rest_facts: facts,
            floor: self.stack.len(),
            coverage: None,
        });
    }

    /// Goes on into a branch of an `if`, unless its condition is false.
    pub(super) fn test(&mut self, condition: Operand, skip: u32) -> Outcome {
        let reference = self.condition(condition)?;
        let Some(branching) = self.branchings.last_mut() else { return Ok(()) };
        let (condition, context) = (self.arena.get(reference), &mut self.context);
        branching.decide_by(condition);
        branching.rest = ValueRef::NEVER;
        match condition.set.as_bool() {
            Some(true) => {}
            Some(false) => self.frame.pc += skip,
            // The checker goes into both branches of a condition that has failed.
            None if condition.has(Traits::SPOILED) => branching.rest = ValueRef::Borrowed(&BOOL),
            // The branch has no value either, and only its `Leave` runs.
            None if condition.set.is_never() => {
                self.stack.push(ValueRef::NEVER);
                self.frame.pc += skip - 1;
            }
            None => {
                let facts = context.facts();
                context.assume(condition, false);
                (branching.rest, branching.rest_facts) = (reference, context.facts());
                context.return_to(facts);
                context.assume(condition, true);
            }
        }
        Ok(context.budget.spend(1)?)
    }

    fn condition(&mut self, operand: Operand) -> Outcome<ValueRef<'a>> {
        let mut condition = self.take(operand);
        if self.fits(&mut condition, ValueRef::Borrowed(&BOOL))? {
            return Ok(condition);
        }
        let found = &self.arena.get(condition).set;
        let error =
            misfit::error(ErrorKind::NonExhaustive, "the condition of an `if`", found, &BOOL.set);
        let help = found.has_numbers().then(|| "compare it with something: `x != 0`".into());
        self.object(error.with_optional_help(help)).map(|()| ValueRef::SPOILED)
    }

    /// Ends an arm or a branch, and skips the others if nothing is left for them.
    pub(super) fn leave(&mut self, skip: u32) -> Outcome {
        let result = self.pop();
        let result = self.tighten(result)?;
        self.stack.push(result);
        let Some(branching) = self.branchings.last_mut() else { return Ok(()) };
        branching.is_first = false;
        self.context.return_to(branching.rest_facts);
        if self.arena.get(branching.rest).set.is_never() {
            self.frame.pc += skip;
        }
        Ok(self.context.budget.spend(usize::from(branching.is_match))?)
    }

    pub(super) fn join(&mut self) -> Outcome {
        let Some(mut branching) = self.branchings.pop() else { return Ok(()) };
        self.context.return_to(branching.outer_facts);
        if branching.is_match && !self.arena.get(branching.rest).set.is_never() {
            self.require_exhausted(&mut branching)?;
        }
        let results = &self.stack[branching.floor..];
        if results.len() != 1 || !is_sure(branching.choice) {
            let joined = self.context.either(&self.arena.get_all(results), branching.choice)?;
            self.replace(results.len(), joined);
        }
        Ok(())
    }
}
