//! The dispatch, and the operations on sets, slots and declared types.

use std::{borrow::Cow, mem};

use smallvec::SmallVec;

use super::{Frame, Held, Operands, Run, translate::Refusal};
use crate::{
    eval::narrow::narrowed,
    program::{
        instruction::{Guard, Operand},
        node::Inputs,
        routine::{Meet, Op, Routine, RoutineCell, Statement},
    },
    types::{
        Type, algebra,
        bound::Bound,
        fields::{lists_errors, split_errors},
    },
    unknown::{Context, Traits, Value},
};

impl<'v> Run<'_, 'v> {
    #[inline(always)]
    pub(super) fn routine(
        &mut self,
        cell: &'v RoutineCell,
        translate: impl FnOnce() -> Result<Box<Routine>, Refusal>,
    ) -> Option<&'v Routine> {
        cell.routine.get().or_else(|| self.first_routine(cell, translate))
    }

    #[cold]
    fn first_routine(
        &mut self,
        cell: &'v RoutineCell,
        translate: impl FnOnce() -> Result<Box<Routine>, Refusal>,
    ) -> Option<&'v Routine> {
        let made = cell.routine.get_or_try_init(translate);
        made.inspect_err(|&it| self.is_futile = it == Refusal::Unsupported).ok()
    }

    #[inline(always)]
    pub(super) fn enter(
        &mut self,
        routine: &'v Routine,
        frame: &Frame<'_, 'v>,
    ) -> Option<Held<'v>> {
        self.instructions_left = self.instructions_left.checked_sub(routine.size)?;
        self.levels_left = self.levels_left.checked_sub(routine.depth + 1)?;
        let result = self.eval(&routine.body, frame);
        self.levels_left += routine.depth + 1;
        result
    }

    /// The place comes first, so that the value can be built right there.
    #[inline(always)]
    fn place(&mut self, make: impl FnOnce(&mut Context) -> Option<Value>) -> Option<&'v Value> {
        let place = self.places.next()?;
        // What was there owns nothing.
        mem::forget(mem::replace(place, make(self.context)?));
        Some(place)
    }

    #[inline(always)]
    pub(super) fn keep(&mut self, make: impl FnOnce() -> Value) -> Option<Held<'v>> {
        self.place(|_| Some(make())).map(Held::from)
    }

    /// Keeps what an operation on values gives.
    #[inline(always)]
    pub(super) fn make<E>(
        &mut self,
        work: impl FnOnce(&mut Context) -> Result<Value, E>,
    ) -> Option<Held<'v>> {
        self.place(|context| work(context).ok()).map(Held::from)
    }

    /// The value, which is given a place in memory if it has none.
    #[inline(always)]
    pub(super) fn lend(&mut self, held: Held<'v>) -> Option<&'v Value> {
        match held {
            Held::Exact(value) | Held::Inexact(value) => Some(value),
            _ => self.place_copy(held),
        }
    }

    #[inline(never)]
    fn place_copy(&mut self, held: Held<'v>) -> Option<&'v Value> {
        self.place(|_| Some(held.to_numbers().unwrap_or_else(|| held.to_set()).into()))
    }

    #[inline(always)]
    pub(super) fn eval(&mut self, op: &'v Op, frame: &Frame<'_, 'v>) -> Option<Held<'v>> {
        match *op {
            Op::Number(number) => Some(number.into()),
            Op::Slot(slot) => frame.get(slot),
            Op::Fixed(ref value) => Some(Held::Exact(value)),
            _ => self.compute(op, frame),
        }
    }

    /// Each operation has a function of its own, so that the dispatch needs no frame.
    #[inline(never)]
    fn compute(&mut self, op: &'v Op, frame: &Frame<'_, 'v>) -> Option<Held<'v>> {
        match *op {
            Op::Number(_) | Op::Slot(_) | Op::Fixed(_) => None,
            Op::Constant(index) => {
                frame.module.code.constants.get(index as usize)?.get().map(Held::from)
            }
            Op::Lazy { hops, slot, local } => {
                let home = frame.outwards(hops)?;
                home.get(slot).or_else(|| self.force(home, local))
            }
            Op::Input { hops, slot, position } => {
                self.read |= Inputs::only(position as usize);
                frame.outwards(hops)?.get(slot)
            }
            Op::Outer { hops, slot } => frame.outwards(hops)?.get(slot),
            Op::Keep(slot, ref op) => self.store(slot, op, frame),
            Op::After(ref it) => self.after(&it.0, &it.1, frame),
            Op::Union(ref operands) => self.union(operands, frame),
            Op::Intersect(ref operands) => self.intersect(operands, frame),
            Op::Meet(ref meet) => self.meet(meet, frame),
            Op::Check(ref it) => self.check(&it.0, &it.1, frame),
            Op::SplitErrors(ref op) => self.without_errors(op, frame),
            Op::Field(ref it) => self.field(&it.0, &it.1, frame),
            Op::Build(ref instance) => self.build(instance, frame),
            Op::List(ref pieces) => self.list(pieces, frame),
            Op::Index(ref operands) => self.index(operands, frame),
            Op::Each(ref each) => self.each(each, frame),
            Op::Unary(ref it) => self.unary(it, frame),
            Op::Binary(ref it) => self.binary(it, frame),
            Op::Standard(ref it) => self.standard(it, frame),
            Op::Spread(ref it) => self.spread(it, frame),
            Op::Connect(ref connective) => self.connect(connective, frame),
            Op::Call(ref it) => self.call(it, frame),
            Op::Match(ref arms) => self.match_arms(arms, frame),
            Op::If(ref branches) => self.if_branches(branches, frame),
        }
    }

    #[inline]
    pub(super) fn eval_all(
        &mut self,
        ops: &'v [Op],
        frame: &Frame<'_, 'v>,
        results: &mut Operands<'v>,
    ) -> Option<()> {
        ops.iter().try_for_each(|op| self.eval(op, frame).map(|held| results.push(held)))
    }

    #[inline(never)]
    fn store(&mut self, slot: u32, op: &'v Op, frame: &Frame<'_, 'v>) -> Option<Held<'v>> {
        self.eval(op, frame).inspect(|&held| frame.set(slot, held))
    }

    #[inline(never)]
    fn after(
        &mut self,
        statements: &'v [Statement],
        result: &'v Op,
        frame: &Frame<'_, 'v>,
    ) -> Option<Held<'v>> {
        for statement in statements {
            match *statement {
                Statement::KeepFacts(slot) if self.context.has_facts() => {
                    frame.set(slot, f64::from(self.context.facts().0).into())
                }
                Statement::KeepFacts(_) => {}
                Statement::Narrow { ref subject, slot, ref guard } => {
                    let held = self.eval(subject, frame)?;
                    let is_open =
                        held.stored().is_some_and(|it| !it.is_single() && !it.is_untied());
                    frame.set(slot, if is_open { self.narrow(held, guard, frame)? } else { held });
                }
            }
        }
        self.eval(result, frame)
    }

    #[inline(never)]
    fn narrow(&mut self, held: Held<'v>, guard: &Guard, frame: &Frame<'_, 'v>) -> Option<Held<'v>> {
        let read = |operand| match operand {
            Operand::Slot(slot) => {
                frame.get(slot).map_or(Cow::Owned(Value::missing(Traits::PENDING)), Held::value)
            }
            _ => frame.module.code.known(operand).map(Cow::Borrowed).unwrap_or_default(),
        };
        // A guard may compare with an input that its condition has not got to.
        self.read = Inputs::ALL;
        self.make(|context| narrowed(context, &held.value(), guard, &read))
    }

    #[inline(never)]
    fn union(&mut self, operands: &'v [Op], frame: &Frame<'_, 'v>) -> Option<Held<'v>> {
        let values = operands.iter().map(|op| self.eval(op, frame).map(Held::to_value));
        let values: SmallVec<[_; 4]> = values.collect::<Option<_>>()?;
        self.make(|context| context.union(&values))
    }

    #[inline(never)]
    fn intersect(&mut self, [left, right]: &'v [Op; 2], frame: &Frame<'_, 'v>) -> Option<Held<'v>> {
        let (left, right) = (self.eval(left, frame)?, self.eval(right, frame)?);
        for (inner, outer) in [(left, right), (right, left)] {
            let sets = inner.stored().zip(outer.stored());
            if outer.is_exact() && sets.is_some_and(|(a, b)| algebra::is_plainly_subset(a, b)) {
                return self.admitted(inner);
            }
        }
        self.overlap(left, right)
    }

    #[inline(never)]
    fn meet(&mut self, meet: &'v Meet, frame: &Frame<'_, 'v>) -> Option<Held<'v>> {
        let (held, bound) = (self.eval(&meet.operand, frame)?, Held::Set(&meet.bound.set));
        match meet.is_bound_first {
            _ if held.is_plainly_in(&meet.bound) => self.admitted(held),
            true => self.overlap(bound, held),
            false => self.overlap(held, bound),
        }
    }

    #[inline(always)]
    pub(super) fn admitted(&self, held: Held<'v>) -> Option<Held<'v>> {
        held.stored().is_none_or(|set| self.context.budget.admit(set).is_ok()).then_some(held)
    }

    #[inline(never)]
    fn overlap(&mut self, left: Held<'v>, right: Held<'v>) -> Option<Held<'v>> {
        let (left, right) = (self.lend(left)?, self.lend(right)?);
        self.make(|context| context.intersection(left, right))
    }

    #[inline(never)]
    fn check(&mut self, op: &'v Op, bound: &Bound, frame: &Frame<'_, 'v>) -> Option<Held<'v>> {
        let held = self.eval(op, frame)?;
        self.within(held, bound)
    }

    /// The value, if it lies within a declared type. The facts may tighten it for that.
    #[inline(always)]
    pub(super) fn within(&mut self, held: Held<'v>, bound: &Bound) -> Option<Held<'v>> {
        if held.is_plainly_in(bound) { Some(held) } else { self.tightened_within(held, &bound.set) }
    }

    #[inline(never)]
    pub(super) fn tightened_within(&mut self, held: Held<'v>, bound: &Type) -> Option<Held<'v>> {
        if held.is_in(bound, &mut self.context.budget)? {
            return Some(held);
        }
        let tighter = self.tighten(
            held.stored().filter(|it| !it.is_untied() && !bound.is_untied()).and(Some(held))?,
        )?;
        tighter.is_in(bound, &mut self.context.budget)?.then_some(tighter)
    }

    #[inline(always)]
    pub(super) fn tighten(&mut self, held: Held<'v>) -> Option<Held<'v>> {
        match held.inexact() {
            Some(value) if self.context.has_facts() => self.tightened(value),
            _ => Some(held),
        }
    }

    #[inline(never)]
    fn tightened(&mut self, value: &Value) -> Option<Held<'v>> {
        self.make(|context| context.tighten(value.clone()))
    }

    #[inline(never)]
    fn without_errors(&mut self, op: &'v Op, frame: &Frame<'_, 'v>) -> Option<Held<'v>> {
        let held = self.eval(op, frame)?;
        match held.stored() {
            Some(set) if lists_errors(set) => self.split_errors(held, set),
            _ => Some(held),
        }
    }

    #[inline(never)]
    fn split_errors(&mut self, held: Held<'v>, set: &Type) -> Option<Held<'v>> {
        match split_errors(set, &mut self.context.budget).ok()? {
            Some((rest, _)) => self.make(|context| context.restrict(&held.value(), rest)),
            None => Some(held),
        }
    }
}
