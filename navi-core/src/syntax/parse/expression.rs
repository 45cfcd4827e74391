//! Operators, calls and struct values.

use super::{Before, Growing, Parsed, Parser, Stopped, pushed};
use crate::syntax::{
    Fault,
    token::{Symbol, TokenKind},
    tree::{Expr, ExprKind, Field, Name, Operator, Precedence},
};

/// Returns whether the token is an expression of its own.
#[inline(always)]
fn fill_leaf<'a>(token: TokenKind<'a>, kind: &mut ExprKind<'a>) -> bool {
    match token {
        TokenKind::Word(name) => *kind = ExprKind::Name(name),
        TokenKind::Number(value) => *kind = ExprKind::Number(value),
        TokenKind::String(text) => *kind = ExprKind::String(text),
        _ => return false,
    }
    true
}

impl<'a> Parser<'a> {
    #[inline(always)]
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
    #[inline(always)]
    fn operand(&mut self, loosest: Precedence) -> Parsed<Expr<'a>> {
        let mut expr = Expr::BLANK;
        self.operand_into(loosest, &mut expr).map(|()| expr)
    }

    /// The rules that most expressions pass through write them where they end up, since handing
    /// one up from rule to rule would take longer than parsing it.
    #[inline(always)]
    pub(super) fn expression_into(&mut self, expr: &mut Expr<'a>) -> Parsed<()> {
        self.operand_into(Precedence::Or, expr)
    }

    #[inline(always)]
    fn operand_into(&mut self, loosest: Precedence, expr: &mut Expr<'a>) -> Parsed<()> {
        // Most are one token in front of a comma or the like.
        if let Some([token, next]) = self.tokens.get(self.at..self.at + 2)
            && let TokenKind::Symbol(
                Symbol::Comma
                | Symbol::Semicolon
                | Symbol::CloseParen
                | Symbol::CloseBrace
                | Symbol::CloseBracket
                | Symbol::Arrow,
            ) = next.kind
            && self.depth < self.most_nesting
            && fill_leaf(token.kind, &mut expr.0)
        {
            (expr.1, self.at, self.height) = (token.span, self.at + 1, self.height.max(1));
            return Ok(());
        }
        self.any_operand(loosest, expr)
    }

    #[inline(never)]
    fn any_operand(&mut self, loosest: Precedence, expr: &mut Expr<'a>) -> Parsed<()> {
        self.nested(
            #[inline(always)]
            |parser| {
                match parser.peek() {
                    TokenKind::Word(_) | TokenKind::Number(_) => parser.accessed(expr)?,
                    _ => parser.prefixed(loosest, expr)?,
                }
                while let Some(operator) = parser.infix().filter(|it| it.precedence() >= loosest) {
                    parser.wrap()?;
                    parser.chain(expr, operator.precedence())?;
                }
                Ok(())
            },
        )
    }

    #[inline]
    fn infix(&self) -> Option<Operator> {
        if let TokenKind::Symbol(symbol) = self.peek() { Operator::infix(symbol) } else { None }
    }

    /// Makes `expr` the first operand.
    #[inline(never)]
    fn chain(&mut self, expr: &mut Expr<'a>, precedence: Precedence) -> Parsed<()> {
        let mut rest = Growing::with_capacity_in(1, self.arena);
        let faults = self.faults.len();
        while let Some(operator) = self.infix().filter(|it| it.precedence() == precedence) {
            self.infix_symbol(precedence, !rest.is_empty());
            let (_, operand) = pushed(&mut rest, (operator, Expr::BLANK));
            match precedence {
                // `2 ** -x` has only one reading.
                Precedence::Power if self.at_negation() => {
                    *operand = self.nested(Self::negation)?
                }
                _ => self.operand_into(precedence.next(), operand)?,
            }
        }
        expr.0 = match self.faults.len() > faults {
            true => ExprKind::Invalid,
            false => ExprKind::Chain(self.keep(*expr), rest.into_bump_slice()),
        };
        expr.1 = expr.1.to(self.last_span());
        Ok(())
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

    #[inline(never)]
    fn prefixed(&mut self, loosest: Precedence, expr: &mut Expr<'a>) -> Parsed<()> {
        let start = self.span();
        if self.at_negation() {
            return self.negation().map(|negated| *expr = negated);
        }
        if self.peek().is(Symbol::Bang) && !self.at_range() {
            self.slip("Navi has no `!` operator", "write `not`");
        } else if loosest > Precedence::Not || !self.eat(Symbol::Not) {
            return self.accessed(expr);
        }
        let operand = self.operand(Precedence::Not.max(loosest))?;
        *expr =
            Expr(ExprKind::Unary(Operator::Not, self.keep(operand)), start.to(self.last_span()));
        Ok(())
    }

    fn negation(&mut self) -> Parsed<Expr<'a>> {
        let start = self.span();
        self.at += 1;
        let mut operand = Expr::BLANK;
        self.nested(|parser| parser.accessed(&mut operand))?;
        if self.peek().is(Symbol::Power) {
            let fault = Fault::new(start, "a minus sign in front of a power is ambiguous");
            return Err(self.report(fault.help("write `-(a ** b)` or `(-a) ** b`")));
        }
        Ok(Expr(ExprKind::Unary(Operator::Negate, self.keep(operand)), start.to(self.last_span())))
    }

    fn accessed(&mut self, expr: &mut Expr<'a>) -> Parsed<()> {
        self.atom(expr)?;
        while let TokenKind::Symbol(mark @ (Symbol::Dot | Symbol::OpenBracket)) = self.peek() {
            self.access(mark, expr)?;
        }
        if matches!(self.peek(), TokenKind::Symbol(Symbol::Dots | Symbol::DotsBeforeAssign)) {
            return Err(self.computed_range_end());
        }
        Ok(())
    }

    /// Makes `expr` a field or an item of itself.
    #[inline(never)]
    fn access(&mut self, mark: Symbol, expr: &mut Expr<'a>) -> Parsed<()> {
        self.wrap()?;
        if mark == Symbol::OpenBracket {
            let index = self.enclosed(mark)?;
            expr.0 = ExprKind::Index(self.keep(*expr), self.keep(index));
        } else {
            self.at += 1;
            let name = self.word("a field name")?;
            if self.peek().is(Symbol::OpenParen) {
                let help = "pass the value to a function, as in `string::len(text)`";
                return Err(self.report(Fault::new(name.1, "Navi has no methods").help(help)));
            }
            expr.0 = ExprKind::Field(self.keep(*expr), name);
        }
        expr.1 = expr.1.to(self.last_span());
        Ok(())
    }

    #[inline(always)]
    fn atom(&mut self, expr: &mut Expr<'a>) -> Parsed<()> {
        let (start, kind) = (self.span(), &mut expr.0);
        match self.peek() {
            TokenKind::Word(_) => self.named(kind)?,
            TokenKind::Symbol(Symbol::OpenBrace) => return self.block().map(|block| *expr = block),
            _ => self.unnamed(kind)?,
        }
        expr.1 = start.to(self.last_span());
        Ok(())
    }

    #[inline(never)]
    fn unnamed(&mut self, kind: &mut ExprKind<'a>) -> Parsed<()> {
        match self.peek() {
            TokenKind::String(text) => (*kind, self.at) = (ExprKind::String(text), self.at + 1),
            TokenKind::Symbol(Symbol::OpenParen) => *kind = self.enclosed(Symbol::OpenParen)?.0,
            TokenKind::Symbol(Symbol::OpenBracket) => *kind = self.bracketed()?,
            TokenKind::Symbol(Symbol::Match) => *kind = self.match_expression()?,
            TokenKind::Symbol(Symbol::If) => *kind = self.if_expression()?,
            _ => self.numeric(kind)?,
        }
        Ok(())
    }

    /// One expression in brackets.
    fn enclosed(&mut self, opener: Symbol) -> Parsed<Expr<'a>> {
        self.group(opener, |parser| {
            let inner = parser.expression()?;
            let closer = if opener == Symbol::OpenParen { "`)`" } else { "`]`" };
            if parser.at_group_end() { Ok(inner) } else { Err(parser.expected(closer)) }
        })?
    }

    #[inline(always)]
    fn named(&mut self, kind: &mut ExprKind<'a>) -> Parsed<()> {
        let name = self.path("a name")?;
        match self.peek() {
            TokenKind::Symbol(Symbol::OpenParen) => match self.class_range(name) {
                Some(range) => *kind = ExprKind::Range(range?),
                None => {
                    *kind = ExprKind::Call(name, self.whole_list(Symbol::OpenParen, Self::element)?)
                }
            },
            TokenKind::Symbol(Symbol::OpenBrace) if self.braces_are_fields() => {
                self.struct_value(self.keep(name), kind)?
            }
            _ => *kind = ExprKind::Name(name.0),
        }
        Ok(())
    }

    /// Tells `name { fields }` from a name in front of the block that is due.
    #[inline]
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

    #[inline(never)]
    fn struct_value(&mut self, name: &'a Name<'a>, kind: &mut ExprKind<'a>) -> Parsed<()> {
        let (mut spreads, mut fields) = (Growing::new_in(self.arena), self.room());
        let is_whole = self.elements(Symbol::OpenBrace, |parser| {
            if parser.peek().is(Symbol::Dots) {
                parser.slip("a spread has three dots", "write `...`, in front of the fields");
            } else if !parser.eat(Symbol::Spread) {
                return parser.field_value(&mut fields);
            } else if !fields.is_empty() {
                let fault = Fault::new(parser.last_span(), "a spread cannot follow a field");
                parser.report(fault.help("move it in front of the fields"));
            }
            spreads.push(parser.expression()?);
            Ok(())
        })?;
        *kind = ExprKind::Struct(name, spreads.into_bump_slice(), fields.into_bump_slice());
        is_whole.then_some(()).ok_or(Stopped)
    }

    #[inline(always)]
    fn field_value(&mut self, fields: &mut Growing<'a, Field<'a>>) -> Parsed<()> {
        let name = self.word("a field name")?;
        let field = pushed(fields, Field { docs: "", attributes: &[], name, value: Expr::BLANK });
        if self.peek().is(Symbol::Assign) {
            self.slip("expected `:`, found `=`", &format!("write `{}: value`", name.0));
        } else if !self.eat(Symbol::Colon) {
            field.value = Expr(ExprKind::Name(name.0), name.1);
            return Ok(());
        }
        self.expression_into(&mut field.value).inspect_err(|_| _ = fields.pop())
    }
}
