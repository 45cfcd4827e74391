//! What names were worth while their definitions were checked, for a text editor to show.

use ahash::HashMap;

use crate::base::budget::Budget;
use crate::base::span::Span;
use crate::types::algebra;
use crate::unknown::{Traits, Value};

/// The value at the span of each local name, `let`, port, parameter and field that is read. What a
/// field is read from is at the [`front`](Span::front) of its name.
#[derive(Default)]
pub struct HoverValues {
    values: HashMap<Span, Option<Value>>,
    /// At the name of each member of a group, a line for each of its outputs.
    pub members: HashMap<Span, Vec<String>>,
}

impl HoverValues {
    pub fn at(&self, span: Span) -> Option<&Value> {
        self.values.get(&span)?.as_ref()
    }

    /// Code that runs more than once, as in a `for`, has the union of its values.
    pub(super) fn add(&mut self, span: Span, value: Value, budget: &mut Budget) {
        let merged = match self.values.remove(&span) {
            _ if value.has(Traits::SPOILED) => None,
            None => Some(value),
            Some(None) => None,
            Some(Some(known)) if known.set == value.set && known.has_term_of(&value) => Some(known),
            Some(Some(known)) => {
                algebra::union(&known.set, &value.set, budget).ok().map(Value::from)
            }
        };
        self.values.insert(span, merged);
    }
}
