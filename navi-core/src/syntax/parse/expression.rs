//! Operators, calls and struct values.

use super::{Before, Growing, Parsed, Parser, Stopped};
use crate::syntax::{
    Fault,
    token::{Symbol, TokenKind},
    tree::{Expr, ExprKind, Field, Name, Operator, Precedence},
};

impl<'a> Parser<'a> {
    pub(super) fn expression(&mut self) -> Parsed<Expr<'a>> {
        self.operand(Precedence::Or)
    }

    pub(super) fn expression_before(&mut self, before: Before) -> Parsed<Expr<'a>> {
        let outer = std::mem::replace(&mut self.before, before);
        let parsed = self.expression();
        self.before = outer;
        parsed
    }

    /// An expression whose operators bind at least as tightly as `loosest`.
    fn operand(&mut self, loosest: Precedence) -> Parsed<Expr<'a>> {
        self.nested(|parser| {
            let mut expr = parser.prefixed(loosest)?;
            while let Some(operator) = parser.infix().filter(|it| it.precedence() >= loosest) {
                parser.wrap()?;
                expr = parser.chain(expr, operator.precedence())?;
            }
            Ok(expr)
        })
    }

    fn infix(&self) -> Option<Operator> {
        if let TokenKind::Symbol(symbol) = self.peek() { Operator::infix(symbol) } else { None }
    }

    fn chain(&mut self, first: Expr<'a>, precedence: Precedence) -> Parsed<Expr<'a>> {
        let (mut rest, faults) = (Growing::with_capacity_in(1, self.arena), self.faults.len());
        while let Some(operator) = self.infix().filter(|it| it.precedence() == precedence) {
            self.infix_symbol(precedence, !rest.is_empty());
            let operand = match precedence {
                // `2 ** -x` has only one reading.
                Precedence::Power if self.at_negation() => self.nested(Self::negation)?,
                _ => self.operand(precedence.next())?,
            };
            rest.push((operator, operand));
        }
        let kind = match self.faults.len() > faults {
            true => ExprKind::Invalid,
            false => ExprKind::Chain(self.keep(first), rest.into_bump_slice()),
        };
        Ok(Expr(kind, first.1.to(self.last_span())))
    }

    fn infix_symbol(&mut self, precedence: Precedence, is_repeated: bool) {
        let (message, help) = match (self.peek(), precedence) {
            (TokenKind::Symbol(Symbol::DoubleAmpersand), _) => {
                ("Navi has no `&&`", "write `and` for truth values, or `&` for sets")
            }
            (TokenKind::Symbol(Symbol::DoublePipe), _) => {
                ("Navi has no `||`", "write `or` for truth values, or `|` for sets")
            }
            (TokenKind::Symbol(Symbol::Percent), _) => {
                ("Navi has no `%`", "write `number::mod(a, b)`")
            }
            (TokenKind::Symbol(Symbol::Caret), _) => ("Navi has no `^`", "write `**` for a power"),
            (_, Precedence::Comparison) if is_repeated => {
                ("comparisons cannot be chained", "join them with `and`: `a < b and b < c`")
            }
            (_, Precedence::Power) if is_repeated => {
                ("`**` cannot be chained", "write `(a ** b) ** c` or `a ** (b ** c)`")
            }
            _ => return self.at += 1,
        };
        self.slip(message, help);
    }

    /// A minus sign in front of a number belongs to the number.
    fn at_negation(&self) -> bool {
        self.peek().is(Symbol::Minus) && !matches!(self.ahead(1), TokenKind::Number(_))
    }

    fn prefixed(&mut self, loosest: Precedence) -> Parsed<Expr<'a>> {
        let start = self.span();
        if self.at_negation() {
            return self.negation();
        }
        if self.peek().is(Symbol::Bang) && !self.at_range() {
            self.slip("Navi has no `!` operator", "write `not`");
        } else if loosest > Precedence::Not || !self.eat(Symbol::Not) {
            return self.accessed();
        }
        let operand = self.operand(Precedence::Not.max(loosest))?;
        Ok(Expr(ExprKind::Unary(Operator::Not, self.keep(operand)), start.to(self.last_span())))
    }

    fn negation(&mut self) -> Parsed<Expr<'a>> {
        let start = self.span();
        self.at += 1;
        let operand = self.nested(Self::accessed)?;
        if self.peek().is(Symbol::Power) {
            let fault = Fault::new(start, "a minus sign in front of a power is ambiguous");
            return Err(self.report(fault.help("write `-(a ** b)` or `(-a) ** b`")));
        }
        Ok(Expr(ExprKind::Unary(Operator::Negate, self.keep(operand)), start.to(self.last_span())))
    }

    fn accessed(&mut self) -> Parsed<Expr<'a>> {
        let mut expr = self.atom()?;
        while let TokenKind::Symbol(mark @ (Symbol::Dot | Symbol::OpenBracket)) = self.peek() {
            expr = Expr(self.access(mark, expr)?, expr.1.to(self.last_span()));
        }
        if matches!(self.peek(), TokenKind::Symbol(Symbol::Dots | Symbol::DotsBeforeAssign)) {
            return Err(self.computed_range_end());
        }
        Ok(expr)
    }

    /// A field or an item.
    fn access(&mut self, mark: Symbol, of: Expr<'a>) -> Parsed<ExprKind<'a>> {
        self.wrap()?;
        if mark == Symbol::OpenBracket {
            let index = self.enclosed(mark)?;
            return Ok(ExprKind::Index(self.keep(of), self.keep(index)));
        }
        self.at += 1;
        let name = self.word("a field name")?;
        if self.peek().is(Symbol::OpenParen) {
            let help = "pass the value to a function, as in `string::len(text)`";
            return Err(self.report(Fault::new(name.1, "Navi has no methods").help(help)));
        }
        Ok(ExprKind::Field(self.keep(of), name))
    }

    fn atom(&mut self) -> Parsed<Expr<'a>> {
        let start = self.span();
        let kind = match self.peek() {
            TokenKind::Word(_) => self.named(),
            TokenKind::String(text) => {
                self.at += 1;
                Ok(ExprKind::String(text))
            }
            TokenKind::Symbol(Symbol::OpenBrace) => return self.block(),
            TokenKind::Symbol(Symbol::OpenParen) => self.enclosed(Symbol::OpenParen).map(|it| it.0),
            TokenKind::Symbol(Symbol::OpenBracket) => self.bracketed(),
            TokenKind::Symbol(Symbol::Match) => self.match_expression(),
            TokenKind::Symbol(Symbol::If) => self.if_expression(),
            _ => self.numeric(),
        };
        Ok(Expr(kind?, start.to(self.last_span())))
    }

    /// One expression in brackets.
    fn enclosed(&mut self, opener: Symbol) -> Parsed<Expr<'a>> {
        self.group(opener, |parser| {
            let inner = parser.expression()?;
            let closer = if opener == Symbol::OpenParen { "`)`" } else { "`]`" };
            if parser.at_group_end() { Ok(inner) } else { Err(parser.expected(closer)) }
        })?
    }

    fn named(&mut self) -> Parsed<ExprKind<'a>> {
        let name = self.path("a name")?;
        match self.peek() {
            TokenKind::Symbol(Symbol::OpenParen) => match self.class_range(name) {
                Some(range) => range.map(ExprKind::Range),
                None => {
                    Ok(ExprKind::Call(name, self.whole_list(Symbol::OpenParen, Self::element)?))
                }
            },
            TokenKind::Symbol(Symbol::OpenBrace) if self.braces_are_fields() => {
                self.struct_value(self.keep(name))
            }
            _ => Ok(ExprKind::Name(name.0)),
        }
    }

    /// Tells `name { fields }` from a name in front of the block that is due.
    fn braces_are_fields(&self) -> bool {
        if matches!(self.before, Before::Anything | Before::Assign) {
            return true;
        }
        let after = self.closer_of(self.at) + 1;
        let (first, second, next) = (self.ahead(1), self.ahead(2), self.kind_at(after));
        let is_word = matches!(first, TokenKind::Word(_));
        if first.is(Symbol::Spread)
            || (is_word && (second.is(Symbol::Colon) || second.is(Symbol::Comma)))
        {
            return true;
        }
        // `{}` and `{ name }` can be either, so what follows decides.
        let is_empty = first.is(Symbol::CloseBrace);
        let is_one_name = is_word && second.is(Symbol::CloseBrace);
        if !is_empty && !is_one_name {
            return false;
        }
        let goes_on = match next {
            TokenKind::Symbol(Symbol::Dot | Symbol::OpenBrace) => true,
            TokenKind::Symbol(symbol) => Operator::infix(symbol).is_some(),
            _ => false,
        };
        match self.before {
            Before::MatchArms if !is_empty => true,
            Before::FunctionBody { needs_result: true } if next.is(Symbol::OpenBrace) => {
                !self.ends_group(self.closer_of(after) + 1)
            }
            Before::FunctionBody { .. } => {
                next.is(Symbol::Assign) || (goes_on && !next.is(Symbol::Minus))
            }
            _ => goes_on,
        }
    }

    fn struct_value(&mut self, name: &'a Name<'a>) -> Parsed<ExprKind<'a>> {
        let (mut spreads, mut fields) = (Growing::new_in(self.arena), self.room());
        let is_whole = self.elements(Symbol::OpenBrace, |parser| {
            if parser.peek().is(Symbol::Dots) {
                parser.slip("a spread has three dots", "write `...`, in front of the fields");
            } else if !parser.eat(Symbol::Spread) {
                return parser.field_value().map(|field| fields.push(field));
            } else if !fields.is_empty() {
                let fault = Fault::new(parser.last_span(), "a spread cannot follow a field");
                parser.report(fault.help("move it in front of the fields"));
            }
            spreads.push(parser.expression()?);
            Ok(())
        })?;
        let kind = ExprKind::Struct(name, spreads.into_bump_slice(), fields.into_bump_slice());
        is_whole.then_some(kind).ok_or(Stopped)
    }

    fn field_value(&mut self) -> Parsed<Field<'a>> {
        let name = self.word("a field name")?;
        let field = |value| Field { docs: "", attributes: &[], name, value };
        if self.peek().is(Symbol::Assign) {
            self.slip("expected `:`, found `=`", &format!("write `{}: value`", name.0));
        } else if !self.eat(Symbol::Colon) {
            return Ok(field(Expr(ExprKind::Name(name.0), name.1)));
        }
        self.expression().map(field)
    }
}
