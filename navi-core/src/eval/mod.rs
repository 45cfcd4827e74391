//! Runs a program. This is the only evaluator: every caller's code goes through [`Machine::step`].
//!
//! The machine keeps its own stacks, so it never recurs and stays on the caller's thread. The
//! checker and the trace follow it through [`Observer`].

mod arms;
mod branch;
mod call;
mod declared;
mod frame;
mod intrinsic;
mod lazy;
mod list;
mod match_coverage;
mod memory;
mod narrow;
pub mod native;
pub mod off;

mod node_slots;
mod observe;
mod operator;
mod spread;
mod structs;
mod unwind;
mod values;

use frame::{Frame, Mode};
use memory::Memory;
pub use observe::{CheckMode, Event, Observer, Place};
use values::{ValueArena, ValueRef};

use crate::{
    base::{budget::Metered, limits::Limits},
    error::{Error, ErrorKind},
    program::{
        Module,
        instruction::{Instruction, Operand},
        node_code::{Inputs, PortState},
    },
    types::{algebra, fields},
    unknown::{Context, Value},
};

pub type Outcome<T = ()> = Result<T, Error>;

/// One evaluation.
pub struct Machine<'a> {
    pub context: Context,
    arena: ValueArena,
    /// The slots of every running body, each followed by its unfinished results.
    stack: Vec<ValueRef<'a>>,
    frame: Frame<'a>,
    callers: Vec<Frame<'a>>,
    branchings: Vec<branch::Branching<'a>>,
    loops: Vec<list::Loop>,
    /// For each call that is being retried, the error that stands if the retry fails too.
    first_errors: Vec<Error>,
    /// What the inputs of the node have, and those that have been read from there.
    inputs: &'a [PortState],
    inputs_read: Inputs,
    off_inputs: Vec<usize>,
    has_off_slots: bool,
    observing: Option<Box<observe::Observing<'a>>>,
    /// The code comes from a document. So it may read what the definitions compute with the host, but
    /// may not call the host itself.
    pub is_data: bool,
}

impl<'a> Machine<'a> {
    pub fn new(module: &'a Module, limits: Limits) -> Self {
        let Memory { arena, stack, callers, branchings } = Memory::take();
        Self {
            context: Context::new(limits),
            arena,
            stack,
            frame: Frame::of_host(module),
            callers,
            branchings,
            loops: Vec::new(),
            first_errors: Vec::new(),
            inputs: &[],
            inputs_read: Inputs::NONE,
            off_inputs: Vec::new(),
            has_off_slots: false,
            observing: None,
            is_data: false,
        }
    }

    pub fn module(&self) -> &'a Module {
        self.frame.module
    }

    pub fn steps_used(&self) -> u64 {
        self.context.budget.steps_used()
    }

    /// Runs the frame that was just entered, and returns what it leaves on the stack.
    fn finish(&mut self, entered: Outcome) -> Outcome<Value> {
        self.complete(entered)?;
        let result = self.pop();
        Ok(self.arena.get(result).clone())
    }

    fn complete(&mut self, entered: Outcome) -> Outcome {
        let outcome = entered
            .and_then(|()| if self.observing.is_some() { self.run_observed() } else { self.run() });
        outcome.map_err(|error| error.under(&self.context.budget.limits))
    }

    fn run(&mut self) -> Outcome {
        while !self.callers.is_empty() {
            if let Err(error) = self.advance(false) {
                self.unwind(error)?;
            }
        }
        Ok(())
    }

    /// Runs the next instruction, and unless `just_one`, all the rest.
    #[inline(never)]
    fn advance(&mut self, just_one: bool) -> Outcome {
        loop {
            let instruction = self.frame.advance();
            self.step(instruction)?;
            if just_one || self.callers.is_empty() {
                return Ok(());
            }
        }
    }

    #[inline(always)]
    fn step(&mut self, instruction: &'a Instruction) -> Outcome {
        match *instruction {
            Instruction::Nothing | Instruction::Hover(_) | Instruction::Else => {}
            Instruction::Push(operand) => {
                let value = self.take(operand);
                self.stack.push(value);
            }
            Instruction::Store(slot) => *self.slot_mut(slot) = self.pop(),
            Instruction::Discard(count) => self.discard(count as usize),
            Instruction::Fail(ref error) => return Err(error.clone()),

            Instruction::Need { constant, entry } => self.need(constant, entry)?,
            Instruction::Global { constant, target } => self.read_global(constant, target)?,
            Instruction::Force { slot, local } => self.force(slot, local)?,
            Instruction::Outer { hops, slot, local } => self.read_outer(hops, slot, local)?,
            Instruction::Block { facts, skip } => {
                self.keep_facts(facts);
                self.frame.pc += skip;
            }
            Instruction::SkipUnlessChecked { skip } => self.frame.pc += skip,

            Instruction::Union(count) => self.union(count as usize)?,
            Instruction::Intersect(left, right) => self.intersect(left, right)?,
            Instruction::Check { bound, ref subject } => {
                let (bound, value) = (self.take(bound), self.pop());
                let subject = || subject.to_string();
                let value = self.require(value, bound, ErrorKind::VariableType, &subject)?;
                self.stack.push(value);
            }
            Instruction::SplitErrors { messages } => self.split_errors(messages)?,

            Instruction::Field(of, ref name) => {
                self.field(of, name)?;
                self.leave_out_off()?
            }
            Instruction::Part { value, build, held, skip } => {
                self.part(value, &self.frame.module.code.builds[build as usize], held, skip)?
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

            Instruction::Unary { function, operand } => self.unary(function, operand)?,
            Instruction::Binary { function, left, right } => self.binary(function, left, right)?,
            Instruction::Shortcut { decisive, facts, skip } => self.shortcut(decisive, facts, skip),
            Instruction::Connect { decisive, facts, function } => {
                self.connect(decisive, facts, function)?
            }

            Instruction::Call { callee, count } => self.call(callee, count as usize, Mode::Run)?,
            Instruction::CallWithList { callee, count } => {
                self.push_call(callee, count as usize, Mode::Run, true)?
            }
            Instruction::CheckFunction(callee) => self.call_on_declared(callee, Mode::Check)?,
            Instruction::Accept { parameter, bound } => self.accept(parameter as usize, bound)?,
            Instruction::Enter => self.enter()?,
            Instruction::Return(result) => self.return_from(result)?,

            Instruction::Match { subject, skip } => self.start_match(subject, skip)?,
            Instruction::Arm { pattern, part, skip } => self.arm(pattern, part, skip)?,
            Instruction::If => self.open(ValueRef::NEVER, false),
            Instruction::Test { condition, skip } => self.test(condition, skip)?,
            Instruction::Leave { skip } => self.leave(skip)?,
            Instruction::Join => self.join()?,
            Instruction::Narrow { subject, slot, ref guard } => {
                self.narrow(subject, slot, guard)?
            }
        }
        Ok(())
    }

    /// An operand, which stays on the stack if it is there.
    fn peek(&self, operand: Operand) -> ValueRef<'a> {
        self.frame.peek(&self.stack, operand)
    }

    /// An operand, which leaves the stack if it is there.
    #[inline(always)]
    fn take(&mut self, operand: Operand) -> ValueRef<'a> {
        if let Operand::Stack = operand { self.pop() } else { self.peek(operand) }
    }

    #[inline(always)]
    fn take_pair(&mut self, left: Operand, right: Operand) -> [ValueRef<'a>; 2] {
        let right = self.take(right);
        [self.take(left), right]
    }

    fn read(&self, operand: Operand) -> &Value {
        self.arena.get(self.peek(operand))
    }

    fn pop(&mut self) -> ValueRef<'a> {
        self.stack.pop().unwrap_or(ValueRef::NEVER)
    }

    fn last(&self, count: usize) -> &[ValueRef<'a>] {
        &self.stack[self.stack.len() - count..]
    }

    fn discard(&mut self, count: usize) {
        self.stack.truncate(self.stack.len() - count);
    }

    fn slot_mut(&mut self, slot: u32) -> &mut ValueRef<'a> {
        &mut self.stack[self.frame.slot(slot)]
    }

    /// Gives a new value its place.
    #[inline]
    fn keep(&mut self, mut value: Value) -> ValueRef<'a> {
        if let Some(observing) = &mut self.observing {
            observing.observer.revise(&mut value);
        }
        self.arena.add(value)
    }

    /// Puts a new value in place of the operands on the stack.
    #[inline(always)]
    fn replace(&mut self, count: usize, result: Value) {
        let result = self.keep(result);
        self.discard(count);
        self.stack.push(result);
    }

    #[inline(always)]
    fn push(&mut self, result: Value) {
        self.replace(0, result);
    }

    /// Only calls and loops repeat code, so they do this first, while they hold no reference.
    fn free_unused_values(&mut self) {
        if self.arena.is_worth_compacting(self.stack.len()) {
            let rests = self.branchings.iter_mut().map(|branching| &mut branching.rest);
            self.arena.compact(self.stack.iter_mut().chain(rests));
        }
    }

    /// The value, without what the facts rule out.
    #[inline]
    fn tighten(&mut self, value: ValueRef<'a>) -> Metered<ValueRef<'a>> {
        Ok(self.context.tighter(self.arena.get(value))?.map_or(value, |it| self.keep(it)))
    }

    fn union(&mut self, count: usize) -> Outcome {
        let union =
            self.context.union(&self.arena.get_all(&self.stack[self.stack.len() - count..]))?;
        self.replace(count, union);
        Ok(())
    }

    fn intersect(&mut self, left: Operand, right: Operand) -> Outcome {
        self.context.budget.spend(1)?;
        let [left, right] = self.take_pair(left, right);
        // The very operand is handed back where it can be, for the same reason as in `unary`.
        for (inner, outer) in [(left, right), (right, left)] {
            let (value, outer) = (self.arena.get(inner), self.arena.get(outer));
            if outer.is_exact() && algebra::is_plainly_subset(&value.set, &outer.set) {
                self.context.budget.admit(&value.set)?;
                self.stack.push(inner);
                return Ok(());
            }
        }
        let common = self.context.intersection(self.arena.get(left), self.arena.get(right))?;
        self.push(common);
        Ok(())
    }

    fn split_errors(&mut self, messages: u32) -> Outcome {
        let value = self.arena.get(self.peek(Operand::Stack));
        if let Some((rest, texts)) = fields::split_errors(&value.set, &mut self.context.budget)? {
            let rest = self.context.restrict(value, rest)?;
            self.replace(1, rest);
            *self.slot_mut(messages) = self.keep(texts.into());
        }
        Ok(())
    }
}
