//! What inference and the checker ask of the body of a node. The host's frame has its slots.

use std::borrow::Cow;
use std::ptr;

use super::frame::{Mode, Purpose};
use super::{Machine, Outcome, ValueRef};
use crate::error::chain::extend_cycle;
use crate::program::code::Implementation;
use crate::program::instruction::Callee;
use crate::program::node_code::{InputCode, Inputs, NodeCode, PortState, Snippet};
use crate::unknown::Value;

/// An input that failed has no value. Its slot stays empty, so what reads it meets the error.
fn has_failed(input: &Value) -> bool {
    input.set.is_never() && input.is_exact()
}

impl<'a> Machine<'a> {
    /// Gives a node its slots, if it has none yet. That must come before any of its code runs.
    pub fn open_node(&mut self, node: &NodeCode) {
        self.add_slots(node.slots);
    }

    /// The code reads an input whose slot is empty from these.
    pub fn lend_inputs(&mut self, inputs: &'a [PortState]) {
        self.inputs = inputs;
    }

    /// Those of the lent inputs that have had a say so far.
    pub fn inputs_read(&self) -> Inputs {
        self.inputs_read
    }

    pub fn read_input(&mut self, position: usize) -> Option<&'a Value> {
        self.inputs_read |= Inputs::only(position);
        self.inputs.get(position).map(|it| &it.value).filter(|it| !has_failed(it))
    }

    pub fn set_input(&mut self, input: &InputCode, value: Value) {
        if !has_failed(&value) {
            *self.slot_mut(input.slot) = self.keep(value);
        }
    }

    pub fn set_slot(&mut self, slot: u32, value: Value) {
        *self.slot_mut(slot) = self.keep(value);
    }

    /// What a slot has, which is `never` until it is computed.
    pub fn slot(&self, slot: u32) -> &Value {
        self.arena.get(self.stack[self.frame.slot(slot)])
    }

    /// The value of a `let` or an output.
    pub fn local(&mut self, local: u32) -> Outcome<&Value> {
        let slot = self.frame.module.code.locals[local as usize].slot;
        if !self.slot_mut(slot).is_computed() {
            let entered = self.compute_local(0, local);
            self.complete(entered)?;
        }
        Ok(self.slot(slot))
    }

    /// The value of an expression. A constant is not copied.
    pub fn snippet(&mut self, node: &NodeCode, snippet: Snippet) -> Outcome<Cow<'a, Value>> {
        let module = self.frame.module;
        if let Some(known) = module.code.known(snippet.result).filter(|_| self.observing.is_none())
        {
            return Ok(Cow::Borrowed(known));
        }
        self.open_node(node);
        let entered = self.push_frame(module, Purpose::Result, snippet.entry);
        self.finish(entered).map(Cow::Owned)
    }

    /// Whether a function returns its very argument, without making any value or calling the host.
    pub fn hands_back(mut self, callee: Callee, argument: &'a Value) -> bool {
        if let Implementation::Native(native) = self.callee(callee).1.implementation {
            return native.role.keeps(&argument.set);
        }
        self.is_data = true;
        let mut call = || {
            let made = self.arena.made();
            self.stack.push(ValueRef::Borrowed(argument));
            let entered = self.call(callee, 1, Mode::Run);
            self.complete(entered).is_ok()
                && matches!(self.pop(), ValueRef::Borrowed(result) if ptr::eq(result, argument))
                && self.arena.made() == made
        };
        // The first call may have constants to compute.
        call() || call()
    }

    /// The declared type of an input, which may read the other inputs but not this one.
    pub fn declared(&mut self, node: &NodeCode, input: &InputCode) -> Outcome<Cow<'a, Value>> {
        if input.bound.result.is_constant() {
            return self.snippet(node, input.bound);
        }
        self.open_node(node);
        *self.slot_mut(input.slot) = ValueRef::Forcing;
        let declared = self.snippet(node, input.bound);
        *self.slot_mut(input.slot) = ValueRef::Pending;
        let name = &self.frame.module.code.locals[input.local as usize].name;
        declared.map_err(|error| extend_cycle(error, input.slot as usize, name))
    }
}
