//! `list::contains`.

use super::Layout;
use crate::{
    base::budget::Metered,
    types::{algebra, number, structs::truth},
    unknown::{Context, Relation, Value},
};

impl Context {
    /// `list` must hold only lists.
    pub fn contains(&mut self, list: &Value, value: &Value) -> Metered<Value> {
        let (mut can_hold, mut can_fail) = (false, false);
        if !list.set.is_never() && !value.set.is_never() {
            for layout in self.layouts(list, false)? {
                let (items, has_none) = match layout {
                    Layout::Ordered(items) => (items, false),
                    Layout::Unordered { item, length } => {
                        (vec![item], number::contains(&length.set, 0.0))
                    }
                };
                self.budget.spend(items.len())?;
                let fixed: Vec<_> =
                    items.iter().map(|it| &it.set).filter(|it| it.is_single()).collect();
                let fixed = algebra::union_all(&fixed, &mut self.budget)?;
                let mut is_certain = algebra::is_subset(&value.set, &fixed, &mut self.budget)?;
                for item in items.iter().filter(|it| !it.set.is_never()) {
                    let relation = self.relation(item, value)?;
                    can_hold |= relation.meets(Relation::EQUAL);
                    is_certain |= !relation.meets(Relation::UNEQUAL);
                }
                can_fail |= has_none || !is_certain;
            }
        }
        Ok(self.within(truth(can_hold, can_fail), Value::traits_from([list, value])))
    }
}
