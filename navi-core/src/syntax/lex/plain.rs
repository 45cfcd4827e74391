//! The tight loop for the tokens that need no thought.

use std::mem;

use super::{Dialect, Lexer};
use crate::{
    base::span::Span,
    syntax::{
        Growing,
        token::{Symbol, Token, TokenKind},
    },
};

/// The mark that each byte is on its own, and whether the byte is the second of a longer one.
static MARKS: [(Option<Symbol>, bool); 256] = {
    let (mut marks, mut byte) = ([(None, false); 256], 0_u8);
    while byte.is_ascii() {
        marks[byte as usize].0 = Symbol::from_prefix(&[byte]);
        byte += 1;
    }
    // It may start a comment.
    marks[b'/' as usize].0 = None;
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
    byte.is_ascii_alphanumeric() || byte == b'_'
}

/// The bytes that the loop looks at in one go. The last few of a text are left to the general lexer.
type Window = [u8; 16];

const ONES: u64 = u64::MAX / 0xff;

/// The number of word bytes in front, up to eight. A loop would guess its end wrong.
#[inline(always)]
fn word_bytes(chunk: [u8; 8]) -> usize {
    let chunk = u64::from_le_bytes(chunk);
    let within = |bytes: u64, first: u8, last: u8| {
        (bytes + ONES * u64::from(0x80 - first)) ^ (bytes + ONES * u64::from(0x7f - last))
    };
    let ascii = chunk & (ONES * 0x7f);
    let words = within(ascii | (ONES * 0x20), b'a', b'z')
        | within(ascii, b'0', b'9')
        | within(ascii, b'_', b'_');
    ((!words | chunk) & (ONES * 0x80)).trailing_zeros() as usize / 8
}

/// The same for spaces.
#[inline(always)]
fn spaces(chunk: [u8; 8]) -> usize {
    (u64::from_le_bytes(chunk) ^ (ONES * u64::from(b' '))).trailing_zeros() as usize / 8
}

#[inline(always)]
fn chunk_at(window: &Window, at: usize) -> [u8; 8] {
    window[at..].first_chunk().copied().unwrap_or_default()
}

/// The length and the value of a short number without an exponent, unless more of a literal follows.
#[inline(always)]
fn short_number(window: &Window) -> Option<(usize, f64)> {
    let digits = |from: usize, mut value: i64| {
        let mut at = from;
        while let Some(digit @ b'0'..=b'9') = window.get(at) {
            (at, value) = (at + 1, value * 10 + i64::from(digit - b'0'));
        }
        (at, value)
    };
    let (whole, value) = digits(1, i64::from(window[0] - b'0'));
    let (length, value) = match *window.get(whole..)? {
        _ if whole > 1 && window[0] == b'0' => return None,
        [b'.', b'0'..=b'9', ..] => {
            // Both are exact, so the quotient is the nearest number.
            let (length, value) = digits(whole + 1, value);
            (length, value as f64 / 10_i64.pow((length - whole - 1) as u32) as f64)
        }
        [_, _, ..] => (whole, value as f64),
        _ => return None,
    };
    (!is_word_byte(*window.get(length)?)).then_some((length, value))
}

impl Lexer<'_> {
    /// Reads the spaces, words, marks and short numbers that come next, which make up most texts.
    #[inline(never)]
    pub(super) fn plain_tokens(&mut self) {
        let (text, bytes, mut at) = (self.text, self.text.as_bytes(), self.at);
        let (offset, is_rust) = (self.offset, self.dialect == Dialect::Rust);
        let mut tokens = mem::replace(&mut self.output.tokens, Growing::new_in(self.arena));
        while let Some(window) = bytes.get(at..).and_then(<[_]>::first_chunk) {
            let &[first, second, ..]: &Window = window;
            let start = offset + at as u32;
            let mut push = |kind, length: usize| {
                tokens.push(Token { kind, span: Span { start, end: start + length as u32 } });
                length
            };
            at += if let Some(symbol) = MARKS[usize::from(first)].0 {
                if second == b'\n' {
                    push(TokenKind::Symbol(symbol), 1) + 1 + spaces(chunk_at(window, 2))
                } else if !MARKS[usize::from(second)].1 {
                    push(TokenKind::Symbol(symbol), 1)
                } else {
                    let symbol = Symbol::from_prefix(window).unwrap_or(symbol);
                    push(TokenKind::Symbol(symbol), symbol.text().len())
                }
            } else if first.is_ascii_whitespace() {
                1 + spaces(chunk_at(window, 1))
            } else if first.is_ascii_digit() {
                let Some((length, value)) = short_number(window) else { break };
                push(TokenKind::Number(value), length)
            } else {
                let mut length = word_bytes(chunk_at(window, 0));
                if length == 8 {
                    length += word_bytes(chunk_at(window, 8));
                }
                if length == window.len() {
                    length +=
                        bytes[at + length..].iter().take_while(|&&it| is_word_byte(it)).count();
                } else if length == 0 {
                    break;
                }
                if is_rust && first == b'r' {
                    break;
                }
                push(TokenKind::from_word(&text[at..at + length]), length)
            };
            while bytes.get(at) == Some(&b' ') {
                at += 1;
            }
        }
        (self.at, self.output.tokens) = (at, tokens);
        self.skip_while(|byte| byte.is_ascii_whitespace());
    }
}
