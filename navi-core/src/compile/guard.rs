//! Finds what a condition says about names, and narrows them where it is known to hold or to fail.

use std::{mem, ops::Range};

use super::Compiler;
use crate::{
    base::span::Span,
    program::{
        Symbol,
        instruction::{Guard, Instruction, Operand, Standard},
        native::{Native, Role},
    },
    syntax::tree::Operator,
    syntax::tree::{Expr, ExprKind, Name},
    unknown::Relation,
};

/// A row of `and` or `or` narrows by this many of its operands.
const MOST_OPERANDS: usize = 32;

/// What a condition says when it is true.
pub enum Implied<'a> {
    Nothing,
    Compare {
        name: &'a str,
        path: Vec<&'a str>,
        relation: Relation,
        other: Operand,
    },
    Not(Box<Implied<'a>>),
    /// One comparison as each of its sides sees it. These are true together, and false together.
    Sides(Box<[Implied<'a>; 2]>),
    /// `and`, or with a `decisive` of true, `or`.
    Connective {
        decisive: bool,
        operands: Vec<Implied<'a>>,
    },
}

/// The binding of a narrowed name, and the code that computes it.
pub type Narrowing = (usize, Range<u32>);

impl<'a> Implied<'a> {
    fn names(&self, found: &mut Vec<&'a str>) {
        match self {
            Self::Compare { name, .. } if !found.contains(name) && found.len() < MOST_OPERANDS => {
                found.push(name)
            }
            Self::Not(inner) => inner.names(found),
            Self::Sides(sides) => sides.iter().for_each(|side| side.names(found)),
            Self::Connective { operands, .. } => operands.iter().for_each(|it| it.names(found)),
            _ => {}
        }
    }

    /// What is known of one name if the condition is `truth`.
    fn guard(&self, of: &str, truth: bool) -> Option<Guard> {
        let all = |operands: &[Self]| {
            let mut guards: Vec<_> = operands.iter().filter_map(|it| it.guard(of, truth)).collect();
            if guards.len() > 1 { Some(Guard::All(guards.into())) } else { guards.pop() }
        };
        match *self {
            Self::Compare { name, ref path, relation, other } if name == of => {
                let path = path.iter().map(|&field| field.into()).collect();
                Some(Guard::Compare {
                    path,
                    relation: if truth { relation } else { !relation },
                    other,
                })
            }
            Self::Not(ref inner) => inner.guard(of, !truth),
            Self::Sides(ref sides) => all(&sides[..]),
            Self::Connective { decisive, ref operands } if truth != decisive => all(operands),
            Self::Connective { ref operands, .. } => {
                operands.iter().map(|it| it.guard(of, truth)).collect::<Option<_>>().map(Guard::Any)
            }
            _ => None,
        }
    }
}

impl<'a> Compiler<'a> {
    /// Compiles an expression whose truth will be assumed.
    pub(super) fn condition(&mut self, expr: &'a Expr<'a>) -> (Operand, Implied<'a>) {
        let operator = match expr.0 {
            _ if self.options.is_first_release => None,
            ExprKind::Unary(operator, _) | ExprKind::Chain(_, &[(operator, _), ..]) => {
                Some(operator)
            }
            _ => None,
        };
        let count = if matches!(expr.0, ExprKind::Unary(..)) { 1 } else { 2 };
        let found = operator.and_then(|it| self.function_named(it.function(), count).ok());
        let (start, role) = (self.here(), found.and_then(|it| it.native).map(|it| it.native.role));
        let compiled = match (expr.0, found.zip(role)) {
            (ExprKind::Unary(_, operand), Some((found, Role::Not))) => {
                self.deeper(expr.1, |compiler| {
                    let (value, implied) = compiler.condition(operand);
                    (
                        compiler.unary(found, start, (value, operand.1), expr.1),
                        Implied::Not(Box::new(implied)),
                    )
                })
            }
            (ExprKind::Chain(first, rest), Some((_, Role::Connective(_)))) => {
                self.deeper(expr.1, |compiler| compiler.connective(first, rest))
            }
            (ExprKind::Chain(left, [(_, right)]), Some((found, Role::Compare(relation)))) => self
                .deeper(expr.1, |compiler| {
                    let operands = [compiler.compared(left, right), compiler.compared(right, left)];
                    let sides = [
                        compiler.comparison_of(left, relation, operands[1].0),
                        compiler.comparison_of(right, relation.flipped(), operands[0].0),
                    ];
                    (
                        compiler.binary(found, start, operands, expr.1),
                        Implied::Sides(Box::new(sides)),
                    )
                }),
            _ => {
                let implied = match self.path_of(expr) {
                    Some((name, path)) => {
                        let other = self.literal(true.into());
                        Implied::Compare { name, path, relation: Relation::EQUAL, other }
                    }
                    None => Implied::Nothing,
                };
                Some((self.expr(expr), implied))
            }
        };
        compiled.unwrap_or((Operand::Stack, Implied::Nothing))
    }

    /// One side of a comparison. If the other will be narrowed by it, it gets a slot of its own,
    /// which stays empty where `and` or `or` skips the comparison.
    fn compared(&mut self, side: &'a Expr<'a>, other: &'a Expr<'a>) -> (Operand, Span) {
        let operand = self.expr(side);
        if operand.is_constant() || self.path_of(other).is_none() {
            return (operand, side.1);
        }
        self.push(operand, side.1);
        (self.kept(Operand::Stack, side.1), side.1)
    }

    pub(super) fn comparison_of(
        &mut self,
        side: &'a Expr<'a>,
        relation: Relation,
        other: Operand,
    ) -> Implied<'a> {
        self.path_of(side).map_or(Implied::Nothing, |(name, path)| Implied::Compare {
            name,
            path,
            relation,
            other,
        })
    }

    /// The name and the fields, if the expression is `name.a.b` or the `list::len` of that.
    fn path_of(&mut self, mut expr: &'a Expr<'a>) -> Option<(&'a str, Vec<&'a str>)> {
        let mut path = Vec::new();
        loop {
            let (of, field) = match expr.0 {
                _ if self.options.is_first_release => return None,
                ExprKind::Name(name) => {
                    path.reverse();
                    return self.can_narrow(name).then_some((name, path));
                }
                ExprKind::Field(of, field) => (of, field.0),
                ExprKind::Call(Name(name @ "list::len", _), [of]) if self.is_standard(name) => {
                    (of, "length")
                }
                _ => return None,
            };
            path.push(field);
            expr = of;
        }
    }

    /// A row of `and` or of `or`, in which each operand sees what those before it imply.
    pub(super) fn connective(
        &mut self,
        first: &'a Expr<'a>,
        rest: &'a [(Operator, Expr<'a>)],
    ) -> (Operand, Implied<'a>) {
        let found = self.function_named(rest[0].0.function(), 2).ok();
        let found = found.filter(|_| !self.options.is_first_release && !self.is_fixed(first, rest));
        let Some(
            function @ Standard { native: &Native { role: Role::Connective(decisive), .. }, .. },
        ) = found.and_then(|it| it.native)
        else {
            return (self.chain(first, rest), Implied::Nothing);
        };
        let (value, mut latest) = self.condition(first);
        self.push(value, first.1);
        let (facts, mut operands, mut span) = (self.new_slot(), Vec::new(), first.1);
        let compile = |compiler: &mut Self| {
            let (mut exits, mut narrowings) = (Vec::new(), Vec::new());
            for (_, right) in rest {
                exits.push(compiler.emit(Instruction::Shortcut { decisive, facts, skip: 0 }, span));
                narrowings.extend(compiler.narrow(&latest, !decisive, span));
                let (value, implied) = compiler.condition(right);
                compiler.push(value, right.1);
                compiler.emit(Instruction::Connect { decisive, facts, function }, span.to(right.1));
                compiler.with_parts([span, right.1]);
                span = span.to(right.1);
                operands.push(mem::replace(&mut latest, implied));
            }
            operands.push(latest);
            exits.into_iter().for_each(|exit| compiler.land(exit));
            compiler.drop_unread(narrowings);
        };
        self.maybe_skipped(|compiler| compiler.in_scope(compile));
        if operands.len() > MOST_OPERANDS {
            operands.splice(MOST_OPERANDS.., [Implied::Nothing]);
        }
        (Operand::Stack, Implied::Connective { decisive, operands })
    }

    /// Whether nothing on the left of an operator could guard its right. Both sides run then, as in Navi 0.8.
    fn is_fixed(&mut self, first: &'a Expr<'a>, rest: &'a [(Operator, Expr<'a>)]) -> bool {
        let mut pending = vec![first];
        pending.extend(rest[..rest.len() - 1].iter().map(|link| &link.1));
        while let Some(expr) = pending.pop() {
            match expr.0 {
                ExprKind::Name(name) if self.can_narrow(name) => return false,
                ExprKind::Call(name, _) if !self.is_standard(name.0) => return false,
                ExprKind::Block(..) | ExprKind::Each(_) => return false,
                _ => expr.for_each_operand(&mut |operand| pending.push(operand)),
            }
        }
        true
    }

    /// Binds each name that is narrowed if the condition is `truth`, until the current scope ends.
    pub(super) fn narrow(
        &mut self,
        implied: &Implied<'a>,
        truth: bool,
        span: Span,
    ) -> Vec<Narrowing> {
        let mut names = Vec::new();
        implied.names(&mut names);
        let narrow = |name| {
            let (guard, start) = (Box::new(implied.guard(name, truth)?), self.here());
            let subject =
                self.maybe_skipped(|it| it.quietly(|it| it.value_named(Name(name, span))));
            let slot = self.new_slot();
            self.emit(Instruction::Narrow { subject, slot, guard }, span);
            self.bind(name, Symbol::Value(slot)).is_narrowing = true;
            Some((self.names.bindings.len() - 1, start..self.here()))
        };
        names.into_iter().filter_map(narrow).collect()
    }

    pub(super) fn drop_unread(&mut self, narrowings: Vec<Narrowing>) {
        for (binding, code) in narrowings {
            if !self.names.bindings[binding].is_read {
                self.code.instructions[code.start as usize..code.end as usize]
                    .fill_with(|| Instruction::Nothing);
            }
        }
    }
}
