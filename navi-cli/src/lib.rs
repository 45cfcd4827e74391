//! The formatter behind `cargo navi fmt`. It is a library only so that it can be fuzzed, and is
//! not a stable interface.

#[doc(hidden)]
pub mod format;
