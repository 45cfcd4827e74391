//! From a graph to a document.

use navi_core::eval::node::Side;

use super::{
    format::{Document, SavedGroup, SavedName, SavedNode, Setting, Version},
    values::text_of,
};
use crate::{
    Graph,
    formula::Named,
    node::{Feed, Given, Node, Pin},
    port::{label, port_of},
};

fn key(node: &Node, side: Side) -> String {
    label(port_of(node.id, &node.definition, side))
}

fn text(given: &Given) -> String {
    let printed = || given.value.as_ref().map(|it| text_of(&it.set)).unwrap_or_default();
    given.text.as_deref().map_or_else(printed, str::to_owned)
}

fn setting(given: &Given) -> Setting {
    if given.is_formula { Setting::Formula(text(given)) } else { Setting::Value(text(given)) }
}

impl Graph {
    /// All that the host has put into the graph, but for its history. Needs the `serde` feature.
    pub fn to_document(&self) -> Document {
        let nodes = self.by_age();
        let name = |(name, named): &(Box<str>, Named)| {
            let saved = match *named {
                Named::Port(node, side @ Side::Output(_)) => {
                    SavedName::Output(self.reference(node.index, side))
                }
                Named::Port(node, side) => SavedName::Input(self.reference(node.index, side)),
                Named::Unknown(ref given) => SavedName::Unknown(text(given)),
            };
            (name.to_string(), saved)
        };
        Document {
            version: Version,
            nodes: nodes
                .iter()
                .filter(|it| it.group().is_none())
                .map(|it| self.saved_node(it))
                .collect(),
            groups: nodes.iter().filter_map(|it| self.saved_group(it)).collect(),
            names: self.names.iter().map(name).collect(),
            renamed: self.renamed.clone().into_iter().collect(),
        }
    }

    fn reference(&self, node: u32, side: Side) -> String {
        format!("{}.{}", self.at(node).id, key(self.at(node), side))
    }

    fn output_reference(&self, output: Pin) -> String {
        self.reference(output.node, Side::Output(output.port as usize))
    }

    fn saved_node(&self, node: &Node) -> SavedNode {
        let input = |(input, feed): (Pin, &Feed)| {
            let setting = match feed {
                Feed::Value(value) => Setting::Value(text_of(value)),
                Feed::Given(given) => setting(given),
                Feed::Wire(source) => Setting::Wire(self.output_reference(*source)),
                Feed::Each(source) => Setting::Each(self.output_reference(*source)),
                Feed::Nothing | Feed::Unwired(_) | Feed::Slots(_) => return None,
            };
            Some((key(node, input.side()), setting))
        };
        let outputs = node.outlets.iter().enumerate().filter_map(|(port, outlet)| {
            Some((key(node, Side::Output(port)), setting(outlet.narrowing()?)))
        });
        SavedNode {
            id: node.id,
            node: node.definition.name().to_owned(),
            inputs: node.inlets().filter_map(input).collect(),
            outputs: outputs.collect(),
            bypassed: node.is_bypassed(),
            data: node.data().to_owned(),
        }
    }

    fn saved_group(&self, node: &Node) -> Option<SavedGroup> {
        let group = node.group()?;
        let [inputs, outputs] = group.border.aliases();
        Some(SavedGroup {
            id: node.id,
            name: node.definition.name().to_owned(),
            members: group.members.iter().copied().collect(),
            inputs: inputs
                .into_iter()
                .map(|(name, pin)| (name, self.reference(pin.node, pin.side())))
                .collect(),
            outputs: outputs
                .into_iter()
                .map(|(name, pin)| (name, self.output_reference(pin)))
                .collect(),
            bypassed: node.is_bypassed(),
            data: node.data().to_owned(),
        })
    }
}
