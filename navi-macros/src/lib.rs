//! The macros of [`navi-types`](https://docs.rs/navi-types). Depend on that crate instead.
//!
//! A module goes through these steps: split off the block, collect its imports, lex, parse, check
//! with the real evaluator, and emit its text and bindings beside any errors.

mod check;
mod emit;
mod expand;
mod ide;
mod parse;

/// The work behind `navi!` and `ty!`, which call it with their own protocol.
#[doc(hidden)]
#[proc_macro]
pub fn expand(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    expand::stage::expand(input.into()).into()
}

/// Implements the trait of this name. See there for its attributes.
#[cfg(feature = "run")]
#[proc_macro_derive(Typed, attributes(navi))]
pub fn derive_typed(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    emit::derive::expand(input.into()).into()
}
