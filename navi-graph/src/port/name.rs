//! How the host names nodes and their ports.

use std::hash::Hash;

use navi_core::internal::explain;
use navi_core::internal::infer::PortIndex;
use navi_core::{NodeDefinition, PortDefinition};

use crate::port::id::NodeId;

impl NodeId {
    /// This node's input of that name. Whether there is one is checked when it is used.
    pub fn input(self, name: &str) -> Input<'_> {
        Input { node: self, name, slot: None }
    }

    /// This node's output of that name. Whether there is one is checked when it is used.
    pub fn output(self, name: &str) -> Output<'_> {
        Output { node: self, name, slot: None }
    }
}

/// An input of a node in a graph, or a slot of a variadic one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Input<'a> {
    node: NodeId,
    name: &'a str,
    slot: Option<usize>,
}

/// An output of a node in a graph, or a slot of a variadic one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Output<'a> {
    node: NodeId,
    name: &'a str,
    slot: Option<usize>,
}

macro_rules! ports {
    ($($port:ident),*) => {$(
        impl<'a> $port<'a> {
            /// The node that the port is on.
            pub fn node(self) -> NodeId {
                self.node
            }

            /// The port's name in the node's definition.
            pub fn name(self) -> &'a str {
                self.name
            }
        }

        impl<'a> From<$port<'a>> for Port<'a> {
            fn from(port: $port<'a>) -> Self {
                Self::$port(port)
            }
        }
    )*};
}

ports!(Input, Output);

impl Input<'_> {
    /// A slot of this variadic input, counted from 0. It works wherever an input does.
    ///
    /// Without a slot, a variadic input is read as the whole list, and fed on its next free slot.
    #[must_use]
    pub fn at(self, slot: usize) -> Self {
        Self { slot: Some(slot), ..self }
    }

    /// The position of the slot, if this is one.
    pub fn slot(self) -> Option<usize> {
        self.slot
    }
}

impl Output<'_> {
    /// A slot of this variadic output, counted from 0. Without a slot, it is the whole list.
    #[must_use]
    pub fn at(self, slot: usize) -> Self {
        Self { slot: Some(slot), ..self }
    }

    /// The position of the slot, if this is one.
    pub fn slot(self) -> Option<usize> {
        self.slot
    }
}

/// An input or an output.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Port<'a> {
    /// An input.
    Input(Input<'a>),
    /// An output.
    Output(Output<'a>),
}

impl<'a> Port<'a> {
    /// The node that the port is on.
    pub fn node(self) -> NodeId {
        match self {
            Self::Input(Input { node, .. }) | Self::Output(Output { node, .. }) => node,
        }
    }

    /// The port's name in the node's definition.
    pub fn name(self) -> &'a str {
        match self {
            Self::Input(Input { name, .. }) | Self::Output(Output { name, .. }) => name,
        }
    }

    /// The position of the slot, if this is one.
    pub fn slot(self) -> Option<usize> {
        match self {
            Self::Input(Input { slot, .. }) | Self::Output(Output { slot, .. }) => slot,
        }
    }

    /// For a port that is known to be an output.
    pub(crate) fn output(self) -> Output<'a> {
        Output { node: self.node(), name: self.name(), slot: self.slot() }
    }
}

/// A placeholder without ports has its problem on one without a name.
pub(crate) fn name_in(definition: &NodeDefinition, port_index: PortIndex) -> &str {
    match port_index {
        PortIndex::Input(index) | PortIndex::Slot(index, _) => definition.inputs().get(index),
        PortIndex::Output(index) | PortIndex::OutputSlot(index, _) => {
            definition.outputs().get(index)
        }
    }
    .map_or("", PortDefinition::name)
}

pub(crate) fn port_of(
    node: NodeId,
    definition: &NodeDefinition,
    port_index: PortIndex,
) -> Port<'_> {
    let name = name_in(definition, port_index);
    match port_index {
        PortIndex::Input(_) => node.input(name).into(),
        PortIndex::Slot(_, slot) => node.input(name).at(slot).into(),
        PortIndex::Output(_) => node.output(name).into(),
        PortIndex::OutputSlot(_, slot) => node.output(name).at(slot).into(),
    }
}

/// A port that can be named without the graph.
#[derive(Clone, Debug)]
pub(crate) struct OwnedPort {
    pub node: NodeId,
    pub definition: NodeDefinition,
    pub port_index: PortIndex,
}

impl OwnedPort {
    pub fn port(&self) -> Port<'_> {
        port_of(self.node, &self.definition, self.port_index)
    }

    /// For a port that is known to be an input.
    pub fn input(&self) -> Input<'_> {
        let slot = self.port_index.slot();
        Input { node: self.node, name: name_in(&self.definition, self.port_index), slot }
    }
}

/// A port as a message names it: `image`, or `clips[2]`.
pub(crate) fn label(port: Port<'_>) -> String {
    explain::label(port.name(), port.slot())
}
