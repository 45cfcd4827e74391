//! How a type keeps several structs, or several kinds.

use super::{Measure, Repr, Type, algebra::is_whole_kind};
use crate::base::shared::Shared;

/// What a type holds, with what is known of that at hand.
pub(crate) struct Summarized<T> {
    /// [`Type::kinds`].
    pub kinds: u64,
    pub measure: Measure,
    /// Whether it is every value there is.
    pub is_any: bool,
    pub content: T,
}

impl<T> Summarized<T> {
    /// Whether both are the very same in memory. Each thread has an `any` of its own, which counts too.
    pub fn is(&self, other: &Self) -> bool {
        std::ptr::eq(self, other) || (self.is_any && other.is_any)
    }
}

impl Type {
    /// The reverse of [`by_kind`](Self::by_kind).
    pub(crate) fn from_kinds(numbers: Self, strings: Self, structs: Self) -> Self {
        match (numbers.is_never(), strings.is_never(), structs.is_never()) {
            (_, true, true) => return numbers,
            (true, _, true) => return strings,
            (true, true, _) => return structs,
            _ => {}
        }
        let is_any =
            is_whole_kind(&structs) && is_whole_kind(&strings) && numbers.is(&Self::number());
        let content = [numbers, strings, structs];
        let (mut measure, mut kinds) = (Measure::default(), 0);
        for part in content.iter().filter(|part| !part.is_never()) {
            (measure, kinds) = (measure.and(part.measure()), kinds | part.kinds());
        }
        Self(Repr::Mixed(Shared::new(Summarized { kinds, measure, is_any, content })))
    }
}
