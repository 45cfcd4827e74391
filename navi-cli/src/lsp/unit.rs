//! Finds the modules in a file. A Rust file may be half typed, so it is only skimmed.

use std::{ops::Range, rc::Rc};

use navi_core::syntax::lex::{Dialect, comment_length};

use super::file::{File, Place};

/// A module in a `navi!` block, or a whole `.navi` file.
#[derive(Clone, PartialEq)]
pub struct Unit {
    pub name: Option<Place>,
    pub body: Place,
}

pub fn units(file: &Rc<File>) -> Vec<Unit> {
    let (text, place) = (file.text(), |range| Place { file: Rc::clone(file), range });
    if !file.is_rust() {
        return vec![Unit { name: None, body: place(0..text.len()) }];
    }
    let pieces = if text.contains("navi") { pieces(text) } else { Vec::new() };
    let word = |at: usize| pieces.get(at).map_or("", |it| &text[it.clone()]);
    let closer = |opener: usize| {
        let mut depth = 0;
        let closes = |&at: &usize| {
            depth += i32::from(word(at) == "{") - i32::from(word(at) == "}");
            depth == 0
        };
        (opener..pieces.len()).find(closes).unwrap_or(pieces.len())
    };
    let (mut units, mut at, mut block_end) = (Vec::new(), 0, 0);
    while at < pieces.len() {
        match [word(at), word(at + 1), word(at + 2)] {
            ["navi", "!", "{"] if at >= block_end => block_end = closer(at + 2),
            ["mod", _, "{"] if at < block_end => {
                let end = closer(at + 2);
                let body = pieces[at + 2].end..pieces.get(end).map_or(text.len(), |it| it.start);
                // With a `$`, it is a template in `macro_rules!`.
                if !(at..end).any(|it| word(it) == "$") {
                    units.push(Unit {
                        name: Some(place(pieces[at + 1].clone())),
                        body: place(body),
                    });
                }
                at = end;
            }
            _ => {}
        }
        at += 1;
    }
    units
}

/// The words, literals and marks of Rust, without its comments.
fn pieces(text: &str) -> Vec<Range<usize>> {
    let (mut pieces, mut at) = (Vec::new(), 0);
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        if rest.starts_with("//") || rest.starts_with("/*") {
            at += comment_length(rest, Dialect::Rust).unwrap_or(rest.len());
            continue;
        }
        let word = rest.find(|it: char| !it.is_alphanumeric() && it != '_').unwrap_or(rest.len());
        let raw = matches!(&rest[..word], "r" | "br" | "cr").then(|| raw_length(&rest[word..]));
        let length = match first {
            '"' => quoted_length(rest, b'"'),
            '\'' if rest[1..].starts_with('\\') || rest.chars().nth(2) == Some('\'') => {
                quoted_length(rest, b'\'')
            }
            _ => (word + raw.flatten().unwrap_or(0)).max(first.len_utf8()),
        };
        pieces.extend((!first.is_whitespace()).then_some(at..at + length));
        at += length;
    }
    pieces
}

fn quoted_length(text: &str, quote: u8) -> usize {
    let mut is_escaped = false;
    let ends = |byte: u8| {
        let ends = byte == quote && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        ends
    };
    text.bytes().skip(1).position(ends).map_or(text.len(), |at| at + 2)
}

fn raw_length(text: &str) -> Option<usize> {
    let hashes = text.len() - text.trim_start_matches('#').len();
    let body = text[hashes..].strip_prefix('"')?;
    let end = body.find(&format!("\"{}", &text[..hashes]));
    Some(end.map_or(text.len(), |end| end + 2 * hashes + 2))
}
