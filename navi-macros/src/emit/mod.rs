//! The Rust items for checked definitions.

pub mod bindings;
#[cfg(feature = "run")]
pub mod derive;
pub mod host;
pub mod run;
pub mod table;
