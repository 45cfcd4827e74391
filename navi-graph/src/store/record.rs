//! What a document remembers of a definition, so that a later one cannot change its meaning.

use std::collections::BTreeMap;

/// A definition as it was when a node of it was saved.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Record {
    pub version: u32,
    /// The name of each input that has one default whatever is on the others, and that as text.
    pub defaults: BTreeMap<String, String>,
}

/// What a placeholder keeps for being written back.
#[derive(Clone, Debug)]
pub(crate) struct Unopened {
    pub record: Record,
    /// Why it is one, unless its definition is missing.
    pub reason: Option<String>,
}
