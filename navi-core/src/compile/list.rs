//! Compiles ordered lists and `for`.

use super::Compiler;
use crate::{
    base::span::Span,
    program::{
        Symbol,
        instruction::{Instruction, Operand, Wildcard},
    },
    syntax::tree::{Each, Expr, ExprKind, Name, Operator},
};

pub fn is_spread(expr: &Expr<'_>) -> bool {
    matches!(expr.0, ExprKind::Spread(_))
}

/// Whether it may leave the item of a list open.
pub fn is_open(expr: &Expr<'_>) -> bool {
    matches!(
        expr.0,
        ExprKind::Name("any")
            | ExprKind::List(_)
            | ExprKind::Struct(&Name("List", _), ..)
            | ExprKind::Chain(_, [(Operator::Union, _), ..])
    )
}

impl<'a> Compiler<'a> {
    /// `place` is where the list stands in a field of a struct, if it does.
    pub(super) fn list(
        &mut self,
        items: &'a [Expr<'a>],
        place: Option<&Wildcard>,
        span: Span,
    ) -> Operand {
        let (start, has_spreads, mut is_closed) = (self.here(), items.iter().any(is_spread), true);
        for (position, item) in items.iter().enumerate() {
            let inner = place.map(|it| it.at((!has_spreads).then_some(position)));
            let operand = match item.0 {
                ExprKind::Spread(list) => self.expr(list),
                _ => self.knot(item).unwrap_or_else(|| self.in_field(item, inner.as_ref())),
            };
            self.push(operand, item.1);
            is_closed &= operand.is_constant();
        }
        let spreads = (0..).zip(items).filter(|it| is_spread(it.1)).map(|it| it.0).collect();
        self.emit(Instruction::List { count: items.len() as u32, spreads }, span);
        self.with_parts(items.iter().map(|item| item.1));
        self.result_from(start, is_closed, span)
    }

    /// In a list that is written into a field, an item that is left open is as the field declares it.
    pub(super) fn in_field(&mut self, expr: &'a Expr<'a>, place: Option<&Wildcard>) -> Operand {
        match place {
            Some(place) if is_open(expr) => self.at_place(expr, place),
            _ => self.expr(expr),
        }
    }

    fn at_place(&mut self, expr: &'a Expr<'a>, place: &Wildcard) -> Operand {
        let compile = |compiler: &mut Self| match expr.0 {
            ExprKind::Name(name @ "any")
                if !place.path.is_empty() && compiler.is_standard(name) =>
            {
                compiler.wildcard(place.clone(), expr.1)
            }
            ExprKind::List(items) => compiler.list(items, Some(place), expr.1),
            ExprKind::Struct(name, [], [length])
                if (name.0, length.name.0) == ("List", "length")
                    && compiler.is_standard(name.0) =>
            {
                let (start, lists) = (compiler.here(), compiler.expr(expr));
                let declared =
                    compiler.wildcard(Wildcard { is_list: true, ..place.at(None) }, expr.1);
                compiler.emit(Instruction::Intersect(lists, declared), expr.1);
                compiler.result_from(start, lists.is_constant() && declared.is_constant(), expr.1)
            }
            ExprKind::Chain(first, rest @ [(Operator::Union, _), ..]) => {
                compiler.union(first, rest, Some(place), expr.1)
            }
            _ => compiler.expr(expr),
        };
        match expr.0 {
            ExprKind::List(_) | ExprKind::Chain(_, [(Operator::Union, _), ..]) => {
                self.deeper(expr.1, compile).unwrap_or(Operand::Stack)
            }
            _ => compile(self),
        }
    }

    fn wildcard(&mut self, place: Wildcard, span: Span) -> Operand {
        let (start, is_closed) = (self.here(), place.whole.is_constant());
        self.emit(Instruction::Wildcard(Box::new(place)), span);
        self.result_from(start, is_closed, span)
    }

    pub(super) fn each(&mut self, each: &'a Each<'a>, span: Span) -> Operand {
        let items = self.expr(&each.items);
        self.emit(Instruction::Each(items), each.items.1);
        let (item, head) = (self.new_slot(), self.emit(Instruction::Nothing, each.name.1));
        self.maybe_skipped(|compiler| {
            compiler.in_scope(|compiler| {
                compiler.bind(each.name.0, Symbol::Value(item));
                compiler.hover(Operand::Slot(item), each.name.1);
                match &each.test {
                    Some(test) => compiler.kept_if(test, &each.value),
                    None => _ = compiler.pushed(&each.value),
                }
            });
        });
        self.emit(Instruction::Repeat { back: self.here() + 1 - head }, span);
        self.code.instructions[head as usize] =
            Instruction::Next { item, slots_end: self.new_slot(), skip: 0 };
        self.land(head);
        self.compute(Instruction::Collect { is_filtered: each.test.is_some() }, span)
    }

    /// Leaves `if test { [value] } else { [] }` on the stack.
    fn kept_if(&mut self, test: &'a Expr<'a>, value: &'a Expr<'a>) {
        let list = |count| Instruction::List { count, spreads: Box::default() };
        self.emit(Instruction::If, test.1);
        let (exit, _) = self.branch(test, value.1, |compiler| {
            compiler.pushed(value);
            compiler.emit(list(1), value.1);
        });
        self.emit(Instruction::Else, test.1);
        self.emit(list(0), test.1);
        self.emit(Instruction::Leave { skip: 0 }, test.1);
        self.land(exit);
        self.emit(Instruction::Join, test.1);
    }
}
