//! Evaluates nodes, and follows a change downstream.

use std::{cmp::Reverse, collections::BinaryHeap, sync::LazyLock};

use foldhash::{HashMap, HashSet};
use navi_core::{
    Fit, Part, Type,
    base::budget::Budget,
    host::node::{self, OutputState},
    types::{algebra, widen},
};
use smallvec::SmallVec;

use crate::{
    Changes, Graph, Mismatch, Problem, ProblemKind,
    graph::{Feed, Node, Pin},
    port::{OwnedPort, Side},
};

/// Past this many parts or levels an output widens, so that types stay small along a chain.
const MOST_PARTS: usize = 256;
const MOST_LEVELS: usize = 16;

/// What a wire from an output without a value carries. Anything else would spread the problem.
static UNKNOWN: LazyLock<Type> = LazyLock::new(Type::any);

#[derive(Clone, Debug, Default)]
pub(crate) struct State {
    pub inputs: Box<[(Type, Option<Fit>)]>,
    pub outputs: Box<[Type]>,
    pub problems: Box<[Problem]>,
}

pub(crate) type Offers<'a> = SmallVec<[Option<&'a Type>; 8]>;

/// States that a wire would give, by node. They stand in for the stored ones.
pub(crate) type Plan = HashMap<u32, State>;

/// The nodes that a change has reached and that are yet to be evaluated, by rank.
#[derive(Default)]
struct Front(BinaryHeap<Reverse<(i64, u32)>>);

impl Front {
    fn reach(&mut self, node: &Node) {
        self.0.push(Reverse((node.rank, node.id.index)));
    }

    /// The next node, once, by however many wires it was reached.
    fn pop(&mut self) -> Option<u32> {
        let next = self.0.pop()?;
        while self.0.peek() == Some(&next) {
            self.0.pop();
        }
        Some(next.0.1)
    }
}

impl Graph {
    /// What is offered to each input of a node, as it would be after `plan`.
    pub(crate) fn offers<'a>(&'a self, node: &'a Node, plan: &'a Plan) -> Offers<'a> {
        let offer = |feed: &'a Feed| match feed {
            Feed::Nothing => None,
            Feed::Value(value) => Some(value),
            Feed::Wire(source) => {
                let state = plan.get(&source.node).unwrap_or(&self.at(source.node).state);
                let carried = &state.outputs[source.port as usize];
                Some(if carried.is_never() { &UNKNOWN } else { carried })
            }
        };
        node.feeds.iter().map(offer).collect()
    }

    /// Evaluates a node, and moves the front on to the consumers of the outputs that changed.
    fn advance(&self, node: &Node, offers: &[Option<&Type>], front: &mut Front) -> State {
        let state = infer(node, offers);
        for (port, outlet) in node.outlets.iter().enumerate() {
            if !outlet.consumers.is_empty() && node.state.outputs[port] != state.outputs[port] {
                outlet.consumers.iter().for_each(|consumer| front.reach(self.at(consumer.node)));
            }
        }
        state
    }

    /// The problems that are not there now, but would be if `offer` were on an input.
    pub(crate) fn new_problems(&self, input: Pin, offer: &Type) -> Vec<Problem> {
        let (mut front, mut plan, mut found) = (Front::default(), Plan::default(), Vec::new());
        front.reach(self.at(input.node));
        while let Some(index) = front.pop() {
            let node = self.at(index);
            let mut offers = self.offers(node, &plan);
            if index == input.node {
                offers[input.port as usize] = Some(if offer.is_never() { &UNKNOWN } else { offer });
            }
            let state = self.advance(node, &offers, &mut front);
            drop(offers);
            found.extend(
                state
                    .problems
                    .iter()
                    .filter(|it| node.state.complaint(it.place.side).is_none())
                    .cloned(),
            );
            plan.insert(index, state);
        }
        found
    }

    /// Brings the graph up to date after the feeds or narrowings of `starts` have changed.
    pub(crate) fn refresh(&mut self, starts: impl IntoIterator<Item = u32>) -> Changes {
        let mut front = Front::default();
        starts.into_iter().for_each(|index| front.reach(self.at(index)));
        let (mut changes, no_plan) = (Changes::default(), Plan::default());
        while let Some(index) = front.pop() {
            let node = self.at(index);
            let state = self.advance(node, &self.offers(node, &no_plan), &mut front);
            changes.nodes_evaluated += 1;
            let old = &node.state;
            let inputs = old
                .inputs
                .iter()
                .zip(&state.inputs)
                .enumerate()
                .map(|(at, (a, b))| (Side::Input(at), a != b));
            let outputs = old
                .outputs
                .iter()
                .zip(&state.outputs)
                .enumerate()
                .map(|(at, (a, b))| (Side::Output(at), a != b));
            let changed = inputs
                .chain(outputs)
                .filter(|&(side, differs)| differs || old.complaint(side) != state.complaint(side));
            changes.ports.extend(changed.map(|(side, _)| node.place(side)));
            self.store(index, state);
        }
        changes
    }

    pub(crate) fn store(&mut self, index: u32, state: State) {
        let id = self.at(index).id;
        if state.problems.is_empty() {
            self.troubled.remove(&id);
        } else {
            self.troubled.insert(id);
        }
        self.at_mut(index).state = state;
    }
}

impl State {
    pub fn complaint(&self, side: Side) -> Option<String> {
        self.problems.iter().find(|problem| problem.place.side == side).map(Problem::to_string)
    }
}

impl Node {
    fn place(&self, side: Side) -> OwnedPort {
        OwnedPort { node: self.id, definition: self.definition.clone(), side }
    }
}

pub(crate) fn infer(node: &Node, offers: &[Option<&Type>]) -> State {
    let (inputs, outputs) = node::evaluate(&node.definition, offers);
    let mut problems = Vec::new();
    let mut report = |side, kind| problems.push(Problem { place: node.place(side), kind });
    let inputs = inputs.into_iter().zip(offers).enumerate().map(|(index, (input, offer))| {
        if let Some(error) = input.error {
            report(Side::Input(index), ProblemKind::Evaluation(error));
        } else if let Some((refused, offer)) = input.refused.as_ref().zip(*offer) {
            let mismatch = Mismatch::new(
                node.definition.inputs()[index].name(),
                offer,
                refused,
                &input.declared,
            );
            report(Side::Input(index), ProblemKind::Mismatch(mismatch));
        }
        (input.value.into_owned(), offer.map(|_| input.fit))
    });
    let inputs = inputs.collect();
    let budget = &mut Budget::new(node::limits(&node.definition));
    let outputs =
        outputs.into_iter().zip(&node.outlets).enumerate().map(|(index, (output, outlet))| {
            let (value, problem) = flowing(output, outlet.narrowing.as_ref(), budget);
            problem.into_iter().for_each(|kind| report(Side::Output(index), kind));
            value
        });
    State { inputs, outputs: outputs.collect(), problems: causes(problems) }
}

/// What flows on from an output, and its problem if it has one.
fn flowing(
    output: OutputState,
    narrowing: Option<&Type>,
    budget: &mut Budget,
) -> (Type, Option<ProblemKind>) {
    let value = match output {
        OutputState::Value(value) => value,
        OutputState::Failed(error) => return (Type::never(), Some(ProblemKind::Evaluation(error))),
        OutputState::Empty(reasons) => {
            let text =
                |part| if let Part::String(text) = part { Some(str::to_owned(text)) } else { None };
            return (
                Type::never(),
                Some(ProblemKind::NoValue(reasons.parts().filter_map(text).collect())),
            );
        }
    };
    let narrowed =
        narrowing.map(|narrowing| algebra::intersection(&value, narrowing, budget)).transpose();
    let flows = narrowed.and_then(|narrowed| {
        let is_contradicted = narrowed.as_ref().is_some_and(Type::is_never);
        let problem =
            narrowing.filter(|_| is_contradicted).cloned().map(ProblemKind::Contradiction);
        let value = narrowed.filter(|_| !is_contradicted).unwrap_or(value);
        Ok((widen::within(&value, MOST_PARTS, MOST_LEVELS, budget)?, problem))
    });
    flows.unwrap_or_else(|exceeded| {
        (
            Type::never(),
            Some(ProblemKind::Evaluation(navi_core::error::limit_error(exceeded, &budget.limits))),
        )
    })
}

/// Leaves out the problems of one node that only follow from, or repeat, another of them.
fn causes(mut problems: Vec<Problem>) -> Box<[Problem]> {
    if problems.len() > 1 {
        let is_unexplained =
            |it: &Problem| matches!(&it.kind, ProblemKind::NoValue(reasons) if reasons.is_empty());
        if problems
            .iter()
            .any(|it| !is_unexplained(it) && !matches!(it.kind, ProblemKind::Contradiction(_)))
        {
            problems.retain(|problem| !is_unexplained(problem));
        }
        let mut seen = HashSet::default();
        problems.retain(|problem| seen.insert(problem.to_string()));
    }
    problems.into()
}
