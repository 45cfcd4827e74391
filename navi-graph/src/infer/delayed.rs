//! Judges delayed wires. The node sees the declared type there, so a cycle of them needs no fixed point.

use navi_core::Fit;
use navi_core::internal::base::budget::Metered;
use navi_core::internal::infer::{Fault, InputValue, Update};
use navi_core::internal::program::node_code::{Activity, NodeState};
use navi_core::internal::unknown::{Context, Value};

use super::inputs::GraphInputs;
use crate::store::node::Node;

/// What an output had in another run, of which no formula holds any more.
pub(crate) fn from_earlier_run(value: &Value, context: &mut Context) -> Metered<Value> {
    let set = context.within(value.set.clone(), value.about.traits.inherited());
    context.one_of(set)
}

impl Node {
    pub(crate) fn judge_delayed(
        &self,
        node_inputs: &GraphInputs<'_>,
        state: &mut NodeState,
        context: &mut Context,
        update: &mut Update,
    ) -> Metered<()> {
        let wires =
            self.defined_inputs_with_sources().filter_map(|it| Some((it.0, it.1.delayed()?)));
        for (input, from) in wires.filter(|it| !node_inputs.replaces(it.0)) {
            let (source, port_index) = (node_inputs.graph.at(from.node), input.port_index());
            let known = if source.id == self.id { &*state } else { node_inputs.state_of(source) };
            // A source that is yet to be inferred will bring this node up again.
            let output =
                (!known.is_empty()).then(|| &source.port_in(known, from.output_index()).value);
            let Some(output) = output.filter(|it| !it.set.is_never()) else { continue };
            let earlier = from_earlier_run(output, context)?;
            let (tried, found) = self
                .placed()
                .trial(&node_inputs.with(input, InputValue::Wire(&earlier)), input.port as usize);
            let tried = self.port_in(&tried, port_index);
            let mismatches = found
                .faults
                .into_iter()
                .filter(|it| it.0 == port_index && matches!(it.1, Fault::Mismatch { .. }));
            let (before, is_on) = (update.faults.len(), tried.activity != Activity::Off);
            update.faults.extend(mismatches.filter(|_| is_on));
            let fit = if update.faults.len() > before {
                tried.fit
            } else {
                tried.fit.max(Some(Fit::Possible))
            };
            self.port_in_mut(state, port_index).into_iter().for_each(|port| port.fit = fit);
        }
        Ok(())
    }
}
