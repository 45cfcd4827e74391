//! What the nodes downstream need of an output.
//!
//! A set of values is put on the output and inferred forwards. If some node then certainly fails,
//! the set lies outside the demand. Bisection finds how far such sets reach, so this works through
//! any function, and a demand is as sound as inference is.

use std::collections::BTreeSet;
use std::mem;

use navi_core::internal::base::budget::Budget;
use navi_core::internal::host::node_definition as definition;
use navi_core::internal::host::placed::{Edited, open_signature};
use navi_core::internal::infer::{Fault, InputValue, PortIndex};
use navi_core::internal::types::number::{self, Class, End, Interval, Specials};
use navi_core::internal::types::{algebra, fields, fit, structs};
use navi_core::internal::unknown::{Namer, Value};
use navi_core::{Fit, Type};

use crate::explain::error::Error;
use crate::infer::inputs::{GraphInputs, TrialStates};
use crate::port::address::PortAddress;
use crate::port::id::NodeId;
use crate::port::name::Output;
use crate::store::graph::Graph;
use crate::store::input_source::InputSource;
use crate::store::node::Node;

/// The node number of the unknown that stands on the output.
pub(super) const PROBE: u32 = u32::MAX - 1;
/// One query evaluates at most this many nodes. What is undecided by then stays in the demand.
const MOST_EVALUATIONS: usize = 1_000_000;
/// One end of a range is searched for with at most this many trials.
const MOST_TRIALS: usize = 400;
/// Runs of up to this many integers are tried one by one.
const FEW_MEMBERS: usize = 16;
pub(super) const MOST_LEVELS: usize = 4;

impl Graph {
    /// A type that holds every value of the output with which the nodes downstream can work.
    ///
    /// It starts from all that the node's definition allows, whatever its inputs and narrowing are
    /// now, and whatever a run has shown. So it can tell a user which files will do.
    pub fn demand(&self, output: Output<'_>) -> Result<Type, Error> {
        let source = self.defined_output(output)?;
        Ok(Search::new(&self.without_observations(), source).demand())
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Verdict {
    Fails,
    MayWork,
    Works,
}

/// Puts the set of one field back into the value on the output.
type Wrap<'w> = &'w dyn Fn(&Type) -> Type;

pub(super) struct Search<'g> {
    graph: &'g Graph,
    source: PortAddress,
    /// The nodes that the output reaches, upstream ones first.
    downstream: Vec<u32>,
    /// Their states in the latest trial.
    plan: TrialStates,
    /// The inputs that ruled something out, each after its node.
    pub(super) blamed: BTreeSet<(NodeId, PortIndex)>,
    evaluations_left: usize,
}

impl<'g> Search<'g> {
    pub(super) fn new(graph: &'g Graph, source: PortAddress) -> Self {
        let mut reached = BTreeSet::new();
        let mut pending =
            graph.at(source.node).output_links[source.port as usize].consumers.to_vec();
        while let Some(node) = pending.pop().map(|address| graph.at(address.node)) {
            if reached.insert((node.rank, node.id.index)) {
                pending.extend(node.consumers());
            }
        }
        let downstream: Vec<_> = reached.into_iter().map(|it| it.1).collect();
        let plan = downstream
            .iter()
            .chain([&source.node])
            .map(|&it| (it, graph.at(it).state.clone()))
            .collect();
        Self {
            graph,
            source,
            downstream,
            plan,
            blamed: BTreeSet::new(),
            evaluations_left: MOST_EVALUATIONS,
        }
    }

    pub(super) fn demand(&mut self) -> Type {
        let (node, port) = (self.graph.at(self.source.node), self.source.port as usize);
        let whole =
            &open_signature(&node.definition).outputs[port].set | &node.output(port).value.set;
        let all = if self.source.slot.is_some() {
            whole.field("item").unwrap_or(Type::never())
        } else {
            whole
        };
        let all = if all.is_never() { Type::any() } else { all };
        let demand = match self.trial(&all) {
            Verdict::Fails => return Type::never(),
            Verdict::MayWork => self.passed_on(all),
            Verdict::Works => return all,
        };
        self.shave(demand, &Type::clone, MOST_LEVELS)
    }

    /// Whether an input has a wire that the output's value can reach.
    fn is_reached(&self, input_source: &InputSource) -> bool {
        input_source.source().is_some_and(|address| {
            address == self.source
                || (address.node != self.source.node && self.plan.contains_key(&address.node))
        })
    }

    fn blame(&mut self, input: PortAddress) {
        self.blamed.insert((self.graph.at(input.node).id, input.port_index()));
    }

    /// Infers all that is downstream, with some one value out of `set` on the output.
    fn trial(&mut self, set: &Type) -> Verdict {
        if set.is_never() {
            return Verdict::Fails;
        }
        let Some(left) = self.evaluations_left.checked_sub(self.downstream.len()) else {
            return Verdict::MayWork;
        };
        self.evaluations_left = left;
        let state = self.plan.get_mut(&self.source.node);
        if let Some(port) = state.and_then(|it| {
            self.graph.at(self.source.node).port_in_mut(it, self.source.output_index())
        }) {
            port.value = Value::one_of(set.clone(), Namer::for_node(PROBE));
        }
        let mut verdict = Verdict::Works;
        for at in 0..self.downstream.len() {
            let node = self.graph.at(self.downstream[at]);
            let mut state = self.plan.get_mut(&node.id.index).map(mem::take).unwrap_or_default();
            let update = node.update(
                &GraphInputs::new(self.graph, node).after(&self.plan),
                Edited::ALL,
                true,
                &mut state,
            );
            self.plan.insert(node.id.index, state);
            if update.is_doubtful || !update.faults.is_empty() {
                verdict = verdict.min(Verdict::MayWork);
            }
            for (port_index, fault) in &update.faults {
                for (input, input_source) in node
                    .defined_inputs_with_sources()
                    .filter(|it| is_involved(node, it.0, *port_index, fault))
                {
                    if self.is_reached(input_source) {
                        self.blame(input);
                        verdict = Verdict::Fails;
                    }
                }
            }
        }
        verdict
    }

    /// Where the value or one of its fields comes to an input unchanged, what that input takes is
    /// the demand on it. This finds what bisection cannot, such as strings and holes in a range.
    fn passed_on(&mut self, mut demand: Type) -> Type {
        let Some(root) = Namer::for_node(PROBE).fresh() else { return demand };
        for at in 0..self.downstream.len() {
            let node = self.graph.at(self.downstream[at]);
            for (input, input_source) in
                node.defined_inputs_with_sources().filter(|_| !self.graph.skips(node))
            {
                let (node_inputs, state) = (
                    GraphInputs::new(self.graph, node).after(&self.plan),
                    &self.plan[&node.id.index],
                );
                let (InputValue::Wire(offered), Ok(wanted)) = (
                    node_inputs.at(input.port_index()),
                    node.placed().accepted_type(input.port as usize, state),
                ) else {
                    continue;
                };
                let port = node.port_in(state, input.port_index());
                let taken = if wanted.domain.is_never() {
                    port.value.set.clone()
                } else {
                    wanted.declared | wanted.domain
                };
                if self.is_reached(input_source)
                    && port.fit == Some(Fit::Possible)
                    && !taken.is_never()
                {
                    let narrower = offered.carry_back(&taken, root, demand.clone());
                    if narrower != demand {
                        demand = narrower;
                        self.blame(input);
                    }
                }
            }
        }
        demand
    }

    /// The part of `set` that is not found to fail, kind by kind.
    fn shave(&mut self, set: Type, wrap: Wrap<'_>, levels: usize) -> Type {
        let mut kept = Vec::new();
        for kind in fit::kinds(&set) {
            kept.push(match self.trial(&wrap(&kind)) {
                Verdict::Fails => continue,
                Verdict::MayWork if kind.is_subset_of(&Type::number()) => {
                    self.shave_numbers(&kind, wrap)
                }
                Verdict::MayWork if levels > 0 => self.shave_inside(kind, wrap, levels - 1),
                _ => kind,
            });
        }
        kept.into_iter().collect()
    }

    fn shave_inside(&mut self, mut set: Type, wrap: Wrap<'_>, levels: usize) -> Type {
        let listed = navi_core::internal::types::strings::strings(&set);
        if !listed.inverted
            && (2..=FEW_MEMBERS).contains(&listed.listed.len())
            && set.is_subset_of(&Type::string())
        {
            let texts = listed.listed.iter().map(|text| Type::from(&**text));
            return texts.filter(|text| self.trial(&wrap(text)) != Verdict::Fails).collect();
        }
        for position in fields::identified_in(&set) {
            let with = |field: &Type| {
                Budget::unlimited(|budget| {
                    fields::restrict(&set, &|_| Some(position), field, budget)
                })
            };
            let field = Budget::unlimited(|budget| {
                structs::project(structs::structs(&set).boxes, position, budget)
            });
            if !algebra::is_single_value(&field) {
                set = with(&self.shave(field, &|field| wrap(&with(field)), levels));
            }
        }
        set
    }

    fn shave_numbers(&mut self, set: &Type, wrap: Wrap<'_>) -> Type {
        let (intervals, specials) = number::intervals(set);
        let (mut singles, mut kept): (Vec<_>, Vec<_>) = (specials.values().collect(), Vec::new());
        for interval in intervals {
            if let Some(members) = interval.members(FEW_MEMBERS) {
                singles.extend(members);
            } else if let Some(low) = self.first_working(interval, 1.0, wrap) {
                let high = self.first_working(interval.negated(), -1.0, wrap);
                let rest = high.and_then(|high| interval.clip(low, End { at: -high.at, ..high }));
                kept.push(number::from_intervals(rest.as_slice(), Specials::NONE));
            }
        }
        kept.extend(
            singles
                .into_iter()
                .map(Type::from)
                .filter(|it| self.trial(&wrap(it)) != Verdict::Fails),
        );
        kept.into_iter().collect()
    }

    /// The place below which all of an interval fails. A `sign` of -1 says that it is mirrored.
    fn first_working(&mut self, interval: Interval, sign: f64, wrap: Wrap<'_>) -> Option<End> {
        // Far from zero, overflow and absorption would decide, and ranges do not model those.
        const FAR: f64 = 1e12;
        let mut verdict = |low: f64, high: f64| {
            let part = interval
                .clip(End::closed(low), End::closed(high))
                .map(|it| if sign < 0.0 { it.negated() } else { it });
            part.map_or(Verdict::Fails, |part| {
                self.trial(&wrap(&number::from_intervals(&[part], Specials::NONE)))
            })
        };
        let (low, high) = (interval.low.max(-FAR), interval.high.min(FAR));
        if low > high || verdict(interval.low, low) != Verdict::Fails {
            return Some(interval.low_end());
        }
        let (mut pending, mut trials) = (vec![(low, high)], 0..MOST_TRIALS);
        while let Some((from, to)) = pending.pop() {
            match verdict(from, to) {
                Verdict::Fails => {}
                Verdict::MayWork if from < to && trials.next().is_some() => {
                    let middle = halfway(from, to, interval.class);
                    pending.extend([(middle.next_up(), to), (from, middle)]);
                }
                _ => return Some(rounder_end(from)),
            }
        }
        (verdict(high, interval.high) != Verdict::Fails).then_some(End::closed(high))
    }
}

/// Whether what is on an input has a part in a fault at a port of its node.
pub(super) fn is_involved(node: &Node, input: PortAddress, at: PortIndex, fault: &Fault) -> bool {
    match *fault {
        Fault::Mismatch { ref declared, .. } => at == input.port_index() || !declared.is_exact(),
        Fault::Unmet(position, _) => {
            definition::requirement(&node.definition, position).1.contains(&input.port)
        }
        Fault::NoValue(_) | Fault::UnequalLengths => true,
        Fault::Contradiction(_) | Fault::Evaluation(_) => false,
    }
}

/// A number from `low` up to but not including `high`, with about as many members on either side.
fn halfway(low: f64, high: f64, class: Class) -> f64 {
    if class == Class::Int && high - low > 1.0 {
        return low.midpoint(high).floor().max(low);
    }
    let rank = |value: f64| value.abs().to_bits() as i64 * if value < 0.0 { -1 } else { 1 };
    let middle = (i128::from(rank(low)) + i128::from(rank(high))).div_euclid(2);
    f64::from_bits(middle.unsigned_abs() as u64).copysign(middle as f64)
}

/// "From the next `f64` after 0.5" reads better as "above 0.5".
fn rounder_end(first: f64) -> End {
    let digits = |value: f64| format!("{:e}", value.abs()).len();
    if digits(first.next_down()) < digits(first) {
        End::open(first.next_down() + 0.0)
    } else {
        End::closed(first)
    }
}
