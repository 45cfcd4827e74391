//! The short way through code that runs often.
//!
//! A routine gives exactly what the machine would, with the same operations on values. It only
//! spares the stacks, the frames and the copies. It explains nothing, and never calls the host: at a
//! mistake, or at anything large, deep or rare, it gives `None`, and the machine starts over.

mod branch;
mod call;
mod held;
mod list;
mod standard;
mod structs;
mod translate;

use std::{
    borrow::Cow,
    cell::{Cell, RefCell},
    slice,
};

use held::Held;
use smallvec::SmallVec;
use translate::Refusal;

use super::narrow::narrowed;
use crate::{
    program::{
        Module,
        code::{Function, Implementation},
        instruction::{Callee, Operand},
        node::{Inputs, NodeCode, PortState, Requirement},
        routine::{Op, Routine, RoutineCell, Standard, Statement},
    },
    types::{Type, fields::split_errors},
    unknown::{Context, Traits, Value},
};

/// Routines recur on the caller's stack, so they nest only this deeply, calls and all.
const MOST_LEVELS: usize = 48;
/// The most values that one run can make.
const MOST_VALUES: usize = 512;
/// A run does not count its operations as steps. It stays within this share of the limit instead.
const STEPS_PER_INSTRUCTION: u64 = 64;
const FEW_SLOTS: usize = 6;
const SOME_SLOTS: usize = 24;
const MOST_SLOTS: usize = 96;

thread_local! {
    /// The values that a run makes stay here until it ends, so they can be passed by reference.
    static MADE: RefCell<Vec<Option<Value>>> = const { RefCell::new(Vec::new()) };
}

type Slots<'f, 'v> = &'f [Cell<Option<Held<'v>>>];
type Operands<'v> = SmallVec<[Held<'v>; 8]>;

struct Run<'c, 'v> {
    context: &'c mut Context,
    places: slice::IterMut<'v, Option<Value>>,
    instructions_left: usize,
    levels_left: usize,
    /// The inputs of the node that have had a say so far.
    read: Inputs,
    /// The running functions that declare a result.
    declaring: SmallVec<[&'v Function; 4]>,
    /// It has met something that no routine will ever do.
    is_futile: bool,
}

/// A running body.
#[derive(Clone, Copy)]
struct Frame<'f, 'v> {
    module: &'v Module,
    slots: Slots<'f, 'v>,
    /// The body that it is written in.
    parent: Option<&'f Frame<'f, 'v>>,
}

impl<'f, 'v> Frame<'f, 'v> {
    #[inline]
    fn new(module: &'v Module, slots: Slots<'f, 'v>) -> Self {
        Self { module, slots, parent: None }
    }

    /// Fills the slots that the machine has filled.
    #[inline]
    fn take_over(&self, known: &'v [Value]) {
        for (slot, value) in self.slots.iter().zip(known).filter(|it| !it.1.has(Traits::PENDING)) {
            slot.set(Some(value.into()));
        }
    }

    #[inline]
    fn outwards(&self, hops: u32) -> Option<&Self> {
        (0..hops).try_fold(self, |frame, _| frame.parent)
    }

    #[inline(always)]
    fn get(&self, slot: u32) -> Option<Held<'v>> {
        self.slots.get(slot as usize)?.get()
    }

    #[inline(always)]
    fn set(&self, slot: u32, held: Held<'v>) {
        self.slots[slot as usize].set(Some(held));
    }
}

/// Lends out empty slots from the stack.
#[inline(always)]
fn with_slots<'v, T>(count: u32, work: impl FnOnce(Slots<'_, 'v>) -> Option<T>) -> Option<T> {
    let (few, some, many);
    work(if count as usize <= FEW_SLOTS {
        few = [const { Cell::new(None) }; FEW_SLOTS];
        &few
    } else if count as usize <= SOME_SLOTS {
        some = [const { Cell::new(None) }; SOME_SLOTS];
        &some
    } else {
        many = [const { Cell::new(None) }; MOST_SLOTS];
        many.get(..count as usize)?
    })
}

/// One run, for the code that `cell` belongs to. If it gives nothing, it has changed nothing.
/// `'a` is what the run may borrow from.
#[inline(always)]
fn attempt<'a, T>(
    context: &mut Context,
    module: &'a Module,
    cell: &RoutineCell,
    work: impl for<'v> FnOnce(&mut Run<'_, 'v>, &'v &'a Module) -> Option<T>,
) -> Option<T> {
    let limits = &context.budget.limits;
    let has_room = context.budget.steps_left() > limits.steps / 2
        && limits.call_depth > 2 * MOST_LEVELS + limits.nesting;
    if !has_room || module.is_without_guards || !cell.is_worth_trying() {
        return None;
    }
    let (instructions_left, before) =
        ((limits.steps / STEPS_PER_INSTRUCTION) as usize, context.checkpoint());
    let result = MADE.try_with(|made| {
        let mut made = made.try_borrow_mut().ok()?;
        if made.is_empty() {
            made.resize(MOST_VALUES, None);
        }
        let mut run = Run {
            context,
            places: made.iter_mut(),
            instructions_left,
            levels_left: MOST_LEVELS,
            declaring: SmallVec::new(),
            read: Inputs::NONE,
            is_futile: false,
        };
        let result = work(&mut run, &module);
        if run.is_futile {
            cell.give_up();
        }
        let used = MOST_VALUES - run.places.len();
        drop(run);
        made[..used].fill_with(|| None);
        result
    });
    let result = result.ok().flatten();
    if result.is_none() {
        context.roll_back(before);
    }
    result
}

/// The module's expression, with a set for each of its parameters.
#[inline]
pub fn expression(context: &mut Context, module: &Module, arguments: &[Type]) -> Option<Type> {
    let function = &module.code.functions[0];
    attempt(context, module, &function.routine, |run, module| {
        let function = &module.code.functions[0];
        let routine =
            run.routine(&function.routine, || translate::of_code(module, function.entry))?;
        with_slots(function.slots, |slots| {
            slots.iter().zip(arguments).for_each(|(slot, set)| slot.set(Some(set.into())));
            Some(run.enter(routine, &Frame::new(module, slots))?.to_set())
        })
    })
}

/// A call of a top-level function.
#[inline]
pub fn apply<'a>(
    context: &mut Context,
    module: &Module,
    callee: Callee,
    argument: impl Into<Held<'a>>,
) -> Option<Value> {
    let (Callee::Global(target), argument) = (callee, argument.into()) else { return None };
    let function = &module.used(target.module).code.functions[target.index as usize];
    attempt(context, module, &function.routine, |run, module| {
        let frame = Frame::new(module, &[]);
        let result = match function.implementation {
            Implementation::Native(native) => {
                run.on_one(&Standard { native, target }, argument, &frame)
            }
            _ => run.call_with(callee, &frame, |_, slots| {
                slots.first().map(|it| it.set(Some(argument)))
            }),
        };
        result.map(Held::to_value)
    })
}

/// Adds the values of the outputs that are due to `results`, and returns the inputs that they have read.
/// What the machine has in the node's slots counts before the states of the inputs.
#[inline]
pub fn outputs(
    context: &mut Context,
    (module, node): (&Module, &NodeCode),
    (inputs, known): (&[PortState], &[Value]),
    due: &[usize],
    results: &mut SmallVec<[Value; 3]>,
) -> Option<Inputs> {
    attempt(context, module, &node.routine, |run, module| {
        with_slots(node.slots, |slots| {
            let frame = Frame::new(module, slots);
            for (input, PortState { value, .. }) in node.inputs.iter().zip(inputs) {
                // An input that has failed has no value.
                if !value.set.is_never() {
                    frame.set(input.slot, value.into());
                }
            }
            frame.take_over(known);
            for output in due.iter().map(|&position| &node.outputs[position]) {
                let slot = module.code.locals[output.local as usize].slot;
                let held = frame.get(slot).or_else(|| run.force(&frame, output.local))?;
                // Only the machine keeps the reasons why an output has no value.
                results.push(Some(held).filter(|it| !it.is_never())?.to_value());
            }
            Some(run.read)
        })
    })
}

/// The condition of a requirement, and the slots of the node's `let`s that it has computed.
pub fn condition(
    context: &mut Context,
    (module, node): (&Module, &NodeCode),
    known: &[Value],
    requirement: &Requirement,
) -> Option<(Value, Vec<(u32, Value)>)> {
    attempt(context, module, &requirement.routine, |run, module| {
        let routine = run.routine(&requirement.routine, || {
            translate::of_code(module, requirement.condition.entry)
        })?;
        with_slots(node.slots, |slots| {
            let frame = Frame::new(module, slots);
            frame.take_over(known);
            let condition = run.enter(routine, &frame)?.to_value();
            let locals = node.locals.clone().map(|local| module.code.locals[local as usize].slot);
            let new = locals.filter(|&slot| known[slot as usize].has(Traits::PENDING));
            Some((
                condition,
                new.filter_map(|slot| Some((slot, frame.get(slot)?.to_value()))).collect(),
            ))
        })
    })
}

impl<'v> Run<'_, 'v> {
    #[inline(always)]
    fn routine(
        &mut self,
        cell: &'v RoutineCell,
        translate: impl FnOnce() -> Result<Box<Routine>, Refusal>,
    ) -> Option<&'v Routine> {
        let made = cell.routine.get_or_try_init(translate);
        made.map(|it| &**it).inspect_err(|&it| self.is_futile = it == Refusal::Unsupported).ok()
    }

    #[inline(always)]
    fn enter(&mut self, routine: &'v Routine, frame: &Frame<'_, 'v>) -> Option<Held<'v>> {
        self.instructions_left = self.instructions_left.checked_sub(routine.size)?;
        self.levels_left = self.levels_left.checked_sub(routine.depth + 1)?;
        let result = self.eval(&routine.body, frame);
        self.levels_left += routine.depth + 1;
        result
    }

    #[inline(always)]
    fn keep(&mut self, value: Value) -> Option<Held<'v>> {
        Some(Held::from(&*self.places.next()?.insert(value)))
    }

    /// Keeps what an operation on values gives.
    #[inline(always)]
    fn make<E>(&mut self, work: impl FnOnce(&mut Context) -> Result<Value, E>) -> Option<Held<'v>> {
        let value = work(self.context).ok()?;
        self.keep(value)
    }

    #[inline(always)]
    fn eval(&mut self, op: &'v Op, frame: &Frame<'_, 'v>) -> Option<Held<'v>> {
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
    fn eval_all(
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
                    let mut held = self.eval(subject, frame)?;
                    if held.stored().is_some_and(|set| !set.is_single() && !set.is_untied()) {
                        let read = |operand| match operand {
                            Operand::Slot(slot) => frame
                                .get(slot)
                                .map_or(Cow::Owned(Value::missing(Traits::PENDING)), Held::value),
                            _ => frame
                                .module
                                .code
                                .known(operand)
                                .map(Cow::Borrowed)
                                .unwrap_or_default(),
                        };
                        // A guard may compare with an input that its condition has not got to.
                        self.read = Inputs::ALL;
                        held =
                            self.make(|context| narrowed(context, &held.value(), guard, &read))?;
                    }
                    frame.set(slot, held);
                }
            }
        }
        self.eval(result, frame)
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
            if outer.is_exact() && outer.stored().is_some_and(|it| inner.is_plainly_in(it)) {
                return inner
                    .stored()
                    .is_none_or(|set| self.context.budget.admit(set).is_ok())
                    .then_some(inner);
            }
        }
        self.overlap(left, right)
    }

    #[inline(never)]
    fn overlap(&mut self, left: Held<'v>, right: Held<'v>) -> Option<Held<'v>> {
        self.make(|context| context.intersection(&left.value(), &right.value()))
    }

    #[inline(never)]
    fn check(&mut self, op: &'v Op, bound: &Type, frame: &Frame<'_, 'v>) -> Option<Held<'v>> {
        let held = self.eval(op, frame)?;
        self.within(held, bound)
    }

    /// The value, if it lies within a declared type. The facts may tighten it for that.
    #[inline(always)]
    fn within(&mut self, held: Held<'v>, bound: &Type) -> Option<Held<'v>> {
        if held.is_plainly_in(bound) { Some(held) } else { self.tightened_within(held, bound) }
    }

    #[inline(never)]
    fn tightened_within(&mut self, held: Held<'v>, bound: &Type) -> Option<Held<'v>> {
        if held.is_in(bound, &mut self.context.budget)? {
            return Some(held);
        }
        let tighter = self.tighten(
            held.stored().filter(|it| !it.is_untied() && !bound.is_untied()).and(Some(held))?,
        )?;
        tighter.is_in(bound, &mut self.context.budget)?.then_some(tighter)
    }

    #[inline(always)]
    fn tighten(&mut self, held: Held<'v>) -> Option<Held<'v>> {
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
        let Some(set) = held.stored() else { return Some(held) };
        match split_errors(set, &mut self.context.budget).ok()? {
            Some((rest, _)) => self.make(|context| context.restrict(&held.value(), rest)),
            None => Some(held),
        }
    }
}
