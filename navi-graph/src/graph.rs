//! The graph's storage, and reading it.
//!
//! Two things always hold: every wire runs from a lower rank to a higher one, and every node's state
//! is what its feeds give.

use ahash::{HashMap, HashSet};
use navi_core::{
    Fit, NodeDefinition, Type, eval::node::Side, host::node::code, program::node::PortState,
};

use crate::{
    Error, Input, NodeId, Output, Port, Problem,
    formula::Named,
    history::History,
    id::{Issuer, Key, usual_index},
    infer::Front,
    node::{Feed, Node, Pin},
    problem,
};

/// Instances of node definitions, the wires between them, and the type at every port.
///
/// Each edit evaluates only the nodes that it reaches, and stops where types stay the same.
///
/// ```
/// use navi::{Scope, graph::Graph};
///
/// let scope = Scope::standard().load("node Double { input n: int; output twice = n * 2; }")?;
/// let mut graph = Graph::new();
/// let first = graph.add(scope.node("Double")?);
/// let second = graph.add(scope.node("Double")?);
/// graph.connect(first.output("twice"), second.input("n"))?;
/// graph.set(first.input("n"), 3)?;
/// assert_eq!(graph.type_of(second.output("twice"))?.to_string(), "12");
/// assert!(graph.set(first.input("n"), "three").is_err());
/// # Ok::<(), navi::Error>(())
/// ```
///
/// Every method that takes a node or a port fails with [`Error::StaleNode`] or
/// [`Error::UnknownPort`] if there is no such thing.
#[derive(Clone, Debug, Default)]
pub struct Graph {
    pub(crate) slots: Vec<Option<Node>>,
    pub(crate) free_slots: Vec<u32>,
    /// The nodes that are not at the [`usual_index`] of their ids.
    pub(crate) positions: HashMap<Key, u32>,
    pub(crate) issuer: Issuer,
    pub(crate) group_count: usize,
    pub(crate) history: History,
    /// It differs after any edit that reaches a node.
    pub(crate) revision: u64,
    pub(crate) has_observations: bool,
    /// What its document is to remember of renames.
    #[cfg(feature = "serde")]
    pub(crate) renamed: std::collections::BTreeMap<String, String>,
    /// The nodes that have problems.
    pub(crate) troubled: HashSet<NodeId>,
    pub(crate) next_rank: i64,
    pub(crate) next_origin: u32,
    pub(crate) names: Vec<(Box<str>, Named)>,
    /// These two are empty between edits, and are kept for their memory.
    pub(crate) touched: Vec<u32>,
    pub(crate) front: Front,
}

impl Graph {
    /// A graph with no nodes.
    pub fn new() -> Self {
        Self::default()
    }

    #[inline]
    pub(crate) fn at(&self, index: u32) -> &Node {
        self.slots[index as usize].as_ref().expect("wires are removed with their nodes")
    }

    #[inline]
    pub(crate) fn at_mut(&mut self, index: u32) -> &mut Node {
        self.slots[index as usize].as_mut().expect("wires are removed with their nodes")
    }

    #[inline(always)]
    pub(crate) fn output_at(&self, output: Pin) -> &PortState {
        self.at(output.node).output(output.port as usize)
    }

    #[inline]
    pub(crate) fn node(&self, id: NodeId) -> Result<&Node, Error> {
        self.guess(id.index, id).or_else(|| self.look_up(id)).ok_or(Error::StaleNode(id))
    }

    #[inline]
    fn guess(&self, index: u32, id: NodeId) -> Option<&Node> {
        self.slots.get(index as usize)?.as_ref().filter(|node| node.id == id)
    }

    #[inline(never)]
    fn look_up(&self, id: NodeId) -> Option<&Node> {
        self.guess(self.positions.get(&id.key).copied().unwrap_or(usual_index(id)), id)
    }

    #[inline]
    pub(crate) fn input_pin(&self, input: Input<'_>) -> Result<Pin, Error> {
        let node = self.node(input.node())?;
        let pin = node.pin(node.definition.inputs(), "input", input.name())?;
        let pin = node.group().map_or(pin, |group| group.border.pins[0][pin.port as usize]);
        let reason = match (input.slot(), self.at(pin.node).feed(pin)) {
            (None, _) => return Ok(pin),
            (Some(slot), Feed::Slots(_)) if slot <= u16::MAX.into() => return Ok(pin.at(slot)),
            (_, Feed::Slots(_)) => "can have at most 65,536 slots",
            _ => "has no slots, since it has no `...`",
        };
        Err(Error::UnknownPort(format!(
            "`{}` of `{}` {reason}",
            input.name(),
            node.definition.name()
        )))
    }

    /// Where a wire or a value for this input goes.
    #[inline(always)]
    pub(crate) fn pin_to_feed(&self, input: Input<'_>) -> Result<Pin, Error> {
        let node = self.regular(input.node()).filter(|_| input.slot().is_none());
        match node.and_then(|it| it.plain_input(input.name())) {
            Some(port) => Ok(Pin::of(input.node().index, Side::Input(port))),
            None => self.any_pin_to_feed(input),
        }
    }

    /// The node, if it is where its id says and is regular.
    #[inline(always)]
    pub(crate) fn regular(&self, id: NodeId) -> Option<&Node> {
        self.slots.get(id.index as usize)?.as_ref().filter(|it| it.is_regular(id))
    }

    #[inline(never)]
    fn any_pin_to_feed(&self, input: Input<'_>) -> Result<Pin, Error> {
        let pin = self.input_pin(input)?;
        self.require_defined(pin.node, pin.side())?;
        match self.at(pin.node).feed(pin) {
            Feed::Slots(slots) => self.input_pin(input.at(slots.len())),
            _ => Ok(pin),
        }
    }

    #[inline]
    pub(crate) fn output_pin(&self, output: Output<'_>) -> Result<Pin, Error> {
        let node = self.node(output.node())?;
        let pin = node.pin(node.definition.outputs(), "output", output.name())?;
        Ok(node.group().map_or(pin, |group| group.border.pins[1][pin.port as usize]))
    }

    /// Where a new wire from this output starts.
    #[inline(always)]
    pub(crate) fn pin_to_draw(&self, output: Output<'_>) -> Result<Pin, Error> {
        let node = self.regular(output.node());
        match node.and_then(|it| code(&it.definition).output_names.position(output.name())) {
            Some(port) => Ok(Pin::of(output.node().index, Side::Output(port))),
            None => self.any_pin_to_draw(output),
        }
    }

    #[inline(never)]
    fn any_pin_to_draw(&self, output: Output<'_>) -> Result<Pin, Error> {
        let pin = self.output_pin(output)?;
        self.require_defined(pin.node, Side::Output(pin.port as usize)).map(|()| pin)
    }

    /// What is on a stray port can be read and taken off, but nothing can be put there.
    #[inline]
    fn require_defined(&self, node: u32, side: Side) -> Result<(), Error> {
        let node = self.at(node);
        if node.is_stray(side) {
            Err(Error::UnknownPort(problem::missing(node, side)))
        } else {
            Ok(())
        }
    }

    /// The node that a port is really on, which for a group's is one inside it.
    pub(crate) fn locate(&self, port: Port<'_>) -> Result<(&Node, Side), Error> {
        Ok(match port {
            Port::Input(input) => {
                self.input_pin(input).map(|pin| (self.at(pin.node), pin.side()))?
            }
            Port::Output(output) => self
                .output_pin(output)
                .map(|pin| (self.at(pin.node), Side::Output(pin.port as usize)))?,
        })
    }

    /// All nodes, also those in groups, in the order in which they were added.
    pub(crate) fn by_age(&self) -> Vec<&Node> {
        let mut nodes: Vec<_> = self.slots.iter().flatten().collect();
        nodes.sort_by_key(|node| node.id);
        nodes
    }

    /// Every node outside any group, in no particular order. See also [`order`](Self::order).
    pub fn nodes(&self) -> impl Iterator<Item = NodeId> {
        self.slots.iter().flatten().filter(|node| node.parent().is_none()).map(|node| node.id)
    }

    /// The definition that a node is an instance of.
    ///
    /// For a group, it holds a copy of what is inside now. After a document has been opened, it also
    /// has the ports that only the document knows.
    pub fn definition(&self, node: NodeId) -> Result<&NodeDefinition, Error> {
        let node = self.node(node)?;
        Ok(node.group().map_or(&node.definition, |group| self.snapshot(node.id.index, group)))
    }

    /// The values that an output can have, or that a node sees on an input.
    ///
    /// An input with nothing on it has its default, or `null` if it is optional, or else its whole
    /// type. An output has no errors in it, and may have been [widened](Self::is_widened).
    pub fn type_of<'a>(&self, port: impl Into<Port<'a>>) -> Result<Type, Error> {
        let (node, side) = self.locate(port.into())?;
        Ok(self.port(node, side).value.set.clone())
    }

    /// Whether an output's type holds more than was inferred, to stay within the `output_size` and
    /// `output_depth` of its definition's limits.
    pub fn is_widened(&self, output: Output<'_>) -> Result<bool, Error> {
        let pin = self.output_pin(output)?;
        Ok(self.output_at(pin).is_widened)
    }

    /// How well the wire or value on an input fits, if it has one.
    pub fn fit(&self, input: Input<'_>) -> Result<Option<Fit>, Error> {
        let pin = self.input_pin(input)?;
        Ok(self.port(self.at(pin.node), pin.side()).fit)
    }

    /// The output that is wired to an input, if one is. If that is inside another group, it is named by
    /// the group's port for it.
    pub fn source(&self, input: Input<'_>) -> Result<Option<Output<'_>>, Error> {
        let (asked, pin) = (self.node(input.node())?.id.index, self.input_pin(input)?);
        Ok(self.at(pin.node).feed(pin).source().map(|source| {
            let port =
                self.seen_from_outside(source.node, Side::Output(source.port as usize), |group| {
                    !self.is_within(asked, group)
                });
            port.node().output(port.name())
        }))
    }

    /// Every problem, in the order in which the nodes were added.
    ///
    /// Only causes are listed. Downstream of an output without a value, nodes go on as if its type
    /// were unknown.
    pub fn problems(&self) -> impl Iterator<Item = &Problem> {
        let mut troubled: Vec<_> = self.troubled.iter().collect();
        navi_core::base::sort::by(&mut troubled, Ord::cmp);
        troubled.into_iter().flat_map(|id| self.at(id.index).problems.iter())
    }

    /// Checks what a node really produced against its predicted type. Needs the `serde` feature.
    ///
    /// # Errors
    ///
    /// [`Error::Violations`] if the value lies outside it.
    #[cfg(feature = "serde")]
    pub fn check_output<T: serde::Serialize + ?Sized>(
        &self,
        output: Output<'_>,
        value: &T,
    ) -> Result<(), Error> {
        let limits =
            navi_core::host::node::limits(&self.at(self.output_pin(output)?.node).definition);
        navi_core::host::value::validate(&self.type_of(output)?, value, limits)
            .map_err(Error::Violations)
    }
}
