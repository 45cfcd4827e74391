//! Compiles expressions. Each gives the operand where its value will be.

use std::sync::Arc;
use std::{mem, slice};

use smallvec::{SmallVec, smallvec};

use super::list::is_open;
use super::{Compiler, distinct_definitions};
use crate::base::deep::Recursive;
use crate::base::span::Span;
use crate::error::field::unknown_field;
use crate::error::{Error, ErrorKind};
use crate::program::code::Local;
use crate::program::instruction::{Build, Callee, Instruction, Operand, Wildcard};
use crate::syntax::tree::{Expr, ExprKind, Field, Item, Name, Operator};
use crate::types::number;
use crate::types::structs::Shape;

impl<'a> Compiler<'a> {
    pub(super) fn expr(&mut self, expr: &'a Expr<'a>) -> Operand {
        match expr.0 {
            ExprKind::Number(value) => self.literal(value.into()),
            ExprKind::Range(&(low, high, class)) => self.literal(number::range(low, high, class)),
            ExprKind::String(text) => self.literal(text.into()),
            ExprKind::Name(name) => match self.value_named(Name(name, expr.1)) {
                constant @ Operand::Constant(_) => constant,
                local => self.hover(local, expr.1),
            },
            _ => self.deeper(expr.1, |compiler| compiler.compound(expr)).unwrap_or(Operand::Stack),
        }
    }

    /// Compiles one level deeper. If that is too much work, the code fails instead.
    pub(super) fn deeper<T: Send>(
        &mut self,
        span: Span,
        work: impl FnOnce(&mut Self) -> T + Send,
    ) -> Option<T> {
        self.buffer.depth += 1;
        self.code.nesting = self.code.nesting.max(self.buffer.depth);
        let result = self.nested(|compiler| Ok(work(compiler)));
        self.buffer.depth -= 1;
        let fail = |error: Error| {
            if self.findings.errors.is_empty() {
                self.refuse(error.clone().under(&self.budget.limits), span);
            }
            self.emit(Instruction::Fail(error), span);
        };
        result.map_err(fail).ok()
    }

    /// Leaves the value on the stack, and returns whether it is a constant.
    pub(super) fn pushed(&mut self, expr: &'a Expr<'a>) -> bool {
        let operand = self.expr(expr);
        self.push(operand, expr.1);
        operand.is_constant()
    }

    /// Leaves the values on the stack, and returns whether they are all constants.
    pub(super) fn all_pushed(&mut self, exprs: impl IntoIterator<Item = &'a Expr<'a>>) -> bool {
        exprs.into_iter().filter(|expr| !self.pushed(expr)).count() == 0
    }

    fn compound(&mut self, expr: &'a Expr<'a>) -> Operand {
        match expr.0 {
            ExprKind::Struct(name, spreads, fields) => {
                self.instance(*name, spreads, fields, expr.1)
            }
            ExprKind::Chain(first, rest @ [(Operator::Union, _), ..]) => {
                self.union(first, rest, None, expr.1)
            }
            // These may repeat their operands, or ask whether they are constants.
            _ => self.running_once(false, |compiler| compiler.operation(expr)),
        }
    }

    fn operation(&mut self, expr: &'a Expr<'a>) -> Operand {
        let (start, span) = (self.here(), expr.1);
        match expr.0 {
            ExprKind::Call(name, arguments) => self.call(name, arguments, span),
            ExprKind::Field(of, name) => {
                let of = self.expr(of);
                self.hover(of, name.1.front());
                if self.module.is_for_checking {
                    self.findings.field_uses.push((name.0.into(), name.1));
                }
                let field = self.interner.share(name.0);
                self.emit(Instruction::Field(of, field), name.1);
                self.hover(Operand::Stack, name.1);
                self.result_from(start, of.is_constant(), span)
            }
            ExprKind::Unary(operator, operand) => {
                self.call(Name(operator.function(), span), slice::from_ref(operand), span)
            }
            ExprKind::Chain(first, rest @ [(Operator::Intersection, _), ..]) => {
                let mut left = self.expr(first);
                for (position, (_, right)) in rest.iter().enumerate() {
                    left = self.link(left, position, span);
                    let right = self.expr(right);
                    self.emit(Instruction::Intersect(left, right), span);
                    left = self.result_from(start, left.is_constant() && right.is_constant(), span);
                }
                left
            }
            ExprKind::Chain(first, rest @ [(Operator::And | Operator::Or, _), ..]) => {
                self.connective(first, rest).0
            }
            ExprKind::Chain(first, rest) => self.chain(first, rest),
            ExprKind::List(items) => self.list(items, None, span),
            // A call that cannot take it has failed already.
            ExprKind::Spread(items) => self.expr(items),
            ExprKind::EachWire(_) => self.fail(
                Error::new(
                    ErrorKind::Syntax,
                    "`each` in a list only works for an input with `...`",
                ),
                span,
            ),
            ExprKind::Index(items, index) => {
                let operands = [self.expr(items), self.expr(index)];
                self.emit(Instruction::Index(operands[0], operands[1]), span);
                self.with_parts([items.1, index.1]);
                self.result_from(start, operands.iter().all(|it| it.is_constant()), span)
            }
            ExprKind::Each(each) => self.each(each, span),
            ExprKind::Match(subject, arms) => self.match_expression(subject, arms),
            ExprKind::If(branches, otherwise) => self.if_expression(branches, otherwise, span),
            ExprKind::Block(items, result) => self.in_scope(|it| it.block(items, result, span)),
            _ => self.compute(
                Instruction::Fail(Error::echo(ErrorKind::Syntax, "this has a syntax error")),
                span,
            ),
        }
    }

    pub(super) fn union(
        &mut self,
        first: &'a Expr<'a>,
        rest: &'a [(Operator, Expr<'a>)],
        place: Option<&Wildcard>,
        span: Span,
    ) -> Operand {
        let (start, mut is_closed) = (self.here(), true);
        for expr in [first].into_iter().chain(rest.iter().map(|link| &link.1)) {
            let operand = self.in_field(expr, place);
            self.push(operand, expr.1);
            is_closed &= operand.is_constant();
        }
        self.emit(Instruction::Union(1 + rest.len() as u32), span);
        self.result_from(start, is_closed, span)
    }

    fn block(&mut self, items: &'a [Item<'a>], result: &'a Expr<'a>, span: Span) -> Operand {
        let definitions = self.distinct(distinct_definitions(items));
        self.recursion.add(&definitions);
        let declared = self.block_definitions(&definitions, span);
        if self.module.is_for_checking {
            let checks = self.emit(Instruction::SkipUnlessChecked { skip: 0 }, span);
            for local in declared.locals {
                let Local { slot, span, .. } = self.code.locals[local as usize];
                self.emit(Instruction::Force { slot, local }, span);
            }
            for index in declared.functions {
                self.emit(Instruction::CheckFunction(Callee::Local { hops: 0, index }), span);
                self.emit(Instruction::Discard(1), span);
            }
            self.land(checks);
        }
        // The code around may move that of a constant, but that of the definitions must stay.
        let value = self.expr(result);
        if value.is_constant() { self.compute(Instruction::Push(value), result.1) } else { value }
    }

    /// After code that fails, the checker still goes into the operands.
    pub(super) fn unreached(
        &mut self,
        operands: impl IntoIterator<Item = &'a Expr<'a>>,
    ) -> Operand {
        for operand in operands {
            self.pushed(operand);
            self.emit(Instruction::Discard(1), operand.1);
        }
        Operand::Stack
    }

    fn instance(
        &mut self,
        name: Name<'a>,
        spreads: &'a [Expr<'a>],
        fields: &'a [Field<'a>],
        span: Span,
    ) -> Operand {
        let (start, operands) =
            (self.here(), || spreads.iter().chain(fields.iter().map(|it| &it.value)));
        let (whole, shape) = match self.struct_named(name) {
            Ok((whole, shape)) => (self.kept(whole, name.1), shape),
            Err(error) => {
                self.fail(error, name.1);
                return self.unreached(operands());
            }
        };
        let Some(positions) = self.positions(&shape, fields) else {
            return self.unreached(operands());
        };
        let (mut is_closed, mut exits) = (whole.is_constant(), SmallVec::<[u32; 8]>::new());
        let build = self.code.builds.len() as u32;
        self.code.builds.push(Build { whole, spreads: spreads.len(), positions });
        self.maybe_skipped(|compiler| {
            let mut part = |compiler: &mut Self, value: Operand, span| {
                is_closed &= value.is_constant();
                let held = 1 + exits.len() as u32;
                exits.push(compiler.emit(Instruction::Part { value, build, held, skip: 0 }, span));
            };
            for spread in spreads {
                let value = compiler.expr(spread);
                part(compiler, value, spread.1);
            }
            for (at, Field { value: operand, .. }) in fields.iter().enumerate() {
                let value = compiler.knot_in(name.0, operand).unwrap_or_else(|| {
                    if !is_open(operand) {
                        return compiler.expr(operand);
                    }
                    let field = compiler.code.builds[build as usize].positions[at] as usize;
                    compiler.in_field(
                        operand,
                        Some(&Wildcard { whole, field, path: Vec::new(), is_list: false }),
                    )
                });
                part(compiler, value, operand.1);
            }
        });
        self.emit(Instruction::Build { build, parts: exits.len() as u32 }, span);
        self.with_parts(spreads.iter().map(|spread| spread.1));
        exits.iter().for_each(|&exit| self.land(exit));
        self.result_from(start, is_closed, span)
    }

    /// The position of each field that is given. If one has none, the code fails.
    fn positions(&mut self, shape: &Shape, fields: &[Field<'a>]) -> Option<SmallVec<[u32; 4]>> {
        let is_next = |(field, own): (&Field<'_>, &Arc<str>)| *field.name.0 == **own;
        // Most give the first fields in order, which spares a wide struct a search for each.
        if fields.len() <= shape.fields.len() && fields.iter().zip(&shape.fields).all(is_next) {
            return Some((0..fields.len() as u32).collect());
        }
        let (mut positions, mut unknown) = (SmallVec::new(), None);
        let mut is_given: SmallVec<[bool; 16]> = smallvec![false; shape.fields.len()];
        for Field { name, .. } in fields {
            let _ = self.budget.spend(shape.fields.len() / 8);
            let Some(position) = shape.position(name.0) else {
                let error = unknown_field(shape, name.0).at(&self.module.origin, name.1);
                self.findings.latent.push(error.clone());
                unknown.get_or_insert((error, name.1));
                continue;
            };
            if mem::replace(&mut is_given[position], true) {
                // Navi 0.8 lets the later one win, so only the checker objects.
                let error =
                    Error::new(ErrorKind::Duplicate, format!("`{}` is given twice", name.0));
                self.findings.latent.push(error.at(&self.module.origin, name.1));
            }
            positions.push(position as u32);
        }
        let Some((error, span)) = unknown else { return Some(positions) };
        self.emit(Instruction::Fail(error), span);
        None
    }
}
