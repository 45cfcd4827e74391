//! The real values that one call of a node is given.

use std::{ops::Range, slice};

use navi_core::{
    NodeDefinition,
    internal::{
        host::node_definition::converts_to_text,
        infer::{InputValue, NodeInputs, PortIndex},
        types::{NumberText, number::integer::as_integer},
    },
};

use crate::bind::value::Value;

pub(crate) type Supplied = (PortIndex, Value);

/// An input has no value, one, or one for each slot.
pub(crate) struct Given<'v>(&'v [Supplied]);

fn input_of((port_index, _): &Supplied) -> usize {
    port_index.input().unwrap_or_default()
}

/// Where the values of an input are, or would be.
pub(crate) fn range_of(values: &[Supplied], input: usize) -> Range<usize> {
    let before = |input| values.partition_point(|it| input_of(it) < input);
    before(input)..before(input + 1)
}

impl<'v> Given<'v> {
    /// The values must be in the order of the inputs.
    pub fn new(definition: &NodeDefinition, values: &'v mut [Supplied]) -> Self {
        debug_assert!(values.is_sorted_by_key(input_of));
        for supplied in values.iter_mut().filter(|it| converts_to_text(definition, input_of(it))) {
            spell(&mut supplied.1);
        }
        Self(values)
    }

    /// For values that [`new`](Self::new) has seen.
    pub fn of(values: &'v [Supplied]) -> Self {
        Self(values)
    }

    pub fn on(&self, input: usize) -> &'v [Supplied] {
        // Where each input up to it has one value, that needs no search.
        if let Some(only @ (PortIndex::Input(found), _)) = self.0.get(input)
            && *found == input
        {
            return slice::from_ref(only);
        }
        &self.0[range_of(self.0, input)]
    }
}

/// Navi knows no spelling for a fraction, so its `toString` gives just `string`.
fn spell(value: &mut Value) {
    let digits = as_integer(value.navi_type()).map(|it| it.to_string());
    let text = digits.or_else(|| Some(NumberText(value.navi_type().as_number()?).to_string()));
    if let Some(text) = text {
        *value = Value::plain(text.into());
    }
}

impl NodeInputs for Given<'_> {
    fn input_value(&self, input: usize) -> InputValue<'_> {
        self.slot(input, 0)
    }

    fn slot_count(&self, input: usize) -> usize {
        self.on(input).len()
    }

    fn slot(&self, input: usize, slot: usize) -> InputValue<'_> {
        self.on(input).get(slot).map_or(InputValue::Nothing, |it| InputValue::Set(it.1.navi_type()))
    }
}
