//! The values that an evaluation passes around, and where they live.
//!
//! Slots and operands hold references, which are copied and dropped for free. A reference to a
//! made value only stays valid while it is on the machine's stack or in an open branching.

use std::mem;

use smallvec::SmallVec;

use crate::unknown::{FactsMark, Traits, Value};

/// The arena is not compacted while it has fewer values than this.
const LEAST_COMPACTED: usize = 1024;

static NOTHING: Value = Value::missing(Traits::EXACT);
static SPOILED: Value = Value::missing(Traits::SPOILED);

#[derive(Clone, Copy)]
pub enum ValueRef<'a> {
    /// A constant, or an input of the node.
    Borrowed(&'a Value),
    /// The position of a value in the arena.
    Made(usize),
    /// A slot that is yet to be computed. It reads as `never`.
    Pending,
    /// A slot that is being computed.
    Forcing,
    /// A slot that holds no value, but the facts under which some code runs.
    Facts(FactsMark),
}

impl ValueRef<'_> {
    pub const NEVER: Self = Self::Borrowed(&NOTHING);
    /// Stands in for a value whose error has been reported.
    pub const SPOILED: Self = Self::Borrowed(&SPOILED);

    pub fn is_computed(self) -> bool {
        matches!(self, Self::Borrowed(_) | Self::Made(_))
    }
}

pub type Operands<'v> = SmallVec<[&'v Value; 8]>;

/// The values that one evaluation has made.
#[derive(Default)]
pub struct ValueArena {
    values: Vec<Value>,
    /// How many were left by the last compaction.
    kept: usize,
    freed: usize,
}

impl ValueArena {
    pub fn capacity(&self) -> usize {
        self.values.capacity()
    }

    /// Frees the values, and hands on the room that they had.
    pub fn emptied(&mut self) -> Self {
        self.values.clear();
        Self { values: mem::take(&mut self.values), ..Self::default() }
    }

    /// How many values it has been given in all.
    pub fn made(&self) -> usize {
        self.freed + self.values.len()
    }

    #[inline]
    pub fn add(&mut self, value: Value) -> ValueRef<'static> {
        self.values.push(value);
        ValueRef::Made(self.values.len() - 1)
    }

    #[inline]
    pub fn get<'v>(&'v self, value: ValueRef<'v>) -> &'v Value {
        match value {
            ValueRef::Borrowed(value) => value,
            ValueRef::Made(position) => &self.values[position],
            ValueRef::Pending | ValueRef::Forcing | ValueRef::Facts(_) => &NOTHING,
        }
    }

    #[inline]
    pub fn get_all<'v>(&'v self, values: &[ValueRef<'v>]) -> Operands<'v> {
        let mut all = Operands::new();
        values.iter().for_each(|&value| all.push(self.get(value)));
        all
    }

    /// Whether enough may be out of use to pay for a look at this many references.
    pub fn is_worth_compacting(&self, references: usize) -> bool {
        self.values.len() > LEAST_COMPACTED + 2 * self.kept + references
    }

    /// Frees every value that none of these refers to, so memory does not grow with the work done.
    pub fn compact<'r, 'a: 'r>(&mut self, references: impl Iterator<Item = &'r mut ValueRef<'a>>) {
        let mut old = mem::take(&mut self.values);
        let mut moved = vec![None; old.len()];
        for reference in references {
            if let ValueRef::Made(position) = *reference {
                *reference =
                    *moved[position].get_or_insert_with(|| self.add(mem::take(&mut old[position])));
            }
        }
        self.kept = self.values.len();
        self.freed += old.len() - self.kept;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::types::Type;

    #[test]
    fn compacting_keeps_just_what_is_referred_to() {
        let mut arena = ValueArena::default();
        let made: Vec<_> = (0..2000).map(|number| arena.add(Type::from(number).into())).collect();
        let mut kept = [made[1500], ValueRef::Pending, made[7], made[1500]];
        assert!(arena.is_worth_compacting(kept.len()));
        arena.compact(kept.iter_mut());
        assert_eq!(arena.values.len(), 2);
        assert_eq!(
            kept.map(|it| arena.get(it).set.as_number()),
            [Some(1500.0), None, Some(7.0), Some(1500.0)]
        );
    }
}
