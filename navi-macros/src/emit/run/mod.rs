//! What the feature `run` adds: the Rust functions behind nodes.

pub mod signature;

use std::hash::{DefaultHasher, Hash, Hasher};

/// Stands for a struct, or for all variants of an enum, in a Rust type.
pub fn family_hash(name: &str) -> u64 {
    let mut hasher = DefaultHasher::new();
    name.hash(&mut hasher);
    hasher.finish()
}
