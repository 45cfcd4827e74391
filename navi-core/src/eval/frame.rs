//! Running bodies: entering one, and returning from it.

use super::{Machine, Outcome, ValueRef, observe::FrameMode};
use crate::{
    base::{budget::Exceeded, span::Span},
    error::Error,
    program::{
        Module,
        code::{Function, Global, Local, LocalSort},
        instruction::{Instruction, Operand, Written},
    },
    unknown::{FactsMark, Namer},
};

#[derive(Clone, Copy)]
pub struct Frame<'a> {
    pub module: &'a Module,
    pub purpose: Purpose<'a>,
    /// The position of the next instruction.
    pub pc: u32,
    /// Where its slots start on the stack. A `let` shares those of its body.
    pub base: u32,
    /// The height of the stack without this frame. A call's arguments start here.
    pub floor: u32,
    /// The position among the callers of a frame of the body that it is written in.
    pub parent: u32,
    /// What to go back to when it ends.
    pub branchings: u32,
    pub facts: FactsMark,
    pub namer: Namer,
    /// The instruction that entered it runs again once it has its value.
    pub repeats_caller: bool,
    /// The arguments for its `...` parameter are one list.
    pub has_list: bool,
    pub observed_as: FrameMode,
}

#[derive(Clone, Copy)]
pub enum Purpose<'a> {
    /// The bottom frame, which runs no code but may have the slots of a node.
    Host,
    /// Leaves its result on the stack.
    Result,
    Constant(u32),
    Global(&'a Global),
    Local(&'a Local),
    Call(&'a Function, Mode),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Run,
    /// It failed on sets, and runs again with one unknown value out of each.
    Retry,
    /// Each parameter is an unknown of its declared type.
    Check,
    /// Only the declared types are wanted.
    Signature,
}

impl<'a> Frame<'a> {
    pub fn of_host(module: &'a Module) -> Self {
        Self {
            module,
            purpose: Purpose::Host,
            pc: 0,
            base: 0,
            floor: 0,
            parent: 0,
            branchings: 0,
            facts: FactsMark::default(),
            namer: Namer::default(),
            repeats_caller: false,
            has_list: false,
            observed_as: FrameMode::default(),
        }
    }

    pub fn advance(&mut self) -> &'a Instruction {
        self.pc += 1;
        &self.module.code.instructions[self.pc as usize - 1]
    }

    pub fn slot(&self, slot: u32) -> usize {
        (self.base + slot) as usize
    }

    #[inline]
    pub fn peek(&self, stack: &[ValueRef<'a>], operand: Operand) -> ValueRef<'a> {
        match operand {
            Operand::Stack => stack[stack.len() - 1],
            Operand::Slot(slot) => stack[self.slot(slot)],
            Operand::Constant(_) => {
                self.module.code.known(operand).map_or(ValueRef::Pending, ValueRef::Borrowed)
            }
        }
    }

    /// Where the running instruction is written.
    pub fn written(&self) -> Option<Written> {
        let is_running = !matches!(self.purpose, Purpose::Host);
        self.module
            .code
            .written
            .get(self.pc.wrapping_sub(1) as usize)
            .copied()
            .filter(|_| is_running)
    }

    pub fn span(&self) -> Span {
        self.written().map_or(Span::NONE, |written| written.span)
    }

    /// The spans of the arguments, fields or arms of the running instruction.
    pub fn parts(&self) -> &'a [Span] {
        let range = |it: Written| it.first_part as usize..(it.first_part + it.parts) as usize;
        &self.module.code.part_spans[self.written().map_or(0..0, range)]
    }

    pub fn at_part(&self, error: Error, position: usize) -> Error {
        error.at(
            &self.module.origin,
            self.parts().get(position).copied().unwrap_or_else(|| self.span()),
        )
    }

    pub fn function(&self) -> Option<&'a Function> {
        if let Purpose::Call(function, _) = self.purpose { Some(function) } else { None }
    }
}

impl<'a> Machine<'a> {
    /// Starts on code that has the slots of the running frame, until its `base` is changed.
    pub(super) fn push_frame(
        &mut self,
        module: &'a Module,
        purpose: Purpose<'a>,
        entry: u32,
    ) -> Outcome {
        self.context.budget.spend(1)?;
        if self.callers.len() + module.code.nesting > self.context.budget.limits.call_depth {
            return Err(Exceeded::CallDepth.into());
        }
        self.callers.push(self.frame);
        let frame = &mut self.frame;
        (frame.module, frame.purpose, frame.pc, frame.repeats_caller) =
            (module, purpose, entry, false);
        (frame.floor, frame.branchings) = (self.stack.len() as u32, self.branchings.len() as u32);
        (frame.facts, frame.namer) = (self.context.facts(), self.context.namer);
        Ok(())
    }

    /// Starts on a body with slots of its own.
    pub(super) fn push_body(
        &mut self,
        module: &'a Module,
        purpose: Purpose<'a>,
        entry: u32,
        slots: u32,
    ) -> Outcome {
        self.push_frame(module, purpose, entry)?;
        self.frame.base = self.frame.floor;
        self.add_slots(slots);
        Ok(())
    }

    /// Gives the running body this many slots in all.
    pub(super) fn add_slots(&mut self, count: u32) {
        self.stack.resize(self.frame.slot(count).max(self.stack.len()), ValueRef::Pending);
    }

    /// Goes back to the caller. What the frame has on the stack stays there.
    pub(super) fn pop_frame(&mut self) {
        self.context.return_to(self.frame.facts);
        match self.frame.purpose {
            Purpose::Global(_)
            | Purpose::Local(Local { sort: LocalSort::InNode | LocalSort::Input { .. }, .. }) => {
                self.context.namer = self.frame.namer;
            }
            Purpose::Call(_, Mode::Retry | Mode::Check) => {
                self.context.namer.has_unknowns = self.frame.namer.has_unknowns
            }
            _ => {}
        }
        if let Some(caller) = self.callers.pop() {
            self.frame = caller;
        }
    }

    /// Ends the running frame with a result for its caller.
    pub(super) fn give(&mut self, result: ValueRef<'a>) {
        self.stack.truncate(self.frame.floor as usize);
        self.pop_frame();
        self.stack.push(result);
    }

    pub(super) fn return_from(&mut self, result: Operand) -> Outcome {
        let (result, code) = (self.take(result), &self.frame.module.code);
        let copy = || self.arena.get(result).clone();
        match self.frame.purpose {
            Purpose::Call(function, mode) => return self.return_from_call(function, mode, result),
            Purpose::Host | Purpose::Result => {
                self.give(result);
                return Ok(());
            }
            Purpose::Constant(constant) => _ = code.constants[constant as usize].set(copy()),
            Purpose::Global(global) => _ = global.value.set(copy()),
            Purpose::Local(&Local { sort: LocalSort::Input { .. }, slot, .. }) => {
                let one = self.context.one_of(copy())?;
                *self.slot_mut(slot) = self.keep(one);
            }
            Purpose::Local(local) => *self.slot_mut(local.slot) = result,
        }
        let repeats_caller = self.frame.repeats_caller;
        self.stack.truncate(self.frame.floor as usize);
        self.pop_frame();
        self.frame.pc -= u32::from(repeats_caller);
        Ok(())
    }

    /// The position among the callers of the frame `hops` bodies further out. The running frame
    /// comes after all of them.
    pub(super) fn outwards(&self, hops: u32) -> u32 {
        (0..hops).fold(self.callers.len() as u32, |position, _| self.frame_at(position).parent)
    }

    pub(super) fn frame_at(&self, position: u32) -> &Frame<'a> {
        self.callers.get(position as usize).unwrap_or(&self.frame)
    }
}
