//! Which neighbours touch, and which tokens are infix operators.

use navi_core::internal::syntax::{
    token::{Symbol, TokenKind},
    tree::{Operator, Precedence},
};

use super::outline::Element;

fn is_dots(element: &Element<'_>) -> bool {
    element.is(Symbol::Dots) || element.is(Symbol::DotsBeforeAssign)
}

fn is_number(element: &Element<'_>) -> bool {
    matches!(element.kind, TokenKind::Number(_))
}

/// Whether the element at `position` is the keyword of an assertion.
fn is_assert(run: &[Element<'_>], position: usize) -> bool {
    position == 0
        && matches!(run[0].kind, TokenKind::Word("assert" | "require"))
        && run.last().is_some_and(|it| it.ends_definition)
}

/// Whether the element at `position` is a word that an expression follows.
fn is_keyword(run: &[Element<'_>], position: usize) -> bool {
    let is = |at: usize, word| run[at].kind == TokenKind::Word(word);
    is_assert(run, position) || (position == 2 && is(0, "for") && is(2, "in"))
}

/// The precedence of the element at `position`, if it stands between two operands.
pub fn infix(run: &[Element<'_>], position: usize) -> Option<Precedence> {
    let TokenKind::Symbol(symbol) = run[position].kind else { return None };
    let previous = &run[position.checked_sub(1)?];
    let follows_operand = match previous.kind {
        TokenKind::Symbol(_) if is_dots(previous) || previous.is(Symbol::Bang) => {
            symbol != Symbol::Minus || !run.get(position + 1).is_some_and(is_number)
        }
        TokenKind::Symbol(Symbol::PathSeparator) => false,
        TokenKind::Symbol(before) => {
            before.closer().is_some()
                || (position > 1 && run[position - 2].is(Symbol::PathSeparator))
        }
        _ => !is_keyword(run, position - 1),
    };
    Operator::infix(symbol).filter(|_| follows_operand).map(Operator::precedence)
}

/// Whether no space goes in front of the element at `position`.
pub fn touches_previous(run: &[Element<'_>], position: usize) -> bool {
    use Symbol::{
        Bang, Colon, Comma, Dot, Hash, Minus, OpenBracket, OpenParen, PathSeparator, Semicolon,
        Spread,
    };
    let (previous, next) = (&run[position - 1], &run[position]);
    let in_range = |it: &Element<'_>| is_dots(it) || it.is(Bang) || is_number(it);
    let is_sign = |at: usize| run[at].is(Minus) && infix(run, at).is_none();
    let ends_name = matches!(previous.kind, TokenKind::Word(_))
        || (position > 1 && run[position - 2].is(PathSeparator));
    let ends_operand = ends_name
        || matches!(previous.kind, TokenKind::Symbol(symbol) if symbol.closer().is_some());
    [Dot, PathSeparator, Spread, Hash].iter().any(|&symbol| previous.is(symbol))
        || [Comma, Semicolon, Colon, PathSeparator].iter().any(|&symbol| next.is(symbol))
        || (previous.is(Bang) && next.kind == TokenKind::Invalid)
        || is_sign(position - 1)
        || (in_range(previous) && (in_range(next) || is_sign(position)))
        // `1.. .a` would turn into a spread.
        || (next.is(Dot) && !in_range(previous))
        || (next.is(OpenParen) && ends_name && !is_keyword(run, position - 1))
        || (next.is(OpenBracket) && ends_operand && !is_keyword(run, position - 1))
}
