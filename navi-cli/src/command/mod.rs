//! One module for each command.

pub mod check;
pub mod eval;
pub mod fmt;
pub mod graph;
pub mod lsp;
pub mod repl;
pub mod validate;
