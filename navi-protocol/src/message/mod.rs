//! What travels. These types are the protocol, so they change only with its version.

pub mod reply;
pub mod request;

use navi_graph::{Input, NodeId, Output, Port};
use serde::{Deserialize, Serialize};

pub const VERSION: u64 = 1;

/// A value as plain JSON, which is read by the type of its port.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(
    test,
    derive(ts_rs::TS),
    ts(type = "null | boolean | number | string | Json[] | { [key: string]: Json }")
)]
pub struct Json(pub serde_json::Value);

/// The id of a node. It lasts through saving and opening.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(type = "string"))]
pub struct Id(pub NodeId);

/// A port of a node, or one slot of it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(deny_unknown_fields)]
pub struct Pin<Node> {
    pub node: Node,
    pub port: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(test, ts(optional))]
    pub slot: Option<u16>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub enum Side {
    Input,
    Output,
}

/// A wire carries a value as it is, each item of a list, or the value of the run before.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub enum WireKind {
    #[default]
    Plain,
    Each,
    Delayed,
}

impl<Node> Pin<Node> {
    pub fn input_on(&self, node: NodeId) -> Input<'_> {
        self.slot.iter().fold(node.input(&self.port), |input, &slot| input.at(slot.into()))
    }

    pub fn output_on(&self, node: NodeId) -> Output<'_> {
        self.slot.iter().fold(node.output(&self.port), |output, &slot| output.at(slot.into()))
    }

    pub fn port_on(&self, node: NodeId, side: Side) -> Port<'_> {
        match side {
            Side::Input => self.input_on(node).into(),
            Side::Output => self.output_on(node).into(),
        }
    }
}

impl From<Port<'_>> for Pin<Id> {
    fn from(port: Port<'_>) -> Self {
        Self {
            node: Id(port.node()),
            port: port.name().to_owned(),
            slot: port.slot().and_then(|it| it.try_into().ok()),
        }
    }
}

impl From<Port<'_>> for Side {
    fn from(port: Port<'_>) -> Self {
        if let Port::Input(_) = port { Self::Input } else { Self::Output }
    }
}
