//! Blocks, `match` and `if`.

use super::{Before, Parsed, Parser, item::Place};
use crate::syntax::{
    Fault,
    token::{Symbol, TokenKind},
    tree::{Arm, Expr, ExprKind},
};

impl<'a> Parser<'a> {
    pub(super) fn block(&mut self) -> Parsed<Expr<'a>> {
        self.group(Symbol::OpenBrace, Self::block_content)
    }

    /// Definitions and then an expression, up to the end of the group.
    pub(super) fn block_content(&mut self) -> Expr<'a> {
        let start = self.span();
        let items = self.items(Place::Block);
        let result = self.block_result().unwrap_or_else(|_| self.invalid(start));
        if items.is_empty() {
            return result;
        }
        Expr(ExprKind::Block(items, self.keep(result)), start.to(result.1))
    }

    fn block_result(&mut self) -> Parsed<Expr<'a>> {
        if self.at_group_end() {
            let fault = self.expectation("an expression");
            return Err(self.report(fault.help("the last thing in a block is its result")));
        }
        let is_return = self.peek() == TokenKind::Word("return")
            && match self.ahead(1) {
                TokenKind::Symbol(next) => matches!(next, Symbol::Match | Symbol::If | Symbol::Not),
                next => next != TokenKind::End,
            };
        if is_return {
            self.slip("Navi has no `return`", "delete it: the last expression is the result");
        }
        let result = self.expression()?;
        if self.peek().is(Symbol::Semicolon) && self.ends_group(self.at + 1) {
            if !is_return {
                self.slip("the result of a block takes no `;`", "delete it");
            }
        } else if !self.at_group_end() {
            return Err(self.expected("an operator or the end of the block"));
        }
        Ok(result)
    }

    pub(super) fn match_expression(&mut self) -> Parsed<ExprKind<'a>> {
        self.at += 1;
        let subject = self.expression_before(Before::MatchArms)?;
        let arms = self.whole_list(Symbol::OpenBrace, Self::arm)?;
        Ok(ExprKind::Match(self.keep(subject), arms))
    }

    fn arm(&mut self) -> Parsed<Arm<'a>> {
        let start = self.span();
        let pattern = if self.eat(Symbol::Underscore) { None } else { Some(self.expression()?) };
        let span = start.to(self.last_span());
        let binding = self.eat(Symbol::As).then(|| self.word("a name")).transpose()?;
        match self.peek() {
            TokenKind::Symbol(wrong @ (Symbol::ThinArrow | Symbol::Colon | Symbol::Assign)) => {
                let message = format!("expected `=>`, found `{}`", wrong.text());
                self.slip(&message, "an arm is written `pattern => result`");
            }
            TokenKind::Symbol(Symbol::If) => {
                let fault = Fault::new(self.span(), "an arm cannot have a guard");
                return Err(
                    self.report(fault.help("narrow the pattern, or put the `if` in the result"))
                );
            }
            _ => self.expect(Symbol::Arrow)?,
        }
        Ok(Arm { pattern, binding, result: self.expression()?, span })
    }

    pub(super) fn if_expression(&mut self) -> Parsed<ExprKind<'a>> {
        let mut branches = Vec::new();
        while self.eat(Symbol::If) {
            let keyword = self.last_span();
            branches.push((self.expression_before(Before::IfBlock)?, self.block()?));
            if !self.eat(Symbol::Else) {
                let fault = Fault::new(keyword, "this `if` has no `else`");
                self.report(fault.help("every `if` has a result; add `else { ... }`"));
                let missing = self.keep(Expr(ExprKind::Invalid, keyword));
                return Ok(ExprKind::If(self.slice(&branches), missing));
            }
        }
        let otherwise = self.block()?;
        Ok(ExprKind::If(self.slice(&branches), self.keep(otherwise)))
    }
}
