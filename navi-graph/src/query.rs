//! Questions that leave the graph as it is.

use navi_core::{
    Fit, NodeDefinition, Type,
    base::budget::Budget,
    eval::node::{Fault, Offer, Side},
    host::node::Placed,
    host::node::{self as definition, Uniform},
    program::node::Wanted,
    types::{
        algebra,
        fit::{can_fit, meets},
    },
    unknown::{Traits, Value},
};

use crate::{
    Error, Graph, Input, Output, Problem, ProblemKind,
    infer::{Around, carried},
    node::Pin,
    port::name_in,
    problem,
};

/// A slot is not refused for a requirement that this many more items could meet.
const MOST_TO_COME: usize = 8;

/// A port of a node definition that a wire could go to, or come from.
#[derive(Clone, Copy, Debug)]
pub struct Suggestion<'a> {
    definition: &'a NodeDefinition,
    side: Side,
}

impl<'a> Suggestion<'a> {
    /// The definition of the node to add.
    pub fn definition(&self) -> &'a NodeDefinition {
        self.definition
    }

    /// The name of the port to wire.
    pub fn port(&self) -> &'a str {
        name_in(self.definition, self.side)
    }
}

impl Graph {
    /// Whether a wire would be certain, possible or impossible. One that makes a cycle is impossible.
    pub fn can_connect(&self, from: Output<'_>, to: Input<'_>) -> Result<Fit, Error> {
        match self.check_wire(from, to) {
            Err(Error::Cycle | Error::Mismatch(_) | Error::Unmet(_) | Error::Evaluation(_)) => {
                Ok(Fit::Impossible)
            }
            answer => answer,
        }
    }

    /// Whether a wire would be certain or possible.
    ///
    /// # Errors
    ///
    /// The reason for which [`connect`](Self::connect) would refuse it.
    pub fn check_wire(&self, from: Output<'_>, to: Input<'_>) -> Result<Fit, Error> {
        let (from, to) = (self.pin_to_draw(from)?, self.pin_to_feed(to)?);
        self.ranks_for_wire(from.node, to.node)?;
        self.check_wire_at(from, to)
    }

    /// The problems that a wire would cause, at its own input or downstream.
    ///
    /// # Errors
    ///
    /// [`Error::Cycle`].
    pub fn would_break(&self, from: Output<'_>, to: Input<'_>) -> Result<Vec<Problem>, Error> {
        let (from, to) = (self.pin_to_draw(from)?, self.pin_to_feed(to)?);
        self.ranks_for_wire(from.node, to.node)?;
        Ok(self.new_problems(to, carried(&self.output_at(from).value)))
    }

    /// The type that an input asks for, given the other inputs and the requirements, and whatever its
    /// conversion takes. For a form, see [`control`](Self::control).
    pub fn accepts(&self, input: Input<'_>) -> Result<Type, Error> {
        let pin = self.pin_to_feed(input)?;
        let wanted = self.wanted(pin)?;
        if wanted.domain.is_never() {
            self.allowed(pin)
        } else {
            Ok(wanted.declared | wanted.domain)
        }
    }

    /// The values that the node may see on an input, given the others and the requirements.
    pub(crate) fn allowed(&self, input: Pin) -> Result<Type, Error> {
        let (node, wanted) = (self.at(input.node), self.wanted(input)?);
        if !wanted.is_in_requirement {
            return Ok(wanted.declared);
        }
        let (state, _) = node
            .placed()
            .trial(&Around::new(self, node).with(input, Offer::Open), input.port as usize);
        Ok(node.port_in(&state, input.side()).value.set.clone())
    }

    /// Each input of these definitions that the output could be wired to.
    pub fn takers<'a>(
        &self,
        output: Output<'_>,
        definitions: impl IntoIterator<Item = &'a NodeDefinition>,
    ) -> Result<Vec<Suggestion<'a>>, Error> {
        let (any, mut found) = (Value::from(Type::any()), Vec::with_capacity(256));
        let offer = if let Offer::Wire(offer) = self.offer_of(self.pin_to_draw(output)?) {
            offer
        } else {
            &any
        };
        let (kinds, budget) = (algebra::kind_bits(&offer.set), &mut Budget::without_limits());
        for definition in definitions {
            for (index, wanted) in definition::general(definition).inputs.iter().enumerate() {
                let is_accepted = || fits_new_node(definition, index, wanted, offer);
                if wanted.kinds & kinds != 0 && could_feed(offer, wanted, is_accepted, budget) {
                    found.push(Suggestion { definition, side: Side::Input(index) });
                }
            }
        }
        Ok(found)
    }

    /// Each output of these definitions that could be wired to the input.
    pub fn feeders<'a>(
        &self,
        input: Input<'_>,
        definitions: impl IntoIterator<Item = &'a NodeDefinition>,
    ) -> Result<Vec<Suggestion<'a>>, Error> {
        let (pin, mut found) = (self.pin_to_feed(input)?, Vec::new());
        let (wanted, budget) = (self.wanted(pin)?, &mut Budget::without_limits());
        for definition in definitions {
            for (index, offer) in definition::general(definition).outputs.iter().enumerate() {
                if could_feed(
                    offer,
                    &wanted,
                    || self.check_offer(pin, Offer::Wire(offer)).is_ok(),
                    budget,
                ) {
                    found.push(Suggestion { definition, side: Side::Output(index) });
                }
            }
        }
        Ok(found)
    }

    /// While an output has no value, what its definition says of it tells wires apart.
    fn offer_of(&self, output: Pin) -> Offer<'_> {
        let (node, port) = (self.at(output.node), output.port as usize);
        let current = &node.output(port).value;
        carried(if current.set.is_never() {
            &definition::general(&node.definition).outputs[port]
        } else {
            current
        })
    }

    fn wanted(&self, input: Pin) -> Result<Wanted, Error> {
        let node = self.at(input.node);
        node.placed().wanted(input.port as usize, self.state_of(node)).map_err(Error::Evaluation)
    }

    pub(crate) fn check_wire_at(&self, from: Pin, to: Pin) -> Result<Fit, Error> {
        self.check_offer(to, self.offer_of(from))
    }

    pub(crate) fn check_offer(&self, input: Pin, offer: Offer<'_>) -> Result<Fit, Error> {
        let (node, port) = (self.at(input.node), input.port as usize);
        let around = Around::new(self, node).with(input, offer);
        let (state, update) = node.placed().trial(&around, port);
        let mentioned = |position| definition::requirement(&node.definition, position).1;
        let is_about_input = |(side, fault): &(Side, Fault)| match *fault {
            Fault::Unmet(position, _) => mentioned(position).contains(&input.port),
            _ => *side == input.side() || *side == Side::Input(port),
        };
        let Some(fault) = update.faults.into_iter().find(is_about_input) else {
            return Ok(node.port_in(&state, input.side()).fit.unwrap_or(Fit::Possible));
        };
        // A requirement such as `list::len(items) >= 2` must not refuse the first item.
        let is_met_with = |more| {
            let around = Around::new(self, node).with(input, offer).padded(more);
            !node.placed().trial(&around, port).1.faults.iter().any(is_about_input)
        };
        if input.slot.is_some()
            && matches!(fault.1, Fault::Unmet(..))
            && (0..=MOST_TO_COME).any(is_met_with)
        {
            return Ok(Fit::Possible);
        }
        let mut names = self.names();
        let inputs =
            if let Fault::Unmet(position, _) = fault.1 { mentioned(position) } else { &[] };
        let formula = |&input: &u32| {
            let formula = names.named_formula(&state.ports[input as usize].value)?;
            Some(format!("`{}` is `{formula}`", node.definition.inputs()[input as usize].name()))
        };
        let formulas: Vec<_> = inputs.iter().filter_map(formula).collect();
        Err(match problem::explain(node, &around, fault, Some(&mut names)) {
            ProblemKind::Mismatch(mismatch) => Error::Mismatch(mismatch),
            ProblemKind::Evaluation(error) => Error::Evaluation(error),
            ProblemKind::Unmet(text) if !formulas.is_empty() => {
                Error::Unmet(format!("{text} ({})", formulas.join(", and ")))
            }
            ProblemKind::Unmet(text) => Error::Unmet(text),
            _ => return Ok(Fit::Possible),
        })
    }
}

/// Only a conversion or a requirement needs the node to be evaluated.
#[inline]
fn could_feed(
    offer: &Value,
    wanted: &Wanted,
    is_accepted: impl FnOnce() -> bool,
    budget: &mut Budget,
) -> bool {
    if !wanted.domain.is_never()
        && algebra::overlaps(&offer.set, &wanted.domain, budget) == Ok(true)
    {
        return is_accepted();
    }
    let test = if offer.has(Traits::UNDECIDED) { meets } else { can_fit };
    test(&offer.set, &wanted.declared, budget) == Ok(true)
        && (!wanted.is_in_requirement || is_accepted())
}

/// Whether an offer fits an input of a new node.
#[inline(never)]
fn fits_new_node(
    definition: &NodeDefinition,
    input: usize,
    wanted: &Wanted,
    offer: &Value,
) -> bool {
    let others = if wanted.is_in_requirement { Offer::Nothing } else { Offer::Open };
    let around = Uniform { others, except: Some((input, Offer::Wire(offer))) };
    let (state, _) = Placed { definition, index: u32::MAX }.trial(&around, input);
    state.ports[input].fit != Some(Fit::Impossible) && !state.ports[input].value.set.is_never()
}
