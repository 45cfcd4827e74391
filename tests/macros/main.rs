//! The macros. `bindings.rs` and `edges.rs` are crates of their own, since they set lints for one.

mod compile_fail;
mod crates;
mod matches_text;
