//! Brings the state of one node up to date.

use std::mem;

use navi_core::internal::base::budget::Metered;
use navi_core::internal::host::node_definition as definition;
use navi_core::internal::host::placed::{Edited, Placed};
use navi_core::internal::infer::{Fault, NodeInputs, PortIndex, Update};
use navi_core::internal::program::node_code::{NodeState, PortState};
use navi_core::internal::types::algebra;
use navi_core::internal::unknown::{Context, Namer};
use navi_core::{Fit, Type};

use crate::infer::inputs::GraphInputs;
use crate::store::node::Node;

/// Tells the unknowns that arise here from those of the node's own code.
const CELL: u32 = u16::MAX as u32;

impl Node {
    /// Brings a state of this node up to date.
    pub fn update(
        &self,
        node_inputs: &GraphInputs<'_>,
        edited: Edited,
        is_lenient: bool,
        state: &mut NodeState,
    ) -> Update {
        let may_be_silent =
            node_inputs.graph.has_muted && (state.is_silent || self.has_silent_wire(node_inputs));
        if !self.is_inferred_whole && !may_be_silent {
            return self.placed().update(node_inputs, edited, is_lenient, state);
        }
        let before = mem::take(state);
        let mut update =
            self.infer_whole(node_inputs, is_lenient, state).unwrap_or_else(|exceeded| {
                let mut update = self.placed().update(node_inputs, Edited::ALL, is_lenient, state);
                update.faults.push((PortIndex::Input(0), Fault::Evaluation(exceeded.into())));
                update
            });
        let change = |port_index| {
            let (old, new) = (self.port_in(&before, port_index), self.port_in(state, port_index));
            let is_redrawn = before.is_silent != state.is_silent
                || !algebra::is_stored_alike(&old.value.set, &new.value.set)
                || (old.fit, old.is_widened, old.activity)
                    != (new.fit, new.is_widened, new.activity);
            (is_redrawn || old.value.about != new.value.about).then_some((port_index, is_redrawn))
        };
        let output_slots = (0..self.output_links.len()).flat_map(|output| {
            let [old, new] = [&before, &*state].map(|it| self.output_slots_in(it, output).len());
            (0..old.max(new).saturating_sub(1)).map(move |slot| PortIndex::OutputSlot(output, slot))
        });
        let ports = self
            .port_indices()
            .filter(|it| !matches!(it, PortIndex::OutputSlot(..)))
            .chain(output_slots);
        // A placeholder never has a state, but it can fall silent.
        let is_new = before.is_empty() && !state.is_empty();
        update.changed = ports.filter(|_| !is_new).filter_map(change).collect();
        // The nodes downstream know a value that has not changed by its very term.
        for (new, old) in state.ports.iter_mut().zip(before.ports) {
            if new.value.about == old.value.about
                && algebra::is_stored_alike(&new.value.set, &old.value.set)
            {
                new.value = old.value;
            }
        }
        update
    }

    fn infer_whole(
        &self,
        node_inputs: &GraphInputs<'_>,
        is_lenient: bool,
        state: &mut NodeState,
    ) -> Metered<Update> {
        let mut context = Context::new(definition::limits(&self.definition));
        context.namer = Namer::for_node(self.origin).for_cell(CELL);
        let mut update = self.infer_items(node_inputs, is_lenient, state, &mut context)?;
        if !node_inputs.graph.delayed.is_empty() {
            self.judge_delayed(node_inputs, state, &mut context, &mut update)?;
        }
        self.judge_wires_from_slots(node_inputs, state, &mut update);
        self.infer_output_slots(node_inputs, state, &mut context)?;
        state.is_silent =
            node_inputs.graph.has_muted && self.is_silent(node_inputs, state, &update);
        if state.is_silent {
            update = Update::default();
        }
        Ok(update)
    }

    fn infer_items(
        &self,
        node_inputs: &GraphInputs<'_>,
        is_lenient: bool,
        state: &mut NodeState,
        context: &mut Context,
    ) -> Metered<Update> {
        let (lists, is_skipped) =
            (self.lists(node_inputs, context)?, node_inputs.graph.skips(self));
        let for_one_item =
            node_inputs.for_items(&lists.items, is_skipped || lists.length.is_some());
        let mut update = self.placed().update(&for_one_item, Edited::ALL, is_lenient, state);
        let (inputs, outputs) = definition::port_counts(&self.definition);
        if is_skipped {
            update = Update::default();
            for output in 0..outputs {
                state.ports[inputs + output] =
                    self.pass_on(output, &for_one_item, state, context, &mut update)?.into();
            }
        }
        let Some(length) = &lists.length else { return Ok(update) };
        // What is wrong with every item rules out no empty list.
        if is_lenient && Type::from(0).is_subset_of(&length.set) {
            update.is_doubtful |= !mem::take(&mut update.faults).is_empty();
        }
        for (&(port_index, _), &fit) in lists.items.iter().zip(&lists.fits) {
            self.port_in_mut(state, port_index)
                .into_iter()
                .for_each(|port| port.fit = port.fit.min(Some(fit)));
        }
        for (output, port) in state.ports[inputs..].iter_mut().enumerate() {
            let list = context.some_list(port.value.set.clone(), length)?;
            // A bypassed group passes on whole lists.
            let is_passed_whole = || node_inputs.graph.bypassed_with(self, output).is_some();
            if list.set.is_never()
                || (is_skipped && (port.value.set.is_never() || is_passed_whole()))
            {
                continue;
            }
            let known = node_inputs.narrowing(output).filter(|_| !is_skipped);
            let narrowed = known.map(|known| context.intersection(&list, known)).transpose()?;
            if let Some(known) =
                known.filter(|_| narrowed.as_ref().is_some_and(|it| it.set.is_never()))
            {
                update
                    .faults
                    .push((PortIndex::Output(output), Fault::Contradiction(known.set.clone())));
            }
            let value = context.one_of(narrowed.filter(|it| !it.set.is_never()).unwrap_or(list))?;
            *port = PortState { value, ..*port };
        }
        update.is_doubtful |= lists.fits.iter().any(|&fit| fit != Fit::Certain);
        update.faults.extend(lists.faults);
        Ok(update)
    }

    pub fn placed(&self) -> Placed<'_> {
        Placed { definition: &self.definition, index: self.origin }
    }
}
