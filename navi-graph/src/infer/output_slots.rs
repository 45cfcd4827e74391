//! The slots of variadic outputs, and the wires from slots that may not exist.

use std::collections::BTreeSet;

use navi_core::internal::base::budget::Metered;
use navi_core::internal::host::node_definition::code;
use navi_core::internal::infer::{Fault, OutputSlots, PortIndex, Update};
use navi_core::internal::program::node_code::{Activity, NodeState};
use navi_core::internal::types::number;
use navi_core::internal::unknown::Context;
use navi_core::{Fit, Type};

use super::inputs::GraphInputs;
use crate::port::address::PortAddress;
use crate::port::name::name_in;
use crate::store::node::Node;

/// So many slots of one output have a type of their own without a wire on them.
const MOST_KNOWN_SLOTS: usize = 2048;

/// The slots that a list may have. If there is no telling, those that it certainly has.
pub(crate) fn slot_count_of(list: &Type) -> usize {
    let lengths = list.field("length").ok().and_then(|it| number::ends(&it));
    lengths.map_or(
        0,
        |(low, high)| if high.at <= MOST_KNOWN_SLOTS as f64 { high.at } else { low.at } as usize,
    )
}

impl Node {
    pub(crate) fn infer_output_slots(
        &self,
        node_inputs: &GraphInputs<'_>,
        state: &mut NodeState,
        context: &mut Context,
    ) -> Metered<()> {
        let graph = node_inputs.graph;
        for (output, _) in
            code(&self.definition).output_ports.iter().enumerate().filter(|it| it.1.is_variadic())
        {
            let value = &self.port_in(state, PortIndex::Output(output)).value;
            let list = OutputSlots::of(value, context)?;
            let wired = self.output_links[output]
                .consumers
                .iter()
                .filter_map(|&it| graph.at(it.node).input_source(it).source()?.slot);
            let wired: BTreeSet<_> = wired.map(usize::from).collect();
            let known = slot_count_of(&value.set).min(MOST_KNOWN_SLOTS);
            let mut slots = vec![
                list.at(known, true, context)?;
                known.max(wired.last().map_or(0, |it| it + 1)) + 1
            ];
            for slot in (0..known).chain(wired.range(known..).copied()) {
                slots[slot] = list.at(slot, false, context)?;
            }
            state.slots[self.defined_inputs() + output] = slots.into();
        }
        Ok(())
    }

    /// The best fit that a wire from one of its outputs can have.
    pub(crate) fn fit_from(&self, state: &NodeState, output: PortAddress) -> Fit {
        match self.port_in(state, output.output_index()).activity {
            Activity::On => Fit::Certain,
            // A list without a value is a problem of its own.
            Activity::Off
                if !self.port_in(state, output.whole().output_index()).value.set.is_never() =>
            {
                Fit::Impossible
            }
            Activity::Off | Activity::Maybe => Fit::Possible,
        }
    }

    pub(crate) fn no_such_slot(&self, output: PortAddress) -> String {
        let name = name_in(&self.definition, output.output_index());
        format!("`{name}` has no slot {}", output.slot.unwrap_or(0))
    }

    pub(crate) fn judge_wires_from_slots(
        &self,
        node_inputs: &GraphInputs<'_>,
        state: &mut NodeState,
        update: &mut Update,
    ) {
        let wires =
            self.defined_inputs_with_sources().filter_map(|it| Some((it.0, it.1.source()?)));
        for (input, from) in wires.filter(|it| it.1.slot.is_some() && !node_inputs.replaces(it.0)) {
            let source = node_inputs.graph.at(from.node);
            let fit = source.fit_from(node_inputs.state_of(source), from);
            let Some(port) =
                self.port_in_mut(state, input.port_index()).filter(|it| it.fit.is_some())
            else {
                continue;
            };
            port.fit = port.fit.min(Some(fit));
            update.is_doubtful |= fit != Fit::Certain;
            if fit == Fit::Impossible && port.activity != Activity::Off {
                update
                    .faults
                    .push((input.port_index(), Fault::NoValue(source.no_such_slot(from).into())));
            }
        }
    }
}
