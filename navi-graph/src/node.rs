//! What the graph stores for one node.

use std::{mem, slice};

use navi_core::{
    NodeDefinition, PortDefinition, Type,
    base::suggest::did_you_mean,
    eval::node::Side,
    host::node::Edited,
    program::node::{NodeState, PortState},
    unknown::{Unknown, Value},
};
use smallvec::SmallVec;

use crate::{Error, NodeId, Problem, port::OwnedPort};

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub id: NodeId,
    pub definition: NodeDefinition,
    pub rank: i64,
    /// Tells its unknowns from those of all other nodes, past and present.
    pub origin: u32,
    pub feeds: Box<[Feed]>,
    pub outlets: Box<[Outlet]>,
    pub state: NodeState,
    pub problems: Box<[Problem]>,
    /// What has changed since it was evaluated. Between edits, nothing.
    pub edited: Edited,
}

#[derive(Clone, Debug)]
pub(crate) enum Feed {
    Nothing,
    /// Nothing, but the unknown value that stands for that was taken over from another input.
    Unwired(Unknown),
    Value(Type),
    Formula(Box<Value>),
    Wire(Pin),
    /// What a variadic input always has. The last has something on it.
    Slots(Box<[Feed]>),
}

impl Feed {
    /// The slots, or else the feed itself.
    #[inline]
    pub fn leaves(&self) -> &[Self] {
        if let Self::Slots(slots) = self { slots } else { slice::from_ref(self) }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Outlet {
    pub consumers: SmallVec<[Pin; 2]>,
    pub narrowing: Option<Box<Value>>,
}

/// One end of a wire, by position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Pin {
    pub node: u32,
    pub port: u32,
    pub slot: Option<u16>,
}

impl Pin {
    /// The position must be one that a slot can have.
    pub fn at(self, slot: usize) -> Self {
        Self { slot: Some(slot as u16), ..self }
    }

    /// The side, if this is an input.
    #[inline]
    pub fn side(self) -> Side {
        let input = self.port as usize;
        self.slot.map_or(Side::Input(input), |slot| Side::Slot(input, slot.into()))
    }
}

impl Node {
    #[inline]
    pub fn feed(&self, input: Pin) -> &Feed {
        let whole = &self.feeds[input.port as usize];
        input
            .slot
            .map_or(whole, |slot| whole.leaves().get(usize::from(slot)).unwrap_or(&Feed::Nothing))
    }

    /// Returns what was there.
    #[inline]
    pub fn replace_feed(&mut self, input: Pin, feed: Feed) -> Feed {
        let (slots, slot) = match (&mut self.feeds[input.port as usize], input.slot) {
            (Feed::Slots(slots), Some(slot)) => (slots, usize::from(slot)),
            (whole, _) => return mem::replace(whole, feed),
        };
        if slot >= slots.len() && matches!(feed, Feed::Nothing) {
            return feed;
        }
        let mut row = mem::take(slots).into_vec();
        row.reserve_exact((slot + 1).saturating_sub(row.len()));
        row.resize(row.len().max(slot + 1), Feed::Nothing);
        let earlier = mem::replace(&mut row[slot], feed);
        while row.pop_if(|last| matches!(last, Feed::Nothing)).is_some() {}
        *slots = row.into();
        earlier
    }

    /// Each input that is not variadic and each slot, with what is on it.
    pub fn inlets(&self) -> impl Iterator<Item = (Pin, &Feed)> {
        (0..).zip(&self.feeds).flat_map(|(port, whole)| {
            let pin = Pin { node: self.id.index, port, slot: None };
            let pin = move |slot| if let Feed::Slots(_) = whole { pin.at(slot) } else { pin };
            whole.leaves().iter().enumerate().map(move |(slot, feed)| (pin(slot), feed))
        })
    }

    pub fn sources(&self) -> impl Iterator<Item = Pin> {
        let feeds = self.feeds.iter().flat_map(Feed::leaves);
        feeds.filter_map(|feed| if let Feed::Wire(source) = feed { Some(*source) } else { None })
    }

    pub fn consumers(&self) -> impl Iterator<Item = Pin> {
        self.outlets.iter().flat_map(|outlet| outlet.consumers.iter().copied())
    }

    /// The inputs at the far ends of all its wires: its own, and its consumers'.
    pub fn wired_inputs(&self) -> Vec<Pin> {
        let own = self.inlets().filter(|it| matches!(it.1, Feed::Wire(_)));
        // From the last, since that is where a wire is looked for first.
        let consumers =
            self.outlets.iter().flat_map(|outlet| outlet.consumers.iter().rev().copied());
        own.map(|(pin, _)| pin).chain(consumers).collect()
    }

    pub fn sides(&self) -> impl Iterator<Item = Side> {
        let inputs = self.feeds.iter().enumerate().flat_map(|(input, feed)| {
            let slots = if let Feed::Slots(slots) = feed { slots.len() } else { 0 };
            [Side::Input(input)]
                .into_iter()
                .chain((0..slots).map(move |slot| Side::Slot(input, slot)))
        });
        inputs.chain((0..self.outlets.len()).map(Side::Output))
    }

    #[inline]
    pub fn port(&self, side: Side) -> &PortState {
        self.port_in(&self.state, side)
    }

    #[inline]
    pub fn port_in<'s>(&self, state: &'s NodeState, side: Side) -> &'s PortState {
        match side {
            Side::Input(position) => &state.ports[position],
            Side::Slot(input, slot) => state.slot(input, slot),
            Side::Output(position) => &state.ports[self.feeds.len() + position],
        }
    }

    pub fn place(&self, side: Side) -> OwnedPort {
        OwnedPort { node: self.id, definition: self.definition.clone(), side }
    }

    #[inline]
    pub fn pin(&self, ports: &[PortDefinition], side: &str, name: &str) -> Result<Pin, Error> {
        // Names are short, so comparing them in place beats a call of `memcmp`.
        let is_named = |port: &PortDefinition| {
            port.name().len() == name.len() && port.name().bytes().eq(name.bytes())
        };
        let position = ports.iter().position(is_named).ok_or_else(|| {
            let help = did_you_mean(name, ports.iter().map(PortDefinition::name));
            let help = help.map(|help| format!("; {help}")).unwrap_or_default();
            Error::UnknownPort(format!("`{}` has no {side} `{name}`{help}", self.definition.name()))
        })?;
        Ok(Pin { node: self.id.index, port: position as u32, slot: None })
    }
}
