//! The lexer for text.

mod character;

mod string;

use super::{
    Arena, Fault,
    token::{Symbol, TokenKind, Tokens},
};
use crate::{base::span::Span, error::ErrorKind};

/// After this many faults the text is taken not to be Navi at all.
pub const MOST_FAULTS: usize = 100;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    Text,
    /// The inside of a `navi!` block, for tools that keep its text: literals and comments are
    /// Rust's, and only their extent is read.
    Rust,
}

struct Lexer<'a> {
    text: &'a str,
    at: usize,
    offset: u32,
    dialect: Dialect,
    arena: &'a Arena,
    output: Tokens<'a>,
}

/// Spans count bytes from `offset`.
pub fn lex<'a>(text: &'a str, offset: u32, dialect: Dialect, arena: &'a Arena) -> Tokens<'a> {
    let output = Tokens::with_room(text.len() / 3 + 2, arena);
    let mut lexer = Lexer { text, at: 0, offset, dialect, arena, output };
    while lexer.output.faults.len() < MOST_FAULTS {
        lexer.skip_while(|byte| byte.is_ascii_whitespace());
        if lexer.at == text.len() {
            break;
        }
        lexer.token();
    }
    let end = lexer.output.tokens.last().map_or(offset, |last| last.span.end);
    lexer.output.push(TokenKind::End, Span { start: end, end });
    lexer.output
}

fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

/// Whether the text is one word, and no reserved one.
pub fn is_name(text: &str) -> bool {
    text.starts_with(|it: char| !it.is_ascii_digit())
        && text.bytes().all(is_word_byte)
        && matches!(TokenKind::from_word(text), TokenKind::Word(_))
}

/// The length of the comment that `text` starts with, if it starts with one that ends.
pub fn comment_length(text: &str, dialect: Dialect) -> Option<usize> {
    if text.starts_with("//") {
        return Some(
            text.bytes().position(|byte| matches!(byte, b'\n' | b'\r')).unwrap_or(text.len()),
        );
    }
    let (mut rest, mut depth) = (text.strip_prefix("/*")?.as_bytes(), 1);
    while depth > 0 {
        (depth, rest) = match rest {
            [b'*', b'/', rest @ ..] => (depth - 1, rest),
            [b'/', b'*', rest @ ..] if dialect == Dialect::Rust => (depth + 1, rest),
            _ => (depth, rest.get(1..)?),
        };
    }
    Some(text.len() - rest.len())
}

/// The value of a number literal without a sign.
pub fn number(literal: &str, span: Span) -> Result<f64, Fault> {
    let bytes = literal.as_bytes();
    if matches!(bytes, [b'0', b'0'..=b'9', ..]) {
        return Err(Fault::new(span, "a number cannot start with a zero"));
    }
    if let Ok(whole) = literal.parse::<u32>() {
        return Ok(whole.into());
    }
    match literal.parse() {
        Ok(value) if !literal.ends_with('.') => Ok(value),
        _ => Err(Fault::new(span, format!("`{literal}` is not a Navi number"))
            .help("numbers are decimal and have no suffix, like `12`, `0.5` or `1e-3`")),
    }
}

/// A warning for an integer literal that is read as another integer.
pub fn rounding(literal: &str, value: f64, span: Span) -> Option<Fault> {
    let is_long = literal.len() > 15 && literal.bytes().all(|byte| byte.is_ascii_digit());
    // A printed type has the shortest digits that mean its number.
    let is_rounded = is_long && format!("{value:.0}") != literal && value.to_string() != literal;
    is_rounded.then(|| {
        let fault = Fault::new(
            span,
            format!("no Navi number is this integer, so it is read as {value:.0}"),
        );
        Fault {
            kind: ErrorKind::Doubtful,
            ..fault.help("numbers are `f64`, which lacks some integers past 2^53")
        }
    })
}

impl<'a> Lexer<'a> {
    fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.at..]
    }

    fn span_from(&self, start: usize) -> Span {
        Span { start: self.offset + start as u32, end: self.offset + self.at as u32 }
    }

    fn skip_while(&mut self, test: impl Fn(u8) -> bool) {
        self.at += self.rest().iter().take_while(|&&byte| test(byte)).count();
    }

    fn token(&mut self) {
        let start = self.at;
        let is_rust = self.dialect == Dialect::Rust;
        let kind = match self.rest() {
            [b'/', b'/' | b'*', ..] => return self.comment(),
            [b'"', ..] => self.string(),
            [b'r', b'"' | b'#', b'"' | b'#', ..] | [b'r', b'"', ..] if is_rust => self.raw_string(),
            [b'0'..=b'9', ..] => self.number(),
            [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => {
                self.at += if is_rust && self.rest().starts_with(b"r#") { 2 } else { 0 };
                self.skip_while(is_word_byte);
                return self
                    .output
                    .push(TokenKind::from_word(&self.text[start..self.at]), self.span_from(start));
            }
            rest => match Symbol::from_prefix(rest) {
                Some(symbol) => {
                    self.at += symbol.text().len();
                    return self.output.push(TokenKind::Symbol(symbol), self.span_from(start));
                }
                None => return self.stray_character(),
            },
        };
        match kind {
            Ok(kind) => self.output.push(kind, self.span_from(start)),
            Err(fault) => self.output.push_fault(fault),
        }
    }

    fn comment(&mut self) {
        let (start, rest) = (self.at, &self.text[self.at..]);
        let Some(length) = comment_length(rest, self.dialect) else {
            self.at += 2;
            self.output.push_fault(Fault::new(self.span_from(start), "this comment never ends"));
            return self.at = self.text.len();
        };
        self.at += length;
        if let Some(line) = rest[..length].strip_prefix("///").filter(|line| !line.starts_with('/'))
        {
            self.output.push_doc(line);
        }
    }

    fn number(&mut self) -> Result<TokenKind<'a>, Fault> {
        let start = self.at;
        let is_rust = self.dialect == Dialect::Rust;
        let is_digit = |byte: u8| byte.is_ascii_digit() || (is_rust && byte == b'_');
        self.skip_while(is_digit);
        if let [b'.', b'0'..=b'9', ..] = self.rest() {
            self.at += 1;
            self.skip_while(is_digit);
        }
        if let [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] =
            self.rest()
        {
            self.at += 2;
            self.skip_while(is_digit);
        }
        // `1as x` is Navi, but `1px` and `0x10` are one mistake each.
        let digits_end = self.at;
        self.skip_while(is_word_byte);
        if matches!(TokenKind::from_word(&self.text[digits_end..self.at]), TokenKind::Symbol(_)) {
            self.at = digits_end;
        }
        let (literal, span) = (&self.text[start..self.at], self.span_from(start));
        let value =
            if is_rust { number(&literal.replace('_', ""), span) } else { number(literal, span) };
        self.output
            .warnings
            .extend(value.as_ref().ok().and_then(|&value| rounding(literal, value, span)));
        value.map(TokenKind::Number)
    }
}
