//! The stages of each macro, which put parsing, checking and emitting together.

pub mod block;
pub mod module;
pub mod stage;
#[cfg(test)]
mod tests;
pub mod ty;
