//! The standard library of [`navi-types`](https://docs.rs/navi-types). Depend on that crate instead.

mod fidelity;
#[doc(hidden)]
pub mod generated;
mod logic;
mod natives;
mod number;
mod scope;
mod text;

pub use scope::{Scope, ScopeBuilder};
#[doc(hidden)]
pub use scope::{limits_of, module_of, scope_of};

/// The text of the standard library, for tools that index it.
#[doc(hidden)]
pub static PRELUDE: &str = include_str!("prelude.navi");
