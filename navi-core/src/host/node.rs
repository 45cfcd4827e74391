//! Node definitions, and what one node makes of the types on its inputs.

use std::{
    borrow::Cow,
    fmt,
    ops::Range,
    sync::{Arc, OnceLock},
};

use crate::{
    base::{
        budget::{Budget, Metered},
        limits::Limits,
    },
    error::Error,
    eval::{Frame, Machine},
    program::{Module, code::Body},
    types::{
        Repr, Type, algebra,
        fit::{self, Fit},
        structs::{self, BUILTINS},
    },
};

pub(crate) struct NodeCode {
    pub name: Arc<str>,
    pub docs: Box<str>,
    pub is_unchecked: bool,
    pub body: Body,
    /// The slots of the node's own definitions.
    pub locals: Range<u32>,
    pub functions: Range<u32>,
    pub inputs: Vec<PortDefinition>,
    pub outputs: Vec<PortDefinition>,
    pub unconnected: OnceLock<Unconnected>,
}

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

struct Handle {
    module: Arc<Module>,
    index: usize,
    limits: Limits,
}

/// An input or an output of a [`NodeDefinition`].
#[derive(Debug)]
pub struct PortDefinition {
    pub(crate) name: Arc<str>,
    pub(crate) docs: Box<str>,
    pub(crate) slot: u32,
}

impl PortDefinition {
    /// The name that a graph knows the port by.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The port's `///` comment.
    pub fn docs(&self) -> &str {
        &self.docs
    }
}

impl NodeDefinition {
    pub(crate) fn new(module: Arc<Module>, index: usize, limits: Limits) -> Self {
        Self(Arc::new(Handle { module, index, limits }))
    }

    #[inline]
    fn code(&self) -> &NodeCode {
        &self.0.module.nodes[self.0.index]
    }

    /// The name after `node`.
    pub fn name(&self) -> &str {
        &self.code().name
    }

    /// The node's `///` comment.
    pub fn docs(&self) -> &str {
        &self.code().docs
    }

    /// The inputs, in the order in which they are written.
    #[inline]
    pub fn inputs(&self) -> &[PortDefinition] {
        &self.code().inputs
    }

    /// The outputs, in the order in which they are written.
    #[inline]
    pub fn outputs(&self) -> &[PortDefinition] {
        &self.code().outputs
    }

    fn run<'a, T>(
        &'a self,
        offered: &'a [Option<&'a Type>],
        work: impl FnOnce(&mut Machine<'a, false>, &Frame<'a, '_>) -> T,
    ) -> (T, Ports<'a>) {
        let mut machine = Machine::plain(self.0.limits);
        let inputs = self.inputs().iter().map(|_| InputState::default()).collect();
        machine.ports = Some(Ports { offered, inputs, reasons: Vec::new() });
        let result = machine.enter(&self.0.module, &self.code().body, work);
        (result, machine.ports.unwrap_or_default())
    }
}

impl PartialEq for NodeDefinition {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.code(), other.code())
    }
}

impl Eq for NodeDefinition {}

impl fmt::Debug for NodeDefinition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "node {}", self.name())
    }
}

#[derive(Default)]
pub(crate) struct Ports<'a> {
    pub offered: &'a [Option<&'a Type>],
    pub inputs: Vec<InputState<'a>>,
    /// The outputs without a value, each with the messages that it gives for that.
    pub reasons: Vec<(usize, Type)>,
}

pub struct InputState<'a> {
    /// The input's type, given the other inputs.
    pub declared: Cow<'a, Type>,
    /// What its conversion takes, which is nothing if it has none.
    pub domain: Cow<'a, Type>,
    /// What the node works with.
    pub value: Cow<'a, Type>,
    pub fit: Fit,
    /// What was offered, after conversion, if it cannot fit.
    pub refused: Option<Type>,
    pub error: Option<Error>,
}

impl Default for InputState<'_> {
    fn default() -> Self {
        let never = || Cow::Owned(Type::never());
        Self {
            declared: never(),
            domain: never(),
            value: never(),
            fit: Fit::Possible,
            refused: None,
            error: None,
        }
    }
}

pub enum OutputState {
    Value(Type),
    /// There is no value, for the reasons in this set of strings.
    Empty(Type),
    Failed(Error),
}

/// Evaluates every port, given what is offered to each input.
pub fn evaluate<'a>(
    node: &'a NodeDefinition,
    offered: &'a [Option<&'a Type>],
) -> (Vec<InputState<'a>>, Vec<OutputState>) {
    let mut errors = Vec::new();
    let (mut outputs, mut ports) = node.run(offered, |machine, frame| {
        let mut force =
            |port: &PortDefinition| machine.run(|machine| machine.local(port.slot, frame));
        errors.extend(
            node.inputs()
                .iter()
                .enumerate()
                .filter_map(|(at, port)| Some((at, force(port).err()?))),
        );
        let state = |port| {
            force(port).map_or_else(OutputState::Failed, |it| OutputState::Value(it.into_owned()))
        };
        node.outputs().iter().map(state).collect::<Vec<_>>()
    });
    for (index, error) in errors {
        ports.inputs[index].error = Some(error);
    }
    for (index, messages) in ports.reasons {
        outputs[index] = OutputState::Empty(messages);
    }
    (ports.inputs, outputs)
}

/// Evaluates one input, and only what it needs.
pub fn evaluate_input<'a>(
    node: &'a NodeDefinition,
    index: usize,
    offered: &'a [Option<&'a Type>],
) -> Result<InputState<'a>, Error> {
    let slot = node.inputs()[index].slot;
    let (result, mut ports) =
        node.run(offered, |machine, frame| machine.run(|it| it.local(slot, frame)));
    result.map(|_| ports.inputs.swap_remove(index))
}

/// The types of a node about which nothing is known yet, not even that it keeps its defaults.
pub struct Unconnected {
    pub inputs: Vec<Demand>,
    pub outputs: Vec<Type>,
}

/// What an input asks for.
pub struct Demand {
    pub declared: Type,
    /// What its conversion takes.
    pub domain: Type,
    /// The [`algebra::kind_bits`] of both, which rule most offers out at a glance.
    pub kinds: u64,
}

impl Demand {
    /// Whether it is plain at a glance that the two take the same.
    #[inline]
    pub fn is_surely(&self, other: &Self) -> bool {
        matches!((&self.declared.0, &other.declared.0), (Repr::Box(a), Repr::Box(b)) if a.is(b))
            && self.domain.is_never()
            && other.domain.is_never()
    }
}

impl From<InputState<'_>> for Demand {
    fn from(InputState { declared, domain, .. }: InputState<'_>) -> Self {
        let kinds = declared.kinds() | domain.kinds();
        Self { declared: declared.into_owned(), domain: domain.into_owned(), kinds }
    }
}

#[inline]
pub fn unconnected(node: &NodeDefinition) -> &Unconnected {
    let cell = &node.code().unconnected;
    cell.get().unwrap_or_else(|| {
        let any = Type::any();
        let offered = vec![Some(&any); node.inputs().len()];
        let (inputs, outputs) = evaluate(node, &offered);

        let output = |it| if let OutputState::Value(ty) = it { ty } else { Type::never() };
        let types = Unconnected {
            inputs: inputs.into_iter().map(Demand::from).collect(),
            outputs: outputs.into_iter().map(output).collect(),
        };
        cell.get_or_init(|| types)
    })
}

pub fn limits(node: &NodeDefinition) -> Limits {
    node.0.limits
}

/// The type without the errors that it lists, and their messages. A complement is left whole.
#[inline]
pub fn split_errors<'a>(ty: Cow<'a, Type>, budget: &mut Budget) -> Metered<(Cow<'a, Type>, Type)> {
    let structs = ty.structs();
    match structs.boxes_of(&BUILTINS.error).filter(|_| structs.except.is_none()) {
        None | Some([]) => Ok((ty, Type::never())),
        Some(errors) => {
            let rest = algebra::difference(&ty, &fit::of_boxes(errors), budget)?;
            Ok((Cow::Owned(rest), structs::project(errors, 0, budget)?))
        }
    }
}
