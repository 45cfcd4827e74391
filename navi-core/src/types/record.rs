//! How a type keeps several structs, or several kinds.

use std::{ops::Deref, thread::LocalKey};

use super::{Measure, Type, structs::StructSet};
use crate::base::{
    few,
    recycled::{Recycled, Reusable, Spare},
};

/// A record, with its [kinds](Type::kinds) at hand.
pub(crate) struct Summarized<T>
where
    Record<T>: Reusable,
{
    pub record: Recycled<Record<T>>,
    pub kinds: u64,
}

#[derive(Clone)]
pub(crate) struct Record<T> {
    pub measure: Measure,
    /// Whether it is every value there is.
    pub is_any: bool,
    pub content: T,
}

impl<T> Summarized<T>
where
    Record<T>: Reusable,
{
    /// `fill` gives an empty record its content and its measure, and returns the kinds.
    #[inline(always)]
    pub fn built(fill: impl FnOnce(&mut Record<T>) -> u64) -> Self {
        let mut kinds = 0;
        Self {
            record: Recycled::built(
                #[inline(always)]
                |record| kinds = fill(record),
            ),
            kinds,
        }
    }

    /// Whether both are the very same in memory. Each thread has an `any` of its own, which counts too.
    #[inline(always)]
    pub fn is(&self, other: &Self) -> bool {
        self.record.is(&other.record) || (self.is_any && other.is_any)
    }
}

impl<T> Clone for Summarized<T>
where
    Record<T>: Reusable,
{
    #[inline(always)]
    fn clone(&self) -> Self {
        Self { record: self.record.clone(), kinds: self.kinds }
    }
}

impl<T> Deref for Summarized<T>
where
    Record<T>: Reusable,
{
    type Target = Record<T>;

    #[inline(always)]
    fn deref(&self) -> &Record<T> {
        &self.record
    }
}

impl<T> Record<T> {
    fn of(content: T) -> Self {
        Self { measure: Measure::default(), is_any: false, content }
    }
}

impl Reusable for Record<[Type; 3]> {
    fn blank() -> Self {
        Self::of([const { Type::never() }; 3])
    }

    #[inline(always)]
    fn spare() -> &'static LocalKey<Spare<Self>> {
        thread_local!(static SPARE: Spare<Record<[Type; 3]>> = const { Spare::new(None) });
        &SPARE
    }

    #[inline(always)]
    fn clear(&mut self) {
        for part in &mut self.content {
            if part.is_inline() { few::fill(part, Type::never()) } else { *part = Type::never() }
        }
    }
}

impl Reusable for Record<StructSet> {
    fn blank() -> Self {
        Self::of(StructSet::default())
    }

    #[inline(always)]
    fn spare() -> &'static LocalKey<Spare<Self>> {
        thread_local!(static SPARE: Spare<Record<StructSet>> = const { Spare::new(None) });
        &SPARE
    }

    #[inline(always)]
    fn clear(&mut self) {
        self.content = StructSet::default();
    }
}
