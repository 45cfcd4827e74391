//! Many edits with one inference at the end, or none of them.

use navi_core::{
    NodeDefinition, Type, base::few, eval::node::Side, host::node::code, types::move_to,
};

use crate::{
    Changes, Error, Graph, Input, NodeId, Output,
    formula::Named,
    node::{Feed, Node, Pin},
    step::Step,
};

/// The edits that [`Graph::batch`] offers. Nothing is inferred until it ends, so nothing is refused
/// for its type: what does not fit becomes a problem.
#[derive(Debug)]
pub struct Batch<'g> {
    pub(crate) graph: &'g mut Graph,
}

impl Graph {
    /// Makes many edits, and then infers each node that they reach once. They are one edit for
    /// undoing.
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
        let mut batch = Batch { graph: self };
        let result = edits(&mut batch)?;
        Ok((result, batch.graph.commit()))
    }

    /// A new node, and the position of an input with nothing on it. Most edits of a batch go there.
    #[inline(always)]
    fn untouched(&mut self, input: Input<'_>) -> Option<(&mut Node, usize)> {
        let node = self.slots.get_mut(input.node().index as usize)?.as_mut()?;
        (node.is_regular(input.node()) && node.state.is_empty() && input.slot().is_none())
            .then_some(())?;
        let port = code(&node.definition).input_names.position(input.name())?;
        matches!(node.feeds.get(port)?, Feed::Nothing).then_some((node, port))
    }

    /// Wires an earlier node to such an input.
    #[inline(always)]
    fn wire_untouched(&mut self, from: Output<'_>, to: Input<'_>) -> Option<()> {
        let source = self.regular(from.node()).filter(|_| self.group_count == 0)?;
        let output = code(&source.definition).output_names.position(from.name())?;
        let rank = source.rank;
        let (target, input) = self.untouched(to).filter(|it| rank < it.0.rank)?;
        let from = Pin::of(from.node().index, Side::Output(output));
        let to = Pin::of(to.node().index, Side::Input(input));
        few::fill(&mut target.feeds[input], Feed::Wire(from));
        let source = self.at_mut(from.node);
        source.outlets[output].consumers.push(to);
        source.may_feed_brief = true;
        self.history.note(Step::Feed(to, Feed::Nothing));
        Some(())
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
    /// See [`Graph::add`].
    #[inline]
    pub fn add(&mut self, definition: NodeDefinition) -> NodeId {
        self.graph.insert_any(definition)
    }

    /// Removes a node and its wires, or a group and all that is in it.
    pub fn remove(&mut self, node: NodeId) -> Result<(), Error> {
        let graph = &mut *self.graph;
        let root = graph.node(node)?.id.index;
        let groups: Vec<_> = graph.ancestors(root).collect();
        let within = graph.within(root);
        for group in groups {
            graph.edit_border(group, |graph, aliases| {
                aliases
                    .iter_mut()
                    .for_each(|side| side.retain(|it| !graph.is_within(it.1.node, root)))
            });
        }
        for index in within.into_iter().rev() {
            graph
                .at(index)
                .wired_inputs()
                .into_iter()
                .for_each(|pin| graph.put(pin, Feed::Nothing));
            while let Some(position) = graph
                .names
                .iter()
                .position(|it| matches!(it.1, Named::Port(id, _) if id.index == index))
            {
                graph.perform(Step::Name(position, None));
            }
            if graph.at(index).parent().is_some() {
                graph.perform(Step::Parent(index, None));
            }
            graph.perform(Step::Node(index, None));
        }
        Ok(())
    }

    /// Gives an input a value, or a set of them, in place of whatever was on it.
    #[inline]
    pub fn force_set(&mut self, input: Input<'_>, value: impl Into<Type>) -> Result<(), Error> {
        match self.graph.untouched(input) {
            // Undoing takes a new node away whole, so a first value on it needs no step.
            Some((node, port)) => {
                let (value, feed) = (value.into(), &mut node.feeds[port]);
                few::fill(feed, Feed::Value(Type::never()));
                if let Feed::Value(place) = feed {
                    move_to(value, place);
                }
            }
            None => self.replace_value(input, value.into())?,
        }
        Ok(())
    }

    #[inline(never)]
    fn replace_value(&mut self, input: Input<'_>, value: Type) -> Result<(), Error> {
        self.graph.put(self.graph.pin_to_feed(input)?, Feed::Value(value));
        Ok(())
    }

    /// Like [`Graph::set_formula`], but keeps a value that cannot fit.
    pub fn force_set_formula(&mut self, input: Input<'_>, formula: &str) -> Result<(), Error> {
        let pin = self.graph.pin_to_feed(input)?;
        let given = self.graph.evaluate(pin.node, formula);
        given.evaluated()?;
        self.graph.put(pin, Feed::Given(Box::new(given)));
        Ok(())
    }

    /// Wires an output to an input, in place of whatever was on that input.
    ///
    /// # Errors
    ///
    /// [`Error::Cycle`].
    pub fn force_connect(&mut self, from: Output<'_>, to: Input<'_>) -> Result<(), Error> {
        self.graph.wire_untouched(from, to).map_or_else(|| self.wire(from, to, Feed::Wire), Ok)
    }

    #[inline(never)]
    pub(crate) fn wire(
        &mut self,
        from: Output<'_>,
        to: Input<'_>,
        wire: fn(Pin) -> Feed,
    ) -> Result<(), Error> {
        let (from, to) = (self.graph.pin_to_draw(from)?, self.graph.pin_to_feed(to)?);
        self.graph.set_ranks(self.graph.ranks_for_wire(from.node, to.node)?);
        self.graph.put(to, wire(from));
        Ok(())
    }

    /// See [`Graph::disconnect`].
    pub fn disconnect(&mut self, input: Input<'_>) -> Result<(), Error> {
        let pin = self.graph.input_pin(input)?;
        match self.graph.at(pin.node).feed(pin) {
            Feed::Slots(slots) => {
                (0..slots.len()).rev().for_each(|it| self.graph.put(pin.at(it), Feed::Nothing))
            }
            _ => self.graph.put(pin, Feed::Nothing),
        }
        Ok(())
    }

    /// Like [`Graph::narrow`], but if the output can have none of these values, that is a problem.
    pub fn narrow(&mut self, output: Output<'_>, known: impl Into<Type>) -> Result<(), Error> {
        self.graph.put_narrowing(self.graph.output_pin(output)?, known.into().into());
        Ok(())
    }

    /// Like [`narrow`](Self::narrow), with a formula as in [`Graph::set_formula`].
    pub fn narrow_formula(&mut self, output: Output<'_>, formula: &str) -> Result<(), Error> {
        let pin = self.graph.pin_to_draw(output)?;
        let known = self.graph.evaluate(pin.node, formula);
        known.evaluated()?;
        self.graph.put_narrowing(pin, known);
        Ok(())
    }

    /// Steps that can only be checked once they are made. The closure may well go on after an error.
    pub(crate) fn all_or_nothing<T>(
        &mut self,
        steps: impl FnOnce(&mut Graph) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let before = self.graph.history.unfinished;
        steps(self.graph).inspect_err(|_| self.graph.take_back_to(before))
    }
}

/// Takes back what has not been committed.
impl Drop for Batch<'_> {
    fn drop(&mut self) {
        self.graph.roll_back();
    }
}
