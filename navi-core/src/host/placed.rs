//! The ways in which a graph or a runner has a node inferred.

use super::node_definition::{NodeDefinition, limits, module};
use crate::error::Error;
use crate::eval::Machine;
use crate::infer::group::GroupInference;
use crate::infer::{Inference, InputValue, NodeInputs, Update};
use crate::program::node_code::{AcceptedType, Inputs, NodeState, OpenSignature};
use crate::types::Type;

impl NodeDefinition {
    fn inference(&self, index: u32) -> Inference<'_> {
        Inference::new(Machine::new(module(self), limits(self)), self.code(), index)
    }
}

/// The same offer on every input, but perhaps for one.
pub struct UniformInputs<'v> {
    pub others: InputValue<'v>,
    pub except: Option<(usize, InputValue<'v>)>,
}

impl NodeInputs for UniformInputs<'_> {
    fn input_value(&self, input: usize) -> InputValue<'_> {
        self.except.filter(|it| it.0 == input).map_or(self.others, |it| it.1)
    }
}

/// A node in a graph. The `index` tells its unknowns from those of other nodes.
#[derive(Clone, Copy)]
pub struct Placed<'d> {
    pub definition: &'d NodeDefinition,
    pub index: u32,
}

/// What has changed on a node.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(Rust, packed)] // Every node has one.
pub struct Edited {
    pub inputs: Inputs,
    pub narrowings: bool,
}

impl Edited {
    pub const ALL: Self = Self { inputs: Inputs::ALL, narrowings: true };

    pub fn input(position: usize) -> Self {
        Self { inputs: Inputs::only(position), narrowings: false }
    }
}

impl Placed<'_> {
    /// The state with nothing on any input, unless that has a fault. It is inferred once for each
    /// definition. Without that, the `edits` benchmark takes 66% more instructions.
    pub fn unwired_state(self) -> Option<NodeState> {
        let unwired_state = self.kept_unwired_state()?;
        Some(NodeState {
            ports: unwired_state.ports.iter().map(|port| port.on_node(self.index)).collect(),
            slots: if unwired_state.slots.is_empty() {
                Box::default()
            } else {
                unwired_state.slots.clone()
            },
            is_silent: false,
        })
    }

    fn kept_unwired_state(&self) -> Option<&NodeState> {
        self.definition
            .code()
            .unwired_state
            .get()
            .unwrap_or_else(|| self.first_unwired_state())
            .as_ref()
    }

    #[cold]
    fn first_unwired_state(&self) -> &Option<NodeState> {
        let (mut state, nothing) =
            (NodeState::default(), UniformInputs { others: InputValue::Nothing, except: None });
        let is_sound = self
            .definition
            .inference(0)
            .run(&nothing, Inputs::ALL, true, &mut state)
            .faults
            .is_empty();
        self.definition.code().unwired_state.get_or_init(|| is_sound.then_some(state))
    }

    /// Brings a state up to date. If `is_lenient`, one kind that fits is enough for any wire.
    pub fn update(
        self,
        node_inputs: &dyn NodeInputs,
        edited: Edited,
        is_lenient: bool,
        state: &mut NodeState,
    ) -> Update {
        let mut inference = self.definition.inference(self.index);
        inference.is_lenient = is_lenient;
        inference.run(node_inputs, edited.inputs, edited.narrowings, state)
    }

    /// What one input and those tied to it would have, and what would be wrong with them.
    pub fn trial(self, node_inputs: &dyn NodeInputs, input: usize) -> (NodeState, Update) {
        let (code, mut inference) = (self.definition.code(), self.definition.inference(self.index));
        let mut state = NodeState::blank(code);
        inference.judges_off = true;
        inference.run_inputs(
            node_inputs,
            Inputs::only(input) | code.tied.only_if(code.tied.has(input)),
            &mut state,
        );
        (state, inference.update)
    }

    /// What an input asks for, given the values that the others have.
    pub fn accepted_type(self, input: usize, state: &NodeState) -> Result<AcceptedType, Error> {
        let mut inference = self.definition.inference(self.index);
        inference.machine.lend_inputs(&state.ports);
        inference.accepted_type(input)
    }
}

pub fn open_signature(definition: &NodeDefinition) -> &OpenSignature {
    let cell = &definition.code().open_signature;
    cell.get().unwrap_or_else(|| {
        let (node, mut state) = (Placed { definition, index: u32::MAX }, NodeState::default());
        node.update(
            &UniformInputs { others: InputValue::Open, except: None },
            Edited::ALL,
            false,
            &mut state,
        );
        let nothing = || AcceptedType {
            declared: Type::never(),
            domain: Type::never(),
            kinds: 0,
            is_in_requirement: false,
        };
        let inputs = (0..definition.code().inputs.len())
            .map(|it| node.accepted_type(it, &state).unwrap_or_else(|_| nothing()));
        let outputs =
            state.ports[definition.code().inputs.len()..].iter().map(|port| port.value.clone());
        let outputs = match &definition.code().group {
            Some(group) => {
                let inferred = GroupInference::new(limits(definition), limits(definition).steps)
                    .outcome(module(definition), group);
                inferred.map_or_else(
                    || outputs.map(|_| Type::any().into()).collect(),
                    |it| it.0.clone(),
                )
            }
            None => outputs.collect(),
        };
        let general = OpenSignature { inputs: inputs.collect(), outputs };
        cell.get_or_init(|| general)
    })
}
