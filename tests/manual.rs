//! The pages of the manual whose examples need more crates than the library does.

#[cfg(doctest)]
#[doc = include_str!("../docs/documents.md")]
struct Documents;
