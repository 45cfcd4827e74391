//! The list functions that the prelude cannot write in Navi.

use navi_core::{
    Type,
    base::budget::{Budget, Metered},
    types::{
        algebra,
        structs::{list, structs},
    },
};

use crate::number::arithmetic::add;

/// Goes box by box, so that each item keeps its own lengths.
pub fn concat(left: &Type, right: &Type, budget: &mut Budget) -> Metered<Type> {
    let mut joined = Vec::new();
    for first in structs(left).boxes {
        for second in structs(right).boxes {
            budget.spend(8)?;
            let item = algebra::union(&first.field(0, budget)?, &second.field(0, budget)?, budget)?;
            let lengths = add(&first.field(1, budget)?, &second.field(1, budget)?, budget)?;
            // A sum of lengths can overflow to `inf`, which no list has.
            joined.push(list(item, lengths & Type::uint()));
        }
    }
    algebra::union_all(&joined, budget)
}
