//! Which definitions a wire could go to, or come from.

use navi_core::internal::base::budget::Budget;
use navi_core::internal::host::placed::{Placed, UniformInputs, open_signature};
use navi_core::internal::infer::{InputValue, PortIndex};
use navi_core::internal::program::node_code::AcceptedType;
use navi_core::internal::types::algebra;
use navi_core::internal::types::fit::{can_fit, is_one_kind, meets};
use navi_core::internal::unknown::{Traits, Value};
use navi_core::{Fit, NodeDefinition, Type};

use crate::explain::error::Error;
use crate::infer::trial::Reach;
use crate::port::name::{Input, Output, name_in};
use crate::store::graph::Graph;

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
            self.input_value_of(self.defined_output(output)?)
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

    /// Each output of these definitions that could be wired to the input. If the input takes many kinds
    /// of values, an output that would certainly break something downstream is left out.
    pub fn feeders<'a>(
        &self,
        input: Input<'_>,
        definitions: impl IntoIterator<Item = &'a NodeDefinition>,
    ) -> Result<Vec<Suggestion<'a>>, Error> {
        let (address, mut found) = (self.address_to_feed(input)?, Vec::new());
        let (wanted, budget) = (self.accepted_type(address)?, &mut Budget::without_limits());
        let is_generic = !is_one_kind(&wanted.declared) || self.is_sealed(self.at(address.node));
        let mut verdicts = ahash::HashMap::default();
        let mut breaks = |offer: &'a Value| {
            let try_it = || {
                !self.new_problems(address, InputValue::Wire(offer), Reach::Leniently).is_empty()
            };
            is_generic && *verdicts.entry(&offer.set).or_insert_with(try_it)
        };
        for definition in definitions {
            for (index, input_value) in open_signature(definition).outputs.iter().enumerate() {
                if could_feed(
                    input_value,
                    &wanted,
                    || self.check_value(address, InputValue::Wire(input_value)).is_ok(),
                    budget,
                ) && !breaks(input_value)
                {
                    found.push(Suggestion { definition, port_index: PortIndex::Output(index) });
                }
            }
        }
        Ok(found)
    }
}
