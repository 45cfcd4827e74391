//! From a document to a graph.

use ahash::{HashMap, HashSet};
use navi_core::internal::{
    infer::PortIndex,
    unknown::{Namer, Value},
};
use navi_std::{Scope, limits_of, module_of};

use super::{
    format::{Document, SavedGroup, SavedName, Setting},
    ports::Draft,
    renames::Renames,
    values::Reader,
};
use crate::{
    edit::formula::check_word,
    explain::error::Error,
    port::{address::PortAddress, id::NodeId},
    store::{
        graph::Graph,
        group::MOST_GROUP_LEVELS,
        input_source::{Given, InputSource, MOST_FREE_SLOTS},
        names::Named,
        step::Step,
    },
};

fn damaged(reason: impl std::fmt::Display) -> Error {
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
        let mut drafts = drafts(document, scope, &mut renames)?;
        let settings = settings(&mut drafts, &mut renames)?;
        let mut address = |reference, is_output| drafts.address(reference, is_output, &mut renames);
        let mut named = Vec::new();
        for (_, saved) in &document.names {
            named.push(match saved {
                SavedName::Input(port) => {
                    Some(address(port, false).map(|it| (it.node, it.port_index()))?)
                }
                SavedName::Output(port) => Some(
                    address(port, true).map(|it| (it.node, PortIndex::Output(it.port as usize)))?,
                ),
                SavedName::Unknown(_) => None,
            });
        }
        let mut borders = Vec::new();
        for group in &document.groups {
            let [inputs, outputs] =
                [(&group.inputs, false), (&group.outputs, true)].map(|(ports, is_output)| {
                    ports
                        .iter()
                        .map(|(name, port)| Ok((name.clone(), address(port, is_output)?)))
                        .collect::<Result<Vec<_>, Error>>()
                });
            borders.push([inputs?, outputs?]);
        }

        let mut graph = Self::new();
        graph.slots.reserve(drafts.nodes.len());
        for draft in &drafts.nodes {
            let index = graph.insert_plain(draft.saved.id, draft.definition()).index;
            graph.restore_extras(index, draft.saved.bypassed, &draft.saved.data);
        }
        let mut reader = Reader::new(module_of(scope), limits_of(scope), renames, trusted);
        graph.restore_names(document, named, &mut reader)?;
        graph.restore_settings(
            settings,
            &mut reader,
            limits_of(scope).type_size.max(MOST_FREE_SLOTS),
        )?;
        graph.rank_all()?;
        graph.restore_groups(&document.groups, borders)?;
        graph.renamed = reader.renames.kept;
        graph.issuer.last_serial =
            graph.slots.iter().flatten().map(|node| node.id.key[0]).max().unwrap_or(0);
        graph.history = Default::default();
        graph.commit();
        Ok(graph)
    }

    fn restore_extras(&mut self, index: u32, is_bypassed: bool, data: &str) {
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
        ports: Vec<Option<(u32, PortIndex)>>,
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
                (_, Some((node, port_index))) => Named::Port(self.at(node).id, port_index),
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
        for Placed { address, is_output, setting, source } in settings {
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
                    self.apply(Step::Input(
                        address,
                        match setting {
                            Setting::Each(_) => InputSource::Each(source),
                            Setting::Delayed(_) => InputSource::Delayed(source),
                            _ => InputSource::Wire(source),
                        },
                    ));
                    continue;
                }
                _ => {
                    return Err(damaged(format_args!(
                        "the node {} has a wire into an output",
                        node.id
                    )));
                }
            };
            self.apply(match given {
                _ if is_output => Step::Narrow(address, Some(Box::new(given))),
                Given { value: Ok(value), text: None, .. } => {
                    Step::Input(address, InputSource::Value(value.set))
                }
                _ => Step::Input(address, InputSource::Given(Box::new(given))),
            });
        }
        Ok(())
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

    fn restore_groups(
        &mut self,
        groups: &[SavedGroup],
        borders: Vec<[Vec<(String, PortAddress)>; 2]>,
    ) -> Result<(), Error> {
        let mut indices = Vec::new();
        for group in groups {
            if self.node(group.id).is_ok() {
                return Err(damaged(format_args!("two nodes have the id {}", group.id)));
            }
            let index = *indices.push_mut(self.insert_group(group.id, &group.name));
            self.restore_extras(index, group.bypassed, &group.data);
        }
        // Parents come first, since a group that contains itself would send any other step in circles.
        for (group, &index) in groups.iter().zip(&indices) {
            for &member in &group.members {
                let member = self
                    .node(member)
                    .map_err(|_| {
                        damaged(format_args!(
                            "the group {} has a member that is not there",
                            group.id
                        ))
                    })?
                    .id;
                let node = self.at_mut(member.index);
                node.is_inferred_whole = true;
                if node.extra_mut().parent.replace(index).is_some() {
                    return Err(damaged(format_args!("the node {member} is in two groups")));
                }
                self.at_mut(index).group_mut().map(|it| it.members.insert(member));
                self.note_rank(member.index);
            }
        }
        if self
            .slots
            .iter()
            .flatten()
            .any(|node| self.ancestors(node.id.index).nth(MOST_GROUP_LEVELS).is_some())
        {
            return Err(damaged(format_args!(
                "a group contains itself, or they nest over {MOST_GROUP_LEVELS} deep"
            )));
        }
        for ((group, &index), saved) in groups.iter().zip(&indices).zip(borders) {
            let is_sound = |ports: &Vec<(String, PortAddress)>| {
                let mut names = HashSet::default();
                ports.iter().all(|(name, address)| {
                    self.is_within(address.node, index) && names.insert(name)
                })
            };
            if !saved.iter().all(is_sound) {
                return Err(damaged(format_args!(
                    "the group {} has a port twice, or for a node outside it",
                    group.id
                )));
            }
            for (direction, aliases) in saved.into_iter().enumerate() {
                aliases.into_iter().for_each(|(name, address)| {
                    self.push_alias(index, direction, (name.into(), address))
                });
            }
        }
        indices.iter().for_each(|&index| self.mend_border(index, &self.within(index)));
        let levels =
            indices.iter().map(|&index| Some(index)).chain((!indices.is_empty()).then_some(None));
        let ordered: usize = levels.map(|level| self.ordered(level).len()).sum();
        if indices.is_empty() || ordered == self.slots.len() {
            Ok(())
        } else {
            Err(damaged("its wires make a cycle through a group"))
        }
    }
}

fn drafts<'d>(
    document: &'d Document,
    scope: &Scope,
    renames: &mut Renames<'_>,
) -> Result<Drafts<'d>, Error> {
    let mut definitions = HashMap::default();
    let mut drafts =
        Drafts { nodes: Vec::with_capacity(document.nodes.len()), positions: HashMap::default() };
    // Looking up a name that is not there would search for a similar one.
    let find = |name: &str| module_of(scope).describe(name).and_then(|_| scope.node(name).ok());
    for (position, saved) in (0..).zip(&document.nodes) {
        if drafts.positions.insert(saved.id, position).is_some() {
            return Err(damaged(format_args!("two nodes have the id {}", saved.id)));
        }
        let definition = definitions.entry(&saved.node).or_insert_with(|| {
            let renamed = |name: &str| module_of(scope).renamed(name).map(str::to_owned);
            find(&saved.node).or_else(|| {
                let today =
                    renames.follow(&saved.node, ["", ""], |it| find(it).is_some(), renamed)?;
                renames.move_ports(&saved.node, &today);
                find(&today)
            })
        });
        drafts.nodes.push(Draft::new(saved, definition.clone()));
    }
    Ok(drafts)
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
                    source,
                });
            }
        }
    }
    Ok(placed)
}
