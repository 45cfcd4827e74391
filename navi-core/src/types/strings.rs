//! Sets of strings: a sorted finite set, or its complement.

use std::{cmp::Ordering, ops::Deref, sync::Arc};

use smallvec::SmallVec;

use super::{Repr, SetOp, Type};
use crate::base::{shared::Shared, sort};

#[derive(Clone, Default)]
pub(crate) struct StringSet {
    pub listed: SmallVec<[Arc<str>; 4]>,
    pub inverted: bool,
    /// The number of parts, once it is a type.
    pub size: usize,
}

/// The set of all strings has no record, since every thread would count references to it.
#[derive(Clone)]
pub(crate) struct SharedStrings(Option<Shared<StringSet>>);

impl SharedStrings {
    pub const ALL: Self = Self(None);

    pub fn is_all(&self) -> bool {
        self.0.is_none()
    }
}

impl Deref for SharedStrings {
    type Target = StringSet;

    fn deref(&self) -> &StringSet {
        static ALL: StringSet = StringSet::ALL;
        self.0.as_deref().unwrap_or(&ALL)
    }
}

/// The strings in `listed`, or if `inverted`, all the others.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Strings<'a> {
    pub inverted: bool,
    pub listed: &'a [Arc<str>],
}

/// The strings of a type.
pub fn strings(ty: &Type) -> Strings<'_> {
    ty.strings()
}

/// A long string counts as many parts, so that the size limit bounds memory too.
pub fn size_of(text: &str) -> usize {
    1 + text.len() / 64
}

impl StringSet {
    pub const ALL: Self = Self { listed: SmallVec::new_const(), inverted: true, size: 1 };

    pub fn view(&self) -> Strings<'_> {
        Strings { listed: &self.listed, inverted: self.inverted }
    }

    pub fn into_type(self) -> Type {
        Type(match &self.listed[..] {
            [] if self.inverted => Repr::Strings(SharedStrings::ALL),
            [] => Repr::Never,
            [only] if !self.inverted => Repr::String(Arc::clone(only)),
            _ => {
                let set = Self { size: self.view().size(), ..self };
                Repr::Strings(SharedStrings(Some(Shared::new(set))))
            }
        })
    }

    pub fn union_all<'a>(sets: impl Iterator<Item = Strings<'a>>) -> Self {
        let (mut finite, mut cofinite) = (Self::default(), Self::default());
        for set in sets {
            if set.inverted {
                cofinite = cofinite.view().combine(set, SetOp::Union);
            } else {
                finite.listed.extend(set.listed.iter().cloned());
            }
        }
        sort::by_rank(&mut finite.listed, |text| sort::rank_of_text(text), Ord::cmp);
        finite.listed.dedup();
        if cofinite.inverted {
            finite.view().combine(cofinite.view(), SetOp::Union)
        } else {
            finite
        }
    }
}

impl Strings<'_> {
    pub fn is_empty(self) -> bool {
        !self.inverted && self.listed.is_empty()
    }

    pub fn contains(self, text: &str) -> bool {
        let is_listed = if self.listed.len() <= 8 {
            self.listed.iter().any(|listed| **listed == *text)
        } else {
            self.listed.binary_search_by(|listed| (**listed).cmp(text)).is_ok()
        };
        is_listed != self.inverted
    }

    pub(super) fn size(self) -> usize {
        usize::from(self.inverted) + self.listed.iter().map(|text| size_of(text)).sum::<usize>()
    }

    pub(crate) fn combine(self, other: Self, op: SetOp) -> StringSet {
        let inverted = op.keeps(self.inverted, other.inverted);
        let mut listed = SmallVec::new();
        if self.listed.is_empty() && other.listed.is_empty() {
            return StringSet { listed, inverted, size: 0 };
        }
        let (mut left, mut right) = (self.listed, other.listed);
        loop {
            let (text, order) = match (left.first(), right.first()) {
                (Some(a), Some(b)) => match a.cmp(b) {
                    Ordering::Greater => (b, Ordering::Greater),
                    order => (a, order),
                },
                (Some(a), None) => (a, Ordering::Less),
                (None, Some(b)) => (b, Ordering::Greater),
                (None, None) => return StringSet { listed, inverted, size: 0 },
            };
            left = &left[usize::from(order.is_le())..];
            right = &right[usize::from(order.is_ge())..];
            if op.keeps(order.is_le() != self.inverted, order.is_ge() != other.inverted) != inverted
            {
                listed.push(Arc::clone(text));
            }
        }
    }

    pub(super) fn overlaps(self, other: Self) -> bool {
        let key = |set: Self| (set.inverted, set.listed.len());
        let (few, many) = if key(self) <= key(other) { (self, other) } else { (other, self) };
        few.inverted || few.listed.iter().any(|text| many.contains(text))
    }

    pub(super) fn is_subset_of(self, other: Self) -> bool {
        !self.overlaps(Self { inverted: !other.inverted, ..other })
    }
}
