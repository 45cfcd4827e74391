//! Questions that leave the graph as it is.

use navi_core::{
    Fit, NodeDefinition, Type,
    base::budget::Budget,
    host::node::{self, Demand},
    types::{algebra, fit::can_fit},
};

use crate::{Error, Graph, Input, Mismatch, Output, Problem, graph::Pin, infer::Plan, port::Side};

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
        self.side.name_in(self.definition)
    }
}

impl Graph {
    /// Whether a wire would be certain, possible or impossible. One that makes a cycle is impossible.
    pub fn can_connect(&self, from: Output<'_>, to: Input<'_>) -> Result<Fit, Error> {
        match self.check_wire(from, to) {
            Err(Error::Cycle | Error::Mismatch(_) | Error::Evaluation(_)) => Ok(Fit::Impossible),
            answer => answer,
        }
    }

    /// Whether a wire would be certain or possible.
    ///
    /// # Errors
    ///
    /// The reason for which [`connect`](Self::connect) would refuse it.
    pub fn check_wire(&self, from: Output<'_>, to: Input<'_>) -> Result<Fit, Error> {
        let (from, to) = (self.output_pin(from)?, self.input_pin(to)?);
        self.ranks_for_wire(from.node, to.node)?;
        self.check_offer(to, &self.sort_of(from))
    }

    /// The problems that a wire would cause, at its own input or downstream.
    ///
    /// # Errors
    ///
    /// [`Error::Cycle`].
    pub fn would_break(&self, from: Output<'_>, to: Input<'_>) -> Result<Vec<Problem>, Error> {
        let (carried, from, to) =
            (self.type_of(from)?, self.output_pin(from)?, self.input_pin(to)?);
        self.ranks_for_wire(from.node, to.node)?;
        Ok(self.new_problems(to, &carried))
    }

    /// The type that an input asks for, given the other inputs, and whatever its conversion takes.
    pub fn accepts(&self, input: Input<'_>) -> Result<Type, Error> {
        self.demand(self.input_pin(input)?).map(|demand| demand.declared | demand.domain)
    }

    /// Each input of these definitions that the output could be wired to.
    pub fn takers<'a>(
        &self,
        output: Output<'_>,
        definitions: impl IntoIterator<Item = &'a NodeDefinition>,
    ) -> Result<Vec<Suggestion<'a>>, Error> {
        let (offer, mut found) = (self.sort_of(self.output_pin(output)?), Vec::with_capacity(256));
        let (kinds, budget) = (algebra::kind_bits(&offer), &mut Budget::without_limits());
        // A catalogue asks for the same few structs over and over.
        let mut last: Option<(&Demand, bool)> = None;
        for definition in definitions {
            for (index, demand) in node::unconnected(definition).inputs.iter().enumerate() {
                if demand.kinds & kinds == 0 {
                    continue;
                }
                let converts = || converts_into(definition, index, &offer);
                let known = last.filter(|last| last.0.is_surely(demand)).map(|last| last.1);
                let fits = known.unwrap_or_else(|| could_feed(&offer, demand, converts, budget));
                last = Some((demand, fits));
                if fits {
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
        let (pin, mut found) = (self.input_pin(input)?, Vec::new());
        let (demand, budget) = (self.demand(pin)?, &mut Budget::without_limits());
        for definition in definitions {
            for (index, offer) in node::unconnected(definition).outputs.iter().enumerate() {
                if could_feed(offer, &demand, || self.check_offer(pin, offer).is_ok(), budget) {
                    found.push(Suggestion { definition, side: Side::Output(index) });
                }
            }
        }
        Ok(found)
    }

    /// An output's type. While it has no value, what its definition says of it tells wires apart.
    pub(crate) fn sort_of(&self, output: Pin) -> Type {
        let (node, port) = (self.at(output.node), output.port as usize);
        let current = Some(&node.state.outputs[port]).filter(|ty| !ty.is_never());
        let general =
            || Some(&node::unconnected(&node.definition).outputs[port]).filter(|ty| !ty.is_never());
        current.or_else(general).cloned().unwrap_or_else(Type::any)
    }

    /// What an input asks for, given the others.
    fn demand(&self, input: Pin) -> Result<Demand, Error> {
        self.try_offer(input, &Type::any(), |state| state.into())
    }

    pub(crate) fn check_offer(&self, input: Pin, offer: &Type) -> Result<Fit, Error> {
        let name = self.at(input.node).definition.inputs()[input.port as usize].name();
        self.try_offer(input, offer, |state| match state.refused {
            None => Ok(state.fit),
            Some(refused) => {
                Err(Error::Mismatch(Mismatch::new(name, offer, &refused, &state.declared)))
            }
        })?
    }

    fn try_offer<T>(
        &self,
        input: Pin,
        offer: &Type,
        read: impl FnOnce(node::InputState<'_>) -> T,
    ) -> Result<T, Error> {
        let (node, no_plan) = (self.at(input.node), Plan::default());
        let mut offers = self.offers(node, &no_plan);
        offers[input.port as usize] = Some(offer);
        node::evaluate_input(&node.definition, input.port as usize, &offers)
            .map(read)
            .map_err(Error::Evaluation)
    }
}

/// Only an offer that the conversion applies to needs the node to be evaluated.
#[inline]
fn could_feed(
    offer: &Type,
    Demand { declared, domain, .. }: &Demand,
    converts: impl FnOnce() -> bool,
    budget: &mut Budget,
) -> bool {
    if !domain.is_never() && algebra::overlaps(offer, domain, budget) == Ok(true) {
        converts()
    } else {
        can_fit(offer, declared, budget) == Ok(true)
    }
}

/// Whether an offer fits an input of a new node, after the input's conversion.
#[inline(never)]
fn converts_into(definition: &NodeDefinition, input: usize, offer: &Type) -> bool {
    let unknown = Type::any();
    let mut offers = vec![Some(&unknown); definition.inputs().len()];
    offers[input] = Some(offer);
    node::evaluate_input(definition, input, &offers).is_ok_and(|it| it.fit != Fit::Impossible)
}
