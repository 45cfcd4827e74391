//! Draws one real value for each input of a node, for an example or a test.

use super::{Inference, InputValue, NodeInputs};
use crate::{
    base::{choices::Choices, limits::Limits},
    eval::Machine,
    program::{
        Module,
        node_code::{Activity, Inputs, NodeCode, NodeState},
    },
    types::Type,
};

/// A variadic input gets fewer slots than this.
const MOST_SLOTS: usize = 5;

/// For each input, the values on it or on its slots. Those that are not drawn yet may be anything.
pub struct Drawn(pub Vec<Option<Vec<Type>>>);

impl NodeInputs for Drawn {
    fn input_value(&self, input: usize) -> InputValue<'_> {
        self.slot(input, 0)
    }

    fn slot_count(&self, input: usize) -> usize {
        self.0[input].as_ref().map_or(0, Vec::len)
    }

    fn slot(&self, input: usize, slot: usize) -> InputValue<'_> {
        self.0[input].as_ref().map_or(InputValue::Open, |all| {
            all.get(slot).map_or(InputValue::Nothing, InputValue::Set)
        })
    }
}

/// Picks a value out of what the input at this position can take.
pub type Pick<'p> = &'p dyn Fn(usize, &Type, &mut Choices) -> Option<Type>;

/// Each input is drawn from what those before it and the requirements leave. The values may still
/// break a requirement.
pub fn draw(
    module: &Module,
    node: &NodeCode,
    limits: Limits,
    choices: &mut Choices,
    pick: Pick<'_>,
) -> Option<Drawn> {
    let mut drawn = Drawn(vec![None; node.inputs.len()]);
    for position in node.input_order.iter().map(|&it| it as usize) {
        let (mut state, mut inference) =
            (NodeState::blank(node), Inference::new(Machine::new(module, limits), node, 0));
        inference.run_inputs(&drawn, Inputs::only(position) | node.tied, &mut state);
        let (allowed, count) = match node.input_ports[position].is_variadic {
            true => (state.slot(position, 0), choices.pick(MOST_SLOTS)),
            false => (
                &state.ports[position],
                usize::from(state.ports[position].activity != Activity::Off),
            ),
        };
        let values = (0..count).map(|_| pick(position, &allowed.value.set, choices));
        drawn.0[position] = Some(values.collect::<Option<_>>()?);
    }
    Some(drawn)
}

impl Drawn {
    /// The values as a message lists them: "`n: 1`, `names: ["a"]`".
    pub fn describe(&self, node: &NodeCode) -> String {
        let shown = node.input_ports.iter().zip(&self.0).filter_map(|(port, values)| {
            let value = match values.as_deref()? {
                all if port.is_variadic => all.into(),
                all => all.first()?.clone(),
            };
            Some(format!("`{}: {}`", port.name, value.short()))
        });
        shown.collect::<Vec<_>>().join(", ")
    }
}
