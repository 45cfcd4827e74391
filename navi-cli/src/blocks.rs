//! Finds the `navi!` blocks in a Rust file. It may be half typed, so it is only skimmed.

use std::ops::Range;

use navi_core::internal::syntax::lex::{Dialect, comment_length};

/// One call of the macro, with any of Rust's brackets. Its places are in bytes.
pub struct Block {
    /// Where the macro's name is.
    pub start: usize,
    /// What lies between its brackets.
    pub content: Range<usize>,
    /// With a `$` in it, it is a template in `macro_rules!`.
    pub is_template: bool,
    /// The name and the body of each module that has no `$`.
    pub modules: Vec<(Range<usize>, Range<usize>)>,
}

pub fn blocks(text: &str) -> Vec<Block> {
    let pieces = if text.contains("navi") { pieces(text) } else { Vec::new() };
    let word = |at: usize| pieces.get(at).map_or("", |it| &text[it.clone()]);
    let closer_of = |opener: usize, closer: &str| {
        let mut depth = 0;
        let closes = |&at: &usize| {
            depth += i32::from(word(at) == word(opener)) - i32::from(word(at) == closer);
            depth == 0
        };
        (opener..pieces.len()).find(closes).unwrap_or(pieces.len())
    };
    let between = |opener: usize, closer: usize| {
        pieces[opener].end..pieces.get(closer).map_or(text.len(), |it| it.start)
    };
    let is_template = |mut within: Range<usize>| within.any(|it| word(it) == "$");
    let (mut blocks, mut at) = (Vec::new(), 0);
    while at < pieces.len() {
        let closer = match [word(at), word(at + 1), word(at + 2)] {
            ["navi", "!", "{"] => "}",
            ["navi", "!", "("] => ")",
            ["navi", "!", "["] => "]",
            _ => {
                at += 1;
                continue;
            }
        };
        let end = closer_of(at + 2, closer);
        let (start, content) = (pieces[at].start, between(at + 2, end));
        let block = blocks.push_mut(Block {
            start,
            content,
            is_template: is_template(at..end),
            modules: Vec::new(),
        });
        while at < end {
            if let ["mod", "{"] = [word(at), word(at + 2)] {
                let end = closer_of(at + 2, "}");
                if !is_template(at..end) {
                    block.modules.push((pieces[at + 1].clone(), between(at + 2, end)));
                }
                at = end;
            }
            at += 1;
        }
    }
    blocks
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
