//! A variadic input. The node sees the list of what is on its slots, without the free ones.

use super::{Inference, Offer, Side, Surroundings};
use crate::{
    base::limits::Limits,
    eval::{Machine, Outcome},
    program::{
        Module,
        node::{Inputs, NodeCode, NodeState, PortState},
    },
    types::{Type, fit::Fit, structs},
    unknown::Value,
};

struct Unwired;

impl Surroundings for Unwired {
    fn offer(&self, _: usize) -> Offer<'_> {
        Offer::Nothing
    }
}

/// Whether the node fails with no items. Then, like any required input with nothing on it, a
/// variadic one stands for whatever may come.
fn needs_items(module: &Module, node: &NodeCode, limits: Limits) -> bool {
    node.needs_items.get().copied().unwrap_or_else(|| {
        let mut machine = Machine::new(module, limits);
        let mut inference = Inference::new(&mut machine, node, 0);
        inference.tries_without_items = true;
        inference.run(&Unwired, Inputs::ALL, true, &mut NodeState::blank(node));
        *node.needs_items.get_or_init(|| !inference.update.faults.is_empty())
    })
}

impl Inference<'_, '_> {
    /// The list, and the state of each slot and then of a free one.
    pub(super) fn receive_slots(
        &mut self,
        position: usize,
        around: &impl Surroundings,
    ) -> (Value, Vec<PortState>) {
        self.try_receive_slots(position, around).unwrap_or_else(|error| {
            self.fail(Side::Input(position), error);
            (Value::default(), vec![PortState::default()])
        })
    }

    fn try_receive_slots(
        &mut self,
        position: usize,
        around: &impl Surroundings,
    ) -> Outcome<(Value, Vec<PortState>)> {
        let input = &self.node.inputs[position];
        self.start_cell(input.slot);
        let declared = self.declared(input)?;
        let free = PortState::from(Value::from(declared.set.clone()));
        let (count, is_open) =
            (around.slot_count(position), matches!(around.offer(position), Offer::Open));
        let (mut items, mut slots) = (Vec::with_capacity(count), Vec::with_capacity(count + 1));
        for slot in 0..count {
            let (side, offer) = (Side::Slot(position, slot), around.slot(position, slot));
            if let Offer::Nothing = offer {
                slots.push(free.clone());
                continue;
            }
            let state = match self.fit_offer(side, input, offer, &declared) {
                Ok(state) => state,
                Err(error) => {
                    self.fail(side, error);
                    let value = self.machine.context.one_of(declared.clone().into_owned())?;
                    PortState::fed(value, Fit::Possible)
                }
            };
            items.push(state.value.clone());
            slots.push(state);
        }
        slots.push(free);
        let list = if items.is_empty() && (is_open || self.needs_items()) {
            self.any_list(&declared)?
        } else {
            self.machine.context.list_of(&items)?
        };
        Ok((self.machine.context.one_of(list)?, slots))
    }

    fn needs_items(&self) -> bool {
        let (module, limits) = (self.machine.frame.module, self.machine.context.budget.limits);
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
                self.update.note_change(Side::Slot(position, slot), &state[old], &new[own]);
            }
        }
        *state = new.into();
    }
}
