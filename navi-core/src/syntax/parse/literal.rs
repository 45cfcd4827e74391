//! Numbers and ranges.

use super::{Before, Parsed, Parser, Stopped};
use crate::{
    base::span::Span,
    syntax::{
        Fault,
        token::{Symbol, TokenKind},
        tree::{Class, End, ExprKind, Name},
    },
    types::{NumberText, number::is_whole},
};

type Range = (End, End, Class);

impl<'a> Parser<'a> {
    /// Whether the dots of a range come next, perhaps after a `!`.
    pub(super) fn at_range(&self) -> bool {
        let dots = self.ahead(usize::from(self.peek().is(Symbol::Bang)));
        matches!(dots, TokenKind::Symbol(Symbol::Dots | Symbol::DotsBeforeAssign))
    }

    fn signed_number(&mut self) -> Option<f64> {
        let is_negative = self.peek().is(Symbol::Minus);
        let TokenKind::Number(value) = self.ahead(usize::from(is_negative)) else { return None };
        self.at += 1 + usize::from(is_negative);
        Some(if is_negative { -value } else { value })
    }

    /// A number or a range. It is the last thing that an expression can be.
    pub(super) fn numeric(&mut self) -> Parsed<ExprKind<'a>> {
        let start = self.span();
        match (self.signed_number(), self.at_range()) {
            (Some(value), false) => Ok(ExprKind::Number(value)),
            (None, false) => Err(self.expected("an expression")),
            (low, true) => {
                let (low, high) = self.range_ends(low)?;
                self.range(low, high, Class::Real, start).map(ExprKind::Range)
            }
        }
    }

    fn range_ends(&mut self, low: Option<f64>) -> Parsed<(End, End)> {
        let low = End { at: low.unwrap_or(f64::NEG_INFINITY), open: self.eat(Symbol::Bang) };
        // In `let x: 1..= 2;` the `=` is the definition's own.
        let assigns = matches!(self.before, Before::Assign | Before::FunctionBody { .. });
        if self.peek().is(Symbol::DotsBeforeAssign) && !assigns {
            let span = self.span().to(self.tokens[self.at + 1].span);
            let fault = Fault::new(span, "Navi has no `..=`");
            self.report(
                fault.help("write `..`, which includes both ends; `..!` leaves out the upper one"),
            );
            self.at += 1;
        }
        self.at += 1;
        let open = self.eat(Symbol::Bang);
        let high = self.signed_number();
        if high.is_none() && matches!(self.peek(), TokenKind::Word(word) if word != "via") {
            return Err(self.computed_range_end());
        }
        Ok((low, End { at: high.unwrap_or(f64::INFINITY), open }))
    }

    pub(super) fn computed_range_end(&mut self) -> Stopped {
        let fault = Fault::new(self.span(), "the ends of a range must be plain numbers");
        self.report(fault.help("for the numbers up to `n`, write `min(0.., n)`"))
    }

    /// `int(a..b)` or `nonInt(a..b)`, if that is what follows `name`. Anything else is a call.
    pub(super) fn class_range(&mut self, name: Name<'a>) -> Option<Parsed<&'a Range>> {
        let class = match name.0 {
            "int" => Class::Int,
            "nonInt" => Class::NonInt,
            _ => return None,
        };
        let (opener, faults) = (self.at, self.faults.len());
        let ends = self.group(Symbol::OpenParen, |parser| {
            let low = parser.signed_number();
            let ends = parser.at_range().then(|| parser.range_ends(low))?;
            (ends.is_err() || parser.at_group_end()).then_some(ends)
        });
        let Ok(Some(ends)) = ends else {
            self.at = opener;
            self.faults.truncate(faults);
            return None;
        };
        Some(ends.and_then(|(low, high)| self.range(low, high, class, name.1)))
    }

    fn range(&mut self, low: End, high: End, class: Class, start: Span) -> Parsed<&'a Range> {
        let (from, to) = (NumberText(low.at), NumberText(high.at));
        let span = start.to(self.last_span());
        let is_whole_or = |end: End, infinity| is_whole(end.at) || end.at == infinity;
        let fault = if low.at.is_nan() || high.at.is_nan() {
            Fault::new(span, "a range cannot end in `nan`").help("add it with `| nan`")
        } else if low.at > high.at {
            Fault::new(span, "this range is reversed").help(format!("write `{to}..{from}`"))
        } else if low.at == high.at && (low.open || high.open || class == Class::NonInt) {
            Fault::new(span, "this range is empty").help("write `never` for the empty set")
        } else if class != Class::Real
            && (low.open
                || high.open
                || !is_whole_or(low, f64::NEG_INFINITY)
                || !is_whole_or(high, f64::INFINITY))
        {
            Fault::new(span, "the ends of `int(..)` and `nonInt(..)` must be whole and have no `!`")
                .help("for the integers in any range, intersect it with `int`")
        } else {
            return Ok(self.keep((low, high, class)));
        };
        Err(self.report(fault))
    }
}
