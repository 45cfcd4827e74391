//! The short way through code that runs often.
//!
//! A routine gives exactly what the machine would, with the same operations on values. It only
//! spares the stacks, the frames and the copies. It explains nothing, and never calls the host: at a
//! mistake, or at anything large, deep or rare, it gives `None`, and the machine starts over.

mod arms;
mod branch;
mod call;
mod frame;
mod held;
mod list;
mod operation;
mod standard;
mod structs;
mod translate;

use std::{cell::RefCell, ptr, slice};

use frame::{Frame, Slots, with_slots};
use held::Held;
use smallvec::SmallVec;

use crate::{
    base::limits::Limits,
    program::{
        Module,
        code::{Function, Implementation},
        instruction::Callee,
        node::{Inputs, NodeCode, PortState, Requirement},
        routine::{RoutineCell, Standard},
    },
    types::Type,
    unknown::{Context, Traits, Value},
};

/// Routines recur on the caller's stack, so they nest only this deeply, calls and all.
const MOST_LEVELS: usize = 48;
/// The most values that one run can make.
const MOST_VALUES: usize = 768;
/// A run spends no steps on its own operations. It may stand for one instruction in this many steps of
/// the limit instead, which keeps it well away from where the machine would stop.
const STEPS_PER_INSTRUCTION: u64 = 64;

thread_local! {
    /// The values that a run makes stay here until it ends, so they can be passed by reference.
    /// Between runs, none of them owns anything.
    static MADE: RefCell<Vec<Value>> = const { RefCell::new(Vec::new()) };
}

type Operands<'v> = SmallVec<[Held<'v>; 8]>;

struct Run<'c, 'v> {
    context: &'c mut Context,
    places: slice::IterMut<'v, Value>,
    instructions_left: usize,
    levels_left: u32,
    /// The inputs of the node that have had a say so far.
    read: Inputs,
    /// The running functions that declare a result.
    declaring: SmallVec<[&'v crate::program::routine::Routine; 4]>,
    /// It has met something that no routine will ever do.
    is_futile: bool,
}

/// One run, for the code that `cell` belongs to. If it gives nothing, it has changed nothing.
#[inline(always)]
fn attempt<'a, T>(
    context: &mut Context,
    module: &'a Module,
    cell: &RoutineCell,
    work: impl for<'v> FnOnce(&mut Run<'_, 'v>, &'v &'a Module) -> Option<T>,
) -> Option<T> {
    let before = context.checkpoint();
    let result = run(context, module, cell, work);
    if result.is_none() {
        context.roll_back(before);
    }
    result
}

/// `work` gets the module in a form which tells it that whatever lives for `'a` outlasts the run.
#[inline(always)]
fn run<'a, T>(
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
    let instructions_left = (limits.steps / STEPS_PER_INSTRUCTION) as usize;
    let result = MADE.try_with(|made| {
        let mut made = made.try_borrow_mut().ok()?;
        if made.is_empty() {
            made.resize_with(MOST_VALUES, Value::default);
        }
        let mut run = Run {
            context,
            places: made.iter_mut(),
            instructions_left,
            levels_left: MOST_LEVELS as u32,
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
        made[..used].iter_mut().filter(|it| !it.is_inline()).for_each(|it| *it = Value::default());
        result
    });
    result.ok().flatten()
}

/// Puts the value of the module's expression in `result`, given a set for each of its parameters.
#[inline]
pub fn expression(
    module: &Module,
    limits: Limits,
    arguments: &[Type],
    result: &mut Type,
) -> Option<()> {
    let function = &module.code.functions[0];
    run(&mut Context::new(limits), module, &function.routine, |run, module| {
        let function = &module.code.functions[0];
        let routine =
            run.routine(&function.routine, || translate::of_code(module, function.entry))?;
        with_slots(function.slots, |slots| {
            slots.iter().zip(arguments).for_each(|(slot, set)| slot.set(Some(set.into())));
            run.enter(routine, &Frame::new(module, slots)).map(|it| *result = it.to_set())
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
    call(context, module, callee, argument.into(), |result, _| result.to_value())
}

/// Whether a top-level function hands back an unknown without computing anything. It then does so
/// for each value that the unknown can be.
pub fn hands_back(
    context: &mut Context,
    module: &Module,
    callee: Callee,
    unknown: &Value,
) -> Option<bool> {
    call(context, module, callee, unknown.into(), |result, made| {
        made == 0 && result.inexact().is_some_and(|it| ptr::eq(it, unknown))
    })
}

/// `finish` gets the result, and the number of values that were made on the way.
#[inline(always)]
fn call<T>(
    context: &mut Context,
    module: &Module,
    callee: Callee,
    argument: Held<'_>,
    finish: impl FnOnce(Held<'_>, usize) -> T,
) -> Option<T> {
    let Callee::Global(target) = callee else { return None };
    let function = &module.used(target.module).code.functions[target.index as usize];
    attempt(context, module, &function.routine, |run, module| {
        let result = run.apply_global(target, argument, &Frame::new(module, &[]));
        Some(finish(result?, MOST_VALUES - run.places.len()))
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
            let reads = due.iter().fold(Inputs::NONE, |all, &it| all | node.outputs[it].reads);
            for position in reads.positions(inputs.len()) {
                let value = &inputs[position].value;
                // An input that has failed has no value.
                if !value.set.is_never() {
                    frame.set(node.inputs[position].slot, value.into());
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
