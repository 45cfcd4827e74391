//! What one node makes of the values on its inputs.
//!
//! The inputs come first, then the requirements, and then the outputs, which may assume that those
//! hold. Only the ports that depend on a changed input are evaluated.

mod conversion;
mod input;
mod output;
mod requirement;
mod slots;
mod update;

pub use input::Offer;
pub(super) use input::passed;
pub(super) use output::{flowing, is_finished};
pub use update::{Fault, Update};

use std::{borrow::Cow, mem};

use smallvec::SmallVec;

use super::{Machine, Outcome, frame::Purpose};
use crate::{
    base::span::Span,
    error::{Error, ErrorKind, misfit},
    program::node::{Inputs, NodeCode, NodeState, OutputCode, Outputs, PortState, Snippet, Unread},
    types::{Type, algebra, fit::Fit},
    unknown::{Namer, Term, Traits, Value},
};

/// A port of a node, by position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Side {
    Input(usize),
    /// A variadic input, and a slot of it.
    Slot(usize, usize),
    Output(usize),
}

impl Side {
    /// The input that it is, or is a slot of.
    pub fn input(self) -> Option<usize> {
        match self {
            Self::Input(input) | Self::Slot(input, _) => Some(input),
            Self::Output(_) => None,
        }
    }
}

/// What a graph has on the ports of a node.
pub trait Surroundings {
    fn offer(&self, input: usize) -> Offer<'_>;

    /// Without slots of its own, whatever is offered to a variadic input is on its first.
    fn slot_count(&self, input: usize) -> usize {
        usize::from(!matches!(self.offer(input), Offer::Nothing | Offer::Open))
    }

    fn slot(&self, input: usize, _slot: usize) -> Offer<'_> {
        self.offer(input)
    }

    fn narrowing(&self, _output: usize) -> Option<&Value> {
        None
    }
}

/// What a graph has on the ports of a node without slots, in the form that is quickest to go through.
pub trait Feeds<'a> {
    /// Visits the inputs that have something on them, until one visit fails.
    fn try_each(&self, visit: impl FnMut(usize, Offer<'a>) -> Option<()>) -> Option<()>;

    fn narrowing(&self, output: usize) -> Option<&'a Value>;
}

/// One inference of one node.
pub struct Inference<'m, 'a> {
    pub machine: &'m mut Machine<'a>,
    node: &'a NodeCode,
    index: u32,
    /// The inputs whose values are in their slots.
    loaded: Inputs,
    /// Values on the inputs that facts rest on.
    assumed: Vec<Term>,
    is_unmet: bool,
    tries_without_items: bool,
    /// The node has no state yet, so there is nothing to compare with and no change to list.
    is_first: bool,
    /// Whether one kind that fits is enough for any wire.
    pub is_lenient: bool,
    pub update: Update,
}

impl<'m, 'a> Inference<'m, 'a> {
    /// `index` tells the unknowns of this node from those of others.
    #[inline]
    pub fn new(machine: &'m mut Machine<'a>, node: &'a NodeCode, index: u32) -> Self {
        machine.context.namer = Namer::for_node(index);
        let (loaded, assumed, update) = (Inputs::NONE, Vec::new(), Update::default());
        Self {
            machine,
            node,
            index,
            loaded,
            assumed,
            is_unmet: false,
            tries_without_items: false,
            is_first: false,
            is_lenient: false,
            update,
        }
    }

    /// Gives the node its slots on the machine, which routines do without.
    #[inline]
    pub fn open(&mut self) {
        if self.machine.stack.values.len() < self.node.slots as usize {
            self.machine.stack.reclaim();
            self.machine.stack.grow_to(self.node.slots as usize);
        }
    }

    /// Brings `state` up to date, after what is on the `edited` inputs has changed. An empty one is filled.
    #[inline]
    pub fn run(
        &mut self,
        around: &impl Surroundings,
        edited: Inputs,
        is_narrowed: bool,
        state: &mut NodeState,
    ) {
        let node = self.node;
        self.is_first = state.ports.is_empty();
        let mut changed = Inputs::ALL.only_if(self.is_first || edited == Inputs::ALL);
        if node.is_plain && self.is_first {
            self.first_inputs(around, node.outputs.iter().map(|_| PortState::default()), state);
        } else if node.is_plain {
            for position in edited.positions(node.inputs.len()) {
                let new = self.receive(position, around.offer(position));
                changed |= Inputs::only(position).only_if(self.record(
                    Side::Input(position),
                    &mut state.ports[position],
                    new,
                ));
            }
        } else {
            if self.is_first {
                *state = NodeState::blank(node);
            }
            let edited = edited | changed;
            let is_reached = |output: &OutputCode| is_narrowed || output.reads.meets(edited);
            let tied =
                node.tied.only_if(node.tied.meets(edited) || node.outputs.iter().any(is_reached));
            changed |= self.run_inputs(around, edited | tied, state) | edited.within(node.tied);
        }
        let is_all = is_narrowed || changed == Inputs::ALL;
        let mut due = Outputs::NONE;
        for (position, (output, port)) in
            node.outputs.iter().zip(&state.ports[node.inputs.len()..]).enumerate()
        {
            due |= Outputs::only(position).only_if(is_all || output.depends_on(changed, port));
        }
        if due != Outputs::NONE {
            self.run_outputs(around, due, state);
        }
    }

    /// Fills the state of a plain node with its inputs, and with these outputs.
    #[inline]
    pub fn first_inputs(
        &mut self,
        around: &impl Surroundings,
        outputs: impl Iterator<Item = PortState>,
        state: &mut NodeState,
    ) {
        let mut ports = Vec::with_capacity(self.node.inputs.len() + self.node.outputs.len());
        ports.extend((0..self.node.inputs.len()).map(|it| self.receive(it, around.offer(it))));
        ports.extend(outputs);
        state.ports = ports.into();
    }

    fn run_outputs(&mut self, around: &impl Surroundings, due: Outputs, state: &mut NodeState) {
        let (node, mut values) = (self.node, SmallVec::new());
        let (inputs, outputs) = state.ports.split_at_mut(node.inputs.len());
        let read = self.compute_outputs(due, inputs, &mut values);
        // What is assumed of tied inputs can tell on an output that does not read them.
        let unread = read.filter(|_| node.is_plain).map(Unread::all_but).unwrap_or_default();
        let mut values = if read.is_some() { values.iter_mut() } else { Default::default() };
        for position in due.positions(outputs.len()) {
            let (side, port) = (Side::Output(position), &mut outputs[position]);
            match (values.next(), around.narrowing(position)) {
                (Some(value), None) if is_finished(&self.machine.context, value) => {
                    self.record(side, port, mem::take(value).into());
                }
                (value, narrowing) => {
                    let new = self.output(position, value, inputs, narrowing);
                    self.record(side, port, new);
                }
            }
            port.unread = unread;
        }
    }

    /// Evaluates these inputs and their requirements, and returns those whose values changed.
    pub fn run_inputs(
        &mut self,
        around: &impl Surroundings,
        wanted: Inputs,
        state: &mut NodeState,
    ) -> Inputs {
        let (node, mut changed) = (self.node, Inputs::NONE);
        let (mut tied, mut tied_slots) = (SmallVec::<[_; 8]>::new(), Vec::new());
        for position in node.input_order.iter().map(|&it| it as usize).filter(|&it| wanted.has(it))
        {
            let (received, slots) = if node.input_ports[position].is_variadic {
                let (list, slots) = self.receive_slots(position, around);
                // The slots' own fits count later.
                let fit = slots.iter().find_map(|slot| slot.fit).map(|_| Fit::Certain);
                (PortState { fit, ..list.into() }, Some(slots))
            } else {
                (self.receive(position, around.offer(position)), None)
            };
            if node.tied.has(position) {
                self.fill(position, &received.value);
                tied.push((position, received.fit));
                tied_slots.extend(slots);
            } else {
                changed |= self.record_input(position, state, received, slots);
            }
        }
        if !tied.is_empty() || (wanted == Inputs::ALL && !node.requirements.is_empty()) {
            self.open();
            self.loaded |= node.tied;
            self.assume_requirements(&mut tied);
            let mut tied_slots = tied_slots.into_iter();
            for (position, fit) in tied {
                let slot = self.machine.slot_mut(node.inputs[position].slot);
                let value = if slot.has(Traits::PENDING) { Value::default() } else { slot.clone() };
                let slots =
                    node.input_ports[position].is_variadic.then(|| tied_slots.next()).flatten();
                changed |=
                    self.record_input(position, state, PortState { fit, ..value.into() }, slots);
            }
        }
        changed
    }

    /// Returns the input if its value changed.
    #[inline]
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
        Inputs::only(position).only_if(self.record(
            Side::Input(position),
            &mut state.ports[position],
            new,
        ))
    }

    /// Stores the new state of a port, and returns whether its value changed.
    #[inline(always)]
    fn record(&mut self, side: Side, state: &mut PortState, new: PortState) -> bool {
        if self.is_first {
            *state = new;
            return true;
        }
        self.update.record(side, state, new)
    }

    /// An input that failed has no value. Its slot stays empty, so what reads it meets the error.
    #[inline]
    pub fn fill(&mut self, input: usize, value: &Value) {
        self.open();
        if !value.set.is_never() || !value.is_exact() {
            *self.machine.slot_mut(self.node.inputs[input].slot) = value.clone();
        }
    }

    #[inline]
    pub fn load(&mut self, inputs: Inputs, state: &[PortState]) {
        let missing = inputs.without(self.loaded);
        if missing != Inputs::NONE {
            for position in (0..self.node.inputs.len()).filter(|&it| missing.has(it)) {
                self.fill(position, &state[position].value);
            }
            self.loaded |= missing;
        }
    }

    /// Whether the machine has nothing to say that a routine would not.
    #[inline]
    fn allows_routines(&self) -> bool {
        self.machine.observing.is_none() && !self.machine.frame.module.is_for_checking
    }

    /// The unknowns that arise from here on belong to the port in this slot.
    #[inline]
    pub fn start_cell(&mut self, slot: u32) {
        self.machine.context.namer = Namer::for_node(self.index).for_port(slot);
    }

    /// The value of an expression in the node's body. A constant is not copied.
    #[inline]
    pub fn snippet(&mut self, snippet: Snippet) -> Outcome<Cow<'a, Value>> {
        let module = self.machine.frame.module;
        if let Some(known) =
            module.code.known(snippet.result).filter(|_| self.machine.observing.is_none())
        {
            return Ok(Cow::Borrowed(known));
        }
        self.open();
        let entered = self.machine.push_frame(module, Purpose::Result, snippet.entry);
        self.machine.finish(entered).map(Cow::Owned)
    }

    /// The value of a `let` or an output of the node.
    pub fn local(&mut self, local: u32) -> Outcome<&mut Value> {
        self.open();
        let slot = self.machine.frame.module.code.locals[local as usize].slot;
        if self.machine.slot_mut(slot).has(Traits::PENDING) {
            let entered = self.machine.enter_local(0, local);
            self.machine.complete(entered)?;
        }
        Ok(self.machine.slot_mut(slot))
    }

    fn fail(&mut self, side: Side, error: Error) {
        let error = error.under(&self.machine.context.budget.limits);
        self.update.faults.push((side, Fault::Evaluation(error)));
    }

    fn at(&self, error: Error, span: Span) -> Error {
        error.at(&self.machine.frame.module.origin, span)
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
