//! The macros of [`navi-types`](https://docs.rs/navi-types). Depend on that crate instead.
//!
//! A module goes through these steps: split off the block, collect its imports, lex, parse, check
//! with the real evaluator, and emit its tree and bindings beside any errors.

mod bindings;
mod block;
mod export;
mod host;
mod include;
mod lex;
mod module;
mod report;
mod request;
#[cfg(test)]
mod tests;
mod tree;
mod ty;

/// The work behind `navi!` and `ty!`, which call it with their own protocol.
#[doc(hidden)]
#[proc_macro]
pub fn expand(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    request::expand(input.into()).into()
}
