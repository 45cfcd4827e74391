//! Writing instructions: jumps, constants and slots.

use std::mem;

use once_cell::sync::OnceCell;

use super::Compiler;
use crate::{
    base::span::Span,
    program::instruction::{Instruction, Operand, Written},
    types::Type,
    unknown::Value,
};

/// How many of the latest `let`s to remember as computed.
const MOST_FORCED: usize = 16;

#[derive(Default)]
pub struct Buffer {
    /// The code of the constants, which goes after all the rest.
    constant_code: Vec<Instruction>,
    constant_written: Vec<Written>,
    /// The number of slots of each body that is being compiled, innermost last.
    slots: Vec<u32>,
    /// The locals that have been computed on every way to here, from `first_forced` on.
    forced: Vec<u32>,
    first_forced: usize,
    is_quiet: bool,
    /// The code is that of a top-level value, which needs no constants to run only once.
    runs_once: bool,
    pub depth: usize,
}

impl Compiler<'_> {
    pub(super) fn here(&self) -> u32 {
        self.code.instructions.len() as u32
    }

    /// Returns the instruction's position.
    pub(super) fn emit(&mut self, instruction: Instruction, span: Span) -> u32 {
        self.code.instructions.push(instruction);
        self.code.written.push(Written {
            span,
            first_part: 0,
            parts: 0,
            is_quiet: self.buffer.is_quiet,
        });
        self.here() - 1
    }

    /// Emits an instruction that leaves a result.
    pub(super) fn compute(&mut self, instruction: Instruction, span: Span) -> Operand {
        self.emit(instruction, span);
        Operand::Stack
    }

    /// Lets a text editor see the value, as that of `span`.
    pub(super) fn hover(&mut self, operand: Operand, span: Span) -> Operand {
        if self.module.is_for_hover {
            self.emit(Instruction::Hover(operand), span);
        }
        operand
    }

    /// Notes where the parts of the last instruction are written.
    pub(super) fn with_parts(&mut self, spans: impl IntoIterator<Item = Span>) {
        let first = self.code.part_spans.len();
        self.code.part_spans.extend(spans);
        if let Some(written) = self.code.written.last_mut() {
            (written.first_part, written.parts) =
                (first as u32, (self.code.part_spans.len() - first) as u32);
        }
    }

    /// Makes the instruction at `jump` skip to here.
    pub(super) fn land(&mut self, jump: u32) {
        let distance = self.here() - jump - 1;
        self.code.instructions[jump as usize]
            .skip_mut()
            .into_iter()
            .for_each(|skip| *skip = distance);
    }

    pub(super) fn push(&mut self, operand: Operand, span: Span) {
        if operand != Operand::Stack {
            self.emit(Instruction::Push(operand), span);
        }
    }

    /// An operand that can be read again later.
    pub(super) fn kept(&mut self, operand: Operand, span: Span) -> Operand {
        if operand != Operand::Stack {
            return operand;
        }
        let slot = self.new_slot();
        self.emit(Instruction::Store(slot), span);
        Operand::Slot(slot)
    }

    pub(super) fn new_constant(&mut self, value: Option<Type>) -> u32 {
        let cell = value.map_or_else(OnceCell::new, |it| Value::from(it).into());
        self.code.constants.push(cell);
        self.code.constants.len() as u32 - 1
    }

    pub(super) fn literal(&mut self, value: Type) -> Operand {
        Operand::Constant(self.new_constant(Some(value)))
    }

    /// The result of the code from `start` on. If that reads no local, it is made to run only once.
    pub(super) fn result_from(&mut self, start: u32, is_closed: bool, span: Span) -> Operand {
        if is_closed && !self.buffer.runs_once {
            self.constant_from(start, span)
        } else {
            Operand::Stack
        }
    }

    fn constant_from(&mut self, start: u32, span: Span) -> Operand {
        self.emit(Instruction::Return(Operand::Stack), span);
        let (entry, constant) = (self.buffer.constant_code.len() as u32, self.new_constant(None));
        self.buffer.constant_code.extend(self.code.instructions.drain(start as usize..));
        self.buffer.constant_written.extend(self.code.written.drain(start as usize..));
        self.emit(Instruction::Need { constant, entry }, span);
        Operand::Constant(constant)
    }

    pub(super) fn append_constant_code(&mut self) {
        self.code.constant_code = self.here();
        self.code.instructions.append(&mut self.buffer.constant_code);
        self.code.written.append(&mut self.buffer.constant_written);
    }

    pub(super) fn new_slot(&mut self) -> u32 {
        let count =
            self.buffer.slots.last_mut().expect("every expression is compiled inside a body");
        mem::replace(count, *count + 1)
    }

    /// The number of bodies around the code.
    pub(super) fn level(&self) -> usize {
        self.buffer.slots.len()
    }

    /// Compiles code with slots of its own, and returns their number too.
    pub(super) fn in_body<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> (u32, T) {
        self.buffer.slots.push(0);
        let result = self.running_once(false, |it| it.apart(|compiler| compiler.in_scope(work)));
        (self.buffer.slots.pop().unwrap_or_default(), result)
    }

    /// Compiles code that is entered from elsewhere, and so can rely on no `let` being computed.
    pub(super) fn apart<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = mem::replace(&mut self.buffer.first_forced, self.buffer.forced.len());
        let result = self.maybe_skipped(work);
        self.buffer.first_forced = outer;
        result
    }

    /// Compiles code that may not run, so that nothing after it relies on the `let`s it computes.
    pub(super) fn maybe_skipped<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.buffer.forced.len();
        let result = work(self);
        self.buffer.forced.truncate(outer);
        result
    }

    pub(super) fn force(&mut self, slot: u32, local: u32, span: Span) {
        let forced = &self.buffer.forced[self.buffer.first_forced..];
        if !forced.iter().rev().take(MOST_FORCED).any(|&it| it == local) {
            self.buffer.forced.push(local);
            self.emit(Instruction::Force { slot, local }, span);
        }
    }

    pub(super) fn running_once<T>(&mut self, is_so: bool, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = mem::replace(&mut self.buffer.runs_once, is_so);
        let result = work(self);
        self.buffer.runs_once = outer;
        result
    }

    pub(super) fn quietly<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = mem::replace(&mut self.buffer.is_quiet, true);
        let result = work(self);
        self.buffer.is_quiet = outer;
        result
    }
}
