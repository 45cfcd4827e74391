//! `list::slice`.

use smallvec::SmallVec;

use super::{Layout, MOST_LAYOUTS, choice_among, has_positions};
use crate::{
    base::budget::Metered,
    types::{Type, algebra, split},
    unknown::{Arithmetic, Context, Traits, Value, refs},
};

fn constant(number: f64) -> Value {
    Type::from(number).into()
}

/// Each with its first position, and the one after its last.
type Stretches = SmallVec<[(usize, usize); 1]>;

impl Context {
    /// Up to `count` items from `start`. A negative `start` counts from the end.
    pub fn slice(&mut self, list: &Value, start: &Value, count: &Value) -> Metered<Value> {
        let operands = [list, start, count];
        let (traits, mut results) = (Value::traits_from(operands), SmallVec::new());
        for layout in self.layouts(list, has_positions(list))? {
            let (item, length) = match layout {
                Layout::Unordered { item, length } => (item, length),
                Layout::Ordered(items) => {
                    if let Some(parts) = self.few_parts(items.len(), start, count)? {
                        for (from, to) in parts {
                            results.push(self.list_of(&refs(&items[from..to]))?);
                        }
                        continue;
                    }
                    let sets: Vec<_> = items.iter().map(|item| &item.set).collect();
                    let item = self.union_or_hull(&sets)?.0;
                    (self.within(item, Traits::WIDE), constant(items.len() as f64))
                }
            };
            let mut length = self.available(&length, start)?;
            if count.set.as_number() != Some(f64::INFINITY) || !count.is_exact() {
                length = self.on_integers(Arithmetic::Min, &length, count)?;
            }
            let is_exact = item.is_exact() && length.is_exact();
            results.push(self.unordered_list(item.set, length, traits.only_if(!is_exact))?);
        }
        self.any_of(results, choice_among(operands))
    }

    /// Where each possible slice of a list of this length starts and ends, if there are few.
    fn few_parts(
        &mut self,
        length: usize,
        start: &Value,
        count: &Value,
    ) -> Metered<Option<Stretches>> {
        let length = length as f64;
        let mut members = |value: &Value| {
            if value.set.is_single() {
                return Ok(split::numbers(&value.set, 1));
            }
            let clamped =
                self.on_integers(Arithmetic::Min, &value.set.clone().into(), &constant(length))?;
            let clamped = self.on_integers(Arithmetic::Max, &clamped, &constant(-length))?;
            Metered::Ok(split::numbers(&clamped.set, MOST_LAYOUTS))
        };
        let Some((starts, counts)) = members(start)?.zip(members(count)?) else { return Ok(None) };
        let part = |start: f64, count: f64| {
            let from = if start < 0.0 { length + start } else { start }.clamp(0.0, length);
            (from as usize, (from + count).min(length) as usize)
        };
        let parts =
            starts.iter().flat_map(|&start| counts.iter().map(move |&count| part(start, count)));
        Ok((starts.len() * counts.len() <= MOST_LAYOUTS).then(|| parts.collect()))
    }

    /// How many items there are from `start` on.
    fn available(&mut self, length: &Value, start: &Value) -> Metered<Value> {
        let mut results = SmallVec::new();
        for (side, is_from_end) in [(Type::uint(), false), (Type::int_range(..0), true)] {
            let part = algebra::intersection(&start.set, &side, &mut self.budget)?;
            if part.is_never() {
                continue;
            }
            let part = self.restrict(start, part)?;
            let part = self.assume_inhabited(part);
            results.push(if is_from_end {
                let back = self.on_integers(Arithmetic::Subtract, &constant(0.0), &part)?;
                self.on_integers(Arithmetic::Min, length, &back)?
            } else {
                let rest = self.on_integers(Arithmetic::Subtract, length, &part)?;
                self.on_integers(Arithmetic::Max, &rest, &constant(0.0))?
            });
        }
        self.any_of(results, choice_among([start]))
    }
}
