//! From an expression to its table.

use super::Tag;
use crate::syntax::tree::{Expr, ExprKind, Item};

/// Writes the expressions of one definition.
#[derive(Default)]
pub struct Writer<'a> {
    bytes: Vec<u8>,
    /// The definitions in their blocks, to which the tables refer by position.
    pub locals: Vec<&'a Item<'a>>,
}

impl<'a> Writer<'a> {
    /// An expression with a syntax error gives `never`.
    pub fn table(&mut self, expr: &Expr<'a>) -> Vec<u8> {
        self.expr(expr);
        std::mem::take(&mut self.bytes)
    }

    fn tag(&mut self, tag: Tag) -> &mut Self {
        self.bytes.push(tag as u8);
        self
    }

    /// Seven bits to a byte, lowest first. The eighth says that more follow.
    fn count(&mut self, mut count: usize) -> &mut Self {
        while count >= 0x80 {
            self.bytes.push(count as u8 | 0x80);
            count >>= 7;
        }
        self.bytes.push(count as u8);
        self
    }

    fn number(&mut self, number: f64) -> &mut Self {
        self.bytes.extend(number.to_le_bytes());
        self
    }

    fn text(&mut self, text: &str) -> &mut Self {
        self.count(text.len()).bytes.extend(text.bytes());
        self
    }

    fn all<T>(
        &mut self,
        items: &[T],
        write: impl for<'w> Fn(&'w mut Self, &T) -> &'w mut Self,
    ) -> &mut Self {
        items.iter().fold(self.count(items.len()), write)
    }

    fn expr(&mut self, expr: &Expr<'a>) -> &mut Self {
        match expr.0 {
            ExprKind::Invalid => self.tag(Tag::Name).text("never"),
            ExprKind::Number(value) if f64::from(value as u32) == value => {
                self.tag(Tag::Count).count(value as usize)
            }
            ExprKind::Number(value) => self.tag(Tag::Number).number(value),
            ExprKind::Range(&(low, high, class)) => {
                let flags =
                    usize::from(low.open) | usize::from(high.open) << 1 | (class as usize) << 2;
                self.tag(Tag::Range).count(flags).number(low.at).number(high.at)
            }
            ExprKind::String(text) => self.tag(Tag::String).text(text),
            ExprKind::Name(name) => self.tag(Tag::Name).text(name),
            ExprKind::Struct(name, spreads, fields) => self
                .tag(Tag::Struct)
                .text(name.0)
                .all(spreads, Self::expr)
                .all(fields, |writer, field| writer.text(field.name.0).expr(&field.value)),
            ExprKind::Call(name, arguments) => {
                self.tag(Tag::Call).text(name.0).all(arguments, Self::expr)
            }
            ExprKind::Field(of, name) => self.tag(Tag::Field).expr(of).text(name.0),
            ExprKind::Unary(operator, of) => self.tag(Tag::Unary).count(operator as usize).expr(of),
            ExprKind::Chain(first, rest) => self
                .tag(Tag::Chain)
                .expr(first)
                .all(rest, |writer, link| writer.count(link.0 as usize).expr(&link.1)),
            ExprKind::Match(subject, arms) => {
                self.tag(Tag::Match).expr(subject).all(arms, |writer, arm| {
                    writer
                        .all(arm.pattern.as_slice(), Self::expr)
                        .all(arm.binding.as_slice(), |writer, name| writer.text(name.0))
                        .expr(&arm.result)
                })
            }
            ExprKind::If(branches, otherwise) => self
                .tag(Tag::If)
                .all(branches, |writer, it| writer.expr(&it.0).expr(&it.1))
                .expr(otherwise),
            ExprKind::Block(items, result) => {
                let first = self.locals.len();
                self.locals.extend(items);
                self.tag(Tag::Block).count(first).count(items.len()).expr(result)
            }
            ExprKind::List(items) => self.tag(Tag::List).all(items, Self::expr),
            ExprKind::Spread(items) => self.tag(Tag::Spread).expr(items),
            ExprKind::EachWire(list) => self.tag(Tag::EachWire).expr(list),
            ExprKind::Index(items, index) => self.tag(Tag::Index).expr(items).expr(index),
            ExprKind::Each(each) => self
                .tag(Tag::Each)
                .text(each.name.0)
                .expr(&each.items)
                .all(each.test.as_slice(), Self::expr)
                .expr(&each.value),
        }
    }
}
