//! Which definitions a wire could go to, or come from.

use navi_core::{
    Fit, NodeDefinition, Type,
    internal::{
        base::budget::Budget,
        host::placed::{Placed, UniformInputs, open_signature},
        infer::{InputValue, PortIndex},
        program::node_code::AcceptedType,
        types::{
            algebra,
            fit::{can_fit, meets},
        },
        unknown::{Traits, Value},
    },
};

use crate::{
    explain::error::Error,
    port::name::{Input, Output, name_in},
    store::graph::Graph,
};

/// A port of a node definition that a wire could go to, or come from.
#[derive(Clone, Copy, Debug)]
pub struct Suggestion<'a> {
    definition: &'a NodeDefinition,
    port_index: PortIndex,
}

impl<'a> Suggestion<'a> {
    /// The definition of the node to add.
    pub fn definition(&self) -> &'a NodeDefinition {
        self.definition
    }

    /// The name of the port to wire.
    pub fn port(&self) -> &'a str {
        name_in(self.definition, self.port_index)
    }
}

/// Only a conversion or a requirement needs the node to be evaluated.
fn could_feed(
    input_value: &Value,
    wanted: &AcceptedType,
    is_accepted: impl FnOnce() -> bool,
    budget: &mut Budget,
) -> bool {
    if !wanted.domain.is_never()
        && algebra::overlaps(&input_value.set, &wanted.domain, budget) == Ok(true)
    {
        return is_accepted();
    }
    let test = if input_value.has(Traits::UNDECIDED) { meets } else { can_fit };
    test(&input_value.set, &wanted.declared, budget) == Ok(true)
        && (!wanted.is_in_requirement || is_accepted())
}

/// Whether an offer fits an input of a new node.
fn fits_new_node(
    definition: &NodeDefinition,
    input: usize,
    wanted: &AcceptedType,
    input_value: &Value,
) -> bool {
    let others = if wanted.is_in_requirement { InputValue::Nothing } else { InputValue::Open };
    let node_inputs =
        UniformInputs { others, except: Some((input, InputValue::Wire(input_value))) };
    let (state, _) = Placed { definition, index: u32::MAX }.trial(&node_inputs, input);
    state.ports[input].fit != Some(Fit::Impossible) && !state.ports[input].value.set.is_never()
}

impl Graph {
    /// Each input of these definitions that the output could be wired to.
    pub fn takers<'a>(
        &self,
        output: Output<'_>,
        definitions: impl IntoIterator<Item = &'a NodeDefinition>,
    ) -> Result<Vec<Suggestion<'a>>, Error> {
        let (any, mut found) = (Value::from(Type::any()), Vec::with_capacity(256));
        let input_value = if let InputValue::Wire(input_value) =
            self.input_value_of(self.address_to_wire_from(output)?)
        {
            input_value
        } else {
            &any
        };
        let (kinds, budget) = (algebra::kind_bits(&input_value.set), &mut Budget::without_limits());
        for definition in definitions {
            for (index, wanted) in open_signature(definition).inputs.iter().enumerate() {
                let is_accepted = || fits_new_node(definition, index, wanted, input_value);
                if wanted.kinds & kinds != 0 && could_feed(input_value, wanted, is_accepted, budget)
                {
                    found.push(Suggestion { definition, port_index: PortIndex::Input(index) });
                }
            }
        }
        Ok(found)
    }

    /// Each output of these definitions that could be wired to the input.
    pub fn feeders<'a>(
        &self,
        input: Input<'_>,
        definitions: impl IntoIterator<Item = &'a NodeDefinition>,
    ) -> Result<Vec<Suggestion<'a>>, Error> {
        let (address, mut found) = (self.address_to_feed(input)?, Vec::new());
        let (wanted, budget) = (self.accepted_type(address)?, &mut Budget::without_limits());
        for definition in definitions {
            for (index, input_value) in open_signature(definition).outputs.iter().enumerate() {
                if could_feed(
                    input_value,
                    &wanted,
                    || self.check_value(address, InputValue::Wire(input_value)).is_ok(),
                    budget,
                ) {
                    found.push(Suggestion { definition, port_index: PortIndex::Output(index) });
                }
            }
        }
        Ok(found)
    }
}
