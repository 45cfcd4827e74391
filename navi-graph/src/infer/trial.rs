//! What an edit would give. Nothing here changes the graph.

use std::{collections::BTreeSet, mem};

use navi_core::{
    Fit,
    internal::{
        host::{
            node_definition as definition,
            placed::{Edited, open_signature},
        },
        infer::{Fault, InputValue, PortIndex, Update},
    },
};

use crate::{
    explain::{
        error::Error,
        problem::{Problem, ProblemKind, problem_text_at},
    },
    infer::{
        inputs::{GraphInputs, TrialStates, carried},
        problems::{explain_fault, problems_of},
    },
    port::address::PortAddress,
    store::{graph::Graph, node::Node},
};

/// A slot is not refused for a requirement that this many more items could meet.
const MOST_TO_COME: usize = 8;

impl Graph {
    /// While an output has no value, what its definition says of it tells wires apart.
    pub(crate) fn input_value_of(&self, output: PortAddress) -> InputValue<'_> {
        let (node, port) = (self.at(output.node), output.port as usize);
        let current = &node.output(port).value;
        carried(if current.set.is_never() {
            &open_signature(&node.definition).outputs[port]
        } else {
            current
        })
    }

    pub(crate) fn check_wire_at(&self, from: PortAddress, to: PortAddress) -> Result<Fit, Error> {
        self.check_value(to, self.input_value_of(from))
    }

    pub(crate) fn check_value(
        &self,
        input: PortAddress,
        input_value: InputValue<'_>,
    ) -> Result<Fit, Error> {
        let (node, port) = (self.at(input.node), input.port as usize);
        let node_inputs = GraphInputs::new(self, node).with(input, input_value);
        let (state, update) = node.placed().trial(&node_inputs, port);
        let mentioned = |position| definition::requirement(&node.definition, position).1;
        let is_about_input = |(port_index, fault): &(PortIndex, Fault)| match *fault {
            Fault::Unmet(position, _) => mentioned(position).contains(&input.port),
            _ => *port_index == input.port_index() || *port_index == PortIndex::Input(port),
        };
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
    ) -> Vec<Problem> {
        let (mut plan, mut found) = (TrialStates::default(), Vec::new());
        let mut front = BTreeSet::from([(self.at(input.node).rank, input.node)]);
        while let Some((_, index)) = front.pop_first() {
            let (node, mut state) = (self.at(index), self.at(index).state.clone());
            let node_inputs = GraphInputs::new(self, node).after(&plan).with(input, input_value);
            let mut update = node.update(&node_inputs, Edited::ALL, false, &mut state);
            let problems = problems_of(node, &node_inputs, mem::take(&mut update.faults));
            found.extend(
                problems
                    .into_iter()
                    .filter(|it| problem_text_at(&node.problems, it.place.port_index).is_none()),
            );
            let turn = |address: PortAddress| (self.at(address.node).rank, address.node);
            front.extend(node.reached(&update).map(turn));
            // These can change without any of their own inputs changing.
            if self.has_observations || self.bypassed_around(index).is_some() {
                front.extend(node.consumers().map(turn));
            }
            plan.insert(index, state);
        }
        found
    }
}

impl Node {
    /// The inputs that are wired to the outputs which an update changed.
    pub(crate) fn reached<'a>(&'a self, update: &'a Update) -> impl Iterator<Item = PortAddress> {
        update.changed.iter().flat_map(|(port_index, _)| match *port_index {
            PortIndex::Output(port) => self.output_links[port].consumers.iter().copied(),
            PortIndex::Input(_) | PortIndex::Slot(..) => [].iter().copied(),
        })
    }
}
