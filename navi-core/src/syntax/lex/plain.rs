//! The tight loop for the tokens that need no thought.

use super::{Dialect, Lexer};
use crate::{
    base::span::Span,
    syntax::token::{Symbol, Token, TokenKind},
};

/// What a byte is at the start of a token.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sort {
    Letter,
    Digit,
    Space,
    /// The start of a mark, and of no comment.
    Mark,
    Other,
}

static SORTS: [Sort; 256] = {
    let (mut sorts, mut byte) = ([Sort::Other; 256], 0_u8);
    while byte.is_ascii() {
        sorts[byte as usize] = match byte {
            b'a'..=b'z' | b'A'..=b'Z' | b'_' => Sort::Letter,
            b'0'..=b'9' => Sort::Digit,
            _ if byte.is_ascii_whitespace() => Sort::Space,
            _ if byte != b'/' && Symbol::from_prefix(&[byte]).is_some() => Sort::Mark,
            _ => Sort::Other,
        };
        byte += 1;
    }
    sorts
};

/// The mark that each byte is on its own, and whether the byte is the second of a longer one.
static MARKS: [(Option<Symbol>, bool); 256] = {
    let (mut marks, mut byte) = ([(None, false); 256], 0_u8);
    while byte.is_ascii() {
        marks[byte as usize].0 = Symbol::from_prefix(&[byte]);
        byte += 1;
    }
    let mut at = 0;
    while at < Symbol::MARKS.len() {
        if let [_, second, ..] = *Symbol::MARKS[at].as_bytes() {
            marks[second as usize].1 = true;
        }
        at += 1;
    }
    marks
};

#[inline]
pub fn is_word_byte(byte: u8) -> bool {
    matches!(SORTS[usize::from(byte)], Sort::Letter | Sort::Digit)
}

/// The number of word bytes in a row. Eight are tested at once, since a loop would guess its end wrong.
#[inline]
fn word_length(bytes: &[u8]) -> usize {
    const ONES: u64 = u64::MAX / 0xff;
    let (chunks, rest) = bytes.as_chunks();
    for (count, chunk) in chunks.iter().enumerate() {
        let chunk = u64::from_le_bytes(*chunk);
        let from = |first: u8| (chunk & (ONES * 0x7f)) + ONES * u64::from(0x80 - first);
        let within = |first: u8, last: u8| from(first) & !from(last + 1);
        let words =
            within(b'a', b'z') | within(b'A', b'Z') | within(b'0', b'9') | within(b'_', b'_');
        let others = (!words | chunk) & (ONES * 0x80);
        if others != 0 {
            return 8 * count + others.trailing_zeros() as usize / 8;
        }
    }
    bytes.len() - rest.len() + rest.iter().take_while(|&&byte| is_word_byte(byte)).count()
}

/// The mark that `bytes` starts with, and its length.
#[inline(always)]
fn mark(bytes: &[u8]) -> Option<(Symbol, usize)> {
    match *bytes {
        [first, next, ..] if !MARKS[usize::from(next)].1 => Some((MARKS[usize::from(first)].0?, 1)),
        _ => Symbol::from_prefix(bytes).map(|symbol| (symbol, symbol.text().len())),
    }
}

/// The length and the value of a short whole number, unless more of a literal may follow.
#[inline]
fn small_integer(bytes: &[u8]) -> Option<(usize, u32)> {
    let (mut length, mut value) = (0, 0);
    while let Some(digit @ b'0'..=b'9') = bytes.get(length).filter(|_| length < 9) {
        (length, value) = (length + 1, value * 10 + u32::from(digit - b'0'));
    }
    let goes_on = match bytes[length..] {
        [b'.', b'0'..=b'9', ..] => true,
        [next, ..] => is_word_byte(next),
        [] => false,
    };
    (!goes_on && (length == 1 || bytes[0] != b'0')).then_some((length, value))
}

impl Lexer<'_> {
    /// Reads the spaces, words, marks and small integers that come next, which make up most texts.
    #[inline(never)]
    pub(super) fn plain_tokens(&mut self) {
        let (text, bytes, mut at) = (self.text, self.text.as_bytes(), self.at);
        let (tokens, offset, is_rust) =
            (&mut self.output.tokens, self.offset, self.dialect == Dialect::Rust);
        while let Some(&first) = bytes.get(at) {
            let (start, sort) = (at, SORTS[usize::from(first)]);
            let mut push = |kind, end: usize| {
                tokens.push(Token {
                    kind,
                    span: Span { start: offset + start as u32, end: offset + end as u32 },
                });
            };
            if sort == Sort::Mark
                && let Some((symbol, length)) = mark(&bytes[at..])
            {
                at += length;
                push(TokenKind::Symbol(symbol), at);
            } else if sort == Sort::Letter && !(is_rust && first == b'r') {
                at += word_length(&bytes[at..]);
                push(TokenKind::from_word(&text[start..at]), at);
            } else if sort == Sort::Digit
                && let Some((length, value)) = small_integer(&bytes[at..])
            {
                at += length;
                push(TokenKind::Number(value.into()), at);
            } else if sort == Sort::Space {
                at += 1;
            } else {
                break;
            }
            while bytes.get(at) == Some(&b' ') {
                at += 1;
            }
        }
        self.at = at;
    }
}
