//! What a definition says to editors and documents, beside what it computes.

use std::ops::Range;

use crate::types::Type;

#[derive(Default)]
pub struct Notes {
    /// Where the values of its `#[meta]` are among the module's.
    pub meta: Range<usize>,
    /// The names in its `#[was]`.
    pub former_names: Box<[Box<str>]>,
    /// The number in its `#[version]`.
    pub version: Option<u32>,
    /// The version and the text of the value in each `#[was(..)]`.
    pub migrations: Box<[(u32, Box<str>)]>,
    /// The endings in its `#[file]`, if it has that.
    pub file_endings: Option<Vec<String>>,
    /// The operands of its union in the order in which they are written, as far as they are plain.
    pub listed: Box<[Listed]>,
}

pub enum Listed {
    Value(Type),
    Name(Box<str>),
}
