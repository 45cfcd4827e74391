//! What a bypassed node or group passes on.

use std::collections::BTreeMap;

use navi_core::Type;
use navi_core::internal::base::budget::Metered;
use navi_core::internal::host::node_definition::{code, port_counts};
use navi_core::internal::host::placed::open_signature;
use navi_core::internal::infer::{Fault, InputValue, PortIndex, Update};
use navi_core::internal::program::node_code::{Inputs, NodeState};
use navi_core::internal::types::fit::share_kind;
use navi_core::internal::unknown::{Context, Value};

use crate::infer::inputs::GraphInputs;
use crate::port::address::PortAddress;
use crate::store::border::{INPUTS, OUTPUTS};
use crate::store::graph::Graph;
use crate::store::input_source::InputSource;
use crate::store::node::Node;

impl Node {
    /// The inputs that an output is computed from, or else the one in its `#[bypass]`.
    fn main_inputs(&self, output: usize) -> Inputs {
        code(&self.definition).outputs.get(output).map_or(Inputs::NONE, |output| {
            output.bypass.map_or(output.reads, |input| Inputs::only(input as usize))
        })
    }

    /// The slots of an input that have something on them, or else its first, or else the input itself.
    fn places_on(&self, input: usize) -> Vec<PortAddress> {
        let whole = PortAddress::of(self.id.index, PortIndex::Input(input));
        let InputSource::Slots(slots) = &self.input_sources[input] else { return vec![whole] };
        let is_used = |&slot: &usize| slots.get(slot).is_none_or(|it| !it.is_nothing());
        (0..slots.len().max(1)).filter(is_used).map(|slot| whole.at(slot)).collect()
    }

    fn matching_input(&self, output: usize) -> Option<PortAddress> {
        let (definition, main) = (&self.definition, self.main_inputs(output));
        let (signature, name) = (open_signature(definition), definition.outputs()[output].name());
        let of_its_kind = (0..signature.inputs.len()).filter(|&it| {
            share_kind(&signature.inputs[it].declared, &signature.outputs[output].set)
        });
        let best = || {
            of_its_kind.min_by_key(|&it| (!main.has(it), definition.inputs()[it].name() != name))
        };
        let input = code(definition).outputs[output].bypass.map(|it| it as usize).or_else(best)?;
        self.places_on(input).first().copied()
    }
}

impl Graph {
    /// The input that an output of a node which is skipped passes on. In a group, it can be on
    /// another member, and only the group's own outputs pass anything on.
    pub(crate) fn passed_on(&self, node: &Node, output: usize) -> Option<PortAddress> {
        let Some(group) = self.bypassed_around(node.id.index) else {
            return node.matching_input(output);
        };
        let border = self.border(group);
        let address = PortAddress::of(node.id.index, PortIndex::Output(output));
        let name = &border.aliases[OUTPUTS].at(border.find(OUTPUTS, address)?).0;
        let preference = |&(input, is_main): &(PortAddress, bool)| {
            let alias = border.covering(INPUTS, input);
            let has_name = alias.is_some_and(|it| border.aliases[INPUTS].at(it).0 == *name);
            (alias.is_none(), !is_main, !has_name, alias, self.at(input.node).id)
        };
        let inputs = self.inputs_leading_to(address, group).into_iter();
        if let Some(definition) = self.at(group).defined() {
            // As for a node, only its own inputs count, and their declared kinds.
            let (signature, own) =
                (open_signature(definition), border.find(OUTPUTS, address)? as usize);
            let suits = |input: usize| match code(definition).outputs.get(own).map(|it| it.bypass) {
                Some(Some(chosen)) => input == chosen as usize,
                Some(None) => {
                    share_kind(&signature.inputs[input].declared, &signature.outputs[own].set)
                }
                None => false,
            };
            let suiting = inputs.filter(|it| {
                border.covering(INPUTS, it.0).is_some_and(|alias| suits(alias as usize))
            });
            return suiting.min_by_key(preference).map(|it| it.0);
        }
        inputs.filter(|it| self.has_kind_of(it.0, address)).min_by_key(preference).map(|it| it.0)
    }

    /// The inputs in a group from which wires lead to an output, and which have no wire from inside it.
    /// Each comes with whether the output is computed from it.
    fn inputs_leading_to(&self, output: PortAddress, group: u32) -> Vec<(PortAddress, bool)> {
        let turn = |index| (self.at(index).rank, index);
        let main_inputs =
            |output: PortAddress| self.at(output.node).main_inputs(output.port as usize);
        let mut pending = BTreeMap::from([(turn(output.node), main_inputs(output))]);
        let mut found = Vec::new();
        while let Some(((_, index), main)) = pending.pop_last() {
            let node = self.at(index);
            for input in (0..port_counts(&node.definition).0).flat_map(|it| node.places_on(it)) {
                let is_main = main.has(input.port as usize);
                match node.input_source(input).source().filter(|it| self.is_within(it.node, group))
                {
                    Some(source) => {
                        *pending.entry(turn(source.node)).or_default() |=
                            main_inputs(source).only_if(is_main)
                    }
                    None => found.push((input, is_main)),
                }
            }
        }
        found
    }

    /// Whether an input takes the kind of value that an output gives. Where a node runs for each item, both are lists.
    fn has_kind_of(&self, input: PortAddress, output: PortAddress) -> bool {
        let (taker, giver) = (self.at(input.node), self.at(output.node));
        let taken = &open_signature(&taker.definition).inputs[input.port as usize].declared;
        let given = &open_signature(&giver.definition).outputs[output.port as usize].set;
        let is_list = |ty: &Type| Type::list(Type::any()).is_ok_and(|lists| share_kind(ty, &lists));
        match (matches!(taker.input_source(input), InputSource::Each(_)), giver.runs_for_each()) {
            (true, false) => is_list(given),
            (false, true) => is_list(taken),
            _ => share_kind(taken, given),
        }
    }

    /// The bypassed group that an output is a port of.
    pub(crate) fn bypassed_with(&self, node: &Node, output: usize) -> Option<u32> {
        let address = PortAddress::of(node.id.index, PortIndex::Output(output));
        self.bypassed_around(node.id.index)
            .filter(|&it| self.border(it).find(OUTPUTS, address).is_some())
    }

    /// Whether some output passes on this input of a node which is skipped.
    pub(crate) fn is_passed_on(&self, node: &Node, input: usize) -> bool {
        let passes = |giver: &Node, output: usize| {
            self.skips(giver)
                && !giver.is_stray(PortIndex::Output(output))
                && self
                    .passed_on(giver, output)
                    .is_some_and(|it| (it.node, it.port as usize) == (node.id.index, input))
        };
        match self.bypassed_around(node.id.index) {
            Some(group) => self
                .border(group)
                .addresses(OUTPUTS)
                .any(|it| passes(self.at(it.node), it.port as usize)),
            None => (0..node.output_links.len()).any(|output| passes(node, output)),
        }
    }
}

impl Node {
    pub(crate) fn pass_on(
        &self,
        output: usize,
        node_inputs: &GraphInputs<'_>,
        state: &NodeState,
        context: &mut Context,
        update: &mut Update,
    ) -> Metered<Value> {
        let graph = node_inputs.graph;
        // The outputs within a bypassed group show what their nodes would pass on, each by itself.
        let group = graph.bypassed_with(self, output);
        let input = if group.is_some() {
            graph.passed_on(self, output)
        } else {
            self.matching_input(output)
        };
        let Some(input) = input else {
            let outermost = graph.bypassed_around(self.id.index);
            let is_outside =
                |it: &PortAddress| outermost.is_none_or(|group| !graph.is_within(it.node, group));
            if self.output_links[output].consumers.iter().any(is_outside) {
                let reason = format!(
                    "the node is bypassed, and no input matches `{}`",
                    self.definition.outputs()[output].name()
                );
                update.faults.push((PortIndex::Output(output), Fault::NoValue(reason.into())));
            }
            return Ok(Value::default());
        };
        let taker = graph.at(input.node);
        let around = if group.is_some() { node_inputs.on(taker) } else { *node_inputs };
        let offered = match *taker.input_source(input) {
            InputSource::Each(list) if group.is_some() && !around.replaces(input) => {
                around.wire_from(list)
            }
            _ => around.at(input.port_index()),
        };
        context.one_of(match offered {
            InputValue::Wire(value) | InputValue::Formula(value) => value.clone(),
            InputValue::Set(set) => set.clone().into(),
            InputValue::Nothing | InputValue::Unwired(_) | InputValue::Open => {
                let state = if taker.id == self.id { state } else { around.state_of(taker) };
                taker.port_in(state, input.port_index()).value.clone()
            }
        })
    }
}
