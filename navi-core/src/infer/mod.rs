//! What one node makes of the values on its inputs.
//!
//! The inputs come first, then the requirements, and then the outputs, which may assume that those
//! hold. Only the ports that depend on a changed input are evaluated.

mod condition;
mod conversion;
pub mod draw;
pub mod group;
mod input;
pub mod lists;
mod output;
mod passing;
mod requirement;
mod slots;
mod update;

use std::borrow::Cow;
use std::mem;

pub use input::InputValue;
use smallvec::SmallVec;
pub use update::{Fault, Update};

use crate::base::span::Span;
use crate::error::{Error, ErrorKind, misfit};
use crate::eval::{Machine, Outcome};
use crate::program::node_code::{
    Activity, InputCode, Inputs, NodeCode, NodeState, OutputCode, PortState, Snippet, Unread,
};
use crate::types::fit::Fit;
use crate::types::{Type, algebra};
use crate::unknown::{Namer, Term, Value};

/// A port of a node, by position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum PortIndex {
    Input(usize),
    /// A variadic input, and a slot of it.
    Slot(usize, usize),
    Output(usize),
    /// A variadic output, and a slot of it.
    OutputSlot(usize, usize),
}

impl PortIndex {
    /// The input that it is, or is a slot of.
    pub fn input(self) -> Option<usize> {
        match self {
            Self::Input(input) | Self::Slot(input, _) => Some(input),
            Self::Output(_) | Self::OutputSlot(..) => None,
        }
    }

    /// The output that it is, or is a slot of.
    pub fn output(self) -> Option<usize> {
        if let Self::Output(output) | Self::OutputSlot(output, _) = self {
            Some(output)
        } else {
            None
        }
    }

    pub fn slot(self) -> Option<usize> {
        if let Self::Slot(_, slot) | Self::OutputSlot(_, slot) = self { Some(slot) } else { None }
    }
}

/// What a graph has on the ports of a node.
pub trait NodeInputs {
    fn input_value(&self, input: usize) -> InputValue<'_>;

    /// Without slots of its own, whatever is offered to a variadic input is on its first.
    fn slot_count(&self, input: usize) -> usize {
        usize::from(!matches!(self.input_value(input), InputValue::Nothing | InputValue::Open))
    }

    fn slot(&self, input: usize, _slot: usize) -> InputValue<'_> {
        self.input_value(input)
    }

    fn narrowing(&self, _output: usize) -> Option<&Value> {
        None
    }
}

/// One inference of one node.
pub struct Inference<'a> {
    pub machine: Machine<'a>,
    node: &'a NodeCode,
    index: u32,
    /// Values on the inputs that facts rest on.
    assumed: Vec<Term>,
    is_unmet: bool,
    tries_without_items: bool,
    /// The node has no state yet, so there is nothing to compare with and no change to list.
    is_first: bool,
    /// Whether one kind that fits is enough for any wire.
    pub is_lenient: bool,
    /// Whether what is on an input that is off can be a fault, as when a wire is about to be made.
    pub judges_off: bool,
    /// The inputs of which it is not known whether they, or some of their slots, are on.
    perhaps_off: Inputs,
    pub update: Update,
}

impl<'a> Inference<'a> {
    /// `index` tells the unknowns of this node from those of others.
    pub fn new(mut machine: Machine<'a>, node: &'a NodeCode, index: u32) -> Self {
        machine.context.namer = Namer::for_node(index);
        Self {
            machine,
            node,
            index,
            assumed: Vec::new(),
            is_unmet: false,
            tries_without_items: false,
            is_first: false,
            is_lenient: false,
            judges_off: false,
            perhaps_off: Inputs::NONE,
            update: Update::default(),
        }
    }

    /// Brings `state` up to date, after what is on the `edited` inputs has changed. An empty one is filled.
    pub fn run(
        &mut self,
        node_inputs: &dyn NodeInputs,
        edited: Inputs,
        is_narrowed: bool,
        state: &'a mut NodeState,
    ) -> Update {
        let node = self.node;
        self.is_first = state.is_empty();
        if self.is_first {
            *state = NodeState::blank(node);
        }
        let edited = edited | Inputs::ALL.only_if(self.is_first);
        let is_reached =
            |output: &OutputCode| is_narrowed || node.inputs_behind(output).meets(edited);
        // The outputs may assume what is required of the tied inputs.
        let tied =
            node.tied.only_if(node.tied.meets(edited) || node.outputs.iter().any(is_reached));
        let changed = self.run_inputs(node_inputs, edited | tied, state) | edited.within(node.tied);
        let (inputs, outputs) = state.ports.split_at_mut(node.inputs.len());
        self.machine.lend_inputs(inputs);
        for (position, (output, port)) in node.outputs.iter().zip(outputs).enumerate() {
            let read = node.inputs_behind(output).without(port.unread.into());
            if is_narrowed || edited == Inputs::ALL || read.meets(changed) {
                let new = self.output(position, node_inputs.narrowing(position));
                self.record(PortIndex::Output(position), port, new);
                // Without this, the `edits` benchmark takes 67% more instructions.
                port.unread = Unread::all_but(self.machine.inputs_read() | node.tied);
            }
        }
        mem::take(&mut self.update)
    }

    /// Evaluates these inputs and their requirements, and returns those whose values changed.
    pub fn run_inputs(
        &mut self,
        node_inputs: &dyn NodeInputs,
        wanted: Inputs,
        state: &mut NodeState,
    ) -> Inputs {
        let (node, mut changed) = (self.node, Inputs::NONE);
        let (mut tied, mut tied_slots) = (SmallVec::<[_; 8]>::new(), Vec::new());
        let has_tied =
            node.tied.meets(wanted) || (wanted == Inputs::ALL && !node.requirements.is_empty());
        if has_tied {
            self.machine.open_node(node);
        }
        for position in node.input_order.iter().map(|&it| it as usize).filter(|&it| wanted.has(it))
        {
            let (mut received, slots) = if node.input_ports[position].is_variadic {
                let (list, slots) = self.receive_slots(position, node_inputs);
                // The slots' own fits count later.
                let fit = slots.iter().find_map(|slot| slot.fit).map(|_| Fit::Certain);
                (PortState { fit, ..list.into() }, Some(slots))
            } else {
                let receive =
                    |it: &mut Self| it.receive(position, node_inputs.input_value(position));
                (self.if_on(PortIndex::Input(position), 0, receive), None)
            };
            if node.tied.has(position) {
                match received.activity {
                    Activity::Off => self.machine.switch_off(position),
                    _ => self
                        .machine
                        .set_input(&node.inputs[position], mem::take(&mut received.value)),
                }
                tied.push((position, received));
                tied_slots.extend(slots);
            } else {
                changed |= self.record_input(position, state, received, slots);
            }
        }
        if has_tied {
            self.assume_requirements(&mut tied);
            let mut tied_slots = tied_slots.into_iter();
            for (position, mut received) in tied {
                if received.activity != Activity::Off {
                    received.value = self.machine.slot(node.inputs[position].slot).clone();
                }
                let slots =
                    node.input_ports[position].is_variadic.then(|| tied_slots.next()).flatten();
                changed |= self.record_input(position, state, received, slots);
            }
        }
        changed
    }

    /// Returns the input if its value changed.
    fn record_input(
        &mut self,
        position: usize,
        state: &mut NodeState,
        mut new: PortState,
        slots: Option<Vec<PortState>>,
    ) -> Inputs {
        if let Some(mut slots) = slots {
            slots.iter_mut().for_each(|slot| slot.fit = slot.fit.min(new.fit));
            new.fit = slots.iter().filter_map(|slot| slot.fit).min();
            self.record_slots(position, &mut state.slots[position], slots);
        }
        let is_changed = self.record(PortIndex::Input(position), &mut state.ports[position], new);
        Inputs::only(position).only_if(is_changed)
    }

    /// Stores the new state of a port, and returns whether its value changed.
    fn record(&mut self, port_index: PortIndex, state: &mut PortState, new: PortState) -> bool {
        let is_changed = self.is_first || self.update.note_change(port_index, state, &new);
        // The nodes downstream know a value that has not changed by its very term.
        if is_changed {
            *state = new;
        } else {
            state.fit = new.fit;
        }
        is_changed
    }

    /// The unknowns that arise from here on belong to the port in this slot.
    pub fn start_cell(&mut self, slot: u32) {
        self.machine.context.namer = Namer::for_node(self.index).for_port(slot);
    }

    pub fn snippet(&mut self, snippet: Snippet) -> Outcome<Cow<'a, Value>> {
        self.machine.snippet(self.node, snippet)
    }

    pub fn declared(&mut self, input: &InputCode) -> Outcome<Cow<'a, Value>> {
        self.machine.declared(self.node, input)
    }

    fn fail(&mut self, port_index: PortIndex, error: Error) {
        let error = error.under(&self.machine.context.budget.limits);
        self.update.faults.push((port_index, Fault::Evaluation(error)));
    }

    fn at(&self, error: Error, span: Span) -> Error {
        error.at(&self.machine.module().origin, span)
    }

    /// The texts of an `else`.
    pub fn texts(&mut self, otherwise: Snippet) -> Outcome<Type> {
        let texts = self.snippet(otherwise)?.into_owned().set;
        if algebra::is_subset(&texts, &Type::string(), &mut self.machine.context.budget)? {
            return Ok(texts);
        }
        let error = misfit::error(
            ErrorKind::VariableType,
            "the text after `else`",
            &texts,
            &Type::string(),
        );
        Err(self.at(error, otherwise.span))
    }
}
