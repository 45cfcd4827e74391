//! The formatter. It only moves white space and trailing commas, and before it returns anything it
//! makes sure that the result parses to the same tree.

mod layout;
mod margin;
mod outline;
mod spacing;

use std::ops::Range;

use navi_core::{
    Error, ErrorKind, Limits, Source,
    internal::{
        base::{source::Origin, span::Span},
        syntax::{Arena, Fault, lex::Dialect},
    },
};
use proc_macro2::TokenStream;

use crate::blocks::{Block, blocks};
use margin::Margin;
use outline::Outline;

/// Formats a `.navi` file, or returns its first syntax error.
pub fn navi_file(source: &Source) -> Result<String, Error> {
    let formatted =
        Place::new(source)?.format(0..source.text().len(), Dialect::Text, Margin::default())?;
    Ok(if formatted.is_empty() { formatted } else { formatted + line_ending(source.text()) })
}

/// Formats the `navi!` blocks in a Rust file, and nothing else.
pub fn rust_file(source: &Source) -> Result<String, Error> {
    let text = source.text();
    if !text.contains("navi") {
        return Ok(text.to_owned());
    }
    let place = Place::new(source)?;
    let mut result = String::with_capacity(text.len());
    let mut copied = 0;
    require_rust(text).map_err(|fault| place.error(fault))?;
    let blocks: Vec<_> = blocks(text).into_iter().filter(|it| !it.is_template).collect();
    let has_tabs = has_tabs(text, &blocks);
    for Block { start, content, .. } in blocks {
        let line = text[..start].rsplit(['\n', '\r']).next().unwrap_or_default();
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
fn has_tabs(text: &str, blocks: &[Block]) -> bool {
    let balance = |text: &str| {
        let starts = |margin: &str| {
            text.split(['\n', '\r']).filter(|it| it.starts_with(margin)).count() as isize
        };
        starts("\t") - starts("  ")
    };
    let inside: isize = blocks.iter().map(|block| balance(&text[block.content.clone()])).sum();
    match balance(text) - inside {
        0 => inside > 0,
        outside => outside > 0,
    }
}

/// In a file with a bracket or a quote missing, what looks like a block may be none.
fn require_rust(text: &str) -> Result<(), Fault> {
    let start =
        text.parse::<TokenStream>().err().map(|error| error.span().byte_range().start as u32);
    // Or the text of every file would be kept, for the sake of its spans.
    proc_macro2::extra::invalidate_current_thread_spans();
    start.map_or(Ok(()), |start| {
        Err(Fault::new(Span { start, end: start + 1 }, "this file is not valid Rust"))
    })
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
