//! The pointer that sets and formulas share their parts through.

use triomphe::UniqueArc;

/// An `Arc` without weak references. That spares two atomic operations in the life of each, and most
/// live only for a moment.
pub type Shared<T> = triomphe::Arc<T>;

/// Allocates first, so that `work` writes each part where it ends up.
#[inline(always)]
pub fn built<T>(blank: T, work: impl FnOnce(&mut T)) -> Shared<T> {
    let mut own = UniqueArc::new(blank);
    work(&mut own);
    own.shareable()
}
