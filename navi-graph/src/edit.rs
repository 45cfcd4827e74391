//! The edits. Each checks all that could refuse it before it changes anything.

use navi_core::{
    NodeDefinition, Type,
    base::few,
    eval::node::{Fault, Offer, Side},
    host::node as definition,
    host::node::Edited,
    unknown::{Term, Value},
};

use crate::{
    Changes, Error, Graph, Input, NodeId, Output,
    infer::Around,
    node::{Feed, Given, Node, Pin},
    order::Ranks,
    outlet::Outlets,
    state::State,
    step::{NARROWED, Step},
};

impl Graph {
    /// Adds a node with nothing on its inputs, or a copy of a group.
    pub fn add(&mut self, definition: NodeDefinition) -> NodeId {
        let id = match definition::guise(&definition) {
            Some(_) => self.insert_any(definition),
            None => self.insert_resting(definition),
        };
        self.commit();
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
        let (from, to) = (self.pin_to_draw(from)?, self.pin_to_feed(to)?);
        let ranks = self.ranks_for_wire(from.node, to.node)?;
        self.check_wire_at(from, to)?;
        Ok(self.connect_pins(from, to, ranks))
    }

    /// Like [`connect`](Self::connect), but keeps an impossible wire and lists it as a problem.
    ///
    /// # Errors
    ///
    /// [`Error::Cycle`].
    pub fn force_connect(&mut self, from: Output<'_>, to: Input<'_>) -> Result<Changes, Error> {
        let (from, to) = (self.pin_to_draw(from)?, self.pin_to_feed(to)?);
        let ranks = self.ranks_for_wire(from.node, to.node)?;
        Ok(self.connect_pins(from, to, ranks))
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

    /// A wire makes two unknowns one. If the source is a loose end that passes its own on, that one
    /// is renamed, so a chain can grow at its head without all the rest being inferred again.
    fn hand_over_unknown(&mut self, from: Pin, to: Pin) {
        let (source, target) = (self.at(from.node), self.at(to.node));
        if source.is_irregular
            || target.is_irregular
            || source.consumers().next().is_some()
            || target.consumers().next().is_none()
        {
            return;
        }
        let own_unknown = |node: &Node, input: usize| match (
            &node.feeds[input],
            &self.state_of(node).ports[input].value.about.term,
        ) {
            (Feed::Nothing | Feed::Unwired(_), &Term::Unknown(unknown))
                if !definition::is_tied(&node.definition, input) =>
            {
                Some(unknown)
            }
            _ => None,
        };
        let passed_on = &source.output(from.port as usize).value.about.term;
        let is_passed_on = |&input: &usize| {
            own_unknown(source, input).is_some_and(|it| *passed_on == Term::Unknown(it))
        };
        let Some((input, unknown)) =
            (0..source.feeds.len()).find(is_passed_on).zip(own_unknown(target, to.port as usize))
        else {
            return;
        };
        if unknown.node() == target.origin {
            self.touch(to.node, Edited::ALL);
            self.at_mut(to.node).origin = self.new_origin();
        }
        self.perform(Step::Feed(Pin::of(from.node, Side::Input(input)), Feed::Unwired(unknown)));
    }

    pub(crate) fn new_origin(&mut self) -> u32 {
        self.next_origin = self.next_origin.wrapping_add(1);
        self.next_origin
    }

    pub(crate) fn narrow_to(&mut self, output: Pin, known: Given) -> Result<Changes, Error> {
        self.check_narrowing(output, known.evaluated()?)?;
        self.put_narrowing(output, known);
        Ok(self.commit())
    }

    fn check_narrowing(&self, output: Pin, known: &Value) -> Result<(), Error> {
        let (node, side) = (self.at(output.node), Side::Output(output.port as usize));
        let now = self.port(node, side);
        if known.is_exact()
            && !now.is_widened
            && !node.is_irregular
            && now.value.set.overlaps(&known.set)
        {
            return Ok(());
        }
        let (around, mut state) = (
            Around::new(self, node).narrowed(output.port as usize, known),
            self.state_of(node).clone(),
        );
        let update = node.update(&around, NARROWED, false, &mut state);
        if update.faults.iter().any(|it| it.0 == side && matches!(it.1, Fault::Contradiction(_))) {
            return Err(Error::Contradiction(node.port_in(&state, side).value.set.clone()));
        }
        Ok(())
    }

    pub(crate) fn put_narrowing(&mut self, output: Pin, known: Given) {
        let takes_back =
            !known.is_formula && known.value.as_ref().is_ok_and(|it| it.set == Type::any());
        self.at_mut(output.node).outlets[output.port as usize].forget_observed();
        self.perform(Step::Narrow(output, (!takes_back).then(|| Box::new(known))));
    }

    fn connect_pins(&mut self, from: Pin, to: Pin, ranks: Ranks) -> Changes {
        if !ranks.is_empty() {
            self.set_ranks(ranks);
        }
        self.hand_over_unknown(from, to);
        self.feed(to, Feed::Wire(from))
    }

    #[inline]
    pub(crate) fn feed(&mut self, input: Pin, feed: Feed) -> Changes {
        self.put(input, feed);
        self.commit()
    }

    /// Replaces what is on an input, as a part of the edit under way. The ranks must suit a wire.
    #[inline(always)]
    pub(crate) fn put(&mut self, input: Pin, feed: Feed) {
        let source = feed.source();
        let earlier = self.replace_feed(input, feed);
        self.history.note(Step::Feed(input, earlier));
        if let Some(source) = source.filter(|_| self.group_count > 0) {
            self.mend_borders_for(source, input);
        }
    }

    /// Adds a node with nothing on its ports and no state, as a part of the edit under way.
    fn insert_blank(&mut self, id: NodeId, definition: NodeDefinition) -> &mut Node {
        let index = self.free_slots.last().copied().unwrap_or(self.slots.len() as u32);
        let (id, origin, rank) = (NodeId { index, ..id }, self.new_origin(), self.next_rank + 1);
        self.next_rank = rank;
        self.history.note(Step::Node(index, None));
        let (code, is_irregular) =
            (definition::code(&definition), definition::guise(&definition).is_some());
        let (feeds, outputs) = match code.has_slots || is_irregular {
            true => (
                definition.inputs().iter().map(Feed::at_first).collect(),
                definition.outputs().len(),
            ),
            false => (code.inputs.iter().map(|_| Feed::Nothing).collect(), code.outputs.len()),
        };
        let place = self.vacancy(id);
        few::fill(
            place,
            Some(Node {
                id,
                definition,
                rank,
                origin,
                feeds,
                outlets: Outlets::new(outputs),
                state: State::default(),
                problems: Default::default(),
                edited: Edited::default(),
                is_irregular,
                may_feed_brief: false,
                extra: None,
            }),
        );
        self.at_mut(index)
    }

    /// Adds a node that is inferred when the edit under way ends.
    #[inline]
    pub(crate) fn insert_plain(&mut self, id: NodeId, definition: NodeDefinition) -> NodeId {
        let node = self.insert_blank(id, definition);
        node.edited = Edited::ALL;
        let index = node.id.index;
        few::make_room(&mut self.touched);
        self.touched.push(index);
        NodeId { index, ..id }
    }

    #[inline]
    pub(crate) fn insert_any(&mut self, definition: NodeDefinition) -> NodeId {
        if definition::guise(&definition).is_some()
            && let Some(copy) = self.insert_copy(&definition)
        {
            return copy;
        }
        let id = self.issuer.issue();
        self.insert_plain(id, definition)
    }

    fn insert_resting(&mut self, definition: NodeDefinition) -> NodeId {
        let id = self.issuer.issue();
        let node = self.insert_blank(id, definition);
        let id = node.id;
        match node.placed().resting() {
            Some(resting) => few::fill(node.state.whole_mut(), resting),
            None => self.touch(id.index, Edited::ALL),
        }
        id
    }
}
