//! Gathers the modules that a block imports, so that it can be checked against them.

pub mod export;
pub mod request;
