//! Writing instructions: jumps, constants and slots.

use std::mem;

use once_cell::sync::OnceCell;

use super::Compiler;
use crate::{
    base::{few, span::Span},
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

impl Buffer {
    pub fn with_room(instructions: usize) -> Self {
        Self {
            constant_code: Vec::with_capacity(instructions),
            constant_written: Vec::with_capacity(instructions),
            ..Self::default()
        }
    }
}

impl Compiler<'_> {
    #[inline]
    pub(super) fn here(&self) -> u32 {
        self.code.instructions.len() as u32
    }

    /// Returns the instruction's position.
    #[inline(always)]
    pub(super) fn emit(&mut self, instruction: Instruction, span: Span) -> u32 {
        few::push_in_place(&mut self.code.instructions, instruction);
        self.code.written.push(Written {
            span,
            first_part: 0,
            parts: 0,
            is_quiet: self.buffer.is_quiet,
        });
        self.here() - 1
    }

    /// Emits an instruction that leaves a result.
    #[inline]
    pub(super) fn compute(&mut self, instruction: Instruction, span: Span) -> Operand {
        self.emit(instruction, span);
        Operand::Stack
    }

    /// Lets a text editor see the value, as that of `span`.
    #[inline]
    pub(super) fn show(&mut self, operand: Operand, span: Span) -> Operand {
        if self.module.is_for_showing {
            self.emit(Instruction::Show(operand), span);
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
    #[inline]
    pub(super) fn land(&mut self, jump: u32) {
        let distance = self.here() - jump - 1;
        self.code.instructions[jump as usize]
            .skip_mut()
            .into_iter()
            .for_each(|skip| *skip = distance);
    }

    #[inline]
    pub(super) fn push(&mut self, operand: Operand, span: Span) {
        if operand != Operand::Stack {
            self.emit(Instruction::Push(operand), span);
        }
    }

    /// An operand that can be read again later.
    #[inline]
    pub(super) fn kept(&mut self, operand: Operand, span: Span) -> Operand {
        if operand != Operand::Stack {
            return operand;
        }
        let slot = self.new_slot();
        self.emit(Instruction::Store(slot), span);
        Operand::Slot(slot)
    }

    #[inline]
    pub(super) fn new_constant(&mut self, value: Option<Type>) -> u32 {
        let cell = value.map_or_else(OnceCell::new, |it| Value::from(it).into());
        few::push_in_place(&mut self.code.constants, cell);
        self.code.constants.len() as u32 - 1
    }

    #[inline]
    pub(super) fn literal(&mut self, value: Type) -> Operand {
        Operand::Constant(self.new_constant(Some(value)))
    }

    /// The result of the code from `start` on. If that reads no local, it is made to run only once.
    #[inline]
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
        let (from, to) = (&mut self.code.instructions, &mut self.buffer.constant_code);
        // This moves them in one piece, which draining does not.
        to.resize_with(to.len() + from.len() - start as usize, || Instruction::Nothing);
        to[entry as usize..].swap_with_slice(&mut from[start as usize..]);
        from.drain(start as usize..).for_each(mem::forget);
        self.buffer.constant_written.extend_from_slice(&self.code.written[start as usize..]);
        self.code.written.truncate(start as usize);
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

    #[inline(always)]
    pub(super) fn running_once<T>(&mut self, is_so: bool, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = mem::replace(&mut self.buffer.runs_once, is_so);
        let result = work(self);
        self.buffer.runs_once = outer;
        result
    }

    #[inline]
    pub(super) fn quietly<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = mem::replace(&mut self.buffer.is_quiet, true);
        let result = work(self);
        self.buffer.is_quiet = outer;
        result
    }
}
