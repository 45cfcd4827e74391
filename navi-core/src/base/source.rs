//! Source texts, and places in them.

use std::{fmt, ops::Range, sync::Arc};

use crate::base::{id::unique_id, limits::Limits, span::Span};

/// A text with a name for error messages. It is cheap to clone.
///
/// A plain string converts into a nameless source.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Source {
    name: Option<Arc<str>>,
    text: Arc<str>,
}

impl Source {
    /// A text with a name, which is usually a file's path.
    pub fn new(name: &str, text: &str) -> Self {
        Self { name: Some(name.into()), ..Self::from(text) }
    }

    /// The name, if it was given one.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The text, without a byte-order mark.
    pub fn text(&self) -> &str {
        &self.text
    }
}

impl From<&str> for Source {
    fn from(text: &str) -> Self {
        Self { name: None, text: text.trim_start_matches('\u{feff}').into() }
    }
}

impl From<&String> for Source {
    fn from(text: &String) -> Self {
        Self::from(text.as_str())
    }
}

impl From<String> for Source {
    fn from(text: String) -> Self {
        Self::from(text.as_str())
    }
}

/// A stretch of a [`Source`]. It displays as `name:line:column`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    source: Source,
    span: Range<usize>,
}

impl Location {
    /// The source that the stretch lies in.
    pub fn source(&self) -> &Source {
        &self.source
    }

    /// The stretch, in bytes of [`Source::text`].
    pub fn span(&self) -> Range<usize> {
        self.span.clone()
    }

    /// The line on which the stretch starts, from 1.
    pub fn line(&self) -> usize {
        let before = self.before();
        1 + before.matches(['\n', '\r']).count() - before.matches("\r\n").count()
    }

    /// The column at which the stretch starts, in characters from 1.
    pub fn column(&self) -> usize {
        1 + self.before().chars().rev().take_while(|it| !matches!(it, '\n' | '\r')).count()
    }

    fn before(&self) -> &str {
        &self.source.text[..self.span.start]
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(name) = self.source.name() {
            write!(f, "{name}:")?;
        }
        write!(f, "{}:{}", self.line(), self.column())
    }
}

/// What the spans of one module mean. Each source has its own range of offsets; spans below the
/// first belong to whoever made the tokens.
#[derive(Clone)]
pub struct Origin {
    pub(crate) id: u64,
    sources: Vec<(u32, Source)>,
    next_offset: usize,
    /// An error inside the standard library is shown at the call instead.
    pub(crate) is_standard: bool,
}

impl Default for Origin {
    fn default() -> Self {
        Self::after_tokens(0)
    }
}

impl Origin {
    pub fn after_tokens(count: usize) -> Self {
        Self { id: unique_id(), sources: Vec::new(), next_offset: count + 1, is_standard: false }
    }

    /// The offset that the next source will get.
    pub fn next_offset(&self) -> u32 {
        self.next_offset as u32
    }

    /// Adds a source, and returns the offset of its first byte, unless it is too large.
    pub fn add(&mut self, source: Source, limits: &Limits) -> Option<u32> {
        let (start, size) = (self.next_offset, source.text.len());
        if size > limits.source_size || u32::try_from(start + size + 1).is_err() {
            return None;
        }
        self.next_offset += size + 1;
        self.sources.push((start as u32, source));
        Some(start as u32)
    }

    pub fn locate(&self, span: Span) -> Option<Location> {
        let (offset, source) = self.sources.iter().rfind(|entry| entry.0 <= span.start)?;
        let inside = |at: u32| source.text.floor_char_boundary(at.saturating_sub(*offset) as usize);
        Some(Location { source: source.clone(), span: inside(span.start)..inside(span.end) })
    }
}
