//! How nodes and ports are named.

pub mod address;
pub mod id;
pub mod name;
