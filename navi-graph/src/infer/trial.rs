//! What an edit would give. Nothing here changes the graph.

use std::collections::BTreeSet;
use std::mem;

use navi_core::Fit;
use navi_core::internal::host::node_definition as definition;
use navi_core::internal::host::placed::{Edited, open_signature};
use navi_core::internal::infer::{Fault, InputValue, PortIndex, Update};

use crate::explain::error::Error;
use crate::explain::problem::{Problem, ProblemKind, problem_text_at};
use crate::infer::inputs::{GraphInputs, TrialStates, carried};
use crate::infer::problems::{explain_fault, problems_of};
use crate::port::address::PortAddress;
use crate::store::graph::Graph;
use crate::store::node::Node;

/// A slot is not refused for a requirement that this many more items could meet.
const MOST_TO_COME: usize = 8;

/// How far a trial follows a value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reach {
    /// As far as it changes anything.
    Changes,
    /// The same, where one kind that fits is enough for any wire.
    Leniently,
    /// To all that is downstream in this group.
    Within(u32),
}

impl Graph {
    /// While an output has no value, what its definition says of it tells wires apart.
    pub(crate) fn input_value_of(&self, output: PortAddress) -> InputValue<'_> {
        let (node, port) = (self.at(output.node), output.port as usize);
        let current = &self.output_at(output).value;
        carried(if current.set.is_never() && output.slot.is_none() {
            &open_signature(&node.definition).outputs[port]
        } else {
            current
        })
    }

    pub(crate) fn check_wire_at(&self, from: PortAddress, to: PortAddress) -> Result<Fit, Error> {
        let best = self.check_slot(from)?;
        Ok(self.check_value(to, self.input_value_of(from))?.min(best))
    }

    /// The best fit that a wire from an output can have, unless it is a slot that cannot exist.
    pub(crate) fn check_slot(&self, from: PortAddress) -> Result<Fit, Error> {
        let source = self.at(from.node);
        match from.slot.map_or(Fit::Certain, |_| source.fit_from(&source.state, from)) {
            Fit::Impossible => Err(Error::Unmet(source.no_such_slot(from))),
            fit => Ok(fit),
        }
    }

    /// A value must suit each input that shares the port, and on a defined group also the members.
    pub(crate) fn check_value(
        &self,
        input: PortAddress,
        input_value: InputValue<'_>,
    ) -> Result<Fit, Error> {
        if self.group_count == 0 {
            return self.check_on_node(input, input_value);
        }
        self.with_followers(input).into_iter().try_fold(Fit::Certain, |fit, input| {
            let own = self.check_on_node(input, input_value)?;
            self.check_members(input, input_value).map(|()| fit.min(own))
        })
    }

    /// Refuses a value on a gate with which a member has a problem that an unknown one would not cause.
    pub(crate) fn check_members(
        &self,
        input: PortAddress,
        input_value: InputValue<'_>,
    ) -> Result<(), Error> {
        let gate = self.at(input.node);
        let Some(group) = gate.parent().filter(|_| self.is_sealed(gate)) else { return Ok(()) };
        let problems = |input_value| self.problems_with(input, input_value, Reach::Within(group));
        let caused = problems(input_value);
        let anyway = if caused.is_empty() { Vec::new() } else { problems(InputValue::Open) };
        let place = |it: &Problem| (it.place.node, it.place.port_index);
        let reason = caused.iter().find(|it| {
            it.place.node != gate.id && anyway.iter().all(|other| place(other) != place(it))
        });
        reason.map_or(Ok(()), |problem| Err(Error::Unmet(problem.to_string())))
    }

    fn check_on_node(&self, input: PortAddress, input_value: InputValue<'_>) -> Result<Fit, Error> {
        let (node, port) = (self.at(input.node), input.port as usize);
        let node_inputs = GraphInputs::new(self, node).with(input, input_value);
        let (state, update) = node.placed().trial(&node_inputs, port);
        let mentioned = |position| definition::requirement(&node.definition, position).1;
        let is_about_input = |fault: &(PortIndex, Fault)| node.is_about(input, fault);
        let Some(fault) = update.faults.into_iter().find(is_about_input) else {
            return Ok(node.port_in(&state, input.port_index()).fit.unwrap_or(Fit::Possible));
        };
        // A requirement such as `list::len(items) >= 2` must not refuse the first item.
        let is_met_with = |more| {
            let node_inputs = GraphInputs::new(self, node).with(input, input_value).padded(more);
            !node.placed().trial(&node_inputs, port).1.faults.iter().any(is_about_input)
        };
        if input.slot.is_some()
            && matches!(fault.1, Fault::Unmet(..))
            && (0..=MOST_TO_COME).any(is_met_with)
        {
            return Ok(Fit::Possible);
        }
        let mut names = self.names();
        let inputs =
            if let Fault::Unmet(position, _) = fault.1 { mentioned(position) } else { &[] };
        let formula = |&input: &u32| {
            let formula = names.named_formula(&state.ports[input as usize].value)?;
            Some(format!("`{}` is `{formula}`", node.definition.inputs()[input as usize].name()))
        };
        let formulas: Vec<_> = inputs.iter().filter_map(formula).collect();
        Err(match explain_fault(node, &node_inputs, fault, Some(&mut names)) {
            ProblemKind::Mismatch(mismatch) => Error::Mismatch(mismatch),
            ProblemKind::Evaluation(error) => Error::Evaluation(error),
            ProblemKind::Unmet(text) if !formulas.is_empty() => {
                Error::Unmet(format!("{text} ({})", formulas.join(", and ")))
            }
            ProblemKind::Unmet(text) => Error::Unmet(text),
            _ => return Ok(Fit::Possible),
        })
    }

    /// The problems that are not there now, but would be if `input_value` were on an input.
    pub(crate) fn new_problems(
        &self,
        input: PortAddress,
        input_value: InputValue<'_>,
        reach: Reach,
    ) -> Vec<Problem> {
        let is_new = |it: &Problem| {
            problem_text_at(&self.at(it.place.node.index).problems, it.place.port_index).is_none()
        };
        let tried = self
            .with_followers(input)
            .into_iter()
            .flat_map(|input| self.problems_with(input, input_value, reach));
        tried.filter(is_new).collect()
    }

    /// The problems of the nodes that a value on an input would reach.
    fn problems_with(
        &self,
        input: PortAddress,
        input_value: InputValue<'_>,
        reach: Reach,
    ) -> Vec<Problem> {
        let (mut plan, mut found) = (TrialStates::default(), Vec::new());
        let mut front = BTreeSet::from([(self.at(input.node).rank, input.node)]);
        while let Some((_, index)) = front.pop_first() {
            let (node, mut state) = (self.at(index), self.at(index).state.clone());
            let node_inputs = GraphInputs::new(self, node).after(&plan).with(input, input_value);
            let mut update =
                node.update(&node_inputs, Edited::ALL, reach == Reach::Leniently, &mut state);
            found.extend(problems_of(node, &node_inputs, mem::take(&mut update.faults)));
            let turn = |address: PortAddress| (self.at(address.node).rank, address.node);
            match reach {
                Reach::Within(group) => front
                    .extend(node.consumers().filter(|it| self.is_within(it.node, group)).map(turn)),
                // These can change without any of their own inputs changing.
                _ if self.has_observations || self.bypassed_around(index).is_some() => {
                    front.extend(node.consumers().map(turn))
                }
                _ => front.extend(node.reached(&update).map(turn)),
            }
            plan.insert(index, state);
        }
        found
    }
}

impl Node {
    /// The inputs that are wired to the outputs which an update changed.
    pub(crate) fn reached<'a>(&'a self, update: &'a Update) -> impl Iterator<Item = PortAddress> {
        let outputs = update.changed.iter().filter_map(|it| it.0.output());
        outputs.flat_map(|port| self.output_links[port].consumers.iter().copied())
    }

    /// Whether a fault is a reason to refuse what is on an input.
    pub(crate) fn is_about(
        &self,
        input: PortAddress,
        (port_index, fault): &(PortIndex, Fault),
    ) -> bool {
        match *fault {
            Fault::Unmet(position, _) => {
                definition::requirement(&self.definition, position).1.contains(&input.port)
            }
            _ => *port_index == input.port_index() || *port_index == input.whole().port_index(),
        }
    }
}
