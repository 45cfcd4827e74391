//! Compiles calls and operators. The standard library's need no frame.

use super::{Compiler, list::is_spread, names::Found};
use crate::{
    base::span::Span,
    program::{
        instruction::{Instruction, Operand},
        native::Apply,
    },
    syntax::tree::Operator,
    syntax::tree::{Expr, Name},
};

const LONGEST_CONSTANT_ROW: usize = 16;

/// An operand, and where it is written.
pub type Placed = (Operand, Span);

impl<'a> Compiler<'a> {
    pub(super) fn call(
        &mut self,
        name: Name<'a>,
        arguments: &'a [Expr<'a>],
        span: Span,
    ) -> Operand {
        if let Some(first) = arguments.iter().position(is_spread) {
            return self.call_with_spread(name, arguments, first, span);
        }
        let found = match self.function_named(name.0, arguments.len()) {
            Ok(found) => found,
            Err(error) => {
                self.fail(error, name.1);
                return self.unreached(arguments);
            }
        };
        let start = self.here();
        match (found.native.map(|it| it.native.apply), arguments) {
            (Some(Apply::Unary(_)), [only]) => {
                let operand = self.knot_in(name.0, only).unwrap_or_else(|| self.expr(only));
                self.unary(found, start, (operand, only.1), span)
            }
            (Some(Apply::Binary(_) | Apply::Fold(..)), [first, rest @ ..]) if !rest.is_empty() => {
                let first = (self.expr(first), first.1);
                rest.iter().enumerate().fold(first.0, |left, (position, right)| {
                    let left = self.link(left, position, span);
                    let right = (self.expr(right), right.1);
                    self.binary(found, start, [(left, first.1), right], span)
                })
            }
            _ => {
                let is_closed = self.all_pushed(arguments) && found.is_standard;
                self.emit(
                    Instruction::Call { callee: found.callee, count: arguments.len() as u32 },
                    span,
                );
                self.with_parts(arguments.iter().map(|argument| argument.1));
                self.result_from(start, is_closed, span)
            }
        }
    }

    /// `first` is the position of the first spread. The arguments for `...` go as one list.
    fn call_with_spread(
        &mut self,
        name: Name<'a>,
        arguments: &'a [Expr<'a>],
        first: usize,
        span: Span,
    ) -> Operand {
        let found = self.any_function_named(name.0).map_err(|error| (error, name.1));
        let found = found.and_then(|(found, arity)| {
            let fixed = arity.check_spread(name.0, first).map_err(|it| (it, arguments[first].1))?;
            Ok((found, arguments.split_at(fixed)))
        });
        let (found, (fixed, rest)) = match found {
            Ok(found) => found,
            Err((error, span)) => {
                self.fail(error, span);
                return self.unreached(arguments);
            }
        };
        let (start, rest_span) = (self.here(), rest[0].1.to(rest[rest.len() - 1].1));
        let is_closed = self.all_pushed(fixed) && found.is_standard;
        let list = self.list(rest, None, rest_span);
        self.push(list, rest_span);
        self.emit(
            Instruction::CallWithList { callee: found.callee, count: fixed.len() as u32 + 1 },
            span,
        );
        self.with_parts(fixed.iter().map(|argument| argument.1).chain([rest_span]));
        self.result_from(start, is_closed && list.is_constant(), span)
    }

    /// The result so far in a row of operations. Each constant in it needs the one before, so a
    /// long row goes on without them, and does not count as deep.
    pub(super) fn link(&mut self, result: Operand, position: usize, span: Span) -> Operand {
        if position < LONGEST_CONSTANT_ROW {
            return result;
        }
        self.push(result, span);
        Operand::Stack
    }

    /// Operators of one precedence, from left to right.
    pub(super) fn chain(
        &mut self,
        first: &'a Expr<'a>,
        rest: &'a [(Operator, Expr<'a>)],
    ) -> Operand {
        let start = self.here();
        let mut left = (self.expr(first), first.1);
        for (position, (operator, right)) in rest.iter().enumerate() {
            left.0 = self.link(left.0, position, left.1);
            let span = left.1.to(right.1);
            let result = match self.function_named(operator.function(), 2) {
                Ok(found) => {
                    if found.native.is_none() {
                        self.push(left.0, left.1);
                        left.0 = Operand::Stack;
                    }
                    let right = (self.expr(right), right.1);
                    self.binary(found, start, [left, right], span)
                }
                Err(error) => {
                    self.emit(Instruction::Discard(left.0.on_stack() as u32), span);
                    self.fail(error, span);
                    self.unreached([right])
                }
            };
            left = (result, span);
        }
        left.0
    }

    /// Calls a function on an operand whose code begins at `start`.
    pub(super) fn unary(
        &mut self,
        found: Found,
        start: u32,
        (operand, at): Placed,
        span: Span,
    ) -> Operand {
        let instruction = match found.native {
            Some(function) => Instruction::Unary { function, operand },
            None => {
                self.push(operand, at);
                Instruction::Call { callee: found.callee, count: 1 }
            }
        };
        self.emit(instruction, span);
        self.with_parts([at]);
        self.result_from(start, found.is_standard && operand.is_constant(), span)
    }

    /// Calls a function on two operands. Unless it is native, the first must be on the stack.
    pub(super) fn binary(
        &mut self,
        found: Found,
        start: u32,
        operands: [Placed; 2],
        span: Span,
    ) -> Operand {
        let [(left, left_span), (right, right_span)] = operands;
        let instruction = match found.native {
            Some(function) => Instruction::Binary { function, left, right },
            None => {
                self.push(right, right_span);
                Instruction::Call { callee: found.callee, count: 2 }
            }
        };
        self.emit(instruction, span);
        self.with_parts([left_span, right_span]);
        self.result_from(
            start,
            found.is_standard && left.is_constant() && right.is_constant(),
            span,
        )
    }
}
