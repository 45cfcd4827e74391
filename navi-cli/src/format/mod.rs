//! The formatter. It only moves white space and trailing commas, and before it returns anything it
//! makes sure that the result parses to the same tree.

mod layout;
mod margin;
mod outline;
mod spacing;

use std::ops::Range;

use navi_core::{
    Error, ErrorKind, Limits, Source,
    base::{source::Origin, span::Span},
    syntax::{Arena, Fault, lex::Dialect},
};
use proc_macro2::{Delimiter, TokenStream, TokenTree};

use margin::Margin;
use outline::Outline;

/// Formats a `.navi` file, or returns its first syntax error.
pub fn navi_file(source: &Source) -> Result<String, Error> {
    let formatted =
        Place::new(source)?.format(0..source.text().len(), Dialect::Text, Margin::default())?;
    Ok(if formatted.is_empty() { formatted } else { formatted + line_ending(source.text()) })
}

/// Formats the `navi! { ... }` blocks in a Rust file, and nothing else.
pub fn rust_file(source: &Source) -> Result<String, Error> {
    let text = source.text();
    if !text.contains("navi") {
        return Ok(text.to_owned());
    }
    let place = Place::new(source)?;
    let mut result = String::with_capacity(text.len());
    let mut copied = 0;
    let blocks = blocks(text).map_err(|fault| place.error(fault))?;
    let has_tabs = has_tabs(text, &blocks);
    for (name, content) in blocks {
        let line = text[..name].rsplit(['\n', '\r']).next().unwrap_or_default();
        let margin = &line[..line.len() - line.trim_start().len()];
        let indent =
            margin.chars().map(|it| if it == '\t' { layout::INDENT } else { 1 }).sum::<usize>();
        let inner = Margin { width: indent + layout::INDENT, has_tabs };
        let formatted = place.format(content.clone(), Dialect::Rust, inner)?;
        result.push_str(&text[copied..content.start]);
        if !formatted.is_empty() {
            let ending = line_ending(text);
            result.push_str(&format!("{ending}{}{formatted}{ending}{margin}", inner.text()));
        }
        copied = content.end;
    }
    Ok(result + &text[copied..])
}

fn line_ending(text: &str) -> &'static str {
    match text.as_bytes()[text.find(['\n', '\r']).unwrap_or(text.len())..] {
        [b'\r', b'\n', ..] => "\r\n",
        [b'\r', ..] if !text.contains('\n') => "\r",
        _ => "\n",
    }
}

/// Whether more lines start with a tab than with a space. The blocks only break a tie.
fn has_tabs(text: &str, blocks: &[(usize, Range<usize>)]) -> bool {
    let balance = |text: &str| {
        let starts = |margin: &str| {
            text.split(['\n', '\r']).filter(|it| it.starts_with(margin)).count() as isize
        };
        starts("\t") - starts("  ")
    };
    let inside: isize = blocks.iter().map(|block| balance(&text[block.1.clone()])).sum();
    match balance(text) - inside {
        0 => inside > 0,
        outside => outside > 0,
    }
}

/// For each block in order, where its macro's name is and what lies between its braces.
/// A block inside `macro_rules!` that has a `$` in it is a template, and is left out.
fn blocks(text: &str) -> Result<Vec<(usize, Range<usize>)>, Fault> {
    let stream: TokenStream = text.parse().map_err(|error: proc_macro2::LexError| {
        let start = error.span().byte_range().start as u32;
        Fault::new(Span { start, end: start + 1 }, "this file is not valid Rust")
    })?;
    let (mut found, mut pending) = (Vec::new(), vec![stream]);
    while let Some(stream) = pending.pop() {
        let trees: Vec<_> = stream.into_iter().collect();
        for (position, tree) in trees.iter().enumerate() {
            let TokenTree::Group(group) = tree else { continue };
            match &trees[position.saturating_sub(2)..position] {
                [TokenTree::Ident(name), TokenTree::Punct(mark)]
                    if name == "navi" && mark.as_char() == '!' =>
                {
                    let range = group.span().byte_range();
                    if group.delimiter() == Delimiter::Brace && !is_template(group.stream()) {
                        found
                            .push((name.span().byte_range().start, range.start + 1..range.end - 1));
                    }
                }
                _ => pending.push(group.stream()),
            }
        }
    }
    // Or the text of every file would be kept, for the sake of its spans.
    proc_macro2::extra::invalidate_current_thread_spans();
    found.sort_by_key(|block| block.0);
    Ok(found)
}

fn is_template(stream: TokenStream) -> bool {
    let mut pending: Vec<_> = stream.into_iter().collect();
    while let Some(tree) = pending.pop() {
        match tree {
            TokenTree::Punct(mark) if mark.as_char() == '$' => return true,
            TokenTree::Group(group) => pending.extend(group.stream()),
            _ => {}
        }
    }
    false
}

/// A source, and the means to point into it.
struct Place<'a> {
    text: &'a str,
    origin: Origin,
    offset: u32,
}

impl<'a> Place<'a> {
    fn new(source: &'a Source) -> Result<Self, Error> {
        let mut origin = Origin::default();
        let offset = origin
            .add(source.clone(), &Limits::default())
            .ok_or_else(|| Error::new(navi_core::ErrorKind::Limit, "the source is too large"))?;
        Ok(Self { text: source.text(), origin, offset })
    }

    fn error(&self, fault: Fault) -> Error {
        fault.shifted(self.offset).into_error(&self.origin)
    }

    fn format(
        &self,
        range: Range<usize>,
        dialect: Dialect,
        margin: Margin,
    ) -> Result<String, Error> {
        let (arena, start) = (Arena::new(), range.start as u32);
        let outline = Outline::read(&self.text[range], dialect, &arena)
            .map_err(|it| self.error(it.shifted(start)))?;
        let rendered = layout::render(&outline, margin);
        let lines: Vec<_> = rendered.split('\n').map(|line| line.trim_end_matches('\r')).collect();
        let formatted = lines.join(line_ending(self.text));
        if Outline::read(&formatted, dialect, &arena)
            .is_ok_and(|after| after.meaning == outline.meaning)
        {
            return Ok(formatted);
        }
        let fault =
            Fault::new(Span { start, end: start }, "formatting would change the meaning of this");
        Err(self.error(Fault {
            kind: ErrorKind::Input,
            ..fault.help("that is a bug in `cargo navi fmt`")
        }))
    }
}
