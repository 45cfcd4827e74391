//! Many edits with one inference at the end, or none of them.

use std::mem;

use navi_core::{NodeDefinition, Type, host::node::Edited, unknown::Value};

use crate::{
    Changes, Error, Graph, Input, NodeId, Output,
    node::{Feed, Node, Pin},
};

/// The edits that [`Graph::batch`] offers. Nothing is inferred until it ends, so nothing is refused
/// for its type: what does not fit becomes a problem.
#[derive(Debug)]
pub struct Batch<'g> {
    pub(crate) graph: &'g mut Graph,
    /// How to take back each step so far.
    journal: Vec<Undo>,
}

#[derive(Debug)]
enum Undo {
    Add(u32),
    Remove(Box<Node>),
    Feed(Pin, Feed),
    Narrow(Pin, Option<Box<Value>>),
    Rank(u32, i64),
}

impl Graph {
    /// Makes many edits, and then infers each node that they reach once. This is the fast way to
    /// open a document.
    ///
    /// ```
    /// # let scope = navi::Scope::standard().load("node Next { input n: int; output n = n + 1; }")?;
    /// let mut graph = navi::graph::Graph::new();
    /// let (next, changes) = graph.batch(|edit| {
    ///     let next = edit.add(scope.node("Next")?);
    ///     edit.force_set(next.input("n"), 8)?;
    ///     Ok::<_, navi::Error>(next)
    /// })?;
    /// assert_eq!(graph.type_of(next.output("n"))?.as_number(), Some(9.0));
    /// assert_eq!(changes.nodes_evaluated(), 1);
    /// # Ok::<(), navi::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The closure's own. The graph is then as it was, and so it is if the closure panics.
    pub fn batch<T, E>(
        &mut self,
        edits: impl FnOnce(&mut Batch<'_>) -> Result<T, E>,
    ) -> Result<(T, Changes), E> {
        let mut batch = Batch { graph: self, journal: Vec::with_capacity(32) };
        let result = edits(&mut batch)?;
        Ok((result, batch.commit()))
    }

    /// One edit that takes several steps.
    pub(crate) fn edit(
        &mut self,
        steps: impl FnOnce(&mut Batch<'_>) -> Result<(), Error>,
    ) -> Result<Changes, Error> {
        self.batch(steps).map(|((), changes)| changes)
    }
}

impl Batch<'_> {
    /// Adds a node with nothing on its inputs.
    pub fn add(&mut self, definition: NodeDefinition) -> NodeId {
        let id = self.graph.insert(definition);
        self.graph.touch(id.index, Edited::ALL);
        self.journal.push(Undo::Add(id.index));
        id
    }

    /// Removes a node and its wires.
    pub fn remove(&mut self, node: NodeId) -> Result<(), Error> {
        for pin in self.graph.node(node)?.wired_inputs() {
            self.feed(pin, Feed::Nothing);
        }
        let removed = self.graph.slots[node.index as usize].take();
        self.journal.extend(removed.map(|node| Undo::Remove(Box::new(node))));
        Ok(())
    }

    /// Gives an input a value, or a set of them, in place of whatever was on it.
    pub fn force_set(&mut self, input: Input<'_>, value: impl Into<Type>) -> Result<(), Error> {
        self.feed(self.graph.pin_to_feed(input)?, Feed::Value(value.into()));
        Ok(())
    }

    /// Like [`Graph::set_formula`], but keeps a value that cannot fit.
    pub fn force_set_formula(&mut self, input: Input<'_>, formula: &str) -> Result<(), Error> {
        let pin = self.graph.pin_to_feed(input)?;
        let value = self.graph.evaluate(pin.node, formula)?;
        self.feed(pin, Feed::Formula(Box::new(value)));
        Ok(())
    }

    /// Wires an output to an input, in place of whatever was on that input.
    ///
    /// # Errors
    ///
    /// [`Error::Cycle`].
    pub fn force_connect(&mut self, from: Output<'_>, to: Input<'_>) -> Result<(), Error> {
        let (from, to) = (self.graph.output_pin(from)?, self.graph.pin_to_feed(to)?);
        for (index, rank) in self.graph.ranks_for_wire(from.node, to.node)? {
            self.journal
                .push(Undo::Rank(index, mem::replace(&mut self.graph.at_mut(index).rank, rank)));
        }
        self.feed(to, Feed::Wire(from));
        Ok(())
    }

    /// See [`Graph::disconnect`].
    pub fn disconnect(&mut self, input: Input<'_>) -> Result<(), Error> {
        let pin = self.graph.input_pin(input)?;
        match self.graph.at(pin.node).feed(pin) {
            Feed::Slots(slots) => {
                (0..slots.len()).rev().for_each(|it| self.feed(pin.at(it), Feed::Nothing))
            }
            _ => self.feed(pin, Feed::Nothing),
        }
        Ok(())
    }

    /// Like [`Graph::narrow`], but if the output can have none of these values, that is a problem.
    pub fn narrow(&mut self, output: Output<'_>, known: impl Into<Type>) -> Result<(), Error> {
        self.narrow_to(self.graph.output_pin(output)?, known.into().into());
        Ok(())
    }

    /// Like [`narrow`](Self::narrow), with a formula as in [`Graph::set_formula`].
    pub fn narrow_formula(&mut self, output: Output<'_>, formula: &str) -> Result<(), Error> {
        let pin = self.graph.output_pin(output)?;
        let known = self.graph.evaluate(pin.node, formula)?;
        self.narrow_to(pin, known);
        Ok(())
    }

    fn narrow_to(&mut self, output: Pin, known: Value) {
        let earlier = self.graph.replace_narrowing(output, Some(Box::new(known)));
        self.journal.push(Undo::Narrow(output, earlier));
    }

    #[inline]
    pub(crate) fn feed(&mut self, input: Pin, feed: Feed) {
        let earlier = self.graph.replace_feed(input, feed);
        self.journal.push(Undo::Feed(input, earlier));
    }

    fn commit(&mut self) -> Changes {
        for step in self.journal.drain(..) {
            if let Undo::Remove(node) = step {
                self.graph.forget(node.id);
            }
        }
        self.graph.refresh()
    }
}

/// Takes back what has not been committed.
impl Drop for Batch<'_> {
    fn drop(&mut self) {
        let graph = &mut *self.graph;
        while let Some(step) = self.journal.pop() {
            match step {
                Undo::Add(index) => {
                    graph.slots[index as usize] = None;
                    graph.free_slots.push(index);
                }
                Undo::Remove(node) => {
                    let index = node.id.index as usize;
                    graph.slots[index] = Some(*node);
                }
                Undo::Feed(input, feed) => _ = graph.replace_feed(input, feed),
                Undo::Narrow(output, known) => _ = graph.replace_narrowing(output, known),
                Undo::Rank(index, rank) => graph.at_mut(index).rank = rank,
            }
        }
        for index in graph.touched.drain(..) {
            graph.slots[index as usize].iter_mut().for_each(|node| node.edited = Edited::default());
        }
    }
}
