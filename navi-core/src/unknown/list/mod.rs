//! Lists, position by position. Each position of an ordered list has a term, as a field does.

mod build;
mod contains;
mod each;
mod index;
mod length;
mod lift;
mod slice;

pub use build::Piece;
pub use each::Visit;
use smallvec::{SmallVec, smallvec};

use super::{Context, Traits, Value, refs};
use crate::{
    base::budget::Metered,
    types::{
        Type,
        structs::{self, FIRST_POSITION, LENGTH},
    },
};

/// An operation follows up to this many ways in which its lists can be laid out, and else merges them.
const MOST_LAYOUTS: usize = 16;

/// A `List { length: n }` is taken position by position up to this length.
const LONGEST_EXPANDED: usize = 64;

/// The items of some lists, in the runs that have one.
#[derive(Clone)]
pub enum Layout {
    Ordered(Vec<Value>),
    Unordered { item: Value, length: Value },
}

pub type Layouts = SmallVec<[Layout; 1]>;

/// The traits of a choice between the layouts of these lists.
pub fn choice_among<'v>(lists: impl IntoIterator<Item = &'v Value> + Clone) -> Traits {
    Value::traits_from(lists.clone()).only_if(!lists.into_iter().all(Value::is_exact))
}

/// A written-down `List { item: T, length: 2 }` gains nothing from having positions.
fn has_positions(list: &Value) -> bool {
    !list.is_exact() || list.set.structs().boxes.iter().any(|it| it.positions().is_some())
}

impl Context {
    /// The layouts of a value that holds only lists. With `expands`, a known length gives positions.
    pub fn layouts(&mut self, list: &Value, expands: bool) -> Metered<Layouts> {
        let boxes = list.set.structs().boxes;
        let is_one =
            boxes.len() == 1 || (list.is_single() && structs::common_length(boxes).is_some());
        if is_one || boxes.len() > MOST_LAYOUTS {
            return Ok(smallvec![self.merged_layout(list, expands)?]);
        }
        let layout = |single: &structs::StructBox| {
            let part = self.restrict(list, Type::from_box(Some(single.clone())))?;
            self.merged_layout(&part, expands)
        };
        boxes.iter().map(layout).collect()
    }

    /// One layout for all the boxes, of which there is at least one.
    fn merged_layout(&mut self, list: &Value, expands: bool) -> Metered<Layout> {
        let boxes = list.set.structs().boxes;
        let list = &match list.is_exact() && boxes.len() > 1 {
            true => self.within(list.set.clone(), Traits::INHABITED),
            false => self.assume_inhabited(list.clone()),
        };
        let count = match structs::common_length(boxes) {
            Some(count) => count,
            None => {
                let length = self.field_at(list, LENGTH)?;
                match length.set.as_number().filter(|&it| expands && it <= LONGEST_EXPANDED as f64)
                {
                    Some(count) => count as usize,
                    None => return Ok(Layout::Unordered { item: self.field_at(list, 0)?, length }),
                }
            }
        };
        self.budget.spend(count)?;
        let mut items = Vec::with_capacity(count);
        for position in 0..count {
            items.push(self.field_at(list, FIRST_POSITION + position)?);
        }
        Ok(Layout::Ordered(items))
    }

    /// The result of an operation, given its result for each layout.
    pub fn any_of(&mut self, mut results: SmallVec<[Value; 1]>, choice: Traits) -> Metered<Value> {
        if results.len() == 1 && (choice == Traits::EXACT || choice.has(Traits::INHABITED)) {
            return Ok(results.swap_remove(0));
        }
        self.either(&refs(&results), choice)
    }
}
