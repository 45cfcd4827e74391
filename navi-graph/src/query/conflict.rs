//! Outputs that can have no value with which all the nodes downstream work.
//!
//! Searching for each demand would go over the graph once for each output. So one example value is put on
//! all of them at once, and only those that lead to a failure are searched.

use std::fmt;

use ahash::HashSet;
use navi_core::Type;
use navi_core::internal::base::budget::Budget;
use navi_core::internal::host::placed::Edited;
use navi_core::internal::infer::PortIndex;
use navi_core::internal::types::strings::strings;
use navi_core::internal::types::{algebra, fields, fit, number, structs};
use navi_core::internal::unknown::{Namer, Unknown, Value};

use crate::infer::inputs::{GraphInputs, TrialStates};
use crate::port::address::PortAddress;
use crate::port::name::{Input, Output, OwnedPort, label};
use crate::query::demand::{MOST_LEVELS, PROBE, Search, is_involved};
use crate::store::graph::Graph;

/// Examples are tried on the whole graph this often.
const MOST_ROUNDS: usize = 4;

/// An output that can have no value with which all the nodes downstream work.
#[derive(Clone, Debug)]
pub struct Conflict {
    source: OwnedPort,
    inputs: Vec<OwnedPort>,
}

impl Conflict {
    /// The output where the value arises.
    pub fn source(&self) -> Output<'_> {
        self.source.port().output()
    }

    /// The inputs that each rule out some of its values, and together all of them.
    pub fn inputs(&self) -> impl ExactSizeIterator<Item = Input<'_>> {
        self.inputs.iter().map(OwnedPort::input)
    }
}

impl fmt::Display for Conflict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let title = |it: &OwnedPort| format!("`{}.{}`", it.definition.name(), label(it.port()));
        let inputs: Vec<_> = self.inputs.iter().map(title).collect();
        write!(f, "no value of {} suits {}", title(&self.source), inputs.join(" and "))
    }
}

impl Graph {
    /// Each output where an unknown value arises whose [`demand`](Self::demand) is empty. No single
    /// wire need be wrong for that.
    pub fn conflicts(&self) -> Vec<Conflict> {
        let graph = self.without_observations();
        let sources = graph.sources_of_unknowns();
        let (mut conflicts, mut demanded) = (Vec::new(), Vec::new());
        let mut suspects = graph.failing_with(&sources, &demanded);
        for &source in &sources {
            if !suspects.contains(&source) {
                continue;
            }
            let mut search = Search::new(&graph, source);
            let demand = search.demand();
            if demand.is_never() {
                let inputs =
                    search.blamed.iter().map(|&(node, input)| graph.at(node.index).place(input));
                let source = graph.at(source.node).place(PortIndex::Output(source.port as usize));
                conflicts.push(Conflict { source, inputs: inputs.collect() });
            } else if demanded.len() + 1 < MOST_ROUNDS {
                // What suits one source often suits those that must agree with it.
                demanded.push(demand);
                suspects = &suspects & &graph.failing_with(&sources, &demanded);
            }
        }
        conflicts
    }

    /// The outputs in use that have an unknown which came over no wire.
    fn sources_of_unknowns(&self) -> Vec<PortAddress> {
        let is_source = |&output: &PortAddress| {
            let brings = |unknown: Unknown, wire: PortAddress| {
                self.output_at(wire).value.about.term.mentions(&|it| it.has_root_of(unknown))
            };
            let is_own =
                |unknown| !self.at(output.node).sources().any(|wire| brings(unknown, wire));
            self.output_at(output).value.about.term.mentions(&is_own)
        };
        let outputs = self.slots.iter().flatten().flat_map(|node| node.outputs_with_links());
        outputs.filter(|it| !it.1.consumers.is_empty()).map(|it| it.0).filter(is_source).collect()
    }

    /// Puts an example on each source, from what is `demanded` if it can. Returns those that lead to
    /// a failure, or have no example.
    fn failing_with(&self, sources: &[PortAddress], demanded: &[Type]) -> HashSet<PortAddress> {
        let sources: HashSet<_> = sources.iter().copied().collect();
        let mut nodes: Vec<_> =
            self.slots.iter().flatten().filter(|it| it.group().is_none()).collect();
        nodes.sort_by_key(|node| node.rank);
        let (mut plan, mut failing) = (TrialStates::default(), HashSet::default());
        for (turn, node) in (0..).zip(&nodes) {
            let mut state = node.state.clone();
            let update = node.update(
                &GraphInputs::new(self, node).after(&plan),
                Edited::ALL,
                true,
                &mut state,
            );
            let has_failed = |input| {
                update.faults.iter().any(|(at, fault)| is_involved(node, input, *at, fault))
            };
            let wires = node.defined_inputs_with_sources().filter(|it| has_failed(it.0));
            failing.extend(wires.filter_map(|it| it.1.source()));
            for (output, _) in node.outputs_with_links().filter(|it| sources.contains(&it.0)) {
                let value = &mut state.ports[node.defined_inputs() + output.port as usize].value;
                let narrower = |set: Type, demand: &Type| {
                    Some(&set & demand).filter(|it| !it.is_never()).unwrap_or(set)
                };
                match example(&demanded.iter().rev().fold(value.set.clone(), narrower), MOST_LEVELS)
                {
                    Some(set) => {
                        *value =
                            Value::one_of(set, Namer::for_node(PROBE - turn).for_port(output.port))
                    }
                    None => _ = failing.insert(output),
                }
            }
            plan.insert(node.id.index, state);
        }
        for node in nodes.iter().rev() {
            if node.outputs_with_links().any(|it| failing.contains(&it.0)) {
                failing.extend(node.sources());
            }
        }
        failing
    }
}

/// A part of a set that is too small for the search of a demand to cut.
fn example(set: &Type, levels: usize) -> Option<Type> {
    let mut set = fit::kinds(set).into_iter().next()?;
    if algebra::is_single_value(&set) {
        return Some(set);
    }
    let candidates: Vec<Type> = if let Some((low, high)) = number::ends(&set) {
        [
            1.0,
            0.5,
            low.at,
            low.at.floor() + 1.0,
            high.at,
            high.at.ceil() - 1.0,
            low.at.midpoint(high.at),
        ]
        .map(Type::from)
        .into()
    } else if set.is_subset_of(&Type::string()) {
        strings(&set)
            .listed
            .first()
            .map(|it| Type::from(&**it))
            .into_iter()
            .chain([Type::from("text")])
            .collect()
    } else {
        for position in fields::identified_in(&set) {
            let field = Budget::unlimited(|budget| {
                structs::project(structs::structs(&set).boxes, position, budget)
            });
            let field = example(&field, levels.checked_sub(1)?)?;
            set = Budget::unlimited(|budget| {
                fields::restrict(&set, &|_| Some(position), &field, budget)
            });
        }
        return Some(set).filter(|it| !it.is_never());
    };
    candidates.into_iter().find(|it| it.is_subset_of(&set))
}
