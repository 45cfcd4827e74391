//! Reports the steps of an evaluation that is traced.

use super::Event;
use crate::{
    base::span::Span,
    eval::{Machine, frame::Frame},
    program::instruction::{Callee, Instruction, Operand},
    types::Type,
    unknown::Value,
};

impl Machine<'_> {
    /// Closes the step of a frame that has ended.
    pub(super) fn left(&mut self, frame: &Frame<'_>, returned: Option<&Type>) {
        if frame.watch.depth > self.frame.watch.depth {
            let result = if frame.function().is_some() {
                Some(self.stack.top().set.clone())
            } else {
                returned.cloned()
            };
            result.inspect(|result| self.notice(Event::Result(result), Span::NONE));
        }
    }

    pub(super) fn traced_operands(&self, instruction: &Instruction) -> Vec<Type> {
        let sets = |values: &[&Value]| values.iter().map(|it| it.set.clone()).collect();
        match *instruction {
            Instruction::Intersect(left, right) | Instruction::Binary { left, right, .. } => {
                sets(&self.stack.read_pair(&self.frame, left, right))
            }
            Instruction::Connect { .. } => {
                sets(&self.stack.read_pair(&self.frame, Operand::Stack, Operand::Stack))
            }
            Instruction::Unary { operand, .. }
            | Instruction::Return(operand)
            | Instruction::Test { condition: operand, .. } => {
                sets(&[self.stack.read(&self.frame, operand)])
            }
            Instruction::Arm { pattern, .. } => {
                let rest = self.stack.branchings.last().map(|it| &it.branching.rest);
                sets(
                    &rest
                        .into_iter()
                        .chain(pattern.map(|it| self.stack.read(&self.frame, it)))
                        .collect::<Vec<_>>(),
                )
            }
            _ => Vec::new(),
        }
    }

    /// Reports what an instruction did that stayed in its frame.
    pub(super) fn trace(
        &mut self,
        instruction: &Instruction,
        before: &Frame<'_>,
        operands: &[Type],
    ) {
        let (span, has_skipped) = (before.span(), self.frame.pc != before.pc);
        let result = self.stack.values.last().map_or_else(Type::never, |it| it.set.clone());
        match *instruction {
            Instruction::Unary { function, .. }
            | Instruction::Binary { function, .. }
            | Instruction::Connect { function, .. } => {
                self.notice(
                    Event::Call(&self.callee(Callee::Global(function)).1.name, operands),
                    span,
                );
                self.notice(Event::Result(&result), span);
            }
            Instruction::Intersect(..) => self.notice(Event::Intersection(operands, &result), span),
            Instruction::Global { constant, target } => {
                let is_never = self.stack.read(before, Operand::Constant(constant)).set.is_never();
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
        if let Some(whole) = self.stack.read(&self.frame, whole).set.as_box().cloned() {
            self.notice(Event::Struct(whole.definition().name(), result), span);
        }
    }

    fn open_step(&mut self, event: Event<'_>, span: Span) {
        self.notice(event, span);
        self.frame.watch.depth = self.frame.watch.depth.saturating_add(1);
    }

    fn close_step(&mut self, result: &Type) {
        self.frame.watch.depth = self.frame.watch.depth.saturating_sub(1);
        self.notice(Event::Result(result), Span::NONE);
    }
}
