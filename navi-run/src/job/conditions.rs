//! Decides which inputs of a node are off, from the values that are there so far.

use navi_core::internal::host::node_definition::code;
use navi_core::internal::host::placed::Placed;
use navi_core::internal::infer::{InputValue, NodeInputs, PortIndex};
use navi_core::internal::program::node_code::{Activity, Inputs};
use navi_core::{NodeDefinition, Type};
use navi_graph::plan::{Supply, Task};

/// For each supply of a task, its type if that is known.
struct Known<'k> {
    task: &'k Task,
    types: &'k [Option<Type>],
}

impl Known<'_> {
    fn supplies(&self, input: usize) -> impl Iterator<Item = &Option<Type>> {
        self.task
            .supplies
            .iter()
            .zip(self.types)
            .filter(move |it| it.0.0.input() == Some(input))
            .map(|it| it.1)
    }
}

impl NodeInputs for Known<'_> {
    fn input_value(&self, input: usize) -> InputValue<'_> {
        self.slot(input, 0)
    }

    fn slot_count(&self, input: usize) -> usize {
        self.supplies(input).count()
    }

    fn slot(&self, input: usize, slot: usize) -> InputValue<'_> {
        self.supplies(input)
            .nth(slot)
            .map_or(InputValue::Nothing, |it| it.as_ref().map_or(InputValue::Open, InputValue::Set))
    }
}

/// The inputs with a condition, each after those that decide it, and with those.
pub(super) fn conditional_inputs(task: &Task) -> impl Iterator<Item = (usize, Inputs)> {
    let node = code(&task.definition);
    let order = node.input_order.iter().filter(|_| task.bypass.is_none());
    order.filter_map(|&input| {
        Some((input as usize, node.inputs[input as usize].condition.as_ref()?.reads))
    })
}

pub(super) fn has_any(task: &Task) -> bool {
    conditional_inputs(task).next().is_some()
}

pub(super) fn has_condition(definition: &NodeDefinition, port_index: PortIndex) -> bool {
    port_index.input().is_some_and(|input| code(definition).inputs[input].condition.is_some())
}

/// The positions of the supplies on these inputs.
pub(super) fn supplies_on(task: &Task, inputs: Inputs) -> impl Iterator<Item = usize> {
    (0..task.supplies.len())
        .filter(move |&at| task.supplies[at].0.input().is_some_and(|it| inputs.has(it)))
}

/// The types that need no run.
pub(super) fn set_values(task: &Task) -> Vec<Option<Type>> {
    task.supplies
        .iter()
        .map(|it| if let Supply::Value(set) = &it.1 { Some(set.clone()) } else { None })
        .collect()
}

/// The position of each supply on an input, and whether it is certainly off.
pub(super) fn decide(task: &Task, input: usize, types: &[Option<Type>]) -> Vec<(usize, bool)> {
    let (state, _) =
        Placed { definition: &task.definition, index: 0 }.trial(&Known { task, types }, input);
    let supplies = task.supplies.iter().enumerate().filter(|it| it.1.0.input() == Some(input));
    let is_off = |(slot, (at, supply)): (usize, (usize, &(PortIndex, Supply)))| {
        let port = if let PortIndex::Slot(..) = supply.0 {
            state.slot(input, slot)
        } else {
            &state.ports[input]
        };
        (at, port.activity == Activity::Off)
    };
    supplies.enumerate().map(is_off).collect()
}
