//! `if`, and joining the results of branches.

use smallvec::SmallVec;

use super::{Frame, Held, Run};
use crate::{
    eval::{
        branching::{Branching, Verdict},
        fits,
    },
    program::routine::{If, Op},
    types::{Type, number, structs::StructBox},
    unknown::{Traits, Value, is_sure},
};

pub type Results<'v> = SmallVec<[Held<'v>; 4]>;

impl<'v> Run<'_, 'v> {
    #[inline(always)]
    pub(super) fn branch(&mut self, result: &'v Op, frame: &Frame<'_, 'v>) -> Option<Held<'v>> {
        let result = self.eval_likely_number(result, frame)?;
        self.tighten(result)
    }

    #[inline(never)]
    pub(super) fn either(&mut self, results: &[Held<'v>], choice: Traits) -> Option<Held<'v>> {
        match *results {
            [only] if is_sure(choice) => Some(only),
            _ if choice == Traits::EXACT && results.iter().all(|it| it.is_exact()) => {
                if let Some(runs) = number::union_of_runs(results.iter().map(|it| it.as_run())) {
                    let made = self.keep_set(runs)?;
                    return self.admitted(made);
                }
                let mut sets = SmallVec::<[&Type; 8]>::new();
                for &result in results {
                    sets.push(result.stored().or_else(|| Some(&self.lend(result)?.set))?);
                }
                self.make(|context| context.either_exact(&sets))
            }
            [a, b] => self.make(|context| context.either(&[a.to_value(), b.to_value()], choice)),
            _ => self.make(|context| {
                context.either(
                    &results.iter().map(|it| it.to_value()).collect::<SmallVec<[_; 5]>>(),
                    choice,
                )
            }),
        }
    }

    #[inline]
    pub(super) fn if_branches(&mut self, all: &'v If, frame: &Frame<'_, 'v>) -> Option<Held<'v>> {
        for (at, [condition, result]) in all.branches.iter().enumerate() {
            let condition = self.eval(condition, frame)?;
            match condition.as_truth() {
                Some(true) => return self.branch(result, frame),
                Some(false) => {}
                None => return self.open_branches(all, at, condition, frame),
            }
        }
        self.branch(&all.otherwise, frame)
    }

    /// Goes on from the first condition that is not decided.
    #[inline(never)]
    pub(super) fn open_branches(
        &mut self,
        all: &'v If,
        first: usize,
        open: Held<'v>,
        frame: &Frame<'_, 'v>,
    ) -> Option<Held<'v>> {
        let (mut branching, mut results) =
            (Branching::new(Value::default(), self.context), Results::new());
        'branches: {
            for (at, [condition, result]) in all.branches.iter().enumerate().skip(first) {
                let mut condition =
                    if at == first { open } else { self.eval(condition, frame)? }.to_value();
                let is_truth = |it: &StructBox| it.definition().as_bool().is_some();
                if !condition.set.as_plain_boxes().is_some_and(|it| it.iter().all(is_truth))
                    && !condition.set.is_never()
                {
                    fits(self.context, &mut condition, &Type::bool().into()).ok()?.then_some(())?;
                }
                results.push(match branching.test(self.context, condition) {
                    Verdict::Taken => self.branch(result, frame)?,
                    Verdict::Skipped => continue,
                    Verdict::Void => self.keep(Value::default)?,
                });
                if branching.leave(self.context) {
                    break 'branches;
                }
            }
            results.push(self.branch(&all.otherwise, frame)?);
        }
        branching.close(self.context);
        self.either(&results, branching.choice)
    }
}
