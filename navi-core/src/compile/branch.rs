//! Compiles `match` and `if`.

use super::{Compiler, guard::Implied};
use crate::{
    base::span::Span,
    program::{
        Symbol,
        instruction::{Instruction, Operand},
    },
    syntax::tree::{Arm, Expr, ExprKind},
    unknown::Relation,
};

impl<'a> Compiler<'a> {
    pub(super) fn match_expression(
        &mut self,
        subject: &'a Expr<'a>,
        arms: &'a [Arm<'a>],
    ) -> Operand {
        let (operand, slot) = (self.expr(subject), self.new_slot());
        let mut exits =
            vec![self.emit(Instruction::Match { subject: operand, skip: 0 }, subject.1)];
        self.with_parts(arms.iter().map(|arm| arm.span));
        self.maybe_skipped(|compiler| {
            for arm in arms {
                let pattern = arm.pattern.as_ref().map(|pattern| compiler.bound(pattern));
                let start =
                    compiler.emit(Instruction::Arm { pattern, part: None, skip: 0 }, arm.span);
                let is_read =
                    compiler.maybe_skipped(|it| it.in_scope(|it| it.arm(subject, arm, slot)));
                let part = is_read.then_some(slot);
                compiler.code.instructions[start as usize] =
                    Instruction::Arm { pattern, part, skip: 0 };
                exits.push(compiler.emit(Instruction::Leave { skip: 0 }, arm.span));
                compiler.land(start);
            }
        });
        exits.into_iter().for_each(|exit| self.land(exit));
        self.compute(Instruction::Join, subject.1)
    }

    /// Compiles the result of an arm, and returns whether that reads the part in `slot`.
    fn arm(&mut self, subject: &'a Expr<'a>, arm: &'a Arm<'a>, slot: u32) -> bool {
        let outer = self.names.bindings.len();
        let implied = match subject.0 {
            // In Navi 0.8 these four are literals, and so are not narrowed.
            ExprKind::Name(name @ ("any" | "never" | "number" | "string"))
                if self.is_standard(name) =>
            {
                Implied::Nothing
            }
            ExprKind::Name(name) => {
                self.bind(name, Symbol::Value(slot)).is_narrowing = true;
                Implied::Nothing
            }
            _ => match self.comparison_of(subject, Relation::EQUAL, Operand::Slot(slot)) {
                // Navi 0.8 promises that a field of such a `let` keeps all its values.
                Implied::Compare { name, .. } if self.is_constant(name) => Implied::Nothing,
                implied => implied,
            },
        };
        let narrowings = self.narrow(&implied, true, arm.span);
        arm.binding.inspect(|name| _ = self.bind(name.0, Symbol::Value(slot)));
        self.pushed(&arm.result);
        self.drop_unread(narrowings);
        self.names.bindings[outer..].iter().any(|binding| binding.is_read)
    }

    pub(super) fn if_expression(
        &mut self,
        branches: &'a [(Expr<'a>, Expr<'a>)],
        otherwise: &'a Expr<'a>,
        span: Span,
    ) -> Operand {
        self.emit(Instruction::If, span);
        let (mut exits, mut narrowings) = (Vec::new(), Vec::new());
        let compile = |compiler: &mut Self| {
            for (condition, result) in branches {
                let (exit, implied) =
                    compiler.branch(condition, result.1, |it| _ = it.pushed(result));
                exits.push(exit);
                narrowings.extend(compiler.narrow(&implied, false, condition.1));
            }
            compiler.emit(Instruction::Else, otherwise.1);
            compiler.pushed(otherwise);
            exits.push(compiler.emit(Instruction::Leave { skip: 0 }, otherwise.1));
            compiler.drop_unread(narrowings);
        };
        self.maybe_skipped(|compiler| compiler.in_scope(compile));
        exits.into_iter().for_each(|exit| self.land(exit));
        self.compute(Instruction::Join, span)
    }

    /// One branch of an `if`. Returns its last instruction, which must land on the `Join`.
    pub(super) fn branch(
        &mut self,
        condition: &'a Expr<'a>,
        span: Span,
        result: impl FnOnce(&mut Self),
    ) -> (u32, Implied<'a>) {
        let (operand, implied) = self.condition(condition);
        let test = self.emit(Instruction::Test { condition: operand, skip: 0 }, condition.1);
        self.with_parts([span]);
        self.maybe_skipped(|compiler| {
            compiler.in_scope(|compiler| {
                let narrowings = compiler.narrow(&implied, true, condition.1);
                result(compiler);
                compiler.drop_unread(narrowings);
            });
        });
        let exit = self.emit(Instruction::Leave { skip: 0 }, span);
        self.land(test);
        (exit, implied)
    }
}
