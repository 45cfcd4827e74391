//! What the runner needs of a graph, and what it tells the graph afterwards.

use std::collections::BTreeSet;

use navi_core::internal::host::node_definition::{code, port_counts};
use navi_core::internal::host::port_overlay::slot_picker;
use navi_core::internal::infer::{Fault, InputValue, PortIndex};
use navi_core::internal::program::group_code::Helper;
use navi_core::internal::types::algebra;
use navi_core::{Fit, NodeDefinition, PortDefinition, Type};

use crate::explain::problem::{Problem, fault_in_words};
use crate::infer::changes::Changes;
use crate::port::address::PortAddress;
use crate::port::id::{Issuer, NodeId};
use crate::port::name::OwnedPort;
use crate::store::border::OUTPUTS;
use crate::store::graph::Graph;
use crate::store::input_source::InputSource;
use crate::store::node::Node;
use crate::store::step::NARROWED;

/// A node that has code, or should have, or a slot of an output that is in use.
pub struct Task {
    pub id: NodeId,
    pub definition: NodeDefinition,
    /// Its name after those of the groups around it, if there are any.
    pub title: Option<String>,
    pub supplies: Vec<(PortIndex, Supply)>,
    /// If it is bypassed, the supply that each output passes on.
    pub bypass: Option<Vec<Option<PortIndex>>>,
    pub is_placeholder: bool,
    /// What it does, if it needs no function. The host hears of no such task.
    pub work: Option<Work>,
    /// The node that its failures are on.
    pub shown_as: NodeId,
    pub need: Need,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Work {
    Helper(Helper),
    /// Takes one slot out of a list.
    Slot,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Need {
    Runs,
    /// It runs only if the host or a task that runs asks for it.
    Idle,
    /// It is muted, or cannot do without a node that is.
    Silent,
}

impl Task {
    pub fn runs_for_each(&self) -> bool {
        self.supplies.iter().any(|it| matches!(it.1, Supply::Each(_)))
    }

    /// Whether an output can have a value at all.
    pub fn gives(&self, output: usize) -> bool {
        output < port_counts(&self.definition).1
            && self.bypass.as_ref().is_none_or(|passed| passed[output].is_some())
    }
}

/// An output, by the position of its task.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Source {
    pub task: usize,
    pub port: usize,
}

pub enum Supply {
    Value(Type),
    Wire(Source),
    Each(Source),
    Delayed(Source),
    /// Why there is no value.
    Broken(String),
    /// The name of an input that is to be passed on, and has nothing on it.
    Missing(String),
    /// A wire from a silent node, to an input that may turn out to be off.
    Silent,
}

pub struct Plan {
    /// Each after its sources.
    pub tasks: Vec<Task>,
    /// Each group with what its outputs stand for.
    pub groups: Vec<(NodeId, NodeDefinition, Vec<Source>)>,
    /// It differs after any edit that can change a result.
    pub revision: u64,
}

pub fn plan(graph: &Graph) -> Plan {
    let (groups, mut nodes): (Vec<_>, Vec<_>) =
        graph.slots.iter().flatten().partition(|it| it.group().is_some());
    nodes.sort_by_key(|node| node.rank);
    let planner = Planner::new(graph, &nodes);
    let idle = graph.idle_nodes(&nodes);
    let mut tasks = Vec::with_capacity(nodes.len() + planner.slots.len());
    for node in nodes {
        let need = if node.state.is_silent {
            Need::Silent
        } else if idle.contains(&node.id.index) {
            Need::Idle
        } else {
            Need::Runs
        };
        tasks.push(planner.task(node, need));

        tasks.extend(planner.slots_of(node).map(|slot| planner.slot_task(slot)));
    }

    let group = |node: &&Node| {
        let outputs = graph.border(node.id.index).addresses(OUTPUTS).map(|it| planner.source(it));
        (node.id, node.definition.clone(), outputs.collect())
    };
    Plan { tasks, groups: groups.iter().map(group).collect(), revision: graph.revision }
}

struct Planner<'g> {
    graph: &'g Graph,
    /// That of each node's task. The tasks for its slots follow it.
    positions: Vec<usize>,
    /// The slots of outputs that have a wire, in order.
    slots: Vec<PortAddress>,
}

impl<'g> Planner<'g> {
    fn new(graph: &'g Graph, nodes: &[&Node]) -> Self {
        let inputs =
            nodes.iter().filter(|it| it.is_inferred_whole).flat_map(|it| it.inputs_with_sources());
        let slots: BTreeSet<_> =
            inputs.filter_map(|it| it.1.far_end()).filter(|it| it.slot.is_some()).collect();
        let (mut planner, mut next) = (
            Self {
                graph,
                positions: vec![0; graph.slots.len()],
                slots: slots.into_iter().collect(),
            },
            0,
        );
        for node in nodes {
            planner.positions[node.id.index as usize] = next;
            next += 1 + planner.slots_of(node).count();
        }
        planner
    }

    fn slots_of(&self, node: &Node) -> impl Iterator<Item = PortAddress> + use<'_, 'g> {
        let index = node.id.index;
        self.slots[self.slots.partition_point(|it| it.node < index)..]
            .iter()
            .copied()
            .take_while(move |it| it.node == index)
    }

    fn source(&self, output: PortAddress) -> Source {
        let task = self.positions[output.node as usize];
        match output
            .slot
            .and_then(|_| self.slots_of(self.graph.at(output.node)).position(|it| it == output))
        {
            Some(earlier) => Source { task: task + 1 + earlier, port: 0 },
            None => Source { task, port: output.port as usize },
        }
    }

    fn supply(&self, input_source: &InputSource) -> Option<Supply> {
        Some(match input_source {
            _ if self.is_from_silent(input_source) => return None,
            InputSource::Wire(from) => Supply::Wire(self.source(*from)),
            InputSource::Each(from) => Supply::Each(self.source(*from)),
            InputSource::Delayed(from) => Supply::Delayed(self.source(*from)),
            InputSource::Given(given) if let Err(error) = &given.value => {
                Supply::Broken(error.message().to_owned())
            }
            _ => Supply::Value(input_source.value()?.clone()),
        })
    }

    fn is_from_silent(&self, input_source: &InputSource) -> bool {
        self.graph.has_muted
            && input_source.far_end().is_some_and(|it| self.graph.at(it.node).state.is_silent)
    }

    fn task(&self, node: &Node, need: Need) -> Task {
        let (graph, mut supplies) = (self.graph, Vec::with_capacity(node.input_sources.len()));
        if !node.state.is_silent {
            node.defined_inputs_with_sources().for_each(|(input, input_source)| {
                let is_lost = || {
                    self.is_from_silent(input_source)
                        && input.slot.is_none()
                        && node.definition.inputs()[input.port as usize].is_required()
                };
                if let Some(supply) =
                    self.supply(input_source).or_else(|| is_lost().then_some(Supply::Silent))
                {
                    supplies.push((input.port_index(), supply));
                }
            });
        }
        let role = graph.hidden_role(node);
        let bypass = match graph.skips(node) && !node.state.is_silent {
            true => Some(bypass(graph, node, &|it| self.supply(it), &mut supplies)),
            false => is_open_gate(node, &supplies).then(|| vec![Some(PortIndex::Input(0))]),
        };
        Task {
            id: node.id,
            definition: node.definition.clone(),
            title: node.parent().map(|_| graph.title(node.id.index)),
            bypass,
            supplies,
            is_placeholder: node.is_placeholder(),
            work: role.or(code(&node.definition).helper).map(Work::Helper),
            shown_as: node
                .parent()
                .filter(|_| role.is_some())
                .map_or(node.id, |it| graph.at(it).id),
            need,
        }
    }

    fn slot_task(&self, output: PortAddress) -> Task {
        let (node, slot) = (self.graph.at(output.node), output.slot.unwrap_or(0));
        let shown = self.graph.at(self.graph.owner(output.node));
        Task {
            id: node.id.of_slot(output.port, slot),
            definition: slot_picker().clone(),
            title: Some(self.graph.title(shown.id.index)),
            supplies: vec![
                (PortIndex::Input(0), Supply::Wire(self.source(output.whole()))),
                (PortIndex::Input(1), Supply::Value(slot.into())),
            ],
            bypass: None,
            is_placeholder: false,
            work: Some(Work::Slot),
            shown_as: shown.id,
            // A slot is only taken out for a node that asks for it.
            need: Need::Idle,
        }
    }
}

/// Whether a node is a gate that has nothing to check or to convert. A stream can pass through that.
fn is_open_gate(node: &Node, supplies: &[(PortIndex, Supply)]) -> bool {
    let own = code(&node.definition);
    own.helper == Some(Helper::Gate)
        && own.requirements.is_empty()
        && matches!(&own.inputs[..], [input] if input.conversion.is_none() && input.condition.is_none())
        && matches!(supplies, [(PortIndex::Input(0), Supply::Wire(_) | Supply::Each(_))])
        && node.port(PortIndex::Input(0)).fit == Some(Fit::Certain)
}

/// Sees to it that each output of a node which is skipped has a supply to pass on, and names those.
fn bypass(
    graph: &Graph,
    node: &Node,
    supply: &dyn Fn(&InputSource) -> Option<Supply>,
    supplies: &mut Vec<(PortIndex, Supply)>,
) -> Vec<Option<PortIndex>> {
    // Nothing runs in a bypassed group, so its members need no more than they pass on.
    let is_in_group = graph.bypassed_around(node.id.index).is_some();
    supplies.retain(|_| !is_in_group);
    let passed = |output| {
        let input = graph.passed_on(node, output)?;
        let taker = graph.at(input.node);
        let own = match supply(taker.input_source(input)) {
            Some(_) if !is_in_group => return Some(input.port_index()),
            Some(Supply::Each(list)) => Supply::Wire(list),
            Some(other) => other,
            None => unfed(&taker.definition.inputs()[input.port as usize]),
        };
        Some(supplies.push_mut((PortIndex::Output(output), own)).0)
    };
    (0..port_counts(&node.definition).1).map(passed).collect()
}

/// What an input with nothing on it passes on.
fn unfed(input: &PortDefinition) -> Supply {
    let null = || (!input.is_required() && !input.is_variadic()).then(Type::null);
    let value = input.default().or_else(null).filter(algebra::is_single_value);
    value.map_or_else(|| Supply::Missing(input.name().to_owned()), Supply::Value)
}

/// Narrows outputs to their real types, until an edit reaches them. That is no edit, and is not saved.
/// What earlier runs showed goes from the nodes that `failed`, and from all after a new value.
/// Nothing happens if the graph has changed since that revision.
pub fn observe<'a>(
    graph: &mut Graph,
    revision: u64,
    real: impl Iterator<Item = (NodeId, usize, &'a Type)>,
    failed: impl Iterator<Item = NodeId>,
) -> Changes {
    if revision != graph.revision {
        return Changes::default();
    }
    let index = |node| Some(graph.node(node).ok()?.id.index);
    let real: Vec<_> =
        real.filter_map(|(node, port, real)| Some((index(node)?, port, real))).collect();
    let news =
        real.iter().filter(|&&(index, port, real)| graph.at(index).output(port).value.set != *real);
    let outdated =
        graph.forget_observations(news.map(|it| it.0).chain(failed.filter_map(index)).collect());
    for (index, port, real) in real.into_iter().filter(|it| outdated.contains(&it.0)) {
        graph.at_mut(index).output_links[port].knowledge_mut().observed = Some(real.clone().into());
        graph.touch(index, NARROWED);
        graph.has_observations = true;
    }
    graph.refresh()
}

/// A fault in words, for a node that is in no graph.
pub fn describe(
    definition: &NodeDefinition,
    input_value: InputValue<'_>,
    port_index: PortIndex,
    fault: Fault,
) -> String {
    let place =
        OwnedPort { node: Issuer::default().issue(), definition: definition.clone(), port_index };
    Problem {
        shown_at: None,
        kind: fault_in_words(place.port(), definition, input_value, fault, None),
        place,
        path: None,
    }
    .to_string()
}
