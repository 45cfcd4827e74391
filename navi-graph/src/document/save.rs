//! From a graph to a document.

use navi_core::internal::infer::PortIndex;

use super::{
    format::{Document, SavedGroup, SavedName, SavedNode, Setting, Version},
    values::text_of,
};
use crate::{
    port::{
        address::PortAddress,
        name::{label, port_of},
    },
    store::{
        graph::Graph,
        input_source::{Given, InputSource},
        names::Named,
        node::Node,
    },
};

fn key(node: &Node, port_index: PortIndex) -> String {
    label(port_of(node.id, &node.definition, port_index))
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
                Named::Port(node, port_index @ PortIndex::Output(_)) => {
                    SavedName::Output(self.reference(node.index, port_index))
                }
                Named::Port(node, port_index) => {
                    SavedName::Input(self.reference(node.index, port_index))
                }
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
            names: self.names.iter().map(|it| name(it.1)).collect(),
            renamed: self.renamed.clone().into_iter().collect(),
        }
    }

    fn reference(&self, node: u32, port_index: PortIndex) -> String {
        format!("{}.{}", self.at(node).id, key(self.at(node), port_index))
    }

    fn output_reference(&self, output: PortAddress) -> String {
        self.reference(output.node, PortIndex::Output(output.port as usize))
    }

    fn saved_node(&self, node: &Node) -> SavedNode {
        let input = |(input, input_source): (PortAddress, &InputSource)| {
            let setting = match input_source {
                InputSource::Value(value) => Setting::Value(text_of(value)),
                InputSource::Given(given) => setting(given),
                InputSource::Wire(source) => Setting::Wire(self.output_reference(*source)),
                InputSource::Each(source) => Setting::Each(self.output_reference(*source)),
                InputSource::Delayed(source) => Setting::Delayed(self.output_reference(*source)),
                InputSource::Nothing | InputSource::Unwired(_) | InputSource::Slots(_) => {
                    return None;
                }
            };
            Some((key(node, input.port_index()), setting))
        };
        let outputs = node.output_links.iter().enumerate().filter_map(|(port, links)| {
            Some((key(node, PortIndex::Output(port)), setting(links.narrowing()?)))
        });
        SavedNode {
            id: node.id,
            node: node.definition.name().to_owned(),
            inputs: node.inputs_with_sources().filter_map(input).collect(),
            outputs: outputs.collect(),
            bypassed: node.is_bypassed(),
            data: node.data().to_owned(),
        }
    }

    fn saved_group(&self, node: &Node) -> Option<SavedGroup> {
        let group = node.group()?;
        let [inputs, outputs] = group
            .border
            .aliases
            .each_ref()
            .map(|all| all.iter().map(|(_, it)| (it.0.to_string(), it.1)));
        Some(SavedGroup {
            id: node.id,
            name: node.definition.name().to_owned(),
            members: group.members.iter().copied().collect(),
            inputs: inputs
                .map(|(name, address)| (name, self.reference(address.node, address.port_index())))
                .collect(),
            outputs: outputs
                .map(|(name, address)| (name, self.output_reference(address)))
                .collect(),
            bypassed: node.is_bypassed(),
            data: node.data().to_owned(),
        })
    }
}
