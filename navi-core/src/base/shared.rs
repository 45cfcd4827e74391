//! The pointer that sets and formulas share their parts through.

/// An `Arc` without weak references. That spares two atomic operations in the life of each, and most
/// live only for a moment.
pub type Shared<T> = triomphe::Arc<T>;
