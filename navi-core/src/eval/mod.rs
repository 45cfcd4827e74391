//! Runs a program.
//!
//! The machine keeps its own stacks, so it never recurs and stays on the caller's thread. The
//! checker and the trace follow it through [`Observer`], and the instructions know nothing of them.

mod branch;
mod branching;
mod call;
mod frame;
mod lazy;
mod ledger;
mod list;
mod narrow;
mod native;
pub mod node;
mod observe;
pub mod routine;
mod spread;
mod stack;
mod structs;
mod unwind;

pub use observe::{Event, Observer, Outlook, Place};

use std::mem;

use smallvec::SmallVec;

use crate::{
    base::{budget::Metered, limits::Limits},
    error::{Error, ErrorKind, misfit},
    program::{
        Module,
        instruction::{Instruction, Operand},
    },
    types::Type,
    unknown::{Context, Traits, Value},
};
use frame::Frame;
use stack::Stack;

type Outcome<T = ()> = Result<T, Error>;

/// One evaluation.
pub struct Machine<'a> {
    pub context: Context,
    /// The slots of every running body, each followed by its unfinished results.
    stack: Stack,
    frame: Frame<'a>,
    callers: SmallVec<[Frame<'a>; 4]>,
    loops: Vec<list::Loop>,
    /// For each call that is being retried, the error that stands if the retry fails too.
    first_errors: Vec<Error>,
    observing: Option<Box<observe::Observing<'a>>>,
    /// Takes every set for exact, and parameters for sets, as version 0.1 did.
    trusts_sets: bool,
    /// The code comes from a document. So it may read what the definitions compute with the host, but
    /// may not call the host itself.
    pub is_data: bool,
}

impl<'a> Machine<'a> {
    #[inline]
    pub fn new(module: &'a Module, limits: Limits) -> Self {
        let mut context = Context::new(limits);
        context.budget.ignores_rounding = module.is_without_guards;
        Self {
            context,
            stack: Stack::default(),
            frame: Frame::of_host(module),
            callers: SmallVec::new(),
            loops: Vec::new(),
            first_errors: Vec::new(),
            observing: None,
            trusts_sets: module.is_without_guards,
            is_data: false,
        }
    }

    pub fn steps_used(&self) -> u64 {
        self.context.budget.steps_used()
    }

    /// Runs the frame that was just entered, and returns what it leaves on the stack.
    #[inline]
    fn finish(&mut self, entered: Outcome) -> Outcome<Value> {
        self.complete(entered).map(|()| self.stack.pop())
    }

    fn complete(&mut self, entered: Outcome) -> Outcome {
        let outcome = entered
            .and_then(|()| if self.observing.is_some() { self.run_observed() } else { self.run() });
        outcome.map_err(|error| error.under(&self.context.budget.limits))
    }

    fn run(&mut self) -> Outcome {
        while !self.callers.is_empty() {
            let instruction = self.frame.advance();
            if let Err(error) = self.step(instruction) {
                self.unwind(error)?;
            }
        }
        Ok(())
    }

    // As a call, the dispatch would cost more than most instructions do.
    #[inline(always)]
    fn step(&mut self, instruction: &'a Instruction) -> Outcome {
        match *instruction {
            Instruction::Nothing | Instruction::Show(_) | Instruction::Else => {}
            Instruction::Push(operand) => {
                let value = self.take(operand);
                self.stack.push(value);
            }
            Instruction::Store(slot) => *self.slot_mut(slot) = self.stack.pop(),
            Instruction::Discard(count) => self.stack.discard(count as usize),
            Instruction::Fail(ref error) => return Err(error.clone()),

            Instruction::Need { constant, entry } => self.need(constant, entry)?,
            Instruction::Global { constant, target } => self.read_global(constant, target)?,
            Instruction::Force { slot, local } => self.force(slot, local)?,
            Instruction::Outer { hops, slot, local } => self.read_outer(hops, slot, local)?,
            Instruction::Block { facts, skip } => {
                self.keep_facts(facts);
                self.frame.pc += skip;
            }
            Instruction::Survey { skip } => self.frame.pc += skip,

            Instruction::Union(count) => self.union(count as usize)?,
            Instruction::Intersect(left, right) => self.intersect(left, right)?,
            Instruction::Check { bound, ref subject } => {
                let bound = self.take(bound);
                self.require_top(&bound, ErrorKind::VariableType, &|| subject.to_string())?;
            }
            Instruction::SplitErrors { messages } => self.split_errors(messages)?,

            Instruction::Field(of, name) => {
                self.field(of, &self.frame.module.code.field_names[name as usize])?
            }
            Instruction::Part { value, build, held, skip } => {
                if value != Operand::Stack {
                    let value = self.take(value);
                    self.stack.push(value);
                }
                self.part(&self.frame.module.code.builds[build as usize], held, skip)?
            }
            Instruction::Build { build, .. } => {
                self.build(&self.frame.module.code.builds[build as usize])?
            }
            Instruction::Define(ref define) => self.define(define)?,
            Instruction::Tie(ref tie) => self.tie(tie)?,

            Instruction::List { count, ref spreads } => self.list(count as usize, spreads)?,
            Instruction::Index(list, index) => self.index(list, index)?,
            Instruction::Wildcard(ref place) => self.wildcard(place)?,
            Instruction::Each(items) => self.start_each(items)?,
            Instruction::Next { item, slots_end, skip } => self.next_item(item, slots_end, skip)?,
            Instruction::Repeat { back } => self.frame.pc -= back,
            Instruction::Collect { is_filtered } => self.collect(is_filtered)?,

            Instruction::Unary { role, function, operand } => {
                self.unary(role, function, operand)?
            }
            Instruction::Binary { role, function, left, right } => {
                self.binary(role, function, left, right)?
            }
            Instruction::Call { callee, count } => {
                self.call(callee, count as usize, frame::Mode::Run)?
            }
            Instruction::CallWithList { callee, count } => {
                self.push_call(callee, count as usize, frame::Mode::Run, true)?
            }
            Instruction::Probe(callee) => self.call_on_declared(callee, frame::Mode::Probe)?,
            Instruction::Accept { parameter, bound } => self.accept(parameter as usize, bound)?,
            Instruction::Enter => self.enter()?,
            Instruction::Return(result) => self.return_from(result)?,

            Instruction::Match { subject, skip } => self.start_match(subject, skip)?,
            Instruction::Arm { pattern, part, skip } => self.arm(pattern, part, skip)?,
            Instruction::If => self.start_if(),
            Instruction::Test { condition, skip } => self.test(condition, skip)?,
            Instruction::Leave { skip } => self.leave(skip)?,
            Instruction::Join => self.join()?,
            Instruction::Narrow { subject, slot, ref guard } => {
                self.narrow(subject, slot, guard)?
            }
            Instruction::Shortcut { decisive, facts, skip } => self.shortcut(decisive, facts, skip),
            Instruction::Connect { decisive, facts, function } => {
                self.connect(decisive, facts, function)?
            }
        }
        Ok(())
    }

    /// The value of an operand, which leaves the stack if it is there.
    #[inline]
    fn take(&mut self, operand: Operand) -> Value {
        match operand {
            Operand::Stack => self.stack.pop(),
            _ => self.stack.read(&self.frame, operand).clone(),
        }
    }

    #[inline]
    fn slot_mut(&mut self, slot: u32) -> &mut Value {
        &mut self.stack.values[self.frame.slot(slot)]
    }

    fn union(&mut self, count: usize) -> Outcome {
        let union = self.context.union(self.stack.last(count))?;
        self.stack.replace(count, union);
        Ok(())
    }

    fn intersect(&mut self, left: Operand, right: Operand) -> Outcome {
        self.context.budget.spend(1)?;
        let [a, b] = self.stack.read_pair(&self.frame, left, right);
        let common = self.context.intersection(a, b)?;
        self.stack.replace(left.on_stack() + right.on_stack(), common);
        Ok(())
    }

    #[inline]
    fn split_errors(&mut self, messages: u32) -> Outcome {
        let value = self.stack.top();
        if let Some((rest, texts)) =
            crate::types::fields::split_errors(&value.set, &mut self.context.budget)?
        {
            let rest = self.context.restrict(value, rest)?;
            self.stack.replace(1, rest);
            *self.slot_mut(messages) = texts.into();
        }
        Ok(())
    }

    /// Requires the top of the stack to lie within a declared type.
    fn require_top(
        &mut self,
        bound: &Value,
        kind: ErrorKind,
        subject: &dyn Fn() -> String,
    ) -> Outcome {
        let position = self.stack.values.len() - 1;
        if !fits(&mut self.context, &mut self.stack.values[position], bound)? {
            return Err(misfit::error(kind, &subject(), &self.stack.top().set, &bound.set));
        }
        if !bound.is_exact() {
            self.doubt_unless_covered(position, bound, subject)?;
        }
        Ok(())
    }

    /// A value of which only a superset is known, computed from operands with these traits.
    fn at_most(&mut self, set: Type, traits: Traits) -> Value {
        if self.trusts_sets && !traits.has(Traits::SPOILED) {
            set.into()
        } else {
            self.context.within(set, traits)
        }
    }
}

/// Whether a value's set lies within a declared type's. The facts may tighten it for that.
#[inline]
fn fits(context: &mut Context, value: &mut Value, bound: &Value) -> Metered<bool> {
    if misfit::fits(&value.set, &bound.set, &mut context.budget)? || bound.has(Traits::SPOILED) {
        return Ok(true);
    }
    *value = context.tighten(mem::take(value))?;
    misfit::fits(&value.set, &bound.set, &mut context.budget)
}
