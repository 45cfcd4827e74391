//! The graph's storage, and reading it.
//!
//! Two things always hold: every wire runs from a lower rank to a higher one, and every node's state
//! is what its feeds give.

use foldhash::HashSet;
use navi_core::{
    Fit, NodeDefinition, PortDefinition, Type,
    base::suggest::did_you_mean,
    eval::node::Side,
    host::node::Edited,
    program::node::{NodeState, PortState},
    unknown::Unknown,
    unknown::Value,
};
use smallvec::SmallVec;

use crate::{
    Error, Input, NodeId, Output, Port, Problem, formula::Named, infer::Front, port::OwnedPort,
};

/// Instances of node definitions, the wires between them, and the type at every port.
///
/// Each edit evaluates only the nodes that it reaches, and stops where types stay the same.
///
/// ```
/// use navi::{Scope, graph::Graph};
///
/// let scope = Scope::standard().load("node Double { input n: int; output twice = n * 2; }")?;
/// let mut graph = Graph::new();
/// let first = graph.add(scope.node("Double")?);
/// let second = graph.add(scope.node("Double")?);
/// graph.connect(first.output("twice"), second.input("n"))?;
/// graph.set(first.input("n"), 3)?;
/// assert_eq!(graph.type_of(second.output("twice"))?.to_string(), "12");
/// assert!(graph.set(first.input("n"), "three").is_err());
/// # Ok::<(), navi::Error>(())
/// ```
///
/// Every method that takes a node or a port fails with [`Error::StaleNode`] or
/// [`Error::UnknownPort`] if there is no such thing.
#[derive(Clone, Debug, Default)]
pub struct Graph {
    pub(crate) slots: Vec<Option<Node>>,
    pub(crate) free_slots: Vec<u32>,
    /// The nodes that have problems.
    pub(crate) troubled: HashSet<NodeId>,
    pub(crate) next_rank: i64,
    pub(crate) next_origin: u32,
    pub(crate) names: Vec<(Box<str>, Named)>,
    /// These two are empty between edits, and are kept for their memory.
    pub(crate) touched: Vec<u32>,
    pub(crate) front: Front,
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub id: NodeId,
    pub definition: NodeDefinition,
    pub rank: i64,
    /// Tells its unknowns from those of all other nodes, past and present.
    pub origin: u32,
    pub feeds: Box<[Feed]>,
    pub outlets: Box<[Outlet]>,
    pub state: NodeState,
    pub problems: Box<[Problem]>,
    /// What has changed since it was evaluated. Between edits, nothing.
    pub edited: Edited,
}

#[derive(Clone, Debug)]
pub(crate) enum Feed {
    Nothing,
    /// Nothing, but the unknown value that stands for that was taken over from another input.
    Unwired(Unknown),
    Value(Type),
    Formula(Box<Value>),
    Wire(Pin),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Outlet {
    pub consumers: SmallVec<[Pin; 2]>,
    pub narrowing: Option<Box<Value>>,
}

/// One end of a wire, by position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Pin {
    pub node: u32,
    pub port: u32,
}

impl Node {
    pub fn sources(&self) -> impl Iterator<Item = Pin> {
        self.feeds
            .iter()
            .filter_map(|feed| if let Feed::Wire(source) = feed { Some(*source) } else { None })
    }

    pub fn consumers(&self) -> impl Iterator<Item = Pin> {
        self.outlets.iter().flat_map(|outlet| outlet.consumers.iter().copied())
    }

    /// The inputs at the far ends of all its wires: its own, and its consumers'.
    pub fn wired_inputs(&self) -> Vec<Pin> {
        let own = (0..).zip(&self.feeds).filter(|it| matches!(it.1, Feed::Wire(_)));
        // From the last, since that is where a wire is looked for first.
        let consumers =
            self.outlets.iter().flat_map(|outlet| outlet.consumers.iter().rev().copied());
        own.map(|(port, _)| Pin { node: self.id.index, port }).chain(consumers).collect()
    }

    pub fn sides(&self) -> impl Iterator<Item = Side> + use<> {
        (0..self.feeds.len()).map(Side::Input).chain((0..self.outlets.len()).map(Side::Output))
    }

    pub fn port(&self, side: Side) -> &PortState {
        match side {
            Side::Input(position) => &self.state.0[position],
            Side::Output(position) => &self.state.0[self.feeds.len() + position],
        }
    }

    pub fn place(&self, side: Side) -> OwnedPort {
        OwnedPort { node: self.id, definition: self.definition.clone(), side }
    }

    #[inline]
    fn pin(&self, ports: &[PortDefinition], side: &str, name: &str) -> Result<Pin, Error> {
        // Names are short, so comparing them in place beats a call of `memcmp`.
        let is_named = |port: &PortDefinition| {
            port.name().len() == name.len() && port.name().bytes().eq(name.bytes())
        };
        let position = ports.iter().position(is_named).ok_or_else(|| {
            let help = did_you_mean(name, ports.iter().map(PortDefinition::name));
            let help = help.map(|help| format!("; {help}")).unwrap_or_default();
            Error::UnknownPort(format!("`{}` has no {side} `{name}`{help}", self.definition.name()))
        })?;
        Ok(Pin { node: self.id.index, port: position as u32 })
    }
}

impl Graph {
    /// A graph with no nodes.
    pub fn new() -> Self {
        Self::default()
    }

    #[inline]
    pub(crate) fn at(&self, index: u32) -> &Node {
        self.slots[index as usize].as_ref().expect("wires are removed with their nodes")
    }

    #[inline]
    pub(crate) fn at_mut(&mut self, index: u32) -> &mut Node {
        self.slots[index as usize].as_mut().expect("wires are removed with their nodes")
    }

    #[inline]
    pub(crate) fn node(&self, id: NodeId) -> Result<&Node, Error> {
        let node = self.slots.get(id.index as usize).and_then(Option::as_ref);
        node.filter(|node| node.id == id).ok_or(Error::StaleNode(id))
    }

    pub(crate) fn input_pin(&self, input: Input<'_>) -> Result<Pin, Error> {
        let node = self.node(input.node())?;
        node.pin(node.definition.inputs(), "input", input.name())
    }

    pub(crate) fn output_pin(&self, output: Output<'_>) -> Result<Pin, Error> {
        let node = self.node(output.node())?;
        node.pin(node.definition.outputs(), "output", output.name())
    }

    pub(crate) fn side(&self, port: Port<'_>) -> Result<Side, Error> {
        Ok(match port {
            Port::Input(input) => Side::Input(self.input_pin(input)?.port as usize),
            Port::Output(output) => Side::Output(self.output_pin(output)?.port as usize),
        })
    }

    /// Every node.
    pub fn nodes(&self) -> impl Iterator<Item = NodeId> {
        self.slots.iter().flatten().map(|node| node.id)
    }

    /// The definition that a node is an instance of.
    pub fn definition(&self, node: NodeId) -> Result<&NodeDefinition, Error> {
        Ok(&self.node(node)?.definition)
    }

    /// The values that an output can have, or that a node sees on an input.
    ///
    /// An input with nothing on it has its default, or `null` if it is optional, or else its whole
    /// type. An output has no errors in it, and may have been [widened](Self::is_widened).
    pub fn type_of<'a>(&self, port: impl Into<Port<'a>>) -> Result<Type, Error> {
        let port = port.into();
        Ok(self.node(port.node())?.port(self.side(port)?).value.set.clone())
    }

    /// Whether an output's type holds more than was inferred, to stay within the `output_size` and
    /// `output_depth` of its definition's limits.
    pub fn is_widened(&self, output: Output<'_>) -> Result<bool, Error> {
        let pin = self.output_pin(output)?;
        Ok(self.at(pin.node).port(Side::Output(pin.port as usize)).is_widened)
    }

    /// How well the wire or value on an input fits, if it has one.
    pub fn fit(&self, input: Input<'_>) -> Result<Option<Fit>, Error> {
        let pin = self.input_pin(input)?;
        Ok(self.at(pin.node).state.0[pin.port as usize].fit)
    }

    /// The output that is wired to an input, if one is.
    pub fn source(&self, input: Input<'_>) -> Result<Option<Output<'_>>, Error> {
        let pin = self.input_pin(input)?;
        let Feed::Wire(source) = self.at(pin.node).feeds[pin.port as usize] else {
            return Ok(None);
        };
        let node = self.at(source.node);
        Ok(Some(node.id.output(node.definition.outputs()[source.port as usize].name())))
    }

    /// Every problem, in the order in which the nodes were added.
    ///
    /// Only causes are listed. Downstream of an output without a value, nodes go on as if its type
    /// were unknown.
    pub fn problems(&self) -> impl Iterator<Item = &Problem> {
        let mut troubled: Vec<_> = self.troubled.iter().collect();
        navi_core::base::sort::by(&mut troubled, Ord::cmp);
        troubled.into_iter().flat_map(|id| &self.at(id.index).problems)
    }

    /// Checks what a node really produced against its predicted type. Needs the `serde` feature.
    ///
    /// # Errors
    ///
    /// [`Error::Violations`] if the value lies outside it.
    #[cfg(feature = "serde")]
    pub fn check_output<T: serde::Serialize + ?Sized>(
        &self,
        output: Output<'_>,
        value: &T,
    ) -> Result<(), Error> {
        let limits = navi_core::host::node::limits(self.definition(output.node())?);
        navi_core::host::value::validate(&self.type_of(output)?, value, limits)
            .map_err(Error::Violations)
    }
}
