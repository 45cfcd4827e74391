//! Nodes of one definition that are given the same values have the same state. Large graphs repeat
//! their parts, as a network does its layers, so a batch infers each such node once.
//! Without this, ResNet-50 takes 60% more instructions, and MiniLM 320%.

use ahash::HashMap;
use navi_core::internal::{
    host::node_definition::identity,
    program::node_code::{NodeState, PortState},
    types::algebra,
    unknown::Value,
};
use smallvec::SmallVec;

use crate::{
    port::address::PortAddress,
    store::{graph::Graph, input_source::InputSource, node::Node},
};

/// A smaller batch gains too little.
pub(crate) const LEAST_NODES_FOR_TWINS: usize = 64;

/// A new node is compared with this many of each definition.
const MOST_KEPT: usize = 32;

/// Nodes that have been inferred in this batch, by definition.
#[derive(Default)]
pub(crate) struct Twins(HashMap<usize, SmallVec<[u32; 4]>>);

impl Twins {
    pub fn state_for(&self, graph: &Graph, node: &Node) -> Option<NodeState> {
        let earlier = self.0.get(&identity(&node.definition)).filter(|_| is_plain(node))?;
        let is_twin = |other: &&Node| are_alike(graph, &node.input_sources, &other.input_sources);
        let twin = earlier.iter().rev().map(|&index| graph.at(index)).find(is_twin)?;
        let is_shared =
            |it: &PortState| it.value.is_exact() || it.value.about.term.is_free_of(twin.origin);
        let mut ports = twin.state.ports.iter().chain(twin.state.slots.iter().flatten());
        ports.all(is_shared).then(|| twin.state.clone())
    }

    pub fn keep(&mut self, node: &Node) {
        if is_plain(node) && node.problems.is_empty() {
            let kept = self.0.entry(identity(&node.definition)).or_default();
            if kept.len() == MOST_KEPT {
                kept.remove(0);
            }
            kept.push(node.id.index);
        }
    }
}

/// Whether its inputs alone decide its state.
fn is_plain(node: &Node) -> bool {
    !node.is_inferred_whole && node.output_links.used().all(|links| links.narrowing().is_none())
}

fn are_alike(graph: &Graph, own: &[InputSource], others: &[InputSource]) -> bool {
    let is_same =
        |a: &Value, b: &Value| algebra::is_stored_alike(&a.set, &b.set) && a.about == b.about;
    let carried = |address: PortAddress| &graph.output_at(address).value;
    let is_alike = |pair: (&InputSource, &InputSource)| match pair {
        (InputSource::Nothing, InputSource::Nothing) => true,
        (InputSource::Value(a), InputSource::Value(b)) => algebra::is_stored_alike(a, b),
        (InputSource::Wire(a), InputSource::Wire(b)) => a == b || is_same(carried(*a), carried(*b)),
        (InputSource::Slots(a), InputSource::Slots(b)) => are_alike(graph, a, b),
        _ => false,
    };
    own.len() == others.len() && own.iter().zip(others).all(is_alike)
}
