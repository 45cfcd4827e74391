//! Lists in square brackets, and spreads.

use super::{Parsed, Parser};
use crate::syntax::{
    token::{Symbol, TokenKind},
    tree::{Each, Expr, ExprKind, Name},
};

impl<'a> Parser<'a> {
    pub(super) fn bracketed(&mut self) -> Parsed<ExprKind<'a>> {
        // Anywhere else, `for` and `in` are names.
        let has_name =
            matches!(self.ahead(2), TokenKind::Word(_) | TokenKind::Symbol(Symbol::Underscore));
        if self.ahead(1) == TokenKind::Word("for") && has_name {
            return self.group(Symbol::OpenBracket, Self::each)?;
        }
        Ok(ExprKind::List(self.whole_list(Symbol::OpenBracket, Self::element)?))
    }

    /// An item of a list or an argument of a call, either of which may be spread.
    pub(super) fn element(&mut self) -> Parsed<Expr<'a>> {
        let start = self.span();
        if !self.eat(Symbol::Spread) {
            return self.expression();
        }
        let list = self.nested(Self::expression)?;
        Ok(Expr(ExprKind::Spread(self.keep(list)), start.to(list.1)))
    }

    /// `for name in items if test => value`.
    fn each(&mut self) -> Parsed<ExprKind<'a>> {
        self.at += 1;
        let name = if self.eat(Symbol::Underscore) {
            Name("_", self.last_span())
        } else {
            self.word("a name")?
        };
        if !self.eat_word("in") {
            return Err(self.expected("`in`"));
        }
        let items = self.expression()?;
        let test = self.eat(Symbol::If).then(|| self.expression()).transpose()?;
        if !self.eat(Symbol::Arrow) {
            let fault = self.expectation("`=>`");
            return Err(self.report(fault.help("write `[for item in items => value]`")));
        }
        let value = self.expression()?;
        if !self.at_group_end() {
            return Err(self.expected("`]`"));
        }
        Ok(ExprKind::Each(self.keep(Each { name, items, test, value })))
    }
}
