//! One text, and the positions in it as a client counts them.

use std::{ops::Range, path::PathBuf, rc::Rc};

use lsp_types::{Location, Position, TextEdit, Uri};
use navi_core::Source;

/// What a column counts.
#[derive(Clone, Copy, Default)]
pub enum Encoding {
    Utf8,
    #[default]
    Utf16,
    Utf32,
}

impl Encoding {
    fn width(self, character: char) -> usize {
        match self {
            Self::Utf8 => character.len_utf8(),
            Self::Utf16 => character.len_utf16(),
            Self::Utf32 => 1,
        }
    }
}

pub struct File {
    /// The standard library has none.
    pub uri: Option<Uri>,
    pub path: PathBuf,
    pub source: Source,
    is_rust: bool,
    /// Where each line starts.
    lines: Vec<usize>,
    encoding: Encoding,
    /// Columns are bytes, so a long line need not be read to count them.
    is_ascii: bool,
    /// The columns of the byte-order mark that the client has and `source` has not.
    mark: usize,
}

/// A stretch of a file, in bytes.
#[derive(Clone)]
pub struct Place {
    pub file: Rc<File>,
    pub range: Range<usize>,
}

impl File {
    pub fn new(uri: Option<Uri>, path: PathBuf, text: &str, encoding: Encoding) -> Self {
        let source = Source::new(&path.to_string_lossy(), text);
        let marks = text[..text.len() - source.text().len()].chars();
        let (mark, bytes) = (marks.map(|it| encoding.width(it)).sum(), source.text().as_bytes());
        let ends_line = |&at: &usize| {
            bytes[at] == b'\n' || (bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n'))
        };
        let lines = [0].into_iter().chain((0..bytes.len()).filter(ends_line).map(|at| at + 1));
        Self {
            is_rust: crate::sources::is_rust(&path),
            uri,
            path,
            lines: lines.collect(),
            is_ascii: bytes.is_ascii(),
            source,
            encoding,
            mark,
        }
    }

    pub fn text(&self) -> &str {
        self.source.text()
    }

    pub fn is_rust(&self) -> bool {
        self.is_rust
    }

    /// For a file whose extension does not say what it is.
    #[must_use]
    pub fn taken_for_rust(self, is_rust: bool) -> Self {
        Self { is_rust, ..self }
    }

    #[must_use]
    pub fn with_text(&self, text: &str) -> Self {
        Self {
            is_rust: self.is_rust,
            ..Self::new(self.uri.clone(), self.path.clone(), text, self.encoding)
        }
    }

    #[must_use]
    pub fn edited(&self, range: Range<usize>, text: &str) -> Self {
        let text = [&self.text()[..range.start], text, &self.text()[range.end..]].concat();
        let mut file = self.with_text(&text);
        file.mark += self.mark;
        file
    }

    pub fn position(&self, offset: usize) -> Position {
        let line = self.lines.partition_point(|&start| start <= offset) - 1;
        let before = &self.text()[self.lines[line]..offset];
        let column = if self.is_ascii {
            before.len()
        } else {
            before.chars().map(|it| self.encoding.width(it)).sum()
        };
        Position::new(line as u32, (column + if line == 0 { self.mark } else { 0 }) as u32)
    }

    /// A position past the end of its line or of the text means that end.
    pub fn offset(&self, position: Position) -> usize {
        let Some(&start) = self.lines.get(position.line as usize) else { return self.text().len() };
        let mut column = if position.line == 0 { self.mark } else { 0 };
        let end = self.text()[start..].find(|character| {
            column += self.encoding.width(character);
            column > position.character as usize || matches!(character, '\n' | '\r')
        });
        end.map_or(self.text().len(), |end| start + end)
    }

    pub fn range(&self, range: &Range<usize>) -> lsp_types::Range {
        lsp_types::Range::new(self.position(range.start), self.position(range.end))
    }

    pub fn offsets(&self, range: lsp_types::Range) -> Range<usize> {
        let start = self.offset(range.start);
        start..self.offset(range.end).max(start)
    }
}

impl Place {
    pub fn text(&self) -> &str {
        &self.file.text()[self.range.clone()]
    }

    pub fn lsp_range(&self) -> lsp_types::Range {
        self.file.range(&self.range)
    }

    pub fn location(&self) -> Option<Location> {
        Some(Location::new(self.file.uri.clone()?, self.lsp_range()))
    }

    pub fn replaced_by(&self, text: impl Into<String>) -> TextEdit {
        TextEdit::new(self.lsp_range(), text.into())
    }
}

impl PartialEq for Place {
    fn eq(&self, other: &Self) -> bool {
        self.range == other.range && self.file.path == other.file.path
    }
}
