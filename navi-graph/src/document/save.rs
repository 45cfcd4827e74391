//! From a graph to a document.

use std::borrow::Cow;
use std::collections::BTreeMap;

use ahash::{HashMap, HashSet};
use navi_core::internal::host::node_definition::identity;
use navi_core::internal::host::port::{fixed_default, version};
use navi_core::internal::infer::PortIndex;
use navi_core::{NodeDefinition, PortDefinition};

use super::format::{Document, SavedDefinition, SavedGroup, SavedName, SavedNode, Setting};
use crate::explain::text::text_of;
use crate::port::address::PortAddress;
use crate::port::name::label;
use crate::store::border::OUTPUTS;
use crate::store::graph::Graph;
use crate::store::input_source::{Given, InputSource};
use crate::store::names::{Named, words};
use crate::store::node::Node;
use crate::store::record::Record;

fn text(given: &Given) -> String {
    let printed = || given.value.as_ref().map(|it| text_of(&it.set)).unwrap_or_default();
    given.text.as_deref().map_or_else(printed, str::to_owned)
}

fn setting(given: &Given) -> Setting {
    if given.is_formula { Setting::Formula(text(given)) } else { Setting::Value(text(given)) }
}

pub fn record_of(definition: &NodeDefinition) -> Record {
    let defaults = definition
        .inputs()
        .iter()
        .filter_map(|it| Some((it.name().to_owned(), text_of(&fixed_default(it)?))));
    Record { version: version(definition), defaults: defaults.collect() }
}

impl From<&Record> for SavedDefinition {
    fn from(record: &Record) -> Self {
        Self { version: record.version, defaults: record.defaults.clone().into_iter().collect() }
    }
}

/// The indices of the nodes to save, unless that is all of them.
type Selection<'s> = Option<&'s HashSet<u32>>;

fn has(selection: Selection<'_>, index: u32) -> bool {
    selection.is_none_or(|it| it.contains(&index))
}

impl Graph {
    /// All that the host has put into the graph, but for its history. Needs the `serde` feature.
    pub fn to_document(&self) -> Document {
        Document { data: self.data.to_string(), ..self.document_of(None) }
    }

    pub(super) fn document_of(&self, selection: Selection<'_>) -> Document {
        let mut all = selection
            .map_or_else(|| self.by_age(), |it| it.iter().map(|&index| self.at(index)).collect());
        all.retain(|it| !self.is_sealed(it));
        all.sort_by_key(|it| it.id);
        let (groups, nodes): (Vec<&Node>, Vec<_>) =
            all.iter().partition(|it| it.is_group_made_by_edits());
        let merged = groups.iter().flat_map(|group| {
            let leaders = self.border(group.id.index).leaders.iter();
            leaders.map(|(follower, leader)| {
                (group.id, self.input_reference(*follower), self.input_reference(*leader))
            })
        });
        let mut document = Document {
            nodes: nodes.iter().map(|it| self.saved_node(it, selection)).collect(),
            groups: groups.iter().filter_map(|it| self.saved_group(it)).collect(),
            renamed: self.renamed.clone().into_iter().collect(),
            muted: all.iter().filter(|it| it.is_muted()).map(|it| it.id).collect(),
            merged: merged.collect(),
            ..Document::empty()
        };
        document.merged.sort();
        document.names = self.saved_names(&document.nodes, selection);
        self.record_definitions(&mut document, &nodes);
        document
    }

    /// A name stands for the record of the first node that has a definition. Other nodes may have kept an older one.
    fn record_definitions(&self, document: &mut Document, nodes: &[&Node]) {
        let (mut records, mut by_name) = (HashMap::default(), BTreeMap::new());
        let (placeholders, others): (Vec<&Node>, Vec<_>) =
            nodes.iter().partition(|it| it.unopened().is_some());
        for node in others.into_iter().chain(placeholders) {
            let definition = node.original_definition();
            let mut record = Cow::Borrowed(match node.unopened() {
                Some(unopened) => &unopened.record,
                None => {
                    records.entry(identity(definition)).or_insert_with(|| record_of(definition))
                }
            });
            for (input, input_source) in self.own_inputs(node) {
                if let InputSource::Given(given) = input_source
                    && given.is_old_default
                {
                    record.to_mut().defaults.insert(
                        self.own_port(input.node, input.port_index()).name().to_owned(),
                        text(given),
                    );
                }
            }
            if *by_name.entry(definition.name()).or_insert_with(|| record.clone().into_owned())
                != *record
            {
                document.other_versions.push((node.id, (&*record).into()));
            }
        }
        document.other_versions.sort_by_key(|it| it.0);
        document.definitions =
            by_name.iter().map(|(&name, record)| (name.to_owned(), record.into())).collect();
    }

    fn saved_names(
        &self,
        nodes: &[SavedNode],
        selection: Selection<'_>,
    ) -> Vec<(String, SavedName)> {
        let settings = nodes
            .iter()
            .filter(|_| selection.is_some())
            .flat_map(|it| it.inputs.iter().chain(it.outputs.iter()));
        let used: HashSet<_> = settings
            .filter_map(|it| if let Setting::Formula(text) = it.1 { Some(text) } else { None })
            .flat_map(|it| words(it))
            .collect();
        let saved = |name: &str, named: &Named| match *named {
            Named::Port(node, port_index) => {
                let side =
                    if port_index.input().is_some() { SavedName::Input } else { SavedName::Output };
                has(selection, node.index).then(|| side(self.reference(node.index, port_index)))
            }
            Named::Unknown(ref given) => (selection.is_none() || used.contains(name))
                .then(|| SavedName::Unknown(text(given))),
        };
        self.names
            .iter()
            .filter_map(|(_, (name, named))| Some((name.to_string(), saved(name, named)?)))
            .collect()
    }

    fn reference(&self, node: u32, port_index: PortIndex) -> String {
        let port = self.own_port(node, port_index);
        format!("{}.{}", port.node(), label(port))
    }

    fn input_reference(&self, input: PortAddress) -> String {
        self.reference(input.node, input.port_index())
    }

    fn output_reference(&self, output: PortAddress) -> String {
        self.reference(output.node, output.output_index())
    }

    fn saved_node(&self, node: &Node, selection: Selection<'_>) -> SavedNode {
        let input = |(input, input_source): (PortAddress, &InputSource)| {
            let setting = match input_source {
                _ if input_source.far_end().is_some_and(|it| !has(selection, it.node)) => {
                    return None;
                }
                InputSource::Value(value) => Setting::Value(text_of(value)),
                InputSource::Given(given)
                    if given.is_old_default && self.leader_of(input) == input =>
                {
                    return None;
                }
                InputSource::Given(given) => setting(given),
                InputSource::Wire(source) => Setting::Wire(self.output_reference(*source)),
                InputSource::Each(source) => Setting::Each(self.output_reference(*source)),
                InputSource::Delayed(source) => Setting::Delayed(self.output_reference(*source)),
                InputSource::Nothing | InputSource::Unwired(_) | InputSource::Slots(_) => {
                    return None;
                }
            };
            Some((label(self.own_port(input.node, input.port_index())), setting))
        };
        let output = |(position, port): (usize, &PortDefinition)| {
            let output = self.port_at(node.id.index, OUTPUTS, position);
            Some((
                port.name().to_owned(),
                setting(self.at(output.node).output_links[output.port as usize].narrowing()?),
            ))
        };
        SavedNode {
            id: node.id,
            node: node.definition.name().to_owned(),
            inputs: self.own_inputs(node).filter_map(input).collect(),
            outputs: node.definition.outputs().iter().enumerate().filter_map(output).collect(),
            bypassed: node.is_bypassed(),
            data: node.data().to_owned(),
        }
    }

    /// What a document has of one node or group, to tell whether that has changed.
    pub(super) fn saved(&self, node: &Node) -> (Option<SavedNode>, Option<SavedGroup>) {
        match node.is_group_made_by_edits() {
            true => (None, self.saved_group(node)),
            false => (Some(self.saved_node(node, None)), None),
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
            inputs: inputs.map(|(name, address)| (name, self.input_reference(address))).collect(),
            outputs: outputs
                .map(|(name, address)| (name, self.output_reference(address)))
                .collect(),
            bypassed: node.is_bypassed(),
            data: node.data().to_owned(),
        })
    }
}
