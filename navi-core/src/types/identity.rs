//! Equality and hashing by the values a type holds, and an order by how it is stored.

use std::{
    cmp::Ordering,
    hash::{Hash, Hasher},
    mem,
};

use super::{Repr, Type, algebra, number, structs};
use crate::base::{budget::Budget, sort};

impl Type {
    /// A total order that is the same in every run. Without collections, equal sets are equal in it.
    pub(crate) fn order(&self, other: &Self) -> Ordering {
        match (&self.0, &other.0) {
            (Repr::Number(a), Repr::Number(b)) => a.total_cmp(b),
            _ => self.order_sets(other),
        }
    }

    /// Whether the two are stored alike. Without collections, that is equality.
    #[inline]
    pub(crate) fn is(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Repr::Number(a), Repr::Number(b)) => a.to_bits() == b.to_bits(),
            (Repr::Range(..), _) => self.is_range_of(other),
            (Repr::Never | Repr::Number(_), _) => self.is_never() && other.is_never(),
            (Repr::Box(a), Repr::Box(b)) if a.is(b) => true,
            (Repr::Mixed(a), Repr::Mixed(b)) if a.is(b) => true,
            _ => self.is_same_shared(other),
        }
    }

    /// Whether both are the same one range.
    pub(super) fn is_range_of(&self, other: &Self) -> bool {
        matches!((&self.0, &other.0), (Repr::Range(a, a_low, a_high), Repr::Range(b, b_low, b_high))
            if (a_low, a_high, a) == (b_low, b_high, b))
    }

    fn is_same_shared(&self, other: &Self) -> bool {
        if let (Repr::Box(a), Repr::Box(b)) = (&self.0, &other.0) {
            let (own, others) = (a.fields(), b.fields());
            return a.definition() == b.definition()
                && own.len() == others.len()
                && own.iter().zip(others).all(|(a, b)| a.is(b));
        }
        mem::discriminant(&self.0) == mem::discriminant(&other.0) && self.order_sets(other).is_eq()
    }

    /// A number that never contradicts [`order`](Self::order).
    pub(crate) fn rank(&self) -> u64 {
        match &self.0 {
            Repr::Number(value) => sort::rank_of_number(*value),
            _ if self.has_numbers() && !matches!(self.0, Repr::Deferred(_)) => {
                sort::rank_of_number(self.numbers().lowest())
            }
            _ => u64::MAX,
        }
    }

    fn order_sets(&self, other: &Self) -> Ordering {
        match (&self.0, &other.0) {
            (Repr::Box(a), Repr::Box(b)) => return a.order(b),
            (Repr::String(a), Repr::String(b)) => return a.cmp(b),
            (Repr::Mixed(a), Repr::Mixed(b)) if a.is(b) => return Ordering::Equal,
            (Repr::Structs(a), Repr::Structs(b)) if a.is(b) => {
                return Ordering::Equal;
            }
            (Repr::Deferred(a), Repr::Deferred(b)) => return a.order(b),
            (Repr::Deferred(_), _) => return Ordering::Greater,
            (_, Repr::Deferred(_)) => return Ordering::Less,
            (Repr::Numbers(a), Repr::Numbers(b)) => return a.order(b),
            (Repr::Range(..), _) if self.range_parts() == other.range_parts() => {
                return Ordering::Equal;
            }
            _ => {}
        }
        let lowest = |ty: &Self| match &ty.0 {
            Repr::Numbers(set) => set.integer_ends().map(|it| it.0),
            _ => number::as_interval(ty).map(|it| it.low),
        };
        if let Some((a, b)) = lowest(self).zip(lowest(other)).filter(|(a, b)| a != b) {
            return a.total_cmp(&b);
        }
        let (own, others) = (self.strings(), other.strings());
        (self.numbers().order(&other.numbers()))
            .then_with(|| (own.is_empty(), own).cmp(&(others.is_empty(), others)))
            .then_with(|| self.structs().order(other.structs()))
    }

    pub(crate) fn order_all(left: &[Self], right: &[Self]) -> Ordering {
        let mut orders = left.iter().zip(right).map(|(a, b)| a.order(b));
        orders.find(|order| order.is_ne()).unwrap_or(left.len().cmp(&right.len()))
    }

    /// Feeds only what does not depend on how the boxes are cut.
    fn hash_values(&self, mut state: &mut dyn Hasher) {
        self.numbers().hash(state);
        self.strings().hash(&mut state);
        if self.structs().except.is_some() {
            return state.write_u8(0);
        }
        for group in self.structs().groups() {
            let definition = group[0].definition();
            state.write_u64(definition.id());
            for field in 0..definition.bounds().len() {
                let values = Budget::unlimited(|budget| structs::project(group, field, budget));
                // The structs among the items are left out, since they may go on for ever.
                let kinds = if field == 0 && definition.is_collection() { 2 } else { 3 };
                values.by_kind()[..kinds].iter().for_each(|kind| kind.hash_values(state));
            }
        }
    }
}

impl PartialEq for Type {
    fn eq(&self, other: &Self) -> bool {
        self.is(other)
            || ((self.is_loose() || other.is_loose())
                && Budget::unlimited(|budget| algebra::equals(self, other, budget)))
    }
}

impl Eq for Type {}

impl Hash for Type {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.hash_values(state);
    }
}
