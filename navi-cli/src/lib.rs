//! The formatter and the language server of `cargo navi`. They are a library only so that they can
//! be fuzzed, and are not a stable interface.

#[doc(hidden)]
mod blocks;
pub mod format;
#[doc(hidden)]
pub mod lsp;
#[doc(hidden)]
pub mod sources;
