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
mod node;
mod operation;
mod places;
mod standard;
mod structs;
mod translate;

use std::{mem, ptr, slice};

use frame::{Frame, Slots, with_slots};
use held::Held;
pub use node::{condition, outputs, outputs_alone};
use places::{MOST_VALUES, Places};
use smallvec::SmallVec;

use crate::{
    base::limits::Limits,
    program::{
        Module,
        instruction::Callee,
        node::{Inputs, PortState},
        routine::{Routine, RoutineCell},
    },
    types::{Type, move_to},
    unknown::{Context, Value},
};

/// Routines recur on the caller's stack, so they nest only this deeply, calls and all.
const MOST_LEVELS: usize = 48;
/// A run spends no steps on its own operations. It may stand for one instruction in this many steps of
/// the limit instead, which keeps it well away from where the machine would stop.
const STEPS_PER_INSTRUCTION: u64 = 64;

type Operands<'v> = SmallVec<[Held<'v>; 8]>;

struct Run<'c, 'v> {
    context: &'c mut Context,
    places: slice::IterMut<'v, Value>,
    instructions_left: usize,
    levels_left: u32,
    /// What the inputs of the node have, where their slots are empty.
    inputs: &'v [PortState],
    /// If those are the definition's own states at rest, the node that they stand for.
    resting_on: Option<u32>,
    /// The inputs that have had a say so far.
    read: Inputs,
    /// The running functions that declare a result.
    declaring: SmallVec<[&'v Routine; 4]>,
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
    let result = run(context, module, cell, &mut Places::take(), work);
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
    places: &mut Places,
    work: impl for<'v> FnOnce(&mut Run<'_, 'v>, &'v &'a Module) -> Option<T>,
) -> Option<T> {
    let limits = &context.budget.limits;
    let has_room = context.budget.steps_left() > limits.steps / 2
        && limits.call_depth > 2 * MOST_LEVELS + limits.nesting;
    if !has_room || module.is_without_guards || !cell.is_worth_trying() {
        return None;
    }
    let instructions_left = (limits.steps / STEPS_PER_INSTRUCTION) as usize;
    let mut run = Run {
        context,
        places: places.all()?.iter_mut(),
        instructions_left,
        levels_left: MOST_LEVELS as u32,
        declaring: SmallVec::new(),
        inputs: &[],
        resting_on: None,
        read: Inputs::NONE,
        is_futile: false,
    };
    let result = work(&mut run, &module);
    if run.is_futile {
        cell.give_up();
    }
    let used = MOST_VALUES - run.places.len();
    drop(run);
    places.used = used;
    result
}

/// Puts the set of the module's expression in the empty `result`, given a set for each of its parameters.
#[inline]
pub fn expression(
    module: &Module,
    limits: Limits,
    arguments: &[Type],
    result: &mut Type,
) -> Option<()> {
    let (function, mut places) = (&module.code.functions[0], Places::take());
    let is_last =
        run(&mut Context::new(limits), module, &function.routine, &mut places, |run, module| {
            let function = &module.code.functions[0];
            let routine =
                run.routine(&function.routine, || translate::of_code(module, function.entry))?;
            with_slots(function.slots, |slots| {
                slots.iter().zip(arguments).for_each(|(slot, set)| slot.set(Some(set.into())));
                let held = run.enter(routine, &Frame::new(module, slots))?;
                let is_last = run.as_last_made(held).is_some();
                if !is_last {
                    held.put_set(result);
                }
                Some(is_last)
            })
        })?;
    if is_last {
        move_to(mem::replace(&mut places.last()?.set, Type::never()), result);
    }
    Some(())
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
