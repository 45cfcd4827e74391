//! When a defined group is ungrouped, its helpers give way to plain wires and values where those say the same.

use navi_core::internal::host::node_definition::{code, has_conversion};
use navi_core::internal::host::placed::Edited;
use navi_core::internal::host::port::fixed_default;
use navi_core::internal::infer::PortIndex;
use navi_core::internal::program::group_code::Helper;
use navi_core::internal::program::node_code::NodeState;
use navi_core::internal::types::algebra::is_single_value;

use super::batch::Batch;
use crate::explain::error::Error;
use crate::infer::inputs::GraphInputs;
use crate::port::address::PortAddress;
use crate::store::graph::Graph;
use crate::store::input_source::InputSource;
use crate::store::node::Node;

impl Graph {
    /// Whether anything but wires refers to a node.
    fn is_referred_to(&self, node: &Node) -> bool {
        let index = node.id.index;
        let has_alias =
            |group| self.border(group).aliases.iter().any(|it| !it.on_node(index).is_empty());
        self.ancestors(index).any(has_alias)
            || !self.names.on_node(index).is_empty()
            || !self.delayed_consumers(index).is_empty()
            || node.inputs_with_sources().any(|it| self.leader_of(it.0) != it.0)
            || node.output_links.iter().any(|it| it.narrowing().is_some())
    }

    /// What could be on the inputs that a helper feeds in its place.
    fn stand_in(&self, helper: &Node) -> Option<InputSource> {
        let (definition, own) = (&helper.definition, code(&helper.definition));
        // The node that held stray ports has nothing on them any more.
        let Some(role) = own.helper else { return Some(InputSource::Nothing) };
        if role == Helper::Formula {
            let (mut state, is_set) = (
                NodeState::default(),
                helper.input_sources.iter().all(|it| matches!(it, InputSource::Value(_))),
            );
            is_set.then(|| {
                helper.update(&GraphInputs::new(self, helper), Edited::ALL, false, &mut state)
            })?;
            let value = &helper.port_in(&state, PortIndex::Output(0)).value.set;
            return is_single_value(value).then(|| InputSource::Value(value.clone()));
        }
        let [input] = definition.inputs() else { return None };
        if !own.requirements.is_empty()
            || own.inputs[0].condition.is_some()
            || has_conversion(definition, 0)
        {
            return None;
        }
        match &helper.input_sources[0] {
            InputSource::Slots(_) => {
                helper.consumers().next().is_none().then_some(InputSource::Nothing)
            }
            InputSource::Nothing | InputSource::Unwired(_) if input.is_required() => {
                Some(InputSource::Nothing)
            }
            InputSource::Nothing | InputSource::Unwired(_) => {
                fixed_default(input).map(InputSource::Value)
            }
            InputSource::Delayed(_) => None,
            other => Some(other.clone()),
        }
    }

    fn rewired(&self, helper: &Node) -> Option<Vec<(PortAddress, InputSource)>> {
        let stand_in = self.stand_in(helper).filter(|_| {
            code(&helper.definition).helper.is_none() || !self.is_referred_to(helper)
        })?;
        let rewire = |input: PortAddress| {
            let new = match (self.at(input.node).input_source(input), &stand_in) {
                (InputSource::Wire(PortAddress { slot: None, .. }), InputSource::Each(_)) => {
                    return None;
                }
                (InputSource::Wire(PortAddress { slot: None, .. }), _) => stand_in.clone(),
                (
                    InputSource::Each(PortAddress { slot: None, .. }),
                    &(InputSource::Wire(list) | InputSource::Each(list)),
                ) => InputSource::Each(list),
                _ => return None,
            };
            Some((input, new))
        };
        helper.consumers().map(rewire).collect()
    }
}

impl Batch<'_> {
    pub(crate) fn dissolve(&mut self, mut nodes: Vec<u32>) -> Result<(), Error> {
        nodes.sort_by_key(|&it| self.graph.at(it).rank);
        for index in nodes {
            if let Some(rewired) = self.graph.rewired(self.graph.at(index)) {
                rewired
                    .into_iter()
                    .for_each(|(input, input_source)| self.graph.put(input, input_source));
                self.remove(self.graph.at(index).id)?;
            }
        }
        Ok(())
    }
}
