//! From tokens to a tree. One parser serves text and Rust tokens; it never looks inside a span.

pub mod lex;
pub mod mentions;
pub mod parse;
pub mod print;
pub mod table;
pub mod token;
pub mod tree;

pub use bumpalo::Bump as Arena;
use parse::Parser;

use crate::{
    base::{
        limits::Limits,
        source::{Origin, Source},
        span::Span,
    },
    error::{Error, ErrorKind},
};

/// A list that grows in an arena.
pub type Growing<'a, T> = bumpalo::collections::Vec<'a, T>;

/// A mistake found by a lexer or the parser, which know no sources.
#[derive(Clone, Debug)]
pub struct Fault {
    pub kind: ErrorKind,
    pub span: Span,
    pub message: String,
    pub help: Option<String>,
}

impl Fault {
    pub fn new(span: Span, message: impl Into<String>) -> Self {
        Self { kind: ErrorKind::Syntax, span, message: message.into(), help: None }
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// The same fault in a text that starts at `offset`.
    pub fn shifted(self, offset: u32) -> Self {
        Self { span: Span { start: self.span.start + offset, end: self.span.end + offset }, ..self }
    }

    pub fn into_error(self, origin: &Origin) -> Error {
        Error::new(self.kind, self.message).with_optional_help(self.help).at(origin, self.span)
    }
}

/// Parses a source with `rule` and adds it to `origin`. The tree is whole despite any errors.
pub fn parse_source<'a, T>(
    source: &'a Source,
    origin: &mut Origin,
    limits: &Limits,
    arena: &'a Arena,
    rule: impl FnOnce(&mut Parser<'a>) -> T,
) -> Result<(T, Vec<Error>), Error> {
    let offset = origin.add(source.clone(), limits).ok_or_else(|| {
        let (size, most) = (source.text().len(), limits.source_size);
        Error::new(ErrorKind::Limit, format!("the source has {size} bytes; the limit is {most}"))
    })?;
    let mut parser =
        Parser::new(lex::lex(source.text(), offset, lex::Dialect::Text, arena), arena, limits);
    let tree = rule(&mut parser);
    Ok((tree, parser.finish().into_iter().map(|fault| fault.into_error(origin)).collect()))
}
