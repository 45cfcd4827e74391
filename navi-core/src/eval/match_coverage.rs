//! What is left of a `match` subject, where that cannot be written down exactly.

use super::{Machine, Outcome, branch::Branching};
use crate::{
    base::budget::Budget,
    error::{Error, ErrorKind},
    types::{Type, algebra, brief},
    unknown::{Context, Traits, Value},
};

/// What is left of a subject is not cut into more boxes than this, since each arm can double them.
const MOST_BOXES: usize = 64;

/// The work that may go into leaving out what earlier arms took, once the rest is no longer cut.
const STEPS_PER_ARM: u64 = 20_000;

/// The patterns so far, once `rest` alone no longer shows what they took.
pub struct MatchCoverage {
    subject: Type,
    certain: Vec<Type>,
    /// Supersets of patterns that are not exact.
    doubtful: Vec<Type>,
    /// The last of the certain ones have not been taken from `rest`.
    deferred: usize,
}

impl Machine<'_> {
    /// Evaluation only fails if the patterns cannot take all values. The checker wants them to be sure to.
    #[cold]
    pub(super) fn require_exhausted(&mut self, branching: &mut Branching<'_>) -> Outcome {
        let mut rest = self.arena.get(branching.rest).set.clone();
        if let Some(coverage) = &branching.coverage {
            let budget = &mut self.context.budget;
            let certain: Vec<_> = coverage.certain.iter().collect();
            if !algebra::has_value(&[&coverage.subject, &rest], &certain, budget)? {
                return Ok(());
            }
            let all: Vec<_> = coverage.certain.iter().chain(&coverage.doubtful).collect();
            if !algebra::has_value(&[&coverage.subject, &rest], &all, budget)? {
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

/// What is left after an arm. If that cannot be written down exactly, the coverage keeps the pattern.
pub fn subtract(
    context: &mut Context,
    branching: &mut Branching<'_>,
    rest: &Value,
    pattern: &Value,
    is_plain: bool,
) -> Outcome<Value> {
    if branching.coverage.as_ref().is_some_and(|it| it.deferred > 0)
        && context.covers(pattern, rest)?
    {
        return Ok(Value::default());
    }
    let boxes = |it: &Value| it.set.structs().boxes.len();
    // A subject that comes with many boxes may keep them.
    let most = if boxes(rest) > MOST_BOXES { 2 * boxes(rest) } else { 0 };
    let left = match &branching.coverage {
        Some(coverage) if coverage.deferred > 0 => None,
        _ => {
            Some(context.difference(rest, pattern)?).filter(|it| boxes(it) <= MOST_BOXES.max(most))
        }
    };
    if !is_plain || left.is_none() || branching.coverage.is_some() {
        let coverage = branching.coverage.get_or_insert_with(|| {
            Box::new(MatchCoverage {
                subject: rest.set.clone(),
                certain: Vec::new(),
                doubtful: Vec::new(),
                deferred: 0,
            })
        });
        coverage.certain.push(context.certain_part(pattern)?);
        coverage.doubtful.extend((!pattern.is_exact()).then(|| pattern.set.clone()));
        coverage.deferred += usize::from(left.is_none());
    }
    let left = left.unwrap_or_else(|| rest.clone());
    context.budget.admit(&left.set)?;
    Ok(left)
}

/// The part without what earlier arms took but left in the rest, as far as that is affordable.
pub fn without_deferred(
    context: &mut Context,
    branching: &mut Branching<'_>,
    part: Value,
    is_read: bool,
) -> Outcome<Value> {
    let Some(coverage) = branching.coverage.as_ref().filter(|it| it.deferred > 0) else {
        return Ok(part);
    };
    let taken: Vec<_> =
        coverage.certain[coverage.certain.len() - coverage.deferred..].iter().collect();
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
