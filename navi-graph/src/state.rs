//! What inference has found for a node.
//!
//! Most inputs of a new node just take what is on them, and many are never looked at. So a batch
//! keeps only the outputs, and the inputs are filled in when they are first read, or are about to change.

use std::{
    mem,
    ops::{Deref, DerefMut},
    slice,
};

use navi_core::{
    eval::node::Side,
    program::node::{NodeState, PortState},
};
use once_cell::{race::OnceBox, sync::Lazy};

use crate::{Graph, infer::Around, node::Node};

#[derive(Clone, Debug)]
pub(crate) enum State {
    /// It is empty before inference.
    Whole(NodeState),
    /// Every input certainly fits, and neither its feed nor the output behind that has changed since.
    Brief { outputs: OutputStates, whole: OnceBox<NodeState> },
}

/// It is no larger than one state, which a `SmallVec` would be.
#[derive(Clone, Debug)]
pub(crate) enum OutputStates {
    One(PortState),
    Any(Box<[PortState]>),
}

impl OutputStates {
    #[inline(always)]
    pub fn blank(count: usize) -> Self {
        match count {
            1 => Self::One(PortState::BLANK),
            _ => Self::Any((0..count).map(|_| PortState::BLANK).collect()),
        }
    }
}

impl Deref for OutputStates {
    type Target = [PortState];

    #[inline(always)]
    fn deref(&self) -> &[PortState] {
        match self {
            Self::One(only) => slice::from_ref(only),
            Self::Any(all) => all,
        }
    }
}

impl DerefMut for OutputStates {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [PortState] {
        match self {
            Self::One(only) => slice::from_mut(only),
            Self::Any(all) => all,
        }
    }
}

/// The state of a port that the definition does not have.
static STRAY: Lazy<PortState> = Lazy::new(PortState::default);

impl Default for State {
    #[inline]
    fn default() -> Self {
        Self::Whole(NodeState::default())
    }
}

impl State {
    #[inline]
    pub fn brief(outputs: OutputStates) -> Self {
        Self::Brief { outputs, whole: OnceBox::new() }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        matches!(self, Self::Whole(state) if state.ports.is_empty())
    }

    /// A brief state must have been completed.
    #[inline]
    pub fn whole_mut(&mut self) -> &mut NodeState {
        match self {
            Self::Whole(state) => state,
            Self::Brief { .. } => unreachable!("a state is completed before its node changes"),
        }
    }
}

impl Node {
    #[inline(always)]
    pub fn output(&self, position: usize) -> &PortState {
        match &self.state {
            State::Whole(state) => self.port_in(state, Side::Output(position)),
            State::Brief { outputs, .. } => &outputs[position],
        }
    }

    #[inline]
    pub fn port_in<'s>(&self, state: &'s NodeState, side: Side) -> &'s PortState {
        match side {
            _ if self.is_stray(side) => &STRAY,
            Side::Input(position) => &state.ports[position],
            Side::Slot(input, slot) => state.slot(input, slot),
            Side::Output(position) => &state.ports[self.defined_inputs() + position],
        }
    }
}

impl Graph {
    pub(crate) fn port<'n>(&self, node: &'n Node, side: Side) -> &'n PortState {
        match side {
            Side::Output(position) => node.output(position),
            _ => node.port_in(self.state_of(node), side),
        }
    }

    #[inline]
    pub(crate) fn state_of<'n>(&self, node: &'n Node) -> &'n NodeState {
        match &node.state {
            State::Whole(state) => state,
            State::Brief { outputs, whole } => {
                whole.get_or_init(|| Box::new(self.with_inputs(node, outputs)))
            }
        }
    }

    #[inline(never)]
    fn with_inputs(&self, node: &Node, outputs: &[PortState]) -> NodeState {
        node.placed().with_inputs(&Around::new(self, node), outputs)
    }

    /// Gives a node its whole state, before something changes that this follows from.
    #[inline]
    pub(crate) fn complete(&mut self, index: u32) {
        if let State::Brief { .. } = self.at(index).state {
            self.complete_brief(index);
        }
    }

    #[inline(never)]
    fn complete_brief(&mut self, index: u32) {
        if let State::Brief { outputs, whole } = mem::take(&mut self.at_mut(index).state) {
            let whole =
                whole.get().cloned().unwrap_or_else(|| self.with_inputs(self.at(index), &outputs));
            self.at_mut(index).state = State::Whole(whole);
        }
    }

    /// Does that for the consumers of a node whose outputs are about to be inferred again.
    #[inline(never)]
    pub(crate) fn complete_consumers(&mut self, index: u32) {
        let consumers: Vec<_> = self.at(index).consumers().map(|pin| pin.node).collect();
        consumers.iter().for_each(|&consumer| self.complete(consumer));
        self.at_mut(index).may_feed_brief =
            consumers.iter().any(|&it| self.at(it).state.is_empty());
    }
}
