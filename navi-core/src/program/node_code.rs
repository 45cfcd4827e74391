//! A compiled node: its ports, what each depends on, and the values that they have.

use std::any::Any;
use std::ops::{BitOr, BitOrAssign, Range};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc, Weak};
use std::{fmt, iter};

use once_cell::sync::OnceCell;

use super::Module;
use super::instruction::{Callee, Operand};
use super::notes::Notes;
use crate::base::span::Span;
use crate::program::group_code::{GroupCode, Helper};
use crate::types::Type;
use crate::types::fit::Fit;
use crate::unknown::{Traits, Value};

#[derive(Default)]

pub struct NodeCode {
    pub inputs: Vec<InputCode>,
    pub outputs: Vec<OutputCode>,
    pub slots: u32,
    pub has_slots: bool,
    pub is_unchecked: bool,
    /// The state with nothing on any input, unless that has a fault.
    pub unwired_state: OnceCell<Option<NodeState>>,
    /// The inputs that a requirement or a dependent input ties together. They are judged as one.
    pub tied: Inputs,
    pub name: Arc<str>,
    pub docs: Box<str>,
    pub span: Span,
    /// The slot that holds the facts which the node's definitions may assume.
    pub facts: u32,
    pub locals: Range<u32>,
    pub functions: Range<u32>,
    pub input_ports: Vec<PortDefinition>,
    pub output_ports: Vec<PortDefinition>,
    pub requirements: Vec<Requirement>,
    /// The positions of the inputs, each after those that it depends on.
    pub input_order: Vec<u32>,
    pub binding: Option<Binding>,
    /// The inside of a group. Its own code has its inputs, and outputs that say nothing.
    pub group: Option<Box<GroupCode>>,
    pub helper: Option<Helper>,
    pub needs_items: OnceCell<bool>,
    pub open_signature: OnceCell<OpenSignature>,
}

/// An input or an output of a [`NodeDefinition`](crate::NodeDefinition).
pub struct PortDefinition {
    pub(crate) name: Arc<str>,
    pub(crate) docs: Arc<str>,
    pub(crate) is_variadic: bool,
    pub(crate) notes: Option<Arc<Notes>>,
    pub(crate) seat: Option<Seat>,
}

/// Where a port is defined.
#[derive(Clone)]
pub(crate) struct Seat {
    pub module: Weak<Module>,
    pub node: u32,
    pub position: u32,
    pub is_input: bool,
    pub has_default: bool,
}

// A port only reads its module, in which a panic leaves nothing half done. Version 0.1 had these.
impl UnwindSafe for Seat {}
impl RefUnwindSafe for Seat {}

/// The Rust function behind a node. Only the runner knows what it is.
pub type Binding = Arc<dyn Any + Send + Sync>;

impl fmt::Debug for PortDefinition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PortDefinition")
            .field("name", &self.name)
            .field("docs", &self.docs)
            .finish_non_exhaustive()
    }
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

    /// Whether it has `...`, and so has slots.
    pub fn is_variadic(&self) -> bool {
        self.is_variadic
    }
}

/// An expression that runs in the body of a node.
#[derive(Clone, Copy)]
pub struct Snippet {
    pub entry: u32,
    /// Where its result is. If that is a constant, the code runs only once.
    pub result: Operand,
    pub span: Span,
}

pub struct InputCode {
    /// Values that certainly fit, and that a conversion leaves as they are.
    pub passing: OnceCell<Type>,
    pub slot: u32,
    pub conversion: Option<(Callee, Span)>,
    pub local: u32,
    pub bound: Snippet,
    pub default: Option<Snippet>,
    pub condition: Option<Condition>,
    pub is_in_requirement: bool,
    /// The other inputs that it reads.
    pub reads: Inputs,
}

/// What follows the `if` of an input.
pub struct Condition {
    pub snippet: Snippet,
    /// Where the value of `slot` goes.
    pub position: u32,
    /// The inputs that decide it.
    pub reads: Inputs,
}

/// Whether the condition of an input holds. In a graph, also whether an output runs, and whether its slot exists.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Activity {
    Off,
    Maybe,
    #[default]
    On,
}

pub struct OutputCode {
    pub local: u32,
    pub slot: u32,
    /// The slot for the messages of the errors in its value.
    pub messages: u32,
    pub otherwise: Option<Snippet>,
    pub result_span: Span,
    /// The inputs that it is computed from.
    pub reads: Inputs,
    /// The input in its `#[bypass]`, or the one that a helper passes on.
    pub bypass: Option<u32>,
}

impl NodeCode {
    /// The inputs that an output can depend on. It may assume what is required of the tied ones.
    pub fn inputs_behind(&self, output: &OutputCode) -> Inputs {
        output.reads | self.tied
    }
}

pub struct Requirement {
    pub condition: Snippet,
    pub otherwise: Option<Snippet>,
    pub text: Box<str>,
    /// The positions of the inputs that the condition mentions, in order.
    pub inputs: Vec<u32>,
}

/// A set of the inputs of a node. Those from the 64th on count as one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Inputs(u64);

impl Inputs {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self(u64::MAX);

    pub fn only(position: usize) -> Self {
        Self(1 << position.min(63))
    }

    pub fn only_if(self, holds: bool) -> Self {
        if holds { self } else { Self::NONE }
    }

    pub fn within(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub fn has(self, position: usize) -> bool {
        self.meets(Self::only(position))
    }
}

impl BitOr for Inputs {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for Inputs {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

/// Some of the first 32 inputs of a node. In that size, they take up no room in a [`PortState`].
#[derive(Clone, Copy, Debug, Default)]
pub struct Unread(u32);

impl Unread {
    pub fn all_but(read: Inputs) -> Self {
        Self(!read.0 as u32)
    }
}

impl From<Unread> for Inputs {
    fn from(unread: Unread) -> Self {
        Self(unread.0.into())
    }
}

/// What each port of one node has. It is empty before inference.
#[derive(Clone, Debug, Default)]
pub struct NodeState {
    /// The inputs, and then the outputs.
    pub ports: Box<[PortState]>,
    /// If some port is variadic, then for each port its slots, and one that stands for all after those.
    pub slots: Box<[Box<[PortState]>]>,
    /// In a graph, whether the node is muted, or cannot do without one that is.
    pub is_silent: bool,
}

impl NodeState {
    pub fn is_empty(&self) -> bool {
        self.ports.is_empty()
    }

    pub fn blank(node: &NodeCode) -> Self {
        let ports =
            iter::repeat_with(PortState::default).take(node.inputs.len() + node.outputs.len());
        let slots =
            if node.has_slots { vec![Box::default(); ports.len()].into() } else { Box::default() };
        Self { ports: ports.collect(), slots, is_silent: false }
    }

    pub fn slot(&self, input: usize, slot: usize) -> &PortState {
        let slots = &self.slots[input];
        &slots[slot.min(slots.len() - 1)]
    }
}

#[derive(Clone, Debug, Default)]
pub struct PortState {
    pub value: Value,
    /// For an input with something on it.
    pub fit: Option<Fit>,
    pub activity: Activity,
    /// For an output whose type was too large to keep.
    pub is_widened: bool,
    /// For an output, the inputs that its value was computed without.
    pub unread: Unread,
}

impl PortState {
    pub const BLANK: Self = Self {
        value: Value::missing(Traits::EXACT),
        fit: None,
        activity: Activity::On,
        is_widened: false,
        unread: Unread(0),
    };

    pub fn fed(value: Value, fit: Fit) -> Self {
        Self { fit: Some(fit), ..value.into() }
    }

    /// The state of a port of a new node, as it is on the node with this index.
    pub fn on_node(&self, node: u32) -> Self {
        Self { value: self.value.on_node(node), ..*self }
    }
}

impl From<Value> for PortState {
    fn from(value: Value) -> Self {
        Self {
            value,
            fit: None,
            activity: Activity::On,
            is_widened: false,
            unread: Unread::default(),
        }
    }
}

/// The types of a node about which nothing is known yet, not even that it keeps its defaults.
pub struct OpenSignature {
    pub inputs: Vec<AcceptedType>,
    pub outputs: Vec<Value>,
}

/// What an input asks for.
#[derive(Clone)]
pub struct AcceptedType {
    pub declared: Type,
    /// What its conversion takes.
    pub domain: Type,
    /// The `kind_bits` of both, which rule most offers out at a glance.
    pub kinds: u64,
    pub is_in_requirement: bool,
}
