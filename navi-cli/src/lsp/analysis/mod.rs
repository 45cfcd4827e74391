//! All that is known about one module: its findings, its names and their values.

mod load;
mod names;

use std::{
    path::{Path, PathBuf},
    rc::Rc,
    sync::Arc,
};

use ahash::HashSet;
use lsp_types::DiagnosticSeverity;
use navi_core::{
    Error,
    internal::{
        base::span::Span, check::hover_values::HoverValues, program::Module, syntax::token::Symbol,
    },
};

use super::{
    file::{File, Place},
    index::Index,
    unit::Unit,
};
pub use names::Target;

pub struct Analysis {
    pub unit: Unit,
    /// The unit's text and the included ones, each with the offset of its file.
    parts: Vec<(u32, Place)>,
    /// The span of each `use` and `include`, with where it leads.
    pub links: Vec<(Span, Place)>,
    /// All that it imports, nearest first, and then the standard library.
    outer: Vec<Rc<Analysis>>,
    files: HashSet<PathBuf>,
    /// A module or a file that it needs was not found.
    is_incomplete: bool,
    module: Arc<Module>,
    pub findings: Vec<Finding>,
    pub tokens: Vec<(Span, Lexeme)>,
    pub index: Index,
    pub hover_values: HoverValues,
}

pub struct Finding {
    pub severity: DiagnosticSeverity,
    pub span: Span,
    pub error: Error,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Lexeme {
    Symbol(Symbol),
    Word,
    Number,
    String,
    Invalid,
}

impl Analysis {
    pub fn reads(&self, path: &Path) -> bool {
        self.files.contains(path)
    }

    /// What was not found may turn up in any file.
    pub fn depends_on(&self, path: &Path) -> bool {
        self.is_incomplete || self.reads(path)
    }

    /// The offset of a file that has a part of this module.
    pub fn offset_of(&self, file: &File) -> Option<u32> {
        self.parts.iter().find(|part| part.1.file.path == file.path).map(|part| part.0)
    }

    /// A position in a file as spans count, if it lies in this module.
    pub fn covers(&self, file: &File, at: usize) -> Option<u32> {
        let holds =
            |it: &Place| it.file.path == file.path && it.range.start <= at && at <= it.range.end;
        self.parts.iter().find(|part| holds(&part.1)).map(|part| part.0 + at as u32)
    }

    fn part(&self, span: Span) -> (&Rc<File>, std::ops::Range<usize>) {
        let (offset, part) =
            self.parts.iter().rfind(|part| part.0 <= span.start).unwrap_or(&self.parts[0]);
        let inside =
            |at: u32| part.file.text().floor_char_boundary(at.saturating_sub(*offset) as usize);
        (&part.file, inside(span.start)..inside(span.end.max(span.start)))
    }

    pub fn place(&self, span: Span) -> Place {
        let (file, range) = self.part(span);
        Place { file: Rc::clone(file), range }
    }

    pub fn text(&self, span: Span) -> &str {
        let (file, range) = self.part(span);
        &file.text()[range]
    }

    /// The place of a span, if it lies in this file.
    pub fn place_in(&self, file: &File, span: Span) -> Option<Place> {
        Some(self.place(span)).filter(|place| place.file.path == file.path)
    }

    /// The tokens that end before an offset.
    pub fn tokens_before(&self, offset: u32) -> &[(Span, Lexeme)] {
        &self.tokens[..self.tokens.partition_point(|token| token.0.end <= offset)]
    }
}
