//! Node definitions, and the ways in which a graph has one evaluated.

use std::{fmt, sync::Arc};

use super::guise::Guise;
use crate::{
    base::limits::Limits,
    error::Error,
    eval::{
        Machine,
        node::{Feeds, Inference, Offer, Surroundings, Update},
        routine,
    },
    program::{
        Module,
        code::Implementation,
        instruction::Callee,
        node::{Binding, General, Inputs, NodeCode, NodeState, PortDefinition, PortState, Wanted},
    },
    types::Type,
};

/// The definition of a node, from which a graph makes any number of instances.
///
/// ```
/// let scope = navi::Scope::standard().load(
///     "/// Adds one.
///      node Next { input n: int; output next = n + 1; }",
/// )?;
/// let next = scope.node("Next")?;
/// assert_eq!(next.docs(), "Adds one.");
/// assert_eq!(next.inputs()[0].name(), "n");
/// # Ok::<(), navi::Error>(())
/// ```
#[derive(Clone)]
pub struct NodeDefinition(Arc<Handle>);

#[repr(C)] // What each edit reads is next to the reference count.
struct Handle {
    code: Arc<NodeCode>,
    module: Arc<Module>,
    guise: Option<Box<Guise>>,
    limits: Limits,
}

impl NodeDefinition {
    pub(crate) fn new(module: Arc<Module>, index: usize, limits: Limits) -> Self {
        let code = Arc::clone(&module.code.nodes[index]);
        Self(Arc::new(Handle { code, module, limits, guise: None }))
    }

    #[inline]
    pub(super) fn code(&self) -> &NodeCode {
        &self.0.code
    }

    /// The name after `node`, or that of a group.
    pub fn name(&self) -> &str {
        self.0.guise.as_ref().and_then(|it| it.name.as_deref()).unwrap_or(&self.code().name)
    }

    /// The node's `///` comment.
    pub fn docs(&self) -> &str {
        &self.code().docs
    }

    /// The inputs, in the order in which they are written.
    #[inline]
    pub fn inputs(&self) -> &[PortDefinition] {
        self.0.guise.as_ref().map_or(&self.code().input_ports, |it| &it.inputs)
    }

    /// The outputs, in the order in which they are written.
    #[inline]
    pub fn outputs(&self) -> &[PortDefinition] {
        self.0.guise.as_ref().map_or(&self.code().output_ports, |it| &it.outputs)
    }

    /// The value of a key in the node's `#[meta(..)]`. A key without a value is `true`.
    pub fn meta(&self, key: &str) -> Option<Type> {
        let module = &self.0.module;
        module.meta_in(module.code.notes.get(&*self.code().name)?, key, self.0.limits)
    }

    #[inline(always)]
    fn infer<T>(&self, index: u32, work: impl FnOnce(Inference<'_, '_>) -> T) -> T {
        let mut machine = Machine::new(&self.0.module, self.0.limits);
        work(Inference::new(&mut machine, self.code(), index))
    }
}

impl PartialEq for NodeDefinition {
    fn eq(&self, other: &Self) -> bool {
        let is_made_up = self.0.guise.as_ref().is_some_and(|it| it.name.is_some());
        if is_made_up {
            Arc::ptr_eq(&self.0, &other.0)
        } else {
            std::ptr::eq(self.code(), other.code())
        }
    }
}

impl Eq for NodeDefinition {}

impl fmt::Debug for NodeDefinition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "node {}", self.name())
    }
}

/// The same offer on every input, but perhaps for one.
pub struct Uniform<'v> {
    pub others: Offer<'v>,
    pub except: Option<(usize, Offer<'v>)>,
}

impl Surroundings for Uniform<'_> {
    fn offer(&self, input: usize) -> Offer<'_> {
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

    #[inline]
    pub fn input(position: usize) -> Self {
        Self { inputs: Inputs::only(position), narrowings: false }
    }
}

impl Placed<'_> {
    fn blank(self) -> NodeState {
        NodeState::blank(self.definition.code())
    }

    /// The state with nothing on any input, unless that has a fault.
    #[inline]
    pub fn resting(self) -> Option<NodeState> {
        let resting = self.kept_resting()?;
        Some(NodeState {
            ports: resting.ports.iter().map(|port| port.on_node(self.index)).collect(),
            slots: if resting.slots.is_empty() { Box::default() } else { resting.slots.clone() },
        })
    }

    #[inline]
    fn kept_resting(&self) -> Option<&NodeState> {
        self.definition.code().resting.get().unwrap_or_else(|| self.first_resting()).as_ref()
    }

    #[cold]
    fn first_resting(&self) -> &Option<NodeState> {
        let (mut state, nothing) = (self.blank(), Uniform { others: Offer::Nothing, except: None });
        let is_sound = self.definition.infer(0, |mut inference| {
            inference.run(&nothing, Inputs::ALL, true, &mut state);
            inference.update.faults.is_empty()
        });
        self.definition.code().resting.get_or_init(|| is_sound.then_some(state))
    }

    /// Fills the blank `states` of a new node's outputs, if it is plain to see that every input
    /// certainly fits and that nothing has a fault.
    #[inline(always)]
    pub fn outputs_alone<'a>(
        &'a self,
        feeds: impl Feeds<'a>,
        states: &mut [PortState],
    ) -> Option<()> {
        let (Handle { module, limits, .. }, code) = (&*self.definition.0, self.definition.code());
        let resting = &code.resting.get()?.as_ref().filter(|_| code.is_plain)?.ports;
        routine::outputs_alone((module, code, *limits), (self.index, resting), feeds, states)
    }

    /// The whole state of a node for which [`outputs_alone`](Self::outputs_alone) gave these.
    pub fn with_inputs(self, around: &impl Surroundings, outputs: &[PortState]) -> NodeState {
        let mut state = NodeState::default();
        self.definition.infer(self.index, |mut inference| {
            inference.first_inputs(around, outputs.iter().cloned(), &mut state)
        });
        state
    }

    /// Brings a state up to date. If `is_lenient`, one kind that fits is enough for any wire.
    #[inline]
    pub fn update(
        self,
        around: &impl Surroundings,
        edited: Edited,
        is_lenient: bool,
        state: &mut NodeState,
    ) -> Update {
        if state.ports.is_empty() {
            self.kept_resting();
        } else if !edited.narrowings
            && let Some(update) =
                Update::without_machine(self.definition.code(), around, edited.inputs, state)
        {
            return update;
        }
        self.update_on_machine(around, edited, is_lenient, state)
    }

    #[inline(never)]
    fn update_on_machine(
        self,
        around: &impl Surroundings,
        edited: Edited,
        is_lenient: bool,
        state: &mut NodeState,
    ) -> Update {
        self.definition.infer(self.index, |mut inference| {
            inference.is_lenient = is_lenient;
            inference.run(around, edited.inputs, edited.narrowings, state);
            inference.update
        })
    }

    /// What one input and those tied to it would have, and what would be wrong with them.
    pub fn trial(self, around: &impl Surroundings, input: usize) -> (NodeState, Update) {
        let (mut state, tied) = (self.blank(), self.definition.code().tied);
        self.definition.infer(self.index, |mut inference| {
            inference.run_inputs(
                around,
                Inputs::only(input) | tied.only_if(tied.has(input)),
                &mut state,
            );
            (state, inference.update)
        })
    }

    /// What an input asks for, given the values that the others have.
    pub fn wanted(self, input: usize, state: &NodeState) -> Result<Wanted, Error> {
        self.definition.infer(self.index, |mut inference| {
            let code = &self.definition.code().inputs[input];
            inference
                .load(code.reads.without(Inputs::only(input).only_if(input < 63)), &state.ports);
            inference.wanted(input)
        })
    }
}

#[inline]
pub fn general(definition: &NodeDefinition) -> &General {
    let cell = &definition.code().general;
    cell.get().unwrap_or_else(|| {
        let (node, mut state) = (Placed { definition, index: u32::MAX }, NodeState::default());
        node.update(&Uniform { others: Offer::Open, except: None }, Edited::ALL, false, &mut state);
        let nothing = || Wanted {
            declared: Type::never(),
            domain: Type::never(),
            kinds: 0,
            is_in_requirement: false,
        };
        let inputs = (0..definition.code().inputs.len())
            .map(|it| node.wanted(it, &state).unwrap_or_else(|_| nothing()));
        let outputs =
            state.ports[definition.code().inputs.len()..].iter().map(|port| port.value.clone());
        let general = General { inputs: inputs.collect(), outputs: outputs.collect() };
        cell.get_or_init(|| general)
    })
}

/// The text of a requirement's condition, and the positions of the inputs that it mentions.
pub fn requirement(definition: &NodeDefinition, position: usize) -> (&str, &[u32]) {
    let requirement = &definition.code().requirements[position];
    (&requirement.text, &requirement.inputs)
}

pub fn module(definition: &NodeDefinition) -> &Arc<Module> {
    &definition.0.module
}

pub fn limits(definition: &NodeDefinition) -> Limits {
    definition.0.limits
}

/// What a graph reads on every edit.
#[inline]
pub fn code(definition: &NodeDefinition) -> &NodeCode {
    definition.code()
}

/// Whether an input is judged together with others.
pub fn is_tied(definition: &NodeDefinition, input: usize) -> bool {
    definition.code().tied.has(input)
}

/// A number that equal definitions share, while they are alive.
#[inline]
pub fn identity(definition: &NodeDefinition) -> usize {
    std::ptr::from_ref(definition.code()).addr()
}

/// The same definition in another guise, or in none.
pub fn in_guise(definition: &NodeDefinition, guise: Option<Guise>) -> NodeDefinition {
    let Handle { code, module, limits, .. } = &*definition.0;
    NodeDefinition(Arc::new(Handle {
        module: Arc::clone(module),
        code: Arc::clone(code),
        limits: *limits,
        guise: guise.map(Box::new),
    }))
}

#[inline]
pub fn guise(definition: &NodeDefinition) -> Option<&Guise> {
    definition.0.guise.as_deref()
}

/// The numbers of the inputs and of the outputs that are really defined.
#[inline]
pub fn port_counts(definition: &NodeDefinition) -> (usize, usize) {
    (definition.code().inputs.len(), definition.code().outputs.len())
}

#[inline]
pub fn has_slots(definition: &NodeDefinition) -> bool {
    definition.code().has_slots
}

pub fn binding(definition: &NodeDefinition) -> Option<&Binding> {
    definition.code().binding.as_ref()
}

/// Whether an input's conversion is the standard `toString`.
pub fn converts_to_text(definition: &NodeDefinition, input: usize) -> bool {
    let Some((Callee::Global(target), _)) = definition.code().inputs[input].conversion else {
        return false;
    };
    let function = &definition.0.module.used(target.module).code.functions[target.index as usize];
    matches!(function.implementation, Implementation::Native(_)) && &*function.name == "toString"
}

#[inline]
pub fn has_conversion(definition: &NodeDefinition, input: usize) -> bool {
    definition.code().inputs[input].conversion.is_some()
}
