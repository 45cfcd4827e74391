//! Nodes of one definition that are given the same values have the same state. Large graphs repeat
//! their parts, as a network does its layers, so a batch infers each such node once.

use ahash::HashMap;
use navi_core::{host::node::identity, program::node::NodeState, types::algebra, unknown::Value};

use smallvec::SmallVec;

use crate::{
    Graph,
    node::{Feed, Node, Pin},
};

/// A smaller batch gains too little.
pub(crate) const LEAST_NODES: usize = 64;

/// A new node is compared with this many of each definition.
const MOST_KEPT: usize = 32;

/// Nodes that have been inferred in this batch, and whose states hold for any twin.
#[derive(Default)]
pub(crate) struct Twins(HashMap<usize, SmallVec<[u32; 4]>>);

impl Twins {
    pub fn state_for(&self, graph: &Graph, node: &Node) -> Option<NodeState> {
        let earlier = self.0.get(&identity(&node.definition)).filter(|_| is_plain(node))?;
        let is_twin = |other: &&Node| are_alike(graph, &node.feeds, &other.feeds);
        let twin = earlier.iter().rev().map(|&index| graph.at(index)).find(is_twin)?;
        Some(twin.state.clone())
    }

    pub fn keep(&mut self, node: &Node) {
        let mut ports = node.state.ports.iter().chain(node.state.slots.iter().flatten());
        if is_plain(node)
            && node.problems.is_empty()
            && ports.all(|it| it.value.is_exact() || it.value.about.term.is_free_of(node.origin))
        {
            let kept = self.0.entry(identity(&node.definition)).or_default();
            if kept.len() == MOST_KEPT {
                kept.remove(0);
            }
            kept.push(node.id.index);
        }
    }
}

/// Whether its feeds alone decide its state.
fn is_plain(node: &Node) -> bool {
    !node.is_irregular && node.outlets.iter().all(|outlet| outlet.narrowing.is_none())
}

fn are_alike(graph: &Graph, own: &[Feed], others: &[Feed]) -> bool {
    let is_same =
        |a: &Value, b: &Value| algebra::is_stored_alike(&a.set, &b.set) && a.about == b.about;
    let carried = |pin: Pin| &graph.output_at(pin).value;
    let is_alike = |pair: (&Feed, &Feed)| match pair {
        (Feed::Nothing, Feed::Nothing) => true,
        (Feed::Value(a), Feed::Value(b)) => algebra::is_stored_alike(a, b),
        (Feed::Wire(a), Feed::Wire(b)) => a == b || is_same(carried(*a), carried(*b)),
        (Feed::Slots(a), Feed::Slots(b)) => are_alike(graph, a, b),
        _ => false,
    };
    own.len() == others.len() && own.iter().zip(others).all(is_alike)
}
