//! `match`. Most are decided by the subject's struct, and need no account of what is left.

use std::sync::{
    Arc,
    atomic::Ordering::{Acquire, Release},
};

use super::{Frame, Held, Run, branch::Results};
use crate::{
    eval::branching::Branching,
    program::routine::{Arm, Match, Op},
    types::{
        Measure, Type,
        bound::Bound,
        structs::{StructBox, StructSet},
    },
    unknown::{Term, Traits, Value},
};

impl<'v> Run<'_, 'v> {
    #[inline]
    pub(super) fn match_arms(&mut self, all: &'v Match, frame: &Frame<'_, 'v>) -> Option<Held<'v>> {
        let subject = self.eval_likely_slot(&all.subject, frame)?;
        if let Some(single) = subject.stored().and_then(Type::as_box)
            && (subject.is_exact() || subject.inexact().is_some_and(is_plain))
            && let Some(arm) = arm_for(single, &all.arms)
        {
            arm.part.inspect(|&slot| frame.set(slot, subject));
            return self.branch(&arm.result, frame);
        }
        self.search_arms(subject, all, frame)
    }

    #[inline(never)]
    fn search_arms(
        &mut self,
        subject: Held<'v>,
        all: &'v Match,
        frame: &Frame<'_, 'v>,
    ) -> Option<Held<'v>> {
        if subject.stored().is_some_and(|it| it.is_never() || it.is_untied())
            || !subject.inexact().is_none_or(is_plain)
        {
            return self.open_arms(subject, &all.arms, frame);
        }
        let (kinds, is_one) = (subject.stored().map_or(u64::MAX, Type::kinds), subject.is_one());
        if !is_one && let Some(boxes) = variants(subject, all, frame) {
            return self.by_struct(subject, boxes, &all.arms, frame);
        }
        for (at, arm) in all.arms.iter().enumerate() {
            let takes_all = match &arm.pattern {
                None => true,
                Some(_) if let Some(pattern) = fixed(arm, frame) => {
                    if pattern.kinds & kinds == 0 {
                        continue;
                    }
                    subject.is_plainly_in(pattern)
                        || subject.is_in(&pattern.set, &mut self.context.budget)?
                }
                Some(Op::Number(pattern)) if is_one => {
                    subject.as_number().is_some_and(|it| Type::from(it).is(&Type::from(*pattern)))
                }
                _ => return self.open_arms(subject, &all.arms[at..], frame),
            };
            if takes_all {
                arm.part.inspect(|&slot| frame.set(slot, subject));
                return self.branch(&arm.result, frame);
            }
            if !is_one {
                return self.open_arms(subject, &all.arms[at..], frame);
            }
        }
        None
    }

    /// Each pattern takes some of the subject's boxes, so a bit for each says what is left.
    #[inline(never)]
    fn by_struct(
        &mut self,
        subject: Held<'v>,
        boxes: &[StructBox],
        arms: &'v [Arm],
        frame: &Frame<'_, 'v>,
    ) -> Option<Held<'v>> {
        let (mut left, mut results) = (u64::MAX >> (64 - boxes.len()), Results::new());
        for arm in arms {
            let taken = match &arm.pattern {
                Some(_) => among(boxes, left, arm.fixed.get()?),
                None => left,
            };
            if taken == 0 {
                continue;
            }
            if let Some(slot) = arm.part {
                frame.set(slot, self.keep_set(part_of(boxes, taken))?);
            }
            results.push(self.branch(&arm.result, frame)?);
            left &= !taken;
            if left == 0 {
                return self.either(
                    &results,
                    subject.inexact().map_or(Traits::EXACT, |it| Value::traits_from([it])),
                );
            }
        }
        None
    }

    #[inline(never)]
    fn open_arms(
        &mut self,
        subject: Held<'v>,
        arms: &'v [Arm],
        frame: &Frame<'_, 'v>,
    ) -> Option<Held<'v>> {
        let (mut branching, mut results) =
            (Branching::new(subject.to_value(), self.context), Results::new());
        (!branching.rest.set.is_untied()).then_some(())?;
        for arm in arms.iter().take_while(|_| !subject.is_never()) {
            let (pattern, is_constant) = match &arm.pattern {
                Some(op) => (
                    Some(self.eval(op, frame)?.value()),
                    matches!(op, Op::Number(_) | Op::Fixed(_) | Op::Constant(_)),
                ),
                None => (None, true),
            };
            let (context, is_read) = (&mut *self.context, arm.part.is_some());
            let cut = if is_constant {
                branching.cut(context, pattern.as_deref(), is_read).ok()?
            } else {
                None
            };
            let part = match (cut, pattern) {
                (Some(part), _) => part,
                (_, Some(pattern)) if pattern.set.is_untied() => return None,
                (_, Some(pattern)) => branching.split(context, &pattern, is_read, false).ok()?,
                (_, None) => branching.split(context, &Type::any().into(), is_read, false).ok()?,
            };
            let Some(part) = part else { continue };
            if let Some(slot) = arm.part {
                let part = context.assume_inhabited(part);
                frame.set(slot, self.keep(|| part)?);
            }
            results.push(self.branch(&arm.result, frame)?);
            if branching.leave(self.context) {
                break;
            }
        }
        branching.close(self.context);
        branching.rest.set.is_never().then(|| self.either(&results, branching.choice))?
    }
}

/// Whether nothing but its set says which arms an inexact subject can take.
#[inline]
fn is_plain(subject: &Value) -> bool {
    subject.has(Traits::INHABITED)
        && !subject.has(Traits::SPOILED)
        && !subject.set.is_single()
        && !matches!(subject.about.term, Term::Condition(_))
}

/// The arm that takes all of a box, if that is plain at a glance.
#[inline(always)]
fn arm_for<'v>(single: &StructBox, arms: &'v [Arm]) -> Option<&'v Arm> {
    let kind = Some(single.kind()).filter(|_| !single.measure().has(Measure::UNTIED))?;
    for arm in arms {
        match arm.fixed.get() {
            Some(pattern) if pattern.kinds & kind == 0 => {}
            Some(pattern) => return pattern.has_box(single).then_some(arm),
            None => return arm.pattern.is_none().then_some(arm),
        }
    }
    None
}

/// The arm's pattern, if that is a constant, exact and whole.
#[inline(always)]
fn fixed<'v>(arm: &'v Arm, frame: &Frame<'_, 'v>) -> Option<&'v Bound> {
    arm.fixed.get().map(Arc::as_ref).or_else(|| fix(arm, frame))
}

#[inline(never)]
fn fix<'v>(arm: &'v Arm, frame: &Frame<'_, 'v>) -> Option<&'v Bound> {
    let value = match *arm.pattern.as_ref()? {
        Op::Fixed(ref value) => &**value,
        Op::Constant(index) => frame.module.code.constants[index as usize].get()?,
        _ => return None,
    };
    (value.is_exact() && !value.set.is_untied()).then_some(())?;
    let bound = frame.module.code.bounds.of(&value.set);
    Some(arm.fixed.get_or_init(|| bound))
}

/// The boxes of the subject, if each arm takes whole structs and makes nothing else known.
fn variants<'v>(
    subject: Held<'v>,
    Match { arms, takes_wholes: is_known, .. }: &'v Match,
    frame: &Frame<'_, 'v>,
) -> Option<&'v [StructBox]> {
    let boxes = subject.stored()?.as_plain_boxes().filter(|it| it.len() <= 64)?;
    let takes_wholes =
        |arm: &'v Arm| fixed(arm, frame).map_or(arm.pattern.is_none(), |it| it.is_wholes);
    let is_silent = |value: &Value| {
        matches!(value.about.term, Term::Unknown(_))
            && arms.iter().all(|arm| arm.part.is_none())
            && boxes.iter().all(|it| it.definition().as_bool().is_none())
    };
    if !is_known.load(Acquire) {
        arms.iter().all(takes_wholes).then(|| is_known.store(true, Release))?;
    }
    subject.inexact().is_none_or(is_silent).then_some(boxes)
}

/// Those of the `left` boxes whose struct is in a pattern.
#[inline]
fn among(boxes: &[StructBox], mut left: u64, pattern: &Bound) -> u64 {
    let mut taken = 0;
    while left != 0 {
        let at = left.trailing_zeros();
        let single = &boxes[at as usize];
        if single.kind() & pattern.kinds != 0 && pattern.has_box(single) {
            taken |= 1 << at;
        } else if taken != 0 && pattern.set.as_box().is_some() {
            // The boxes of one struct stand together.
            break;
        }
        left &= left - 1;
    }
    taken
}

/// The boxes that have a bit in `taken`.
#[inline(always)]
fn part_of(boxes: &[StructBox], taken: u64) -> Type {
    if taken.is_power_of_two() {
        return Type::from_box(Some(boxes[taken.trailing_zeros() as usize].clone()));
    }
    let mut part = StructSet::default();
    (0..boxes.len())
        .filter(|at| taken >> at & 1 == 1)
        .for_each(|at| part.boxes.push(boxes[at].clone()));
    part.into_type()
}
