//! The pages of the manual whose examples need more crates or features than the library has.

#[cfg(doctest)]
#[doc = include_str!("../docs/documents.md")]
struct Documents;

#[cfg(doctest)]
#[doc = include_str!("../docs/editing.md")]
struct Editing;

#[cfg(doctest)]
#[doc = include_str!("../docs/groups.md")]
struct Groups;

#[cfg(doctest)]
#[doc = include_str!("../docs/guide.md")]
struct Guide;

#[cfg(doctest)]
#[doc = include_str!("../docs/pipelines.md")]
struct Pipelines;
