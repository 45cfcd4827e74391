//! A shared pointer for records that mostly have one owner and a short life, as the results of set
//! operations do. Each thread keeps the last record that it freed, and fills that for the next. This
//! spares the allocator two calls, and the reference count an atomic operation.

use std::{cell::Cell, ops::Deref, ptr, thread::LocalKey};

use triomphe::UniqueArc;

use super::shared::Shared;

pub type Spare<T> = Cell<Option<UniqueArc<T>>>;

pub trait Reusable: Sized + 'static {
    fn blank() -> Self;

    fn spare() -> &'static LocalKey<Spare<Self>>;

    /// Frees all that it owns.
    fn clear(&mut self);
}

/// The pointer is only taken out to be dropped.
pub struct Recycled<T: Reusable>(Option<Shared<T>>);

impl<T: Reusable> Recycled<T> {
    /// `fill` is given a record that is new or has been cleared.
    #[inline(always)]
    pub fn built(fill: impl FnOnce(&mut T)) -> Self {
        let mut record = T::spare().try_with(Cell::take).ok().flatten().unwrap_or_else(blank);
        fill(&mut record);
        Self(Some(record.shareable()))
    }

    /// The record, which is copied first if it has other owners.
    #[inline]
    pub fn make_mut(&mut self) -> &mut T
    where
        T: Clone,
    {
        Shared::make_mut(self.0.as_mut().expect("it has not been dropped"))
    }

    #[inline(always)]
    pub fn is(&self, other: &Self) -> bool {
        ptr::eq::<T>(&**self, &**other)
    }

    #[inline(never)]
    fn recycle(&mut self) {
        if let Some(Ok(mut record)) = self.0.take().map(Shared::try_unique) {
            record.clear();
            _ = T::spare().try_with(|spare| spare.set(Some(record)));
        }
    }
}

#[inline(never)]
fn blank<T: Reusable>() -> UniqueArc<T> {
    UniqueArc::new(T::blank())
}

impl<T: Reusable> Clone for Recycled<T> {
    #[inline(always)]
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T: Reusable> Deref for Recycled<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        self.0.as_deref().expect("it has not been dropped")
    }
}

impl<T: Reusable> Drop for Recycled<T> {
    #[inline(always)]
    fn drop(&mut self) {
        if self.0.as_ref().is_some_and(Shared::is_unique) {
            self.recycle();
        }
    }
}
