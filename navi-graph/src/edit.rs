//! The edits. Each checks all that could refuse it before it changes anything.

use std::{
    mem,
    sync::atomic::{AtomicU64, Ordering::Relaxed},
};

use navi_core::{
    NodeDefinition, PortDefinition, Type,
    eval::node::{Fault, Offer, Side},
    host::node as definition,
    host::node::Edited,
    program::node::{Inputs, NodeState},
    unknown::Term,
    unknown::Value,
};

use crate::{
    Changes, Error, Graph, Input, NodeId, Output,
    formula::Named,
    infer::Around,
    node::{Feed, Node, Outlet, Pin},
    order::Ranks,
};

const NARROWED: Edited = Edited { inputs: Inputs::NONE, narrowings: true };

impl Graph {
    /// Adds a node with nothing on its inputs.
    pub fn add(&mut self, definition: NodeDefinition) -> NodeId {
        let id = self.insert(definition);
        match self.at(id.index).placed().resting() {
            Some(state) => self.at_mut(id.index).state = state,
            None => {
                self.touch(id.index, Edited::ALL);
                self.refresh();
            }
        }
        id
    }

    /// Removes a node and its wires.
    pub fn remove(&mut self, node: NodeId) -> Result<Changes, Error> {
        self.edit(|edit| edit.remove(node))
    }

    /// Wires an output to an input, in place of whatever was on that input.
    ///
    /// # Errors
    ///
    /// [`Error::Cycle`], or [`Error::Mismatch`] or [`Error::Unmet`] if the wire is impossible.
    pub fn connect(&mut self, from: Output<'_>, to: Input<'_>) -> Result<Changes, Error> {
        let (from, to) = (self.output_pin(from)?, self.pin_to_feed(to)?);
        let ranks = self.ranks_for_wire(from.node, to.node)?;
        self.check_wire_at(from, to)?;
        Ok(self.wire(from, to, ranks))
    }

    /// Like [`connect`](Self::connect), but keeps an impossible wire and lists it as a problem.
    ///
    /// # Errors
    ///
    /// [`Error::Cycle`].
    pub fn force_connect(&mut self, from: Output<'_>, to: Input<'_>) -> Result<Changes, Error> {
        let (from, to) = (self.output_pin(from)?, self.pin_to_feed(to)?);
        let ranks = self.ranks_for_wire(from.node, to.node)?;
        Ok(self.wire(from, to, ranks))
    }

    /// Gives an input a value, or a set of them, in place of whatever was on it.
    ///
    /// # Errors
    ///
    /// [`Error::Mismatch`] or [`Error::Unmet`] if it cannot fit.
    pub fn set(&mut self, input: Input<'_>, value: impl Into<Type>) -> Result<Changes, Error> {
        let value = value.into();
        let pin = self.pin_to_feed(input)?;
        self.check_offer(pin, Offer::Set(&value))?;
        Ok(self.feed(pin, Feed::Value(value)))
    }

    /// Like [`set`](Self::set), but keeps a value that cannot fit and lists it as a problem.
    pub fn force_set(
        &mut self,
        input: Input<'_>,
        value: impl Into<Type>,
    ) -> Result<Changes, Error> {
        Ok(self.feed(self.pin_to_feed(input)?, Feed::Value(value.into())))
    }

    /// Takes the wire or the value off an input, or off all the slots of a variadic one.
    pub fn disconnect(&mut self, input: Input<'_>) -> Result<Changes, Error> {
        self.edit(|edit| edit.disconnect(input))
    }

    /// Tells the graph that an output lies within `known`, as when its file has been loaded.
    ///
    /// This replaces any earlier narrowing, and stays when the node's inputs change. To take it
    /// back, narrow to [`Type::any`].
    ///
    /// # Errors
    ///
    /// [`Error::Contradiction`] if the output has values, but none in `known`.
    pub fn narrow(&mut self, output: Output<'_>, known: impl Into<Type>) -> Result<Changes, Error> {
        self.narrow_to(self.output_pin(output)?, known.into().into())
    }

    pub(crate) fn narrow_to(&mut self, output: Pin, known: Value) -> Result<Changes, Error> {
        let (node, side) = (self.at(output.node), Side::Output(output.port as usize));
        let (around, mut state) =
            (Around::new(self, node).narrowed(output.port as usize, &known), node.state.clone());
        let update = node.placed().update(&around, NARROWED, false, &mut state);
        if update.faults.iter().any(|it| it.0 == side && matches!(it.1, Fault::Contradiction(_))) {
            return Err(Error::Contradiction(
                state.ports[node.feeds.len() + output.port as usize].value.set.clone(),
            ));
        }
        self.replace_narrowing(output, Some(Box::new(known)));
        Ok(self.refresh())
    }

    fn wire(&mut self, from: Pin, to: Pin, ranks: Ranks) -> Changes {
        for (index, rank) in ranks {
            self.at_mut(index).rank = rank;
        }
        self.hand_over_unknown(from, to);
        self.feed(to, Feed::Wire(from))
    }

    /// A wire makes two unknowns one. If the source is a loose end that passes its own on, that one
    /// is renamed, so a chain can grow at its head without all the rest being inferred again.
    fn hand_over_unknown(&mut self, from: Pin, to: Pin) {
        let (source, target) = (self.at(from.node), self.at(to.node));
        if source.consumers().next().is_some() || target.consumers().next().is_none() {
            return;
        }
        let own_unknown = |node: &Node, input: usize| match (
            &node.feeds[input],
            &node.state.ports[input].value.about.term,
        ) {
            (Feed::Nothing | Feed::Unwired(_), &Term::Unknown(unknown))
                if !definition::is_tied(&node.definition, input) =>
            {
                Some(unknown)
            }
            _ => None,
        };
        let passed_on = &source.port(Side::Output(from.port as usize)).value.about.term;
        let is_passed_on = |&input: &usize| {
            own_unknown(source, input).is_some_and(|it| *passed_on == Term::Unknown(it))
        };
        let Some((input, unknown)) =
            (0..source.feeds.len()).find(is_passed_on).zip(own_unknown(target, to.port as usize))
        else {
            return;
        };
        if unknown.node() == target.origin {
            self.at_mut(to.node).origin = self.new_origin();
            self.touch(to.node, Edited::ALL);
        }
        self.replace_feed(
            Pin { node: from.node, port: input as u32, slot: None },
            Feed::Unwired(unknown),
        );
    }

    pub(crate) fn new_origin(&mut self) -> u32 {
        self.next_origin = self.next_origin.wrapping_add(1);
        self.next_origin
    }

    #[inline]
    pub(crate) fn feed(&mut self, input: Pin, feed: Feed) -> Changes {
        self.replace_feed(input, feed);
        self.refresh()
    }

    /// Makes room for a node, which has no state yet.
    pub(crate) fn insert(&mut self, definition: NodeDefinition) -> NodeId {
        static NEXT_STAMP: AtomicU64 = AtomicU64::new(0);
        let index = self.free_slots.pop().unwrap_or_else(|| {
            self.slots.push(None);
            (self.slots.len() - 1) as u32
        });
        let id = NodeId { stamp: NEXT_STAMP.fetch_add(1, Relaxed), index };
        let origin = self.new_origin();
        let unfed = |port: &PortDefinition| match port.is_variadic() {
            true => Feed::Slots(Box::default()),
            false => Feed::Nothing,
        };
        self.next_rank += 1;
        self.slots[index as usize] = Some(Node {
            id,
            rank: self.next_rank,
            origin,
            feeds: definition.inputs().iter().map(unfed).collect(),
            outlets: definition.outputs().iter().map(|_| Outlet::default()).collect(),
            state: NodeState::default(),
            problems: Box::default(),
            edited: Edited::default(),
            definition,
        });
        id
    }

    /// Drops all that refers to a node that has been removed.
    pub(crate) fn forget(&mut self, node: NodeId) {
        self.free_slots.push(node.index);
        self.troubled.remove(&node);
        self.names.retain(|it| !matches!(it.1, Named::Port(id, _) if id == node));
    }

    /// Returns what was on the input.
    pub(crate) fn replace_feed(&mut self, input: Pin, feed: Feed) -> Feed {
        if let Feed::Wire(old) = *self.at(input.node).feed(input) {
            let consumers = &mut self.at_mut(old.node).outlets[old.port as usize].consumers;
            consumers
                .iter()
                .rposition(|&consumer| consumer == input)
                .map(|at| consumers.swap_remove(at));
        }
        if let Feed::Wire(new) = feed {
            self.at_mut(new.node).outlets[new.port as usize].consumers.push(input);
        }
        self.touch(input.node, Edited::input(input.port as usize));
        self.at_mut(input.node).replace_feed(input, feed)
    }

    pub(crate) fn replace_narrowing(
        &mut self,
        output: Pin,
        known: Option<Box<Value>>,
    ) -> Option<Box<Value>> {
        self.touch(output.node, NARROWED);
        mem::replace(&mut self.at_mut(output.node).outlets[output.port as usize].narrowing, known)
    }
}
