//! The lists around a node that runs once for each item.

use crate::{
    base::budget::Metered,
    types::{
        Type, algebra,
        fit::{self, Fit},
        structs::{self, LENGTH},
    },
    unknown::{Context, Relation, Traits, Value},
};

impl Context {
    /// The items and the length of what must be a list, and how well it is one.
    pub fn items_and_length(&mut self, offered: &Value) -> Metered<(Type, Value, Fit)> {
        let lists = structs::list(Type::any(), Type::uint());
        let fit = fit::fit(&offered.set, &lists, &mut self.budget)?;
        let list = match fit {
            Fit::Certain => offered.clone(),
            Fit::Possible => {
                let common = algebra::intersection(&offered.set, &lists, &mut self.budget)?;
                self.one_of(common.into())?
            }
            Fit::Impossible => self.one_of(lists.into())?,
        };
        let item = structs::project(list.set.structs().boxes, 0, &mut self.budget)?;
        let length = self.field_at(&list, LENGTH)?;
        Ok((item, self.one_of(length)?, fit))
    }

    /// The length that two lists must share, and whether they do.
    pub fn shared_length(&mut self, first: Value, second: &Value) -> Metered<(Value, Fit)> {
        let (relation, common) =
            (self.relation(&first, second)?, self.intersection(&first, second)?);
        Ok(match relation {
            _ if !relation.meets(Relation::UNEQUAL) => (first, Fit::Certain),
            _ if relation.meets(Relation::EQUAL) && !common.set.is_never() => {
                (self.one_of(common)?, Fit::Possible)
            }
            _ => (first, Fit::Impossible),
        })
    }

    /// One list of this length, whose items are some of these.
    pub fn some_list(&mut self, item: Type, length: &Value) -> Metered<Value> {
        let list = self.unordered_list(item, length.clone(), Traits::ONE)?;
        self.one_of(list)
    }
}
