//! `match` and `if`.

use smallvec::SmallVec;

use super::{Evaluated, Frame, Machine, Slot, misfit, rest::Rest};
use crate::{
    error::{Error, ErrorKind},
    program::code::{Code, Match},
    types::{Type, algebra, brief, structs::BUILTINS},
};

impl<'a, const WATCHED: bool> Machine<'a, WATCHED> {
    #[inline(never)]
    pub(super) fn match_arms(
        &mut self,
        matching: &'a Match,
        frame: &Frame<'a, '_>,
    ) -> Evaluated<'a> {
        let subject = self.eval(&matching.subject, frame)?;
        misfit::require_whole(&subject)?;
        // Taking parts away from a collection may leave too much, so the whole is kept as well.
        let whole =
            (subject.is_loose() || subject.structs().except.is_some()).then(|| subject.clone());
        if WATCHED && !subject.is_never() {
            self.meet_arms(&matching.arms);
        }
        self.budget.spend(matching.arms.len())?;
        let (mut rest, mut results) = (Rest::new(subject), SmallVec::new());
        for arm in &matching.arms {
            if rest.is_empty() {
                break;
            }
            let is_needed = arm.reads_part || WATCHED;
            let part = match &arm.pattern {
                None => rest.take_all(is_needed),
                Some(pattern) => {
                    let pattern = self.declared(pattern, frame)?;
                    misfit::require_whole(&pattern)?;
                    let Some(part) = rest.take(&pattern, is_needed, &mut self.budget)? else {
                        continue;
                    };
                    part
                }
            };
            let step = if WATCHED { self.take_arm(arm, &part, frame) } else { None };
            if arm.reads_part {
                self.slots[frame.base + matching.slot as usize] = Slot::Ready(part);
            }
            let result = self.eval(&arm.result, frame);
            if WATCHED {
                self.close_step(step, &result);
            }
            if results.is_empty() && rest.is_empty() {
                return result;
            }
            results.push(result?);
        }
        if !rest.is_empty() {
            self.require_exhausted(matching, &rest.take_all(true), whole.as_deref(), frame)?;
        }
        self.unite(&mut results)
    }

    #[cold]
    fn require_exhausted(
        &mut self,
        matching: &'a Match,
        rest: &Type,
        whole: Option<&Type>,
        frame: &Frame<'a, '_>,
    ) -> Result<(), Error> {
        if let Some(whole) = whole {
            let patterns = matching.arms.iter().flat_map(|arm| &arm.pattern);
            let patterns =
                patterns.map(|pattern| self.declared(pattern, frame)).collect::<Result<_, _>>();
            let covered = self.unite(&mut patterns?)?;
            if algebra::is_subset(whole, &covered, &mut self.budget)? {
                return Ok(());
            }
        }
        let error = Error::new(
            ErrorKind::NonExhaustive,
            format!("this `match` has no arm for `{}`", brief(rest)),
        )
        .with_help("add an arm for those values, or a last arm `_ => ...`");
        self.object(error.with_types(rest, None).at(&frame.module.origin, matching.subject.span))
    }

    #[inline(never)]
    pub(super) fn if_branches(
        &mut self,
        branches: &'a [(Code, Code)],
        otherwise: &'a Code,
        frame: &Frame<'a, '_>,
    ) -> Evaluated<'a> {
        let mut results = SmallVec::new();
        for (condition, result) in branches {
            let truth = self.eval(condition, frame)?;
            let (can_be_true, can_be_false) = match truth.as_bool() {
                Some(truth) => (truth, !truth),
                None => self.truths(&truth, condition, frame)?,
            };
            if !can_be_false && can_be_true && results.is_empty() {
                return self.branch(true, result, frame);
            }
            if can_be_true {
                results.push(self.branch(true, result, frame)?);
            }
            if !can_be_false {
                return self.unite(&mut results);
            }
        }
        results.push(self.branch(false, otherwise, frame)?);
        self.unite(&mut results)
    }

    #[inline]
    fn branch(&mut self, truth: bool, code: &'a Code, frame: &Frame<'a, '_>) -> Evaluated<'a> {
        let step = if WATCHED { self.take_branch(truth, code, frame) } else { None };
        let result = self.eval(code, frame);
        if WATCHED {
            self.close_step(step, &result);
        }
        result
    }

    /// Whether a condition that is no single truth value can be true, and can be false.
    fn truths(
        &mut self,
        truth: &Type,
        condition: &Code,
        frame: &Frame<'a, '_>,
    ) -> Result<(bool, bool), Error> {
        if !algebra::is_subset(truth, &BUILTINS.bool, &mut self.budget)? {
            let mut error = misfit::error(
                ErrorKind::NonExhaustive,
                "the condition of an `if`",
                truth,
                &BUILTINS.bool,
            );
            if truth.has_numbers() {
                error = error.with_help("compare it with something: `x != 0`");
            }
            self.object(error.at(&frame.module.origin, condition.span))?;
        }
        // The checker goes into both branches of a condition that has failed.
        let is_open = !truth.is_never() || self.failures() > 0;
        Ok((is_open, is_open))
    }
}
