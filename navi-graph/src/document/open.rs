//! From a document to a graph.

use std::sync::Arc;

use ahash::{HashMap, HashSet};
use navi_core::internal::host::node_definition::code;
use navi_core::internal::unknown::{Namer, Value};
use navi_std::{Scope, limits_of, module_of};

use super::format::{Document, SavedName, Setting};
use super::groups::Borders;
use super::ports::Draft;
use super::prepare::{Prepared, prepare};
use super::renames::Renames;
use super::values::Reader;
use crate::edit::formula::check_word;
use crate::explain::error::Error;
use crate::port::address::PortAddress;
use crate::port::id::NodeId;
use crate::store::border::{INPUTS, OUTPUTS};
use crate::store::graph::Graph;
use crate::store::input_source::{Given, InputSource, MOST_FREE_SLOTS};
use crate::store::names::Named;
use crate::store::step::Step;

/// A few bytes can name a defined group, which may hold many nodes.
const MOST_NODES_IN_GROUPS: usize = 1_000_000;

pub(super) fn damaged(reason: impl std::fmt::Display) -> Error {
    Error::Document(format!("the document is damaged: {reason}"))
}

/// The nodes of a document before they are made. Their ports are only known once all have been named.
struct Drafts<'d> {
    nodes: Vec<Draft<'d>>,
    positions: HashMap<NodeId, u32>,
}

impl<'d> Drafts<'d> {
    fn address(
        &mut self,
        reference: &'d str,
        is_output: bool,
        renames: &mut Renames<'_>,
    ) -> Result<PortAddress, Error> {
        let parts = reference
            .split_once('.')
            .and_then(|(id, key)| Some((*self.positions.get(&id.parse().ok()?)?, key)));
        let (node, key) = parts.ok_or_else(|| {
            damaged(format_args!("`{}` is on none of its nodes", reference.escape_debug()))
        })?;
        let (port, slot) = self.nodes[node as usize].place(key, is_output, false, renames);
        Ok(PortAddress { node, port, slot })
    }
}

/// What a document has on a port, with the output that a wire comes from.
struct Placed<'d> {
    address: PortAddress,
    is_output: bool,
    setting: &'d Setting,
    is_old_default: bool,
    source: Option<PortAddress>,
}

impl Graph {
    /// Makes a graph from a document, with the definitions in `scope`. Needs the `serde` feature.
    ///
    /// Nothing is lost. A node without a definition stays as a placeholder, and so do ports that are
    /// gone and values that no longer fit or evaluate. Each is a problem, and is saved as it was.
    ///
    /// # Errors
    ///
    /// [`Error::Document`] if it contradicts itself or has a cycle.
    pub fn open(document: &Document, scope: &Scope) -> Result<Self, Error> {
        Self::open_trusting(document, scope, &HashSet::default())
    }

    pub(super) fn open_trusting(
        document: &Document,
        scope: &Scope,
        trusted: &HashSet<&str>,
    ) -> Result<Self, Error> {
        let mut renames = Renames::new(&document.renamed);
        let nodes = prepare(document, scope, &mut renames);
        let mut drafts = drafts(&nodes)?;
        let settings = settings(&mut drafts, &mut renames)?;
        let mut address = |reference, is_output| drafts.address(reference, is_output, &mut renames);
        let mut named = Vec::new();
        for (_, saved) in &document.names {
            named.push(match saved {
                SavedName::Input(port) => Some((address(port, false)?, INPUTS)),
                SavedName::Output(port) => Some((address(port, true)?, OUTPUTS)),
                SavedName::Unknown(_) => None,
            });
        }
        let borders = Borders::of(document, &mut address)?;

        let mut graph = Self::new();
        graph.restore_nodes(&drafts, &nodes)?;
        let mut reader = Reader::new(module_of(scope), limits_of(scope), renames, trusted);
        graph.restore_names(document, named, &mut reader)?;
        graph.restore_settings(
            settings,
            &mut reader,
            limits_of(scope).type_size.max(MOST_FREE_SLOTS),
        )?;
        graph.rank_all()?;
        graph.restore_groups(&document.groups, borders)?;
        for &node in &document.muted {
            let index = graph
                .editable(node)
                .map_err(|_| damaged(format_args!("the muted node {node} is not there")))?;
            graph.apply(Step::Mute(index, true));
        }
        (graph.renamed, graph.data) = (reader.renames.kept, document.data.as_str().into());
        graph.issuer.last_serial =
            graph.slots.iter().flatten().map(|node| node.id.key[0]).max().unwrap_or(0);
        graph.history = Default::default();
        graph.commit();
        Ok(graph)
    }

    /// Each gets the index that its draft has, so the members of defined groups come after all.
    fn restore_nodes(&mut self, drafts: &Drafts<'_>, nodes: &[Prepared<'_>]) -> Result<(), Error> {
        let mut defined = Vec::new();
        self.slots.reserve(nodes.len());
        for (draft, node) in drafts.nodes.iter().zip(nodes) {
            let (id, definition) = (draft.saved.id, draft.definition());
            let index = match code(&definition).group {
                Some(_) => {
                    defined
                        .push_mut((
                            self.insert_group(id, definition.name(), Some(definition.clone())),
                            definition,
                        ))
                        .0
                }
                None => self.insert_plain(id, definition).index,
            };
            if let Err(unopened) = &node.definition {
                self.at_mut(index).extra_mut().unopened = Some(Arc::clone(unopened));
            }
            self.restore_extras(index, draft.saved.bypassed, &draft.saved.data);
        }
        defined.iter().for_each(|(index, definition)| self.fill_group(*index, definition));
        let mut members = self.slots[nodes.len()..].iter().flatten();
        members
            .find(|it| drafts.positions.contains_key(&it.id))
            .map_or(Ok(()), |it| Err(damaged(format_args!("two nodes have the id {}", it.id))))
    }

    /// Where a port of a draft really is. For a defined group, that is inside it.
    pub(super) fn resolved(&self, address: PortAddress, direction: usize) -> PortAddress {
        PortAddress {
            slot: address.slot,
            ..self.port_at(address.node, direction, address.port as usize)
        }
    }

    pub(super) fn restore_extras(&mut self, index: u32, is_bypassed: bool, data: &str) {
        if is_bypassed {
            self.apply(Step::Bypass(index, true));
        }
        if !data.is_empty() {
            self.apply(Step::Data(index, data.into()));
        }
    }

    fn restore_names<'d>(
        &mut self,
        document: &'d Document,
        ports: Vec<Option<(PortAddress, usize)>>,
        reader: &mut Reader<'d>,
    ) -> Result<(), Error> {
        let mut seen = HashSet::default();
        for ((name, saved), port) in document.names.iter().zip(ports) {
            check_word(name).map_err(damaged)?;
            if !seen.insert(name) {
                return Err(damaged(format_args!("the name `{name}` is given twice")));
            }
            let named = match (saved, port) {
                (SavedName::Unknown(set), _) => {
                    let (given, namer) =
                        (reader.value(set, None), Namer::for_node(self.new_origin()));
                    Named::Unknown(Given {
                        value: given.value.map(|it| Value::one_of(it.set, namer)),
                        ..given
                    })
                }
                (_, Some((address, direction))) => {
                    let address = self.resolved(address, direction);
                    Named::Port(
                        self.at(address.node).id,
                        [address.port_index(), address.output_index()][direction],
                    )
                }
                _ => continue,
            };
            self.names.replace(self.names.end(), Some((name.as_str().into(), named)));
        }
        Ok(())
    }

    fn restore_settings<'d>(
        &mut self,
        mut settings: Vec<Placed<'d>>,
        reader: &mut Reader<'d>,
        most_free: usize,
    ) -> Result<(), Error> {
        // From the last slot, so that each row of them grows only once.
        settings.sort_by_key(|it| (it.address.node, std::cmp::Reverse(it.address.slot)));
        let (mut slots, most_slots) = (0, most_free.saturating_add(settings.len()));
        for Placed { address, is_output, setting, is_old_default, source } in settings {
            let is_delayed = matches!(setting, Setting::Delayed(_));
            if source.is_some_and(|it| it.node == address.node && !is_delayed) {
                return Err(damaged("its wires make a cycle"));
            }
            let (address, source) = (
                self.resolved(address, usize::from(is_output)),
                source.map(|it| self.resolved(it, OUTPUTS)),
            );
            let (node, definition) =
                (self.at(address.node), self.at(address.node).definition.clone());
            if !is_output {
                slots += address.slot.map_or(0, |slot| {
                    (usize::from(slot) + 1)
                        .saturating_sub(node.input_sources[address.port as usize].leaves().len())
                });
                if !node.input_source(address).is_nothing() || slots > most_slots {
                    let reason = if slots > most_slots {
                        "has too many free slots"
                    } else {
                        "has two things on one input"
                    };
                    return Err(damaged(format_args!("the node {} {reason}", node.id)));
                }
            }
            let given = match (setting, source) {
                (Setting::Value(text), _) => {
                    reader.value(text, Some(&definition).filter(|_| !node.is_placeholder()))
                }
                (Setting::Formula(text), _) => reader.formula(text, &definition, self),
                (_, Some(source)) if !is_output => {
                    self.restore_input(
                        address,
                        match setting {
                            Setting::Each(_) => InputSource::Each(source),
                            Setting::Delayed(_) => InputSource::Delayed(source),
                            _ => InputSource::Wire(source),
                        },
                    );
                    continue;
                }
                _ => {
                    return Err(damaged(format_args!(
                        "the node {} has a wire into an output",
                        node.id
                    )));
                }
            };
            match given {
                _ if is_output => _ = self.apply(Step::Narrow(address, Some(Box::new(given)))),
                _ if is_old_default => self.restore_input(
                    address,
                    InputSource::Given(Box::new(Given { is_old_default, ..given })),
                ),
                Given { value: Ok(value), text: None, .. } => {
                    self.restore_input(address, InputSource::Value(value.set))
                }
                _ => self.restore_input(address, InputSource::Given(Box::new(given))),
            }
        }
        Ok(())
    }

    fn restore_input(&mut self, input: PortAddress, input_source: InputSource) {
        for follower in self.with_followers(input).into_iter().skip(1) {
            self.apply(Step::Input(follower, input_source.clone()));
        }
        self.apply(Step::Input(input, input_source));
    }

    /// Ranks all nodes at once, which costs the same in whatever order the document has them.
    fn rank_all(&mut self) -> Result<(), Error> {
        let mut waiting: Vec<_> =
            self.slots.iter().flatten().map(|node| node.sources().count()).collect();
        let mut order: Vec<_> =
            (0..).zip(&waiting).filter(|it| *it.1 == 0).map(|it| it.0).collect();
        for rank in 0..waiting.len() {
            let index = *order.get(rank).ok_or_else(|| damaged("its wires make a cycle"))?;
            self.at_mut(index).rank = rank as i64;
            for consumer in self.at(index).consumers() {
                waiting[consumer.node as usize] -= 1;
                order.extend((waiting[consumer.node as usize] == 0).then_some(consumer.node));
            }
        }
        Ok(())
    }
}

fn drafts<'d>(nodes: &'d [Prepared<'d>]) -> Result<Drafts<'d>, Error> {
    let mut positions = HashMap::default();
    if let Some((_, node)) = (0..)
        .zip(nodes)
        .find(|(position, node)| positions.insert(node.saved.id, *position).is_some())
    {
        return Err(damaged(format_args!("two nodes have the id {}", node.saved.id)));
    }
    let insides = nodes.iter().filter_map(|it| code(it.definition.as_ref().ok()?).group.as_ref());
    if insides.map(|it| it.size).sum::<usize>() > MOST_NODES_IN_GROUPS {
        return Err(Error::Document(format!(
            "the groups in this document have over {MOST_NODES_IN_GROUPS} nodes in them"
        )));
    }
    Ok(Drafts { nodes: nodes.iter().map(Draft::new).collect(), positions })
}

fn settings<'d>(
    drafts: &mut Drafts<'d>,
    renames: &mut Renames<'_>,
) -> Result<Vec<Placed<'d>>, Error> {
    let mut placed = Vec::with_capacity(2 * drafts.nodes.len());
    for node in 0..drafts.nodes.len() {
        let saved = drafts.nodes[node].saved;
        for (settings, is_output) in [(&saved.inputs, false), (&saved.outputs, true)] {
            for (key, setting) in settings.iter() {
                let (port, slot) = drafts.nodes[node].place(key, is_output, true, renames);
                let source = match setting {
                    Setting::Wire(from) | Setting::Each(from) | Setting::Delayed(from) => {
                        Some(drafts.address(from, true, renames)?)
                    }
                    Setting::Value(_) | Setting::Formula(_) => None,
                };
                placed.push(Placed {
                    address: PortAddress { node: node as u32, port, slot },
                    is_output,
                    setting,
                    is_old_default: !is_output
                        && drafts.nodes[node].old_defaults.iter().any(|it| it == key),
                    source,
                });
            }
        }
    }
    Ok(placed)
}
