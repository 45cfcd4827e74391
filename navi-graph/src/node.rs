//! What the graph stores for one node.

use std::{mem, ops::Deref, slice};

use navi_core::{
    NodeDefinition, PortDefinition, Type,
    base::suggest::did_you_mean,
    eval::node::Side,
    host::node::{Edited, code, guise, port_counts},
    unknown::{Unknown, Value},
};

use crate::{
    Error, NodeId, Problem,
    group::Group,
    outlet::{Outlet, Outlets},
    port::OwnedPort,
    state::State,
};

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub id: NodeId,
    pub definition: NodeDefinition,
    pub rank: i64,
    /// Tells its unknowns from those of all other nodes, past and present.
    pub origin: u32,
    pub feeds: Box<[Feed]>,
    pub outlets: Outlets,
    pub state: State,
    pub problems: Problems,
    /// What has changed since it was evaluated. Between edits, nothing.
    pub edited: Edited,
    /// It has, or once had, something that plain inference does not cover: a group around it, a
    /// bypass, a wire for each item, or a part of a document that the definitions lack.
    pub is_irregular: bool,
    /// Whether the state of a consumer may be brief.
    pub may_feed_brief: bool,
    pub extra: Option<Box<Extra>>,
}

/// Most nodes have none, so this takes one word.
#[derive(Clone, Debug, Default)]
pub(crate) struct Problems(Option<Box<Box<[Problem]>>>);

impl From<Box<[Problem]>> for Problems {
    fn from(all: Box<[Problem]>) -> Self {
        Self((!all.is_empty()).then(|| Box::new(all)))
    }
}

impl Deref for Problems {
    type Target = [Problem];

    #[inline]
    fn deref(&self) -> &[Problem] {
        self.0.as_ref().map_or(&[], |all| all)
    }
}

/// What most nodes do without.
#[derive(Clone, Debug, Default)]
pub(crate) struct Extra {
    pub parent: Option<u32>,
    pub is_bypassed: bool,
    pub data: Box<str>,
    pub group: Option<Group>,
}

/// A value or a formula, which may have failed to evaluate.
#[derive(Clone, Debug)]
pub(crate) struct Given {
    pub value: Result<Value, navi_core::Error>,
    /// What to save, unless that is the printed value.
    pub text: Option<Box<str>>,
    pub is_formula: bool,
}

impl Given {
    pub fn evaluated(&self) -> Result<&Value, Error> {
        self.value.as_ref().map_err(|error| Error::Evaluation(error.clone()))
    }
}

impl From<Type> for Given {
    fn from(value: Type) -> Self {
        Self { value: Ok(value.into()), text: None, is_formula: false }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Feed {
    Nothing,
    /// Nothing, but the unknown value that stands for that was taken over from another input.
    Unwired(Unknown),
    Value(Type),
    Given(Box<Given>),
    Wire(Pin),
    /// A wire from a list, for each item of which the node runs.
    Each(Pin),
    /// What a variadic input always has. The last has something on it.
    Slots(Box<[Feed]>),
}

impl Feed {
    /// What an input has on it at first.
    pub fn at_first(input: &PortDefinition) -> Self {
        if input.is_variadic() { Self::Slots(Box::default()) } else { Self::Nothing }
    }

    #[inline]
    pub fn source(&self) -> Option<Pin> {
        if let Self::Wire(source) | Self::Each(source) = *self { Some(source) } else { None }
    }

    pub fn is_nothing(&self) -> bool {
        self.leaves().iter().all(|it| matches!(it, Self::Nothing | Self::Unwired(_)))
    }

    /// The slots, or else the feed itself.
    #[inline]
    pub fn leaves(&self) -> &[Self] {
        if let Self::Slots(slots) = self { slots } else { slice::from_ref(self) }
    }
}

/// One end of a wire, by position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Pin {
    pub node: u32,
    pub port: u32,
    pub slot: Option<u16>,
}

impl Pin {
    pub fn of(node: u32, side: Side) -> Self {
        match side {
            Side::Input(port) | Side::Output(port) => Self { node, port: port as u32, slot: None },
            Side::Slot(port, slot) => Self { node, port: port as u32, slot: Some(slot as u16) },
        }
    }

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
    pub fn parent(&self) -> Option<u32> {
        self.extra.as_ref()?.parent
    }

    #[inline]
    pub fn group(&self) -> Option<&Group> {
        self.extra.as_ref()?.group.as_ref()
    }

    pub fn group_mut(&mut self) -> Option<&mut Group> {
        self.extra.as_mut()?.group.as_mut()
    }

    pub fn is_bypassed(&self) -> bool {
        self.extra.as_ref().is_some_and(|it| it.is_bypassed)
    }

    pub fn data(&self) -> &str {
        self.extra.as_ref().map_or("", |it| &it.data)
    }

    pub fn extra_mut(&mut self) -> &mut Extra {
        self.extra.get_or_insert_default()
    }

    /// Whether it has this id, and just the ports of its definition.
    #[inline(always)]
    pub fn is_regular(&self, id: NodeId) -> bool {
        self.id == id && !self.is_irregular && self.extra.is_none()
    }

    /// Whether its definition is missing.
    pub fn is_placeholder(&self) -> bool {
        self.group().is_none() && guise(&self.definition).is_some_and(|it| it.name.is_some())
    }

    /// Whether a port comes from a document, and is not in the definition.
    #[inline]
    pub fn is_stray(&self, side: Side) -> bool {
        self.is_irregular && {
            let (inputs, outputs) = port_counts(&self.definition);
            match side {
                Side::Input(input) | Side::Slot(input, _) => input >= inputs,
                Side::Output(output) => output >= outputs,
            }
        }
    }

    #[inline]
    pub fn feed(&self, input: Pin) -> &Feed {
        let whole = &self.feeds[input.port as usize];
        input
            .slot
            .map_or(whole, |slot| whole.leaves().get(usize::from(slot)).unwrap_or(&Feed::Nothing))
    }

    /// Returns what was there.
    #[inline(always)]
    pub fn replace_feed(&mut self, input: Pin, feed: Feed) -> Feed {
        self.is_irregular |=
            matches!(&feed, Feed::Each(_)) || matches!(&feed, Feed::Given(it) if it.value.is_err());
        match (&mut self.feeds[input.port as usize], input.slot) {
            (Feed::Slots(slots), Some(slot)) => Self::replace_slot(slots, slot.into(), feed),
            (whole, _) => mem::replace(whole, feed),
        }
    }

    #[inline(never)]
    fn replace_slot(slots: &mut Box<[Feed]>, slot: usize, feed: Feed) -> Feed {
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

    pub fn defined_inlets(&self) -> impl Iterator<Item = (Pin, &Feed)> {
        self.inlets().filter(|it| !self.is_stray(it.0.side()))
    }

    pub fn outlet_pins(&self) -> impl Iterator<Item = (Pin, &Outlet)> {
        (0..)
            .zip(self.outlets.iter())
            .map(|(port, outlet)| (Pin { node: self.id.index, port, slot: None }, outlet))
    }

    pub fn sources(&self) -> impl Iterator<Item = Pin> {
        let feeds = self.feeds.iter().flat_map(Feed::leaves);
        feeds.filter_map(Feed::source)
    }

    pub fn consumers(&self) -> impl Iterator<Item = Pin> {
        self.outlets.used().flat_map(|outlet| outlet.consumers.iter().copied())
    }

    /// The inputs at the far ends of all its wires: its own, and its consumers'.
    pub fn wired_inputs(&self) -> Vec<Pin> {
        let own = self.inlets().filter(|it| it.1.source().is_some());
        // From the last, since that is where a wire is looked for first.
        let consumers =
            self.outlets.used().flat_map(|outlet| outlet.consumers.iter().rev().copied());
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

    /// The number of inputs that are not stray.
    #[inline]
    pub fn defined_inputs(&self) -> usize {
        if self.is_irregular { port_counts(&self.definition).0 } else { self.feeds.len() }
    }

    pub fn place(&self, side: Side) -> OwnedPort {
        OwnedPort { node: self.id, definition: self.definition.clone(), side }
    }

    /// The position of an input without slots, if that is quick to find. The node must be regular.
    #[inline(always)]
    pub fn plain_input(&self, name: &str) -> Option<usize> {
        let position = code(&self.definition).input_names.position(name);
        position.filter(|&it| !matches!(self.feeds[it], Feed::Slots(_)))
    }

    #[inline]
    pub fn pin(&self, ports: &[PortDefinition], side: &str, name: &str) -> Result<Pin, Error> {
        let position = ports.iter().position(|port| port.name() == name);
        let position = position.ok_or_else(|| self.unknown_port(ports, side, name))?;
        Ok(Pin { node: self.id.index, port: position as u32, slot: None })
    }

    #[cold]
    fn unknown_port(&self, ports: &[PortDefinition], side: &str, name: &str) -> Error {
        let help = did_you_mean(name, ports.iter().map(PortDefinition::name));
        let help = help.map(|help| format!("; {help}")).unwrap_or_default();
        Error::UnknownPort(format!("`{}` has no {side} `{name}`{help}", self.definition.name()))
    }
}
