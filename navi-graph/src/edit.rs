//! The edits. Each checks all that could refuse it before it changes anything.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use navi_core::{NodeDefinition, Type, host::node::OutputState};

use crate::{
    Changes, Error, Graph, Input, NodeId, Output,
    graph::{Feed, Node, Outlet, Pin},
    infer::{Plan, State, infer},
    order::Ranks,
};

impl Graph {
    /// Adds a node with nothing on its inputs.
    pub fn add(&mut self, definition: NodeDefinition) -> NodeId {
        static NEXT_STAMP: AtomicU64 = AtomicU64::new(0);
        let index = self.free_slots.pop().unwrap_or_else(|| {
            self.slots.push(None);
            (self.slots.len() - 1) as u32
        });
        let id = NodeId { stamp: NEXT_STAMP.fetch_add(1, Relaxed), index };
        self.next_rank += 1;
        let node = Node {
            id,
            rank: self.next_rank,
            feeds: vec![Feed::Nothing; definition.inputs().len()].into(),
            outlets: vec![Outlet::default(); definition.outputs().len()].into(),
            state: State::default(),
            definition,
        };
        let state = infer(&node, &self.offers(&node, &Plan::default()));
        self.slots[index as usize] = Some(node);
        self.store(index, state);
        id
    }

    /// Removes a node and its wires.
    pub fn remove(&mut self, node: NodeId) -> Result<Changes, Error> {
        for port in 0..self.node(node)?.feeds.len() as u32 {
            self.replace_feed(Pin { node: node.index, port }, Feed::Nothing);
        }
        let consumers: Vec<_> = self.at(node.index).consumers().collect();
        for consumer in &consumers {
            self.at_mut(consumer.node).feeds[consumer.port as usize] = Feed::Nothing;
        }
        self.slots[node.index as usize] = None;
        self.free_slots.push(node.index);
        self.troubled.remove(&node);
        Ok(self.refresh(consumers.iter().map(|consumer| consumer.node)))
    }

    /// Wires an output to an input, in place of whatever was on that input.
    ///
    /// # Errors
    ///
    /// [`Error::Cycle`], or [`Error::Mismatch`] if the wire is impossible.
    pub fn connect(&mut self, from: Output<'_>, to: Input<'_>) -> Result<Changes, Error> {
        let (from, to) = (self.output_pin(from)?, self.input_pin(to)?);
        let ranks = self.ranks_for_wire(from.node, to.node)?;
        self.check_offer(to, &self.sort_of(from))?;
        Ok(self.wire(from, to, ranks))
    }

    /// Like [`connect`](Self::connect), but keeps an impossible wire and lists it as a problem.
    ///
    /// # Errors
    ///
    /// [`Error::Cycle`].
    pub fn force_connect(&mut self, from: Output<'_>, to: Input<'_>) -> Result<Changes, Error> {
        let (from, to) = (self.output_pin(from)?, self.input_pin(to)?);
        let ranks = self.ranks_for_wire(from.node, to.node)?;
        Ok(self.wire(from, to, ranks))
    }

    /// Gives an input a value, or a set of them, in place of whatever was on it.
    ///
    /// # Errors
    ///
    /// [`Error::Mismatch`] if it cannot fit.
    pub fn set(&mut self, input: Input<'_>, value: impl Into<Type>) -> Result<Changes, Error> {
        let value = value.into();
        self.check_offer(self.input_pin(input)?, &value)?;
        self.force_set(input, value)
    }

    /// Like [`set`](Self::set), but keeps a value that cannot fit and lists it as a problem.
    pub fn force_set(
        &mut self,
        input: Input<'_>,
        value: impl Into<Type>,
    ) -> Result<Changes, Error> {
        Ok(self.feed(self.input_pin(input)?, Feed::Value(value.into())))
    }

    /// Takes the wire or the value off an input.
    pub fn disconnect(&mut self, input: Input<'_>) -> Result<Changes, Error> {
        Ok(self.feed(self.input_pin(input)?, Feed::Nothing))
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
        let (pin, known, no_plan) = (self.output_pin(output)?, known.into(), Plan::default());
        let node = self.at(pin.node);
        let (_, outputs) =
            navi_core::host::node::evaluate(&node.definition, &self.offers(node, &no_plan));
        if let OutputState::Value(inferred) = &outputs[pin.port as usize]
            && !inferred.overlaps(&known)
        {
            return Err(Error::Contradiction(inferred.clone()));
        }
        self.at_mut(pin.node).outlets[pin.port as usize].narrowing = Some(known);
        Ok(self.refresh([pin.node]))
    }

    fn wire(&mut self, from: Pin, to: Pin, ranks: Ranks) -> Changes {
        for (index, rank) in ranks {
            self.at_mut(index).rank = rank;
        }
        self.feed(to, Feed::Wire(from))
    }

    fn feed(&mut self, input: Pin, feed: Feed) -> Changes {
        self.replace_feed(input, feed);
        self.refresh([input.node])
    }

    fn replace_feed(&mut self, input: Pin, feed: Feed) {
        if let Feed::Wire(old) = self.at(input.node).feeds[input.port as usize] {
            let consumers = &mut self.at_mut(old.node).outlets[old.port as usize].consumers;
            consumers
                .iter()
                .rposition(|&consumer| consumer == input)
                .map(|at| consumers.swap_remove(at));
        }
        if let Feed::Wire(new) = feed {
            self.at_mut(new.node).outlets[new.port as usize].consumers.push(input);
        }
        self.at_mut(input.node).feeds[input.port as usize] = feed;
    }
}
