//! Arithmetic on lengths and positions, which is exact on any sets of them.

use smallvec::SmallVec;

use crate::{
    base::budget::Metered,
    types::{
        Type,
        number::{self, Class, End, Interval, Specials},
    },
    unknown::{Arithmetic, Context, Value},
};

impl Arithmetic {
    /// The ends of the result for two runs of integers, if that is a run again.
    pub fn on_runs(
        self,
        (a_low, a_high): (f64, f64),
        (b_low, b_high): (f64, f64),
    ) -> Option<(f64, f64)> {
        Some(match self {
            Self::Add => (a_low + b_low, a_high + b_high),
            Self::Subtract => (a_low - b_high, a_high - b_low),
            Self::Min => (a_low.min(b_low), a_high.min(b_high)),
            Self::Max => (a_low.max(b_low), a_high.max(b_high)),
            _ => return None,
        })
    }
}

fn runs(ty: &Type) -> SmallVec<[(f64, f64); 4]> {
    let (intervals, specials) = number::intervals(ty);
    intervals
        .iter()
        .map(|it| (it.low, it.high))
        .chain(specials.values().map(|it| (it, it)))
        .collect()
}

impl Context {
    /// A sum, difference, `min` or `max` of integers, among which `inf` may be for `min`.
    pub(super) fn on_integers(
        &mut self,
        operation: Arithmetic,
        left: &Value,
        right: &Value,
    ) -> Metered<Value> {
        let (own, others) = (runs(&left.set), runs(&right.set));
        self.budget.spend(own.len() * others.len())?;
        let pairs =
            own.iter().flat_map(|&a| others.iter().filter_map(move |&b| operation.on_runs(a, b)));
        let intervals: SmallVec<[_; 4]> = pairs
            .filter_map(|(low, high)| {
                Interval::new(End::closed(low), End::closed(high), Class::Int)
            })
            .collect();
        let set = number::from_intervals(&intervals, Specials::NONE);
        if left.is_exact() && right.is_exact() {
            return Ok(set.into());
        }
        self.calculated(operation, &[left, right], set, Value::traits_from([left, right]))
    }
}
