//! Resolves expressions.

use std::sync::OnceLock;

use super::{Resolver, distinct_definitions};
use crate::{
    base::{budget::Recursive, span::Span},
    error::{Error, ErrorKind},
    host::fields::unknown_field,
    program::{
        Symbol,
        code::{self, Block, Code, Instance, Match, Op},
    },
    syntax::tree::{Arm, Expr, ExprKind, Field, Name, Operator},
    types::{Type, number},
};

/// Makes `op` run once at most, if it reads no local.
pub fn cached(op: Op, span: Span, is_closed: bool) -> Op {
    if is_closed { Op::Cached(Box::new((OnceLock::new(), Code { op, span }))) } else { op }
}

fn all_closed(codes: &[Code]) -> bool {
    codes.iter().all(Code::is_closed)
}

impl<'a> Resolver<'a> {
    pub(super) fn expr(&mut self, expr: &'a Expr<'a>) -> Code {
        if let ExprKind::Number(_) | ExprKind::Range(_) | ExprKind::Name(_) = expr.0 {
            return Code { op: self.op(expr), span: expr.1 };
        }
        let op = self.nested(|resolver| Ok(resolver.op(expr))).unwrap_or_else(|error: Error| {
            if self.findings.errors.is_empty() {
                self.refuse(error.clone().under(&self.budget.limits), expr.1);
            }
            Op::Fail(error, Box::default())
        });
        Code { op, span: expr.1 }
    }

    fn exprs(&mut self, exprs: impl IntoIterator<Item = &'a Expr<'a>>) -> Box<[Code]> {
        exprs.into_iter().map(|expr| self.expr(expr)).collect()
    }

    fn op(&mut self, expr: &'a Expr<'a>) -> Op {
        let span = expr.1;
        match expr.0 {
            ExprKind::Invalid => {
                Op::Fail(Error::echo(ErrorKind::Syntax, "this has a syntax error"), Box::default())
            }
            ExprKind::Number(value) => Op::Constant(Type::from(value)),
            ExprKind::Range(&(low, high, class)) => Op::Constant(number::range(low, high, class)),
            ExprKind::String(text) => Op::Constant(Type::from(text)),
            ExprKind::Name(name) => self.value_named(Name(name, span)),
            ExprKind::Struct(name, spreads, fields) => self.instance(*name, spreads, fields, span),
            ExprKind::Call(name, arguments) => self.call(name, arguments, span),
            ExprKind::Field(of, name) => {
                let of = self.expr(of);
                let is_closed = of.is_closed();
                if self.module.assumes_hosts {
                    self.findings.field_uses.push((name.0.into(), name.1));
                }
                cached(Op::Field(Box::new(of), Box::new((name.0.into(), name.1))), span, is_closed)
            }
            ExprKind::Unary(operator, operand) => {
                self.call(Name(operator.function(), span), std::slice::from_ref(operand), span)
            }
            ExprKind::Chain(first, rest) => self.chain(first, rest, span),
            ExprKind::Match(subject, arms) => self.match_expression(subject, arms),
            ExprKind::If(branches, otherwise) => {
                let branches =
                    branches.iter().map(|it| (self.expr(&it.0), self.expr(&it.1))).collect();
                Op::If(branches, Box::new(self.expr(otherwise)))
            }
            ExprKind::Block(items, result) => self.in_scope(|resolver| {
                let definitions = resolver.distinct(distinct_definitions(items));
                resolver.recursion.add(&definitions);
                let (locals, functions) = resolver.local_definitions(&definitions);
                Op::Block(Box::new(Block { locals, functions, result: resolver.expr(result) }))
            }),
        }
    }

    fn call(&mut self, name: Name<'a>, arguments: &'a [Expr<'a>], span: Span) -> Op {
        let arguments: Box<[_]> = arguments.iter().map(|it| self.operand_of(name.0, it)).collect();
        match self.function_named(name.0, arguments.len()) {
            Ok((callee, is_standard)) => {
                let is_closed = is_standard && all_closed(&arguments);
                cached(Op::Call(callee, arguments), span, is_closed)
            }
            Err(error) => self.fail(error, name.1, arguments),
        }
    }

    fn chain(&mut self, first: &'a Expr<'a>, rest: &'a [(Operator, Expr<'a>)], span: Span) -> Op {
        let operands = self.exprs([first].into_iter().chain(rest.iter().map(|link| &link.1)));
        let mut is_closed = all_closed(&operands);
        match rest.first() {
            Some((Operator::Union, _)) => return cached(Op::Union(operands), span, is_closed),
            Some((Operator::Intersection, _)) => {
                return cached(Op::Intersection(operands), span, is_closed);
            }
            _ => {}
        }
        let callees = rest.iter().map(|link| {
            let (callee, is_standard) = self.function_named(link.0.function(), 2)?;
            is_closed &= is_standard;
            Ok(callee)
        });
        let callees = match callees.collect::<Result<Vec<_>, Error>>() {
            Ok(callees) => callees,
            Err(error) => return self.fail(error, span, operands),
        };
        let mut operands = operands.into_iter();
        let first = operands.next().expect("a chain starts with an operand");
        cached(
            Op::Chain(Box::new(first), callees.into_iter().zip(operands).collect()),
            span,
            is_closed,
        )
    }

    fn instance(
        &mut self,
        name: Name<'a>,
        spreads: &'a [Expr<'a>],
        fields: &'a [Field<'a>],
        span: Span,
    ) -> Op {
        let spreads = self.exprs(spreads);
        let values: Vec<_> = fields.iter().map(|it| self.operand_of(name.0, &it.value)).collect();
        let inside = |spreads: Box<[Code]>, values| spreads.into_iter().chain(values).collect();
        let (whole, shape) = match self.struct_named(name.0) {
            Ok(found) => found,
            Err(error) => return self.fail(error, name.1, inside(spreads, values)),
        };
        let (mut positions, mut unknown) = (Vec::with_capacity(fields.len()), None);
        let mut is_given = vec![false; shape.fields.len()];
        for Field { name, .. } in fields {
            let _ = self.budget.spend(shape.fields.len() / 8);
            let Some(position) = shape.position(name.0) else {
                let error = unknown_field(&shape, name.0).at(&self.module.origin, name.1);
                self.findings.latent.push(error.clone());
                unknown.get_or_insert(error);
                continue;
            };
            if std::mem::replace(&mut is_given[position], true) {
                // Navi 0.8 lets the later one win, so only the checker objects.
                let error =
                    Error::new(ErrorKind::Duplicate, format!("`{}` is given twice", name.0));
                self.findings.latent.push(error.at(&self.module.origin, name.1));
            }
            positions.push(position);
        }
        if let Some(error) = unknown {
            return Op::Fail(error, inside(spreads, values));
        }
        let whole = Code { op: whole, span: name.1 };
        let is_closed = whole.is_closed() && all_closed(&spreads) && all_closed(&values);
        let fields = positions.into_iter().zip(values).collect();
        cached(Op::Instance(Box::new(Instance { whole, spreads, fields })), span, is_closed)
    }

    fn match_expression(&mut self, subject: &'a Expr<'a>, arms: &'a [Arm<'a>]) -> Op {
        let narrowed = match subject.0 {
            // In Navi 0.8 these four are literals, and so are not narrowed.
            ExprKind::Name(name @ ("any" | "never" | "number" | "string"))
                if self.is_standard(name) =>
            {
                None
            }
            ExprKind::Name(name) => Some(name),
            _ => None,
        };
        let (subject, slot) = (self.expr(subject), self.new_slot());
        let arms = arms.iter().map(|arm| {
            let pattern = arm.pattern.as_ref().map(|pattern| self.expr(pattern));
            self.in_scope(|resolver| {
                let outer = resolver.bindings.len();
                narrowed.inspect(|name| resolver.bind(name, Symbol::Value(slot), true));
                arm.binding.inspect(|name| resolver.bind(name.0, Symbol::Value(slot), false));
                let result = resolver.expr(&arm.result);
                let reads_part = resolver.bindings[outer..].iter().any(|binding| binding.is_read);
                code::Arm { pattern, reads_part, result, span: arm.span }
            })
        });
        Op::Match(Box::new(Match { arms: arms.collect(), subject, slot }))
    }
}
