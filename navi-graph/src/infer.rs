//! Evaluates nodes, and follows a change downstream.

use std::{
    cmp::Reverse,
    collections::{BTreeSet, BinaryHeap},
    mem,
};

use ahash::HashMap;
use navi_core::{
    Type,
    base::{few, sort},
    eval::node::{Feeds, Offer, Side, Surroundings, Update},
    host::node::{Edited, Placed},
    program::node::NodeState,
    unknown::Value,
};
use once_cell::sync::Lazy;

use crate::{
    Changes, Graph, Problem,
    node::{Feed, Node, Pin},
    problem,
    state::{OutputStates, State},
    twins::{self, Twins},
};

/// What a wire from an output without a value carries. Anything else would spread the problem.
static ANYTHING: Lazy<Type> = Lazy::new(Type::any);

/// States that an edit would give, by node. They stand in for the stored ones.
pub(crate) type Plan = HashMap<u32, NodeState>;

/// What is on the ports of a node, perhaps as it would be after an edit.
#[derive(Clone, Copy)]
pub(crate) struct Around<'a> {
    pub graph: &'a Graph,
    node: &'a Node,
    plan: Option<&'a Plan>,
    replaced: Option<(Pin, Offer<'a>)>,
    /// Has anything on the free slots of the replaced input, and this many more slots.
    padding: Option<usize>,
    narrowed: Option<(usize, &'a Value)>,
    /// What the wires for each item offer.
    items: &'a [(Side, Type)],
    ignores_narrowings: bool,
}

impl<'a> Around<'a> {
    #[inline]
    pub fn new(graph: &'a Graph, node: &'a Node) -> Self {
        Self {
            graph,
            node,
            plan: None,
            replaced: None,
            padding: None,
            narrowed: None,
            items: &[],
            ignores_narrowings: false,
        }
    }

    pub fn after(self, plan: &'a Plan) -> Self {
        Self { plan: Some(plan), ..self }
    }

    pub fn narrowed(self, output: usize, known: &'a Value) -> Self {
        Self { narrowed: Some((output, known)), ..self }
    }

    pub fn with(self, input: Pin, offer: Offer<'a>) -> Self {
        let is_own = input.node == self.node.id.index;
        Self { replaced: is_own.then_some((input, offer)), ..self }
    }

    pub fn padded(self, slots: usize) -> Self {
        Self { padding: Some(slots), ..self }
    }

    pub fn for_items<'i>(self, items: &'i [(Side, Type)], ignores_narrowings: bool) -> Around<'i>
    where
        'a: 'i,
    {
        Around { items, ignores_narrowings, ..self }
    }

    pub fn replaces(&self, input: Pin) -> bool {
        self.replaced.is_some_and(|it| it.0 == input)
    }

    #[inline]
    pub fn wire_from(&self, output: Pin) -> Offer<'a> {
        let (source, port) = (self.graph.at(output.node), output.port as usize);
        let planned = self.plan.and_then(|plan| plan.get(&output.node));
        let state = planned.map(|state| source.port_in(state, Side::Output(port)));
        carried(&state.unwrap_or_else(|| source.output(port)).value)
    }

    /// What is on an input or a slot.
    pub fn at(&self, side: Side) -> Offer<'_> {
        match side {
            Side::Input(input) => self.offer(input),
            Side::Slot(input, slot) => self.slot(input, slot),
            Side::Output(_) => Offer::Nothing,
        }
    }

    #[inline(always)]
    fn offer_of(&self, side: Side, feed: &'a Feed) -> Offer<'a> {
        match feed {
            Feed::Wire(source) => self.wire_from(*source),
            Feed::Each(_) => {
                Offer::Set(self.items.iter().find(|it| it.0 == side).map_or(&ANYTHING, |it| &it.1))
            }
            _ => self.graph.offer_on(feed),
        }
    }
}

/// What a wire from an output with this value offers.
#[inline]
pub(crate) fn carried(value: &Value) -> Offer<'_> {
    if value.set.is_never() { Offer::Set(&ANYTHING) } else { Offer::Wire(value) }
}

impl Surroundings for Around<'_> {
    #[inline(always)]
    fn offer(&self, input: usize) -> Offer<'_> {
        match self.replaced {
            Some((pin, offer)) if pin.side() == Side::Input(input) => offer,
            _ => self.offer_of(Side::Input(input), &self.node.feeds[input]),
        }
    }

    fn slot_count(&self, input: usize) -> usize {
        let count = self.node.feeds[input].leaves().len();
        match self.replaced.map(|it| it.0.side()) {
            Some(Side::Slot(own, slot)) if own == input => {
                count.max(slot + 1) + self.padding.unwrap_or(0)
            }
            _ => count,
        }
    }

    fn slot(&self, input: usize, slot: usize) -> Offer<'_> {
        let feed = self.node.feeds[input].leaves().get(slot).unwrap_or(&Feed::Nothing);
        match (self.replaced, feed) {
            (Some((pin, offer)), _) if pin.side() == Side::Slot(input, slot) => offer,
            (Some((pin, _)), Feed::Nothing)
                if pin.port as usize == input && self.padding.is_some() =>
            {
                Offer::Open
            }
            _ => self.offer_of(Side::Slot(input, slot), feed),
        }
    }

    #[inline]
    fn narrowing(&self, output: usize) -> Option<&Value> {
        let own = self.narrowed.filter(|it| it.0 == output).map(|it| it.1);
        own.or_else(|| self.node.outlets[output].known()).filter(|_| !self.ignores_narrowings)
    }
}

/// What is on the ports of a node now.
struct Present<'a> {
    graph: &'a Graph,
    node: &'a Node,
}

impl<'a> Feeds<'a> for Present<'a> {
    #[inline(always)]
    fn try_each(&self, mut visit: impl FnMut(usize, Offer<'a>) -> Option<()>) -> Option<()> {
        for (position, feed) in self.node.feeds.iter().enumerate() {
            // Each arm has a copy of `visit`, in which the kind of offer is settled.
            match feed {
                Feed::Nothing => {}
                Feed::Value(set) => visit(position, Offer::Set(set))?,
                Feed::Wire(source) => {
                    visit(position, carried(&self.graph.output_at(*source).value))?
                }
                _ => visit(position, self.graph.offer_on(feed))?,
            }
        }
        Some(())
    }

    #[inline(always)]
    fn narrowing(&self, output: usize) -> Option<&'a Value> {
        self.node.outlets[output].known()
    }
}

/// Nodes that a change has reached and that are yet to be evaluated, by rank.
pub(crate) type Front = BinaryHeap<Reverse<(i64, u32)>>;

impl Node {
    #[inline]
    pub fn placed(&self) -> Placed<'_> {
        Placed { definition: &self.definition, index: self.origin }
    }

    /// The inputs that are wired to the outputs which an update changed.
    fn reached<'a>(&'a self, update: &'a Update) -> impl Iterator<Item = Pin> {
        update.changed.iter().flat_map(|(side, _)| match *side {
            Side::Output(port) => self.outlets[port].consumers.iter().copied(),
            Side::Input(_) | Side::Slot(..) => [].iter().copied(),
        })
    }

    /// Problems are not kept port by port, so a node that has some is evaluated whole.
    fn to_evaluate(&self, edited: Edited) -> Edited {
        if self.problems.is_empty() { edited } else { Edited::ALL }
    }
}

impl Graph {
    /// What a feed offers now. A wire for each item offers nothing by itself.
    #[inline(always)]
    fn offer_on<'a>(&'a self, feed: &'a Feed) -> Offer<'a> {
        match feed {
            Feed::Value(set) => Offer::Set(set),
            Feed::Wire(source) => carried(&self.output_at(*source).value),
            Feed::Nothing | Feed::Slots(_) | Feed::Each(_) => Offer::Nothing,
            Feed::Unwired(unknown) => Offer::Unwired(*unknown),
            Feed::Given(given) => match &given.value {
                Ok(value) if given.is_formula => Offer::Formula(value),
                Ok(value) => Offer::Set(&value.set),
                Err(_) => Offer::Set(&ANYTHING),
            },
        }
    }

    /// Notes that something on a node has changed. Returns whether that is the first thing.
    #[inline]
    fn mark(&mut self, index: u32, edited: Edited) -> bool {
        let own = &mut self.at_mut(index).edited;
        let is_first = *own == Edited::default();
        *own = Edited {
            inputs: own.inputs | edited.inputs,
            narrowings: own.narrowings | edited.narrowings,
        };
        is_first
    }

    /// Has a node evaluated by the next [`refresh`](Self::refresh). This comes before the change.
    #[inline]
    pub(crate) fn touch(&mut self, index: u32, edited: Edited) {
        if self.mark(index, edited) {
            self.touched.push(index);
            self.complete(index);
        }
    }

    /// Brings the graph up to date, evaluating each node that the edits reach once.
    pub(crate) fn refresh(&mut self) -> Changes {
        let (mut changes, mut twins) = (Changes::default(), None);
        if !self.free_slots.is_empty() {
            let slots = &self.slots;
            self.touched.retain(|&index| slots[index as usize].is_some());
        }
        if self.touched.len() > 1 {
            self.sort_touched();
            changes.reserve(self.touched.len());
            twins = (self.touched.len() >= twins::LEAST_NODES).then(Twins::default);
        }
        while let Some(index) = self.next_to_infer() {
            // A place that was freed and filled again has been touched twice.
            if self.at(index).edited == Edited::default() {
                continue;
            }
            match (self.at(index).state.is_empty(), &mut twins) {
                (true, Some(twins)) => self.infer_or_copy(index, twins, &mut changes),
                (true, None) => self.infer_new(index, &mut changes),
                (false, _) => self.infer(index, &mut changes),
            }
        }
        changes
    }

    /// Its place in the order in which nodes are inferred.
    #[inline]
    fn turn(&self, index: u32) -> (i64, u32) {
        (self.at(index).rank, index)
    }

    /// Puts the first turn last.
    fn sort_touched(&mut self) {
        let mut touched = mem::take(&mut self.touched);
        // Nodes are mostly touched in turn.
        if !touched.iter().map(|&it| self.at(it).rank).is_sorted_by(|a, b| a < b) {
            sort::by(&mut touched, |&a, &b| self.turn(a).cmp(&self.turn(b)));
        }
        touched.reverse();
        self.touched = touched;
    }

    #[inline]
    fn next_to_infer(&mut self) -> Option<u32> {
        match (self.front.peek(), self.touched.last()) {
            (Some(reached), touched) if touched.is_none_or(|&it| reached.0 < self.turn(it)) => {
                self.front.pop().map(|Reverse((_, index))| index)
            }
            _ => self.touched.pop(),
        }
    }

    #[inline]
    fn mark_consumers(&mut self, index: u32, port: usize) {
        for at in 0..self.at(index).outlets[port].consumers.len() {
            let consumer = self.at(index).outlets[port].consumers[at];
            if self.mark(consumer.node, Edited::input(consumer.port as usize)) {
                self.front.push(Reverse(self.turn(consumer.node)));
            }
        }
    }

    fn infer_or_copy(&mut self, index: u32, twins: &mut Twins, changes: &mut Changes) {
        match twins.state_for(self, self.at(index)) {
            Some(state) => self.give_first_state(index, || state, changes),
            None => {
                self.infer_new(index, changes);
                twins.keep(self.at(index));
            }
        }
    }

    fn infer_new(&mut self, index: u32, changes: &mut Changes) {
        let node = self.at(index);
        let mut outputs = OutputStates::blank(node.outlets.len());
        let is_plain = !node.is_irregular && node.problems.is_empty();
        if is_plain
            && node.placed().outputs_alone(Present { graph: self, node }, &mut outputs).is_some()
        {
            return self.give_first_state(index, || State::brief(outputs), changes);
        }
        self.infer(index, changes);
    }

    /// The consumers of a new node have been touched by their wires.
    #[inline(always)]
    fn give_first_state(
        &mut self,
        index: u32,
        state: impl FnOnce() -> State,
        changes: &mut Changes,
    ) {
        let node = self.at_mut(index);
        few::fill(&mut node.state, state());
        node.edited = Edited::default();
        changes.add_new(self, self.at(index));
    }

    #[inline(never)]
    fn infer(&mut self, index: u32, changes: &mut Changes) {
        if self.at(index).may_feed_brief && !self.at(index).state.is_empty() {
            self.complete_consumers(index);
        }
        let node = self.at_mut(index);
        let (edited, mut state) = (mem::take(&mut node.edited), mem::take(node.state.whole_mut()));
        let (node, is_new) = (self.at(index), state.ports.is_empty());
        let around = Around::new(self, node);
        let mut update = node.update(&around, node.to_evaluate(edited), false, &mut state);
        // Without names, no formula shows, so a new term alone is nothing to draw.
        let shows =
            |(side, is_retyped): &(Side, bool)| (*is_retyped || self.has_names()).then_some(*side);
        if update.faults.is_empty() && node.problems.is_empty() && !node.is_irregular {
            changes.add(self, node, update.changed.iter().filter_map(shows), is_new);
        } else {
            let problems = problem::causes(node, &around, mem::take(&mut update.faults));
            let differs =
                |side: &Side| problem::at(&problems, *side) != problem::at(&node.problems, *side);
            let is_shown = |side: &Side| {
                update.changed.iter().filter_map(shows).any(|it| it == *side) || differs(side)
            };
            changes.add(self, node, node.sides().filter(is_shown), is_new);
            let id = node.id;
            _ = if problems.is_empty() {
                self.troubled.remove(&id)
            } else {
                self.troubled.insert(id)
            };
            self.at_mut(index).problems = problems.into();
        }
        few::fill(self.at_mut(index).state.whole_mut(), state);
        for &(side, _) in &update.changed {
            if let Side::Output(port) = side {
                self.mark_consumers(index, port);
            }
        }
    }

    /// The problems that are not there now, but would be if `offer` were on an input.
    pub(crate) fn new_problems(&self, input: Pin, offer: Offer<'_>) -> Vec<Problem> {
        let (mut plan, mut found) = (Plan::default(), Vec::new());
        let mut front = BTreeSet::from([(self.at(input.node).rank, input.node)]);
        while let Some((_, index)) = front.pop_first() {
            let (node, mut state) = (self.at(index), self.state_of(self.at(index)).clone());
            let around = Around::new(self, node).after(&plan).with(input, offer);
            let mut update = node.update(&around, Edited::ALL, false, &mut state);
            let problems = problem::causes(node, &around, mem::take(&mut update.faults));
            found.extend(
                problems
                    .into_iter()
                    .filter(|it| problem::at(&node.problems, it.place.side).is_none()),
            );
            front.extend(node.reached(&update).map(|pin| (self.at(pin.node).rank, pin.node)));
            plan.insert(index, state);
        }
        found
    }
}
