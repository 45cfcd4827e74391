//! `match` and `if`.

use smallvec::SmallVec;

use super::{Evaluated, Frame, Machine, NEVER, Slot, Value, misfit};
use crate::{
    Error, ErrorKind, Type,
    module::code::{Arm, Code, Match},
    types::{algebra, brief, structs::BUILTINS},
};

impl<'a, const WATCHED: bool> Machine<'a, WATCHED> {
    #[inline(never)]
    pub(super) fn match_arms(
        &mut self,
        matching: &'a Match,
        frame: &Frame<'a, '_>,
    ) -> Evaluated<'a> {
        let mut rest = self.eval(&matching.subject, frame)?;
        misfit::require_whole(&rest)?;
        // Taking parts away from a collection may leave too much, so the whole is kept as well.
        let whole = (rest.is_loose() || rest.structs().except.is_some()).then(|| rest.clone());
        if WATCHED && !rest.is_never() {
            self.meet_arms(&matching.arms);
        }
        let mut results = SmallVec::new();
        for arm in &matching.arms {
            if rest.is_never() {
                break;
            }
            let Some(part) = self.take_part(arm, &mut rest, frame)? else { continue };
            let step = if WATCHED { self.take_arm(arm, &part, frame) } else { None };
            if arm.reads_part {
                self.slots[frame.base + matching.slot as usize] = Slot::Ready(part);
            }
            let result = self.eval(&arm.result, frame);
            if WATCHED {
                self.close_step(step, &result);
            }
            if results.is_empty() && rest.is_never() {
                return result;
            }
            results.push(result?);
        }
        if !rest.is_never() {
            self.require_exhausted(matching, &rest, whole.as_deref(), frame)?;
        }
        self.unite(results)
    }

    /// Moves what the arm's pattern holds out of `rest`. It is `never` if the arm does not read it.
    #[inline]
    fn take_part(
        &mut self,
        arm: &'a Arm,
        rest: &mut Value<'a>,
        frame: &Frame<'a, '_>,
    ) -> Result<Option<Value<'a>>, Error> {
        if let Some(pattern) = &arm.pattern {
            let pattern = self.declared(pattern, frame)?;
            misfit::require_whole(&pattern)?;
            let budget = &mut self.budget;
            if !algebra::overlaps(rest, &pattern, budget)? {
                return Ok(None);
            }
            if !algebra::is_subset(rest, &pattern, budget)? {
                let is_needed = arm.reads_part || WATCHED;
                let part = if is_needed {
                    algebra::intersection(rest, &pattern, budget)?
                } else {
                    Type::never()
                };
                let remainder = algebra::difference(rest, &pattern, budget)?;
                *rest = self.admit(remainder)?;
                return self.admit(part).map(Some);
            }
        }
        Ok(Some(std::mem::replace(rest, NEVER)))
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
                patterns.map(|pattern| self.declared(pattern, frame)).collect::<Result<_, _>>()?;
            let covered = self.unite(patterns)?;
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
            if can_be_true {
                results.push(self.branch(true, result, frame)?);
            }
            if !can_be_false {
                return self.unite(results);
            }
        }
        results.push(self.branch(false, otherwise, frame)?);
        self.unite(results)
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
