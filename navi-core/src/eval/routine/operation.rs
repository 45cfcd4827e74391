//! The dispatch, and the operations on sets, slots and declared types.

use std::{borrow::Cow, ptr};

use smallvec::SmallVec;

use super::{Frame, Held, MOST_VALUES, Operands, Run, structs::leaves_open, translate::Refusal};
use crate::{
    base::few,
    eval::narrow::narrowed,
    program::{
        instruction::{Guard, Operand},
        routine::{Meet, Op, Routine, RoutineCell, Statement},
    },
    types::{
        SetOp, Type, algebra,
        bound::Bound,
        fields::{lists_errors, split_errors},
        move_to,
    },
    unknown::{Context, Traits, Value},
};

type Work<'c, 'v> = fn(&mut Run<'c, 'v>, &'v Op, &Frame<'_, 'v>) -> Option<Held<'v>>;

/// Makes each arm a function, and picks that for `op`. The `match` is then a look into a table, which
/// is small enough to stand wherever an operand is evaluated.
macro_rules! dispatch {
    ($op:expr, |$run:ident, $frame:ident| { $($pattern:pat => $work:expr,)* }) => {
        match *$op {
            $($pattern => |$run, op, $frame| if let $pattern = *op { $work } else { None },)*
        }
    };
}

impl<'v> Run<'_, 'v> {
    #[inline(always)]
    pub(super) fn routine(
        &mut self,
        cell: &'v RoutineCell,
        translate: impl FnOnce() -> Result<Routine, Refusal>,
    ) -> Option<&'v Routine> {
        cell.routine.get().or_else(|| self.first_routine(cell, translate))
    }

    #[cold]
    fn first_routine(
        &mut self,
        cell: &'v RoutineCell,
        translate: impl FnOnce() -> Result<Routine, Refusal>,
    ) -> Option<&'v Routine> {
        let made = translate().map(|routine| cell.routine.get_or_init(|| routine));
        made.inspect_err(|&it| self.is_futile = it == Refusal::Unsupported).ok()
    }

    #[inline(always)]
    pub(super) fn enter(
        &mut self,
        routine: &'v Routine,
        frame: &Frame<'_, 'v>,
    ) -> Option<Held<'v>> {
        self.instructions_left = self.instructions_left.checked_sub(routine.size as usize)?;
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
        few::fill(place, make(self.context)?);
        Some(place)
    }

    #[inline(always)]
    pub(super) fn keep(&mut self, make: impl FnOnce() -> Value) -> Option<Held<'v>> {
        self.place(|_| Some(make())).map(Held::from)
    }

    #[inline(always)]
    pub(super) fn keep_set(&mut self, set: Type) -> Option<Held<'v>> {
        let place = self.blank()?;
        move_to(set, &mut place.set);
        Some(Held::from(&*place))
    }

    /// Keeps what an operation on values gives.
    #[inline(always)]
    pub(super) fn make<E>(
        &mut self,
        work: impl FnOnce(&mut Context) -> Result<Value, E>,
    ) -> Option<Held<'v>> {
        self.place(|context| work(context).ok()).map(Held::from)
    }

    /// An empty value, to be filled in.
    #[inline(always)]
    pub(super) fn blank(&mut self) -> Option<&'v mut Value> {
        let place = self.places.next()?;
        few::fill(place, Value::default());
        Some(place)
    }

    /// The value, if it is the last that was made.
    #[inline(always)]
    pub(super) fn as_last_made(&self, held: Held<'v>) -> Option<&'v Value> {
        let (Held::Exact(value) | Held::Inexact(value)) = held else { return None };
        let is_last = ptr::from_ref(value).wrapping_add(1) == self.places.as_slice().as_ptr();
        (is_last && self.places.len() < MOST_VALUES).then_some(value)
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
        let place = self.blank()?;
        held.put_set(&mut place.set);
        Some(place)
    }

    #[inline(always)]
    pub(super) fn eval(&mut self, op: &'v Op, frame: &Frame<'_, 'v>) -> Option<Held<'v>> {
        #[expect(unused_variables, reason = "each arm binds what only some need")]
        let work: Work<'_, 'v> = dispatch!(op, |run, frame| {
            Op::Number(number) => Some(number.into()),
            Op::Slot(slot) => frame.get(slot),
            Op::Fixed(ref value) => Some(Held::Exact(value)),
            Op::Constant(index) => frame.module.code.constants.get(index as usize)?.get().map(Held::from),
            Op::Lazy { hops, slot, local } => {
                let home = frame.outwards(hops)?;
                home.get(slot).or_else(|| run.force(home, local))
            },
            Op::Input { hops, slot, position, only } => {
                run.read |= only;
                let home = frame.outwards(hops)?;
                home.get(slot).or_else(|| run.load(home, slot, position))
            },
            Op::Outer { hops, slot } => frame.outwards(hops)?.get(slot),
            Op::Keep(slot, ref op) => run.store(slot, op, frame),
            Op::After(ref it) => run.after(&it.0, &it.1, frame),
            Op::Union(ref operands) => run.union(operands, frame),
            Op::Intersect(ref operands) => run.intersect(operands, frame),
            Op::Meet(ref meet) => run.meet(meet, frame),
            Op::Check(ref it) => run.check(&it.0, &it.1, frame),
            Op::SplitErrors(ref op) => run.without_errors(op, frame),
            Op::Field(ref it) => run.field(&it.0, &it.1, frame),
            Op::Build(ref instance) => run.build(instance, frame),
            Op::List(ref pieces) => run.list(pieces, frame),
            Op::Index(ref operands) => run.index(operands, frame),
            Op::Each(ref each) => run.each(each, frame),
            Op::Unary(ref it) => run.unary(it, frame),
            Op::Binary(ref it) => run.binary(it, frame),
            Op::Standard(ref it) => run.standard(it, frame),
            Op::Spread(ref it) => run.spread(it, frame),
            Op::Connect(ref connective) => run.connect(connective, frame),
            Op::Call(ref it) => run.call(it, frame),
            Op::Match(ref arms) => run.match_arms(arms, frame),
            Op::If(ref branches) => run.if_branches(branches, frame),
        });
        work(self, op, frame)
    }

    /// [`eval`](Self::eval), without a call for a parameter or an input.
    #[inline(always)]
    pub(super) fn eval_likely_slot(
        &mut self,
        op: &'v Op,
        frame: &Frame<'_, 'v>,
    ) -> Option<Held<'v>> {
        match *op {
            Op::Slot(slot) => frame.get(slot),
            Op::Input { hops: 0, slot, only, .. } if let Some(held) = frame.get(slot) => {
                self.read |= only;
                Some(held)
            }
            _ => self.eval(op, frame),
        }
    }

    /// The same for a number.
    #[inline(always)]
    pub(super) fn eval_likely_number(
        &mut self,
        op: &'v Op,
        frame: &Frame<'_, 'v>,
    ) -> Option<Held<'v>> {
        if let Op::Number(number) = *op { Some(number.into()) } else { self.eval(op, frame) }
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

    #[inline]
    fn store(&mut self, slot: u32, op: &'v Op, frame: &Frame<'_, 'v>) -> Option<Held<'v>> {
        self.eval(op, frame).inspect(|&held| frame.set(slot, held))
    }

    #[inline]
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
                Statement::Load(ref input) => _ = self.eval(input, frame)?,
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
        self.make(|context| narrowed(context, &held.value(), guard, &read))
    }

    #[inline]
    fn union(&mut self, operands: &'v [Op], frame: &Frame<'_, 'v>) -> Option<Held<'v>> {
        let values = operands.iter().map(|op| self.eval(op, frame).map(Held::to_value));
        let values: SmallVec<[_; 4]> = values.collect::<Option<_>>()?;
        self.make(|context| context.union(&values))
    }

    #[inline]
    fn intersect(&mut self, [left, right]: &'v [Op; 2], frame: &Frame<'_, 'v>) -> Option<Held<'v>> {
        let left = self.eval(left, frame)?;
        if let Op::Build(instance) = right
            && let Some(open) = leaves_open(left, instance)
        {
            return self.overlay(open, &instance.parts, &instance.build.positions, frame);
        }
        let right = self.eval(right, frame)?;
        for (inner, outer) in [(left, right), (right, left)] {
            let sets = inner.stored().zip(outer.stored());
            if outer.is_exact() && sets.is_some_and(|(a, b)| algebra::is_plainly_subset(a, b)) {
                return self.admitted(inner);
            }
        }
        self.overlap(left, right)
    }

    #[inline]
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
        if let (Some(own), Some(other)) = (left.stored(), right.stored())
            && own.range_parts().is_some()
            && other.range_parts().is_some()
        {
            let common = || algebra::combine_ranges(own, other, SetOp::Intersection);
            match (left.inexact(), right.inexact()) {
                (None, None) => return self.keep_set(common()).and_then(|it| self.admitted(it)),
                (Some(value), None) | (None, Some(value)) => {
                    let made = self.make(|context| context.restrict(value, common()))?;
                    return self.admitted(made);
                }
                _ => {}
            }
        }
        let (left, right) = (self.lend(left)?, self.lend(right)?);
        self.make(|context| context.intersection(left, right))
    }

    #[inline]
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

    #[inline]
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
