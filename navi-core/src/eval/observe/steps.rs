//! Reports the steps of an evaluation that is traced.

use super::Event;
use crate::{
    base::span::Span,
    eval::{Machine, frame::Frame},
    program::instruction::{Callee, Instruction, Operand},
    types::Type,
};

impl Machine<'_> {
    /// Closes the step of a frame that has ended.
    pub(super) fn left(&mut self, frame: &Frame<'_>, returned: Option<&Type>) {
        if frame.observed_as.depth > self.frame.observed_as.depth {
            let result = if frame.function().is_some() {
                Some(self.read(Operand::Stack).set.clone())
            } else {
                returned.cloned()
            };
            result.inspect(|result| self.notice(Event::Result(result), Span::NONE));
        }
    }

    pub(super) fn traced_operands(&self, instruction: &Instruction) -> Vec<Type> {
        let pair = |left: Operand, right: Operand| match left {
            Operand::Stack => vec![self.last(1 + right.on_stack())[0], self.peek(right)],
            _ => vec![self.peek(left), self.peek(right)],
        };
        let operands = match *instruction {
            Instruction::Intersect(left, right) | Instruction::Binary { left, right, .. } => {
                pair(left, right)
            }
            Instruction::Connect { .. } => pair(Operand::Stack, Operand::Stack),
            Instruction::Unary { operand, .. }
            | Instruction::Return(operand)
            | Instruction::Test { condition: operand, .. } => vec![self.peek(operand)],
            Instruction::Arm { pattern, .. } => {
                let rest = self.branchings.last().map(|it| it.rest);
                rest.into_iter().chain(pattern.map(|it| self.peek(it))).collect()
            }
            _ => Vec::new(),
        };
        operands.into_iter().map(|it| self.arena.get(it).set.clone()).collect()
    }

    /// Reports what an instruction did that stayed in its frame.
    pub(super) fn trace(
        &mut self,
        instruction: &Instruction,
        before: &Frame<'_>,
        operands: &[Type],
    ) {
        let (span, has_skipped) = (before.span(), self.frame.pc != before.pc);
        let result =
            self.stack.last().map_or_else(Type::never, |&it| self.arena.get(it).set.clone());
        match *instruction {
            Instruction::Unary { function, .. }
            | Instruction::Binary { function, .. }
            | Instruction::Connect { function, .. } => {
                self.notice(
                    Event::Call(&self.callee(Callee::Global(function.target)).1.name, operands),
                    span,
                );
                self.notice(Event::Result(&result), span);
            }
            Instruction::Intersect(..) => self.notice(Event::Intersection(operands, &result), span),
            Instruction::Global { constant, target } => {
                let is_never = self.read(Operand::Constant(constant)).set.is_never();
                if is_never && before.module.used(target.module).origin.is_standard {
                    self.notice(Event::Never, span);
                }
            }
            Instruction::Build { build, .. } => self.trace_struct(build, &result, span),
            Instruction::Part { build, .. } if has_skipped => {
                self.trace_struct(build, &result, self.frame.span())
            }
            Instruction::Arm { .. } if !has_skipped => {
                let part = operands
                    .get(1)
                    .map_or_else(|| operands[0].clone(), |pattern| &operands[0] & pattern);
                self.open_step(Event::Arm(&part, operands.get(1)), span);
            }
            Instruction::Test { .. } if !has_skipped => {
                self.open_step(Event::Branch(true), before.parts()[0])
            }
            Instruction::Test { .. } if operands[0].is_never() => {
                self.open_step(Event::Never, span)
            }
            Instruction::Leave { .. } => self.close_step(&result),
            Instruction::Else => self.open_step(Event::Branch(false), span),
            _ => {}
        }
    }

    fn trace_struct(&mut self, build: u32, result: &Type, span: Span) {
        let whole = self.frame.module.code.builds[build as usize].whole;
        if let Some(whole) = self.read(whole).set.as_box().cloned() {
            self.notice(Event::Struct(whole.definition().name(), result), span);
        }
    }

    fn open_step(&mut self, event: Event<'_>, span: Span) {
        self.notice(event, span);
        self.frame.observed_as.depth = self.frame.observed_as.depth.saturating_add(1);
    }

    fn close_step(&mut self, result: &Type) {
        self.frame.observed_as.depth = self.frame.observed_as.depth.saturating_sub(1);
        self.notice(Event::Result(result), Span::NONE);
    }
}
