//! Infers a node that is bypassed, or that runs once for each item of some lists.

use std::mem;

use navi_core::{
    Fit, NodeDefinition, Type,
    base::budget::Metered,
    eval::node::{Fault, Offer, Side, Surroundings, Update},
    host::node::{self as definition, Edited},
    program::node::{NodeState, PortState},
    types::{algebra, fit::share_kind},
    unknown::{Context, Namer, Value},
};

use crate::{
    Batch, Changes, Error, Graph, Input, NodeId, Output, ProblemKind,
    infer::Around,
    node::{Feed, Node},
    step::Step,
};

/// Tells the unknowns that arise here from those of the node's own code.
const CELL: u32 = u16::MAX as u32;

impl Graph {
    /// Has a node pass on its matching input to each output, or work again.
    ///
    /// The input that matches is one that takes the output's kind of value: that of the same name, or
    /// else the first. Bypassing a group bypasses each node in it.
    pub fn set_bypassed(&mut self, node: NodeId, is_bypassed: bool) -> Result<Changes, Error> {
        self.edit(|edit| edit.set_bypassed(node, is_bypassed))
    }

    /// Whether [`set_bypassed`](Self::set_bypassed) has been switched on for this very node.
    pub fn is_bypassed(&self, node: NodeId) -> Result<bool, Error> {
        Ok(self.node(node)?.is_bypassed())
    }

    /// Wires a list to an input, so that the node runs once for each item. Its outputs are then lists
    /// of the same length, and any other such wire into it needs that length too.
    ///
    /// # Errors
    ///
    /// As for [`connect`](Self::connect).
    pub fn connect_each(&mut self, from: Output<'_>, to: Input<'_>) -> Result<Changes, Error> {
        let pin = self.pin_to_feed(to)?;
        self.edit(|edit| {
            edit.force_connect_each(from, to)?;
            let (graph, node) = (&*edit.graph, edit.graph.at(pin.node));
            let around = Around::new(graph, node);
            let faults = node.update(&around, Edited::ALL, false, &mut NodeState::default()).faults;
            let is_about_input = |(side, fault): &(Side, Fault)| match *fault {
                Fault::Unmet(position, _) => {
                    definition::requirement(&node.definition, position).1.contains(&pin.port)
                }
                _ => *side == pin.side() || matches!(fault, Fault::UnequalLengths),
            };
            match faults
                .into_iter()
                .find(is_about_input)
                .map(|it| crate::problem::explain(node, &around, it, None))
            {
                Some(ProblemKind::Mismatch(mismatch)) => Err(Error::Mismatch(mismatch)),
                Some(ProblemKind::Unmet(text)) => Err(Error::Unmet(text)),
                Some(ProblemKind::Evaluation(error)) => Err(Error::Evaluation(error)),
                _ => Ok(()),
            }
        })
    }

    /// Whether the wire on an input is one from [`connect_each`](Self::connect_each).
    pub fn is_each(&self, input: Input<'_>) -> Result<bool, Error> {
        let pin = self.input_pin(input)?;
        Ok(matches!(self.at(pin.node).feed(pin), Feed::Each(_)))
    }

    /// Whether the node or a group around it is bypassed. A missing node has nothing to match.
    pub(crate) fn skips(&self, node: &Node) -> bool {
        !node.is_placeholder()
            && (node.is_bypassed()
                || self.ancestors(node.id.index).any(|it| self.at(it).is_bypassed()))
    }
}

impl Batch<'_> {
    /// See [`Graph::set_bypassed`].
    pub fn set_bypassed(&mut self, node: NodeId, is_bypassed: bool) -> Result<(), Error> {
        let index = self.graph.node(node)?.id.index;
        self.graph.perform(Step::Bypass(index, is_bypassed));
        Ok(())
    }

    /// Like [`Graph::connect_each`], but keeps an impossible wire and lists it as a problem.
    pub fn force_connect_each(&mut self, from: Output<'_>, to: Input<'_>) -> Result<(), Error> {
        self.wire(from, to, Feed::Each)
    }
}

fn matching_input(definition: &NodeDefinition, output: usize) -> Option<usize> {
    let (general, name) = (definition::general(definition), definition.outputs()[output].name());
    let matching = || {
        (0..general.inputs.len())
            .filter(|&it| share_kind(&general.inputs[it].declared, &general.outputs[output].set))
    };
    matching().find(|&it| definition.inputs()[it].name() == name).or_else(|| matching().next())
}

/// The wires from lists into one node.
#[derive(Default)]
struct Lists {
    items: Vec<(Side, Type)>,
    fits: Vec<Fit>,
    length: Option<Value>,
    faults: Vec<(Side, Fault)>,
}

impl Node {
    /// The input that an output passes on when the node is bypassed. Of slots, the first with something on it.
    pub fn passed_on(&self, output: usize) -> Option<Side> {
        let input = matching_input(&self.definition, output)?;
        let Feed::Slots(slots) = &self.feeds[input] else { return Some(Side::Input(input)) };
        Some(Side::Slot(input, slots.iter().position(|it| !it.is_nothing()).unwrap_or(0)))
    }

    /// Brings a state of this node up to date.
    #[inline]
    pub fn update(
        &self,
        around: &Around<'_>,
        edited: Edited,
        is_lenient: bool,
        state: &mut NodeState,
    ) -> Update {
        if !self.is_irregular {
            return self.placed().update(around, edited, is_lenient, state);
        }
        let before = mem::take(state);
        let mut update = self.infer_whole(around, is_lenient, state).unwrap_or_else(|exceeded| {
            let mut update = self.placed().update(around, Edited::ALL, is_lenient, state);
            update.faults.push((Side::Input(0), Fault::Evaluation(exceeded.into())));
            update
        });
        let change = |side| {
            let (old, new) = (self.port_in(&before, side), self.port_in(state, side));
            let is_redrawn = !algebra::is_stored_alike(&old.value.set, &new.value.set)
                || (old.fit, old.is_widened) != (new.fit, new.is_widened);
            (is_redrawn || old.value.about != new.value.about).then_some((side, is_redrawn))
        };
        update.changed =
            self.sides().filter(|_| !before.ports.is_empty()).filter_map(change).collect();
        // The nodes downstream know a value that has not changed by its very term.
        for (new, old) in state.ports.iter_mut().zip(before.ports) {
            if new.value.about == old.value.about
                && algebra::is_stored_alike(&new.value.set, &old.value.set)
            {
                new.value = old.value;
            }
        }
        update
    }

    fn infer_whole(
        &self,
        around: &Around<'_>,
        is_lenient: bool,
        state: &mut NodeState,
    ) -> Metered<Update> {
        let mut context = Context::new(definition::limits(&self.definition));
        context.namer = Namer::for_node(self.origin).for_cell(CELL);
        let (lists, is_skipped) = (self.lists(around, &mut context)?, around.graph.skips(self));
        let for_one_item = around.for_items(&lists.items, is_skipped || lists.length.is_some());
        let mut update = self.placed().update(&for_one_item, Edited::ALL, is_lenient, state);
        let (inputs, outputs) = definition::port_counts(&self.definition);
        if is_skipped {
            update = Update::default();
            for output in 0..outputs {
                state.ports[inputs + output] =
                    self.pass_on(output, &for_one_item, state, &mut context, &mut update)?.into();
            }
        }
        let Some(length) = &lists.length else { return Ok(update) };
        for (&(side, _), &fit) in lists.items.iter().zip(&lists.fits) {
            let port = match side {
                Side::Slot(input, slot) => state.slots[input].get_mut(slot),
                _ => side.input().map(|input| &mut state.ports[input]),
            };
            port.into_iter().for_each(|port| port.fit = port.fit.min(Some(fit)));
        }
        for (output, port) in
            state.ports[inputs..].iter_mut().enumerate().filter(|it| !it.1.value.set.is_never())
        {
            let list = context.some_list(port.value.set.clone(), length)?;
            let known = around.narrowing(output).filter(|_| !is_skipped);
            let narrowed = known.map(|known| context.intersection(&list, known)).transpose()?;
            if let Some(known) =
                known.filter(|_| narrowed.as_ref().is_some_and(|it| it.set.is_never()))
            {
                update.faults.push((Side::Output(output), Fault::Contradiction(known.set.clone())));
            }
            let value = context.one_of(narrowed.filter(|it| !it.set.is_never()).unwrap_or(list))?;
            *port = PortState { value, ..*port };
        }
        update.is_doubtful |= lists.fits.iter().any(|&fit| fit != Fit::Certain);
        update.faults.extend(lists.faults);
        Ok(update)
    }

    fn pass_on(
        &self,
        output: usize,
        around: &Around<'_>,
        state: &NodeState,
        context: &mut Context,
        update: &mut Update,
    ) -> Metered<Value> {
        let Some(input) = self.passed_on(output) else {
            let is_used = |graph: &Graph| {
                self.outlets[output]
                    .consumers
                    .iter()
                    .any(|it| !graph.skips(graph.at(it.node)) || self.is_bypassed())
            };
            if is_used(around.graph) {
                let reason = format!(
                    "the node is bypassed, and no input matches `{}`",
                    self.definition.outputs()[output].name()
                );
                update.faults.push((Side::Output(output), Fault::NoValue(reason.into())));
            }
            return Ok(Value::default());
        };
        context.one_of(match around.at(input) {
            Offer::Wire(value) | Offer::Formula(value) => value.clone(),
            Offer::Set(set) => set.clone().into(),
            Offer::Nothing | Offer::Unwired(_) | Offer::Open => {
                self.port_in(state, input).value.clone()
            }
        })
    }

    fn lists(&self, around: &Around<'_>, context: &mut Context) -> Metered<Lists> {
        let mut lists = Lists::default();
        for (input, feed) in self.defined_inlets().filter(|it| !around.replaces(it.0)) {
            let Feed::Each(source) = *feed else { continue };
            let offered = match around.wire_from(source) {
                Offer::Wire(value) => value.clone(),
                _ => Type::any().into(),
            };
            let (item, length, mut fit) = context.items_and_length(&offered)?;
            if fit == Fit::Impossible {
                let declared = Type::list(Type::any()).unwrap_or(Type::never()).into();
                lists.faults.push((input.side(), Fault::Mismatch { found: offered, declared }));
            }
            lists.length = Some(match lists.length.take() {
                Some(first) => {
                    let (shared, agreement) = context.shared_length(first, &length)?;
                    lists.faults.extend(
                        (agreement == Fit::Impossible)
                            .then_some((input.side(), Fault::UnequalLengths)),
                    );
                    fit = fit.min(agreement);
                    shared
                }
                None => length,
            });
            // The node never runs for an empty list, so any item will do.
            lists.items.push((input.side(), if item.is_never() { Type::any() } else { item }));
            lists.fits.push(fit);
        }
        Ok(lists)
    }
}
