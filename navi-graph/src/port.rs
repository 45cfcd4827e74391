//! How the host names nodes and their ports.

use navi_core::{NodeDefinition, eval::node::Side};

/// A node in a [`Graph`](crate::Graph). Once the node is removed, its id is an error to use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId {
    /// No two nodes have the same stamp, even in different graphs.
    pub(crate) stamp: u64,
    pub(crate) index: u32,
}

impl NodeId {
    /// This node's input of that name. Whether there is one is checked when it is used.
    #[inline]
    pub fn input(self, name: &str) -> Input<'_> {
        Input { node: self, name }
    }

    /// This node's output of that name. Whether there is one is checked when it is used.
    #[inline]
    pub fn output(self, name: &str) -> Output<'_> {
        Output { node: self, name }
    }
}

macro_rules! port {
    ($(#[$doc:meta])* $side:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $side<'a> {
            node: NodeId,
            name: &'a str,
        }

        impl<'a> $side<'a> {
            /// The node that the port is on.
            pub fn node(self) -> NodeId {
                self.node
            }

            /// The port's name in the node's definition.
            pub fn name(self) -> &'a str {
                self.name
            }
        }

        impl<'a> From<$side<'a>> for Port<'a> {
            fn from(port: $side<'a>) -> Self {
                Self::$side(port)
            }
        }
    };
}

port! {
    /// An input of a node in a graph.
    Input
}

port! {
    /// An output of a node in a graph.
    Output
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
}

pub(crate) fn name_in(definition: &NodeDefinition, side: Side) -> &str {
    match side {
        Side::Input(index) => definition.inputs()[index].name(),
        Side::Output(index) => definition.outputs()[index].name(),
    }
}

pub(crate) fn port_of(node: NodeId, definition: &NodeDefinition, side: Side) -> Port<'_> {
    let name = name_in(definition, side);
    match side {
        Side::Input(_) => node.input(name).into(),
        Side::Output(_) => node.output(name).into(),
    }
}

/// A port that can be named without the graph.
#[derive(Clone, Debug)]
pub(crate) struct OwnedPort {
    pub node: NodeId,
    pub definition: NodeDefinition,
    pub side: Side,
}

impl OwnedPort {
    pub fn port(&self) -> Port<'_> {
        port_of(self.node, &self.definition, self.side)
    }
}
