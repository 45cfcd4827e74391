//! Which nodes are *silent*: those that are muted, and those that cannot do without one that is.

use ahash::HashSet;
use navi_core::internal::host::node_definition::code;
use navi_core::internal::infer::{Fault, PortIndex, Update};
use navi_core::internal::program::group_code::Helper;
use navi_core::internal::program::node_code::{Activity, NodeState};

use super::inputs::GraphInputs;
use crate::port::address::PortAddress;
use crate::store::graph::Graph;
use crate::store::input_source::InputSource;
use crate::store::node::Node;

impl GraphInputs<'_> {
    fn is_from_silent(&self, input: PortAddress, input_source: &InputSource) -> bool {
        !self.replaces(input)
            && input_source
                .source()
                .is_some_and(|it| self.state_of(self.graph.at(it.node)).is_silent)
    }
}

impl Node {
    pub(crate) fn has_silent_wire(&self, node_inputs: &GraphInputs<'_>) -> bool {
        self.defined_inputs_with_sources().any(|it| node_inputs.is_from_silent(it.0, it.1))
    }

    /// Whether an input must have something on it while it is on.
    pub(crate) fn needs(&self, input: usize, node_inputs: &GraphInputs<'_>) -> bool {
        let (graph, port) = (node_inputs.graph, &self.definition.inputs()[input]);
        match graph.skips(self) {
            true => (port.is_variadic() || port.is_required()) && graph.is_passed_on(self, input),
            false => port.is_required() || code(&self.definition).helper == Some(Helper::Formula),
        }
    }

    /// `state` and `update` are what the node comes to without its silent wires.
    pub(crate) fn is_silent(
        &self,
        node_inputs: &GraphInputs<'_>,
        state: &NodeState,
        update: &Update,
    ) -> bool {
        if node_inputs.graph.mutes(self) {
            return true;
        }
        let is_on =
            |input: PortAddress| self.port_in(state, input.port_index()).activity == Activity::On;
        let lost = self
            .defined_inputs_with_sources()
            .filter(|it| node_inputs.is_from_silent(it.0, it.1) && is_on(it.0));
        let is_empty = |input: usize| self.port_in(state, PortIndex::Input(input)).fit.is_none();
        let fails =
            update.faults.iter().any(|it| matches!(it.1, Fault::Unmet(..) | Fault::NoValue(_)));
        lost.map(|it| it.0.port as usize)
            .any(|input| fails || (is_empty(input) && self.needs(input, node_inputs)))
    }
}

impl Graph {
    /// The nodes that are silent, or that only such nodes need. `ranked` are all, upstream ones first.
    pub(crate) fn idle_nodes(&self, ranked: &[&Node]) -> HashSet<u32> {
        let mut idle = HashSet::default();
        for node in ranked.iter().rev().filter(|_| self.has_muted) {
            let mut consumers = node.consumers().peekable();
            if node.state.is_silent
                || (consumers.peek().is_some() && consumers.all(|it| idle.contains(&it.node)))
            {
                idle.insert(node.id.index);
            }
        }
        idle
    }
}
