//! `match` and `if`. Each arm that some run takes leaves a result, and the results are joined.

use std::mem;

use super::{Machine, Outcome};
use crate::{
    base::budget::Budget,
    error::{Error, ErrorKind, misfit},
    program::instruction::Operand,
    types::{Type, algebra, brief, structs::BUILTINS},
    unknown::{About, Context, FactsMark, Term, Traits, Value},
};

/// What is left of a subject is not cut into more boxes than this, since each arm can double them.
const MOST_BOXES: usize = 64;
/// The work that may go into leaving out what earlier arms took, once the rest is no longer cut.
const STEPS_PER_ARM: u64 = 20_000;

/// A `match` or an `if` that is under way.
pub struct Branching {
    /// What is left of the subject, or the last condition if it can be false.
    pub rest: Value,
    /// The traits of what decides between the arms.
    choice: Traits,
    /// The height of the stack without the results.
    floor: usize,
    /// The facts around it, and those that hold for the arms still to come.
    outer_facts: FactsMark,
    rest_facts: FactsMark,
    is_match: bool,
    ledger: Option<Box<Ledger>>,
}

/// The patterns so far, once `rest` alone no longer shows what they took.
struct Ledger {
    subject: Type,
    certain: Vec<Type>,
    /// Supersets of patterns that are not exact.
    doubtful: Vec<Type>,
    /// The last of the certain ones have not been taken from `rest`.
    deferred: usize,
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

    /// Evaluation only fails if the patterns cannot take all values. The checker wants them to be sure to.
    #[cold]
    fn require_exhausted(&mut self, branching: &mut Branching) -> Outcome {
        let mut rest = branching.rest.set.clone();
        if let Some(ledger) = &branching.ledger {
            let budget = &mut self.context.budget;
            let certain: Vec<_> = ledger.certain.iter().collect();
            if !algebra::has_value(&[&ledger.subject, &rest], &certain, budget)? {
                return Ok(());
            }
            let all: Vec<_> = ledger.certain.iter().chain(&ledger.doubtful).collect();
            if !algebra::has_value(&[&ledger.subject, &rest], &all, budget)? {
                branching.choice = branching.choice.without(Traits::INHABITED);
                let message = format!("this `match` may have no arm for `{}`", brief(&rest));
                let help = "a computed pattern need not hold every value that it can; add a last arm `_ => ...`";
                self.doubt(Error::new(ErrorKind::Doubtful, message).with_help(help));
                return Ok(());
            }
            for pattern in all {
                rest = budget
                    .attempt(STEPS_PER_ARM, |it| algebra::difference(&rest, pattern, it))
                    .unwrap_or(rest);
            }
        }
        let error = Error::new(
            ErrorKind::NonExhaustive,
            format!("this `match` has no arm for `{}`", brief(&rest)),
        );
        self.object(
            error
                .with_help("add an arm for those values, or a last arm `_ => ...`")
                .with_types(&rest, None),
        )?;
        branching.choice = Traits::SPOILED;
        Ok(())
    }
}

/// What is left after an arm. If that cannot be written down exactly, the ledger keeps the pattern.
fn subtract(
    context: &mut Context,
    branching: &mut Branching,
    rest: &Value,
    pattern: &Value,
    is_plain: bool,
) -> Outcome<Value> {
    if branching.ledger.as_ref().is_some_and(|it| it.deferred > 0)
        && context.covers(pattern, rest)?
    {
        return Ok(Value::default());
    }
    let boxes = |it: &Value| it.set.structs().boxes.len();
    // A subject that comes with many boxes may keep them.
    let most = if boxes(rest) > MOST_BOXES { 2 * boxes(rest) } else { 0 };
    let left = match &branching.ledger {
        Some(ledger) if ledger.deferred > 0 => None,
        _ => {
            Some(context.difference(rest, pattern)?).filter(|it| boxes(it) <= MOST_BOXES.max(most))
        }
    };
    if !is_plain || left.is_none() || branching.ledger.is_some() {
        let ledger = branching.ledger.get_or_insert_with(|| {
            Box::new(Ledger {
                subject: rest.set.clone(),
                certain: Vec::new(),
                doubtful: Vec::new(),
                deferred: 0,
            })
        });
        ledger.certain.push(context.certain_part(pattern)?);
        ledger.doubtful.extend((!pattern.is_exact()).then(|| pattern.set.clone()));
        ledger.deferred += usize::from(left.is_none());
    }
    let left = left.unwrap_or_else(|| rest.clone());
    context.budget.admit(&left.set)?;
    Ok(left)
}

/// The part without what earlier arms took but left in the rest, as far as that is affordable.
fn without_deferred(
    context: &mut Context,
    branching: &mut Branching,
    part: Value,
    is_read: bool,
) -> Outcome<Value> {
    let Some(ledger) = branching.ledger.as_ref().filter(|it| it.deferred > 0) else {
        return Ok(part);
    };
    let taken: Vec<_> = ledger.certain[ledger.certain.len() - ledger.deferred..].iter().collect();
    match context
        .budget
        .attempt(STEPS_PER_ARM, |budget| algebra::has_value(&[&part.set], &taken, budget))
    {
        Ok(false) => return Ok(Value::default()),
        Ok(true) => {}
        Err(_) if branching.choice == Traits::EXACT => branching.choice = Traits::INHABITED,
        Err(_) => {}
    }
    if !is_read {
        return Ok(part);
    }
    let subtract = |budget: &mut Budget| {
        taken.iter().try_fold(part.set.clone(), |set, it| algebra::difference(&set, it, budget))
    };
    Ok(match context.budget.attempt(STEPS_PER_ARM, subtract) {
        Ok(set) if set.structs().boxes.len() <= MOST_BOXES => context.restrict(&part, set)?,
        _ if part.is_exact() => context.within(part.set, Traits::INHABITED),
        _ => context.settle(part.set, part.about.term, part.about.traits.without(Traits::FAITHFUL)),
    })
}
