//! Identities for structs and modules. The first few are left for the built-in structs.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// A number that no other call returns.
pub fn unique_id() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(8);
    NEXT.fetch_add(1, Relaxed)
}
