//! The macros of [`navi-types`](https://docs.rs/navi-types). Depend on that crate instead.
//!
//! A module goes through these steps: split off the block, collect its imports, lex, parse, check
//! with the real evaluator, and emit its text and bindings beside any errors.

mod bindings;
mod block;
mod comment;
mod export;
mod header;
mod host;
mod include;
mod lex;
mod module;
mod report;
mod request;
mod stage;
#[cfg(test)]
mod tests;
mod ty;

/// The work behind `navi!` and `ty!`, which call it with their own protocol.
#[doc(hidden)]
#[proc_macro]
pub fn expand(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    stage::expand(input.into()).into()
}
