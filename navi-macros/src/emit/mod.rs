//! The Rust items for checked definitions.

pub mod bindings;
#[cfg(feature = "run")]
pub mod derive;
pub mod host;
mod parameter_order;
pub mod run;
pub mod table;
