//! Nodes of one definition that are given the same values have the same state. Large graphs repeat
//! their parts, as a network does its layers, so a batch infers each such node once.

use ahash::HashMap;
use navi_core::{host::node::identity, program::node::PortState, types::algebra, unknown::Value};

use smallvec::SmallVec;

use crate::{
    Graph,
    node::{Feed, Node, Pin},
    state::State,
};

/// A smaller batch gains too little.
pub(crate) const LEAST_NODES: usize = 64;

/// A new node is compared with this many of each definition.
const MOST_KEPT: usize = 32;

/// Nodes that have been inferred in this batch, by definition.
#[derive(Default)]
pub(crate) struct Twins(HashMap<usize, SmallVec<[u32; 4]>>);

impl Twins {
    #[inline]
    pub fn state_for(&self, graph: &Graph, node: &Node) -> Option<State> {
        let earlier = self.0.get(&identity(&node.definition)).filter(|_| is_plain(node))?;
        let is_twin = |other: &&Node| are_alike(graph, &node.feeds, &other.feeds);
        let twin = earlier.iter().rev().map(|&index| graph.at(index)).find(is_twin)?;
        let is_shared =
            |it: &PortState| it.value.is_exact() || it.value.about.term.is_free_of(twin.origin);
        match &twin.state {
            State::Brief { outputs, .. } => {
                outputs.iter().all(is_shared).then(|| State::brief(outputs.clone()))
            }
            State::Whole(state) => {
                let mut ports = state.ports.iter().chain(state.slots.iter().flatten());
                ports.all(is_shared).then(|| twin.state.clone())
            }
        }
    }

    /// A brief state without a collection is about as quick to infer as a twin is to find.
    #[inline]
    pub fn keep(&mut self, node: &Node) {
        let is_quick = matches!(&node.state, State::Brief { outputs, .. }
            if !outputs.iter().any(|it| algebra::has_collection(&it.value.set)));
        if !is_quick && is_plain(node) && node.problems.is_empty() {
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
    !node.is_irregular && node.outlets.used().all(|outlet| outlet.narrowing().is_none())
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
