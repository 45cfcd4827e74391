//! A variadic input. The node sees the list of what is on its slots, without the free ones.

use super::{Inference, InputValue, NodeInputs, PortIndex};
use crate::base::limits::Limits;
use crate::eval::{Machine, Outcome};
use crate::program::Module;
use crate::program::node_code::{Activity, Inputs, NodeCode, NodeState, PortState};
use crate::types::fit::Fit;
use crate::types::{Type, structs};
use crate::unknown::{Value, refs};

struct Unwired;

impl NodeInputs for Unwired {
    fn input_value(&self, _: usize) -> InputValue<'_> {
        InputValue::Nothing
    }
}

/// Whether the node fails with no items. Then, like any required input with nothing on it, a
/// variadic one stands for whatever may come.
fn needs_items(module: &Module, node: &NodeCode, limits: Limits) -> bool {
    node.needs_items.get().copied().unwrap_or_else(|| {
        let mut state = NodeState::default();
        let mut inference = Inference::new(Machine::new(module, limits), node, 0);
        inference.tries_without_items = true;
        let update = inference.run(&Unwired, Inputs::ALL, true, &mut state);
        *node.needs_items.get_or_init(|| !update.faults.is_empty())
    })
}

impl Inference<'_> {
    /// The list, and the state of each slot and then of a free one.
    pub(super) fn receive_slots(
        &mut self,
        position: usize,
        node_inputs: &dyn NodeInputs,
    ) -> (Value, Vec<PortState>) {
        self.try_receive_slots(position, node_inputs).unwrap_or_else(|error| {
            self.fail(PortIndex::Input(position), error);
            (Value::default(), vec![PortState::default()])
        })
    }

    fn try_receive_slots(
        &mut self,
        position: usize,
        node_inputs: &dyn NodeInputs,
    ) -> Outcome<(Value, Vec<PortState>)> {
        let input = &self.node.inputs[position];
        self.start_cell(input.slot);
        let declared = self.declared(input)?;
        let free = PortState::from(Value::from(declared.set.clone()));
        let (count, is_open) = (
            node_inputs.slot_count(position),
            matches!(node_inputs.input_value(position), InputValue::Open),
        );
        let (mut items, mut slots) = (Vec::with_capacity(count), Vec::with_capacity(count + 1));
        for slot in 0..=count {
            let port_index = PortIndex::Slot(position, slot);
            let input_value =
                if slot < count { node_inputs.slot(position, slot) } else { InputValue::Nothing };
            let state = self.if_on(port_index, items.len(), |it| match input_value {
                InputValue::Nothing => free.clone(),
                _ => it.fit_value(port_index, input, input_value, &declared).unwrap_or_else(
                    |error| {
                        it.fail(port_index, error);
                        PortState::fed(
                            it.machine
                                .context
                                .one_of(declared.clone().into_owned())
                                .unwrap_or_default(),
                            Fit::Possible,
                        )
                    },
                ),
            });
            match (input_value, state.activity) {
                (InputValue::Nothing, _) => {}
                (_, Activity::Off) => items.push(self.machine.off_slot()),
                _ => items.push(state.value.clone()),
            }
            slots.push(state);
        }
        let list = if items.is_empty() && (is_open || self.needs_items()) {
            self.any_list(&declared)?
        } else {
            self.machine.context.list_of(&refs(&items))?
        };
        Ok((self.machine.context.one_of(list)?, slots))
    }

    fn needs_items(&self) -> bool {
        let (module, limits) = (self.machine.module(), self.machine.context.budget.limits);
        !self.tries_without_items && needs_items(module, self.node, limits)
    }

    /// Every list that a variadic input can have.
    pub fn any_list(&mut self, declared: &Value) -> Outcome<Value> {
        let lengths = Type::int_range(i64::from(self.needs_items())..);
        let item = self.machine.context.undecided(declared.clone())?;
        let lists = structs::list(item.set, lengths);
        self.machine.context.budget.admit(&lists)?;
        Ok(self.machine.context.within(lists, item.about.traits.inherited()))
    }

    /// Stores the states of an input's slots.
    pub(super) fn record_slots(
        &mut self,
        position: usize,
        state: &mut Box<[PortState]>,
        new: Vec<PortState>,
    ) {
        let at = |slots: &[PortState], slot: usize| {
            slots.len().checked_sub(1).map(|last| slot.min(last))
        };
        for slot in 0..state.len().max(new.len()) - 1 {
            if let Some((old, own)) = at(state, slot).zip(at(&new, slot)) {
                self.update.note_change(PortIndex::Slot(position, slot), &state[old], &new[own]);
            }
        }
        *state = new.into();
    }
}
