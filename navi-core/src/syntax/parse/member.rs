//! The members of a group.

use super::{Parsed, Parser};
use crate::syntax::token::{Symbol, TokenKind};
use crate::syntax::tree::{Expr, ExprKind, Field, ItemKind};

impl<'a> Parser<'a> {
    /// What follows `node name` in a group: `= Definition`, then optionally its inputs in braces.
    pub(super) fn member(&mut self) -> Parsed<ItemKind<'a>> {
        self.expect(Symbol::Assign)?;
        let definition = self.path("the name of a node or a group")?;
        let fields = match self.peek().is(Symbol::OpenBrace) {
            true => self.whole_list(Symbol::OpenBrace, Self::fed_input)?,
            false => &[],
        };
        let given = ExprKind::Struct(self.keep(definition), &[], fields);
        Ok(ItemKind::Member(self.keep(Expr(given, definition.1.to(self.last_span())))))
    }

    fn fed_input(&mut self) -> Parsed<Field<'a>> {
        let name = self.word("the name of an input")?;
        let value = if self.eat(Symbol::Colon) {
            self.feeds()?
        } else {
            Expr(ExprKind::Name(name.0), name.1)
        };
        Ok(Field { docs: "", attributes: &[], name, value })
    }

    /// In a list for a variadic input, each item may have `each`.
    fn feeds(&mut self) -> Parsed<Expr<'a>> {
        let start = self.span();
        if !self.peek().is(Symbol::OpenBracket)
            || !(self.at..self.closer_of(self.at)).any(|it| self.is_each(it))
        {
            return self.feed();
        }
        let items = self.whole_list(Symbol::OpenBracket, Self::feed)?;
        Ok(Expr(ExprKind::List(items), start.to(self.last_span())))
    }

    fn is_each(&self, position: usize) -> bool {
        let is_before_list = matches!(self.kind_at(position + 1), TokenKind::Word(_));
        self.kind_at(position) == TokenKind::Word("each") && is_before_list
    }

    fn feed(&mut self) -> Parsed<Expr<'a>> {
        let (start, is_each) = (self.span(), self.is_each(self.at));
        self.at += usize::from(is_each);
        let value = self.expression()?;
        Ok(if is_each {
            Expr(ExprKind::EachWire(self.keep(value)), start.to(value.1))
        } else {
            value
        })
    }
}
