//! The graph's storage, and finding nodes and ports in it.
//!
//! Two things always hold: every wire runs from a lower rank to a higher one, and every node's state
//! is what its inputs give.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};
use std::sync::Arc;

use ahash::{HashMap, HashSet};
use navi_core::Type;
use navi_core::internal::infer::PortIndex;
use navi_core::internal::program::node_code::PortState;
use navi_core::internal::unknown::NamedValues;
use once_cell::sync::OnceCell;

use super::border::ports_of;
use super::journal::Journal;
use crate::explain::error::Error;
use crate::port::address::PortAddress;
use crate::port::id::{Issuer, Key, NodeId, usual_index};
use crate::port::name::{Input, Output, Port, name_in};
use crate::store::history::History;
use crate::store::input_source::{InputSource, MOST_FREE_SLOTS};
use crate::store::name_list::NameList;
use crate::store::names::Named;
use crate::store::node::Node;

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
    /// Where a wired input is among the consumers of its source, if those are many.
    pub(crate) consumer_positions: HashMap<PortAddress, usize>,
    /// Each delayed wire, as the index of its source and its input.
    pub(crate) delayed: BTreeSet<(u32, PortAddress)>,
    pub(crate) issuer: Issuer,
    pub(crate) group_count: usize,
    /// The slots of all variadic inputs that have nothing on them, before one that has.
    pub(crate) free_input_slots: usize,
    pub(crate) history: History,
    /// It differs after any edit that reaches a node.
    pub(crate) revision: u64,
    pub(crate) has_observations: bool,
    /// Whether a node has ever been muted, and whether inputs have ever shared a port.
    pub(crate) has_muted: bool,
    pub(crate) has_sharing: bool,
    /// The host's own text on the whole graph.
    pub(crate) data: Box<str>,
    /// What the edit under way has done.
    pub(crate) journal: Journal,
    /// What its document is to remember of renames.
    #[cfg(feature = "serde")]
    pub(crate) renamed: BTreeMap<String, String>,
    /// The nodes that have problems.
    pub(crate) troubled: HashSet<NodeId>,
    pub(crate) next_rank: i64,
    pub(crate) next_origin: u32,
    pub(crate) names: NameList<Named>,
    /// What the names stand for, from when a formula is asked for until an edit.
    pub(crate) named_values: OnceCell<Arc<NamedValues>>,
    /// No node in a group has a rank outside of these two.
    pub(crate) grouped_ranks: Option<(i64, i64)>,
    /// The groups whose aliases the edit under way has changed.
    pub(crate) outdated_groups: BTreeSet<u32>,
    /// The forms that it may change, as they were before it. One that failed to evaluate is `None`.
    pub(crate) earlier_forms: BTreeMap<(u32, PortIndex), Option<Form>>,
    /// These two are empty between edits, and are kept for their memory.
    pub(crate) touched: Vec<u32>,
    pub(crate) front: Front,
}

impl Graph {
    /// A graph with no nodes.
    pub fn new() -> Self {
        Self::default()
    }

    pub(crate) fn at(&self, index: u32) -> &Node {
        self.slots[index as usize].as_ref().expect("wires are removed with their nodes")
    }

    pub(crate) fn at_mut(&mut self, index: u32) -> &mut Node {
        self.slots[index as usize].as_mut().expect("wires are removed with their nodes")
    }

    pub(crate) fn output_at(&self, output: PortAddress) -> &PortState {
        self.at(output.node).port(output.output_index())
    }

    #[inline]
    pub(crate) fn node(&self, id: NodeId) -> Result<&Node, Error> {
        match self.guess(id.index, id).or_else(|| self.look_up(id)) {
            Some(node) => Ok(node),
            None => Err(Error::StaleNode(id)),
        }
    }

    fn guess(&self, index: u32, id: NodeId) -> Option<&Node> {
        self.slots.get(index as usize)?.as_ref().filter(|node| node.id == id)
    }

    fn look_up(&self, id: NodeId) -> Option<&Node> {
        self.guess(self.positions.get(&id.key).copied().unwrap_or(usual_index(id)), id)
    }

    #[inline]
    pub(crate) fn input_address(&self, input: Input<'_>) -> Result<PortAddress, Error> {
        self.port_address(input.into())
    }

    #[inline]
    fn port_address(&self, port: Port<'_>) -> Result<PortAddress, Error> {
        let address = self.node(port.node())?.address(port)?;
        port.slot().map_or(Ok(address), |slot| self.slot_on(port, address, slot))
    }

    fn slot_on(
        &self,
        port: Port<'_>,
        whole: PortAddress,
        slot: usize,
    ) -> Result<PortAddress, Error> {
        let ports =
            ports_of(&self.at(whole.node).definition, usize::from(matches!(port, Port::Output(_))));
        let reason = match ports[whole.port as usize].is_variadic() && whole.slot.is_none() {
            true if slot <= u16::MAX.into() => return Ok(whole.at(slot)),
            true => "can have at most 65,536 slots",
            false => "has no slots, since it has no `...`",
        };
        Err(Error::UnknownPort(format!(
            "`{}` of `{}` {reason}",
            port.name(),
            self.node(port.node())?.definition.name()
        )))
    }

    /// For an edit of what is on an input.
    pub(crate) fn address_to_edit(&self, input: Input<'_>) -> Result<PortAddress, Error> {
        self.require_editable(input.node())?;
        Ok(self.leader_of(self.input_address(input)?))
    }

    fn require_editable(&self, node: NodeId) -> Result<(), Error> {
        if self.group_count > 0 { self.editable(node).map(drop) } else { Ok(()) }
    }

    /// Where a wire or a value for this input goes.
    pub(crate) fn address_to_feed(&self, input: Input<'_>) -> Result<PortAddress, Error> {
        self.require_editable(input.node())?;
        Ok(self.leader_of(self.next_address(input)?))
    }

    /// An input itself, or the next free slot of a variadic one.
    pub(crate) fn next_address(&self, input: Input<'_>) -> Result<PortAddress, Error> {
        let address = self.input_address(input)?;
        self.require_defined(address.node, address.port_index())?;
        match self.at(address.node).input_source(address) {
            InputSource::Slots(slots) => self.input_address(input.at(slots.len())),
            _ => self.check_room(address),
        }
    }

    /// For something on a slot, before which there may be free ones.
    pub(crate) fn check_room(&self, input: PortAddress) -> Result<PortAddress, Error> {
        let Some(slot) = input.slot else { return Ok(input) };
        let slots = self.at(input.node).input_sources[input.port as usize].leaves().len();
        let added = usize::from(slot).saturating_sub(slots);
        if added > 0 && self.free_input_slots + added > MOST_FREE_SLOTS {
            return Err(Error::UnknownPort("a graph can have at most 1,000,000 free slots".into()));
        }
        Ok(input)
    }

    pub(crate) fn output_address(&self, output: Output<'_>) -> Result<PortAddress, Error> {
        self.port_address(output.into())
    }

    pub(crate) fn address_to_narrow(&self, output: Output<'_>) -> Result<PortAddress, Error> {
        self.require_editable(output.node())?;
        match self.output_address(output)? {
            PortAddress { slot: Some(_), .. } => Err(Error::UnknownPort(format!(
                "`{}` can only be narrowed as a whole list",
                output.name()
            ))),
            address => Ok(address),
        }
    }

    /// Where a new wire from this output starts.
    pub(crate) fn address_to_wire_from(&self, output: Output<'_>) -> Result<PortAddress, Error> {
        self.require_editable(output.node())?;
        self.defined_output(output)
    }

    pub(crate) fn defined_output(&self, output: Output<'_>) -> Result<PortAddress, Error> {
        let address = self.output_address(output)?;
        self.require_defined(address.node, PortIndex::Output(address.port as usize))
            .map(|()| address)
    }

    /// What is on a stray port can be read and taken off, but nothing can be put there.
    fn require_defined(&self, node: u32, port_index: PortIndex) -> Result<(), Error> {
        let node = self.at(node);
        if node.is_stray(port_index) {
            Err(Error::UnknownPort(self.missing(node, port_index)))
        } else {
            Ok(())
        }
    }

    /// Says what the definitions lack, for a stray port.
    pub(crate) fn missing(&self, node: &Node, port_index: PortIndex) -> String {
        #[cfg(feature = "serde")]
        if let Some(reason) = node.unopened().and_then(|it| it.reason.clone()) {
            return reason;
        }
        let name = self.at(self.owner(node.id.index)).definition.name().escape_debug();
        let port = name_in(&node.definition, port_index).escape_debug();
        match port_index.output() {
            _ if node.is_placeholder() => format!("the definition of `{name}` is missing"),
            Some(_) => format!("`{name}` no longer has an output `{port}`"),
            None => format!("`{name}` no longer has an input `{port}`"),
        }
    }

    /// The node that a port is really on, which for a group's is one inside it.
    pub(crate) fn locate(&self, port: Port<'_>) -> Result<(&Node, PortIndex), Error> {
        let address = self.port_address(port)?;
        Ok((
            self.at(address.node),
            if let Port::Input(_) = port { address.port_index() } else { address.output_index() },
        ))
    }

    /// The inputs that have a delayed wire from this node.
    pub(crate) fn delayed_consumers(&self, index: u32) -> Vec<PortAddress> {
        let first = (index, PortAddress { node: 0, port: 0, slot: None });
        self.delayed.range(first..).take_while(|it| it.0 == index).map(|it| it.1).collect()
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
}

/// Nodes that a change has reached and that are yet to be evaluated, by rank.
pub(crate) type Front = BinaryHeap<Reverse<(i64, u32)>>;

/// What an input accepts, and all that decides its widget.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Form {
    pub accepts: Type,
    /// The values that the node may see on it, given the other inputs and the requirements.
    pub allowed: Type,
    /// The options of its menu that a requirement would refuse.
    pub refused: Type,
    /// The values of the inputs that its type depends on.
    pub read: Vec<Type>,
    pub is_wired: bool,
}
