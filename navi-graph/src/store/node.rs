//! What the graph stores for one node.

#[cfg(feature = "serde")]
use {super::record::Unopened, std::sync::Arc};

use std::mem;
use std::ops::Deref;

use navi_core::internal::base::suggest::did_you_mean;
use navi_core::internal::host::node_definition::{overlay, port_counts};
use navi_core::internal::host::placed::Edited;
use navi_core::internal::infer::PortIndex;
use navi_core::internal::program::node_code::{NodeState, PortState};
use navi_core::{NodeDefinition, PortDefinition};

use crate::explain::error::Error;
use crate::explain::problem::Problem;
use crate::port::address::PortAddress;
use crate::port::id::NodeId;
use crate::port::name::{OwnedPort, Port};
use crate::store::border::{INPUTS, OUTPUTS};
use crate::store::group::Group;
use crate::store::input_source::InputSource;
use crate::store::output_links::{AllOutputLinks, OutputLinks};

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub id: NodeId,
    pub definition: NodeDefinition,
    pub rank: i64,
    /// Tells its unknowns from those of all other nodes, past and present.
    pub origin: u32,
    pub input_sources: Box<[InputSource]>,
    pub output_links: AllOutputLinks,
    /// It is empty before inference.
    pub state: NodeState,
    pub problems: Problems,
    /// What has changed since it was evaluated. Between edits, nothing.
    pub edited: Edited,
    /// It has, or once had, something that plain inference does not cover: a group around it, a
    /// bypass, a wire for each item, slots on an output, or a part of a document that the definitions lack.
    pub is_inferred_whole: bool,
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

    fn deref(&self) -> &[Problem] {
        self.0.as_ref().map_or(&[], |all| all)
    }
}

/// What most nodes do without.
#[derive(Clone, Debug, Default)]
pub(crate) struct Extra {
    pub parent: Option<u32>,
    pub is_bypassed: bool,
    pub is_muted: bool,
    #[cfg(feature = "serde")]
    pub unopened: Option<Arc<Unopened>>,
    pub data: Box<str>,
    pub group: Option<Group>,
}

/// The state of a port that the definition does not have.
static STRAY: PortState = PortState::BLANK;

impl Node {
    pub fn port(&self, port_index: PortIndex) -> &PortState {
        self.port_in(&self.state, port_index)
    }

    /// Whether an input had something on it when the node was last inferred.
    pub fn was_fed(&self, input: PortIndex) -> bool {
        !self.state.is_empty() && self.port(input).fit.is_some()
    }

    pub fn output(&self, position: usize) -> &PortState {
        self.port(PortIndex::Output(position))
    }

    /// A port in a state that the node would have.
    #[inline]
    pub fn port_in<'s>(&self, state: &'s NodeState, port_index: PortIndex) -> &'s PortState {
        match port_index {
            _ if self.is_stray(port_index) => &STRAY,
            PortIndex::Input(position) => &state.ports[position],
            PortIndex::Slot(input, slot) => state.slot(input, slot),
            PortIndex::Output(position) => &state.ports[self.defined_inputs() + position],
            PortIndex::OutputSlot(output, slot) => {
                let slots = self.output_slots_in(state, output);
                slots.get(slot).or(slots.last()).unwrap_or(&STRAY)
            }
        }
    }

    pub fn port_in_mut<'s>(
        &self,
        state: &'s mut NodeState,
        port_index: PortIndex,
    ) -> Option<&'s mut PortState> {
        let position =
            port_index.input().or_else(|| Some(self.defined_inputs() + port_index.output()?))?;
        match port_index.slot() {
            Some(slot) => state.slots[position].get_mut(slot),
            None => state.ports.get_mut(position),
        }
    }

    /// The slots of a variadic output, and one that stands for all after those.
    pub fn output_slots_in<'s>(&self, state: &'s NodeState, output: usize) -> &'s [PortState] {
        state.slots.get(self.defined_inputs() + output).map_or(&[], |it| it)
    }

    pub fn parent(&self) -> Option<u32> {
        self.extra.as_ref()?.parent
    }

    pub fn group(&self) -> Option<&Group> {
        self.extra.as_ref()?.group.as_ref()
    }

    pub fn group_mut(&mut self) -> Option<&mut Group> {
        self.extra.as_mut()?.group.as_mut()
    }

    pub fn is_bypassed(&self) -> bool {
        self.extra.as_ref().is_some_and(|it| it.is_bypassed)
    }

    pub fn is_muted(&self) -> bool {
        self.extra.as_ref().is_some_and(|it| it.is_muted)
    }

    pub fn is_group_made_by_edits(&self) -> bool {
        self.group().is_some_and(|it| it.defined.is_none())
    }

    /// The definition that it was added from. A defined group's own has only its ports.
    pub fn original_definition(&self) -> &NodeDefinition {
        self.defined().unwrap_or(&self.definition)
    }

    /// The definition of a group that is written in Navi.
    pub fn defined(&self) -> Option<&NodeDefinition> {
        self.group()?.defined.as_ref()
    }

    #[cfg(feature = "serde")]
    pub fn unopened(&self) -> Option<&Unopened> {
        self.extra.as_ref()?.unopened.as_deref()
    }

    pub fn runs_for_each(&self) -> bool {
        self.inputs_with_sources().any(|it| matches!(it.1, InputSource::Each(_)))
    }

    pub fn data(&self) -> &str {
        self.extra.as_ref().map_or("", |it| &it.data)
    }

    pub fn extra_mut(&mut self) -> &mut Extra {
        self.extra.get_or_insert_default()
    }

    /// Whether its definition is missing.
    pub fn is_placeholder(&self) -> bool {
        self.group().is_none() && overlay(&self.definition).is_some_and(|it| it.name.is_some())
    }

    /// Whether a port comes from a document, and is not in the definition.
    pub fn is_stray(&self, port_index: PortIndex) -> bool {
        self.is_inferred_whole && {
            let (inputs, outputs) = port_counts(&self.definition);
            match port_index {
                PortIndex::Input(input) | PortIndex::Slot(input, _) => input >= inputs,
                PortIndex::Output(output) | PortIndex::OutputSlot(output, _) => output >= outputs,
            }
        }
    }

    #[inline]
    pub fn input_source(&self, input: PortAddress) -> &InputSource {
        let whole = &self.input_sources[input.port as usize];
        input.slot.map_or(whole, |slot| {
            whole.leaves().get(usize::from(slot)).unwrap_or(&InputSource::Nothing)
        })
    }

    /// Returns what was there.
    pub fn replace_input_source(
        &mut self,
        input: PortAddress,
        input_source: InputSource,
    ) -> InputSource {
        self.is_inferred_whole |= matches!(
            &input_source,
            InputSource::Each(_)
                | InputSource::Delayed(_)
                | InputSource::Wire(PortAddress { slot: Some(_), .. })
        ) || matches!(&input_source, InputSource::Given(it) if it.value.is_err());
        match (&mut self.input_sources[input.port as usize], input.slot) {
            (InputSource::Slots(slots), Some(slot)) => {
                Self::replace_slot(slots, slot.into(), input_source)
            }
            (whole, _) => mem::replace(whole, input_source),
        }
    }

    fn replace_slot(
        slots: &mut Box<[InputSource]>,
        slot: usize,
        input_source: InputSource,
    ) -> InputSource {
        if slot >= slots.len() && matches!(input_source, InputSource::Nothing) {
            return input_source;
        }
        let mut row = mem::take(slots).into_vec();
        row.reserve_exact((slot + 1).saturating_sub(row.len()));
        row.resize(row.len().max(slot + 1), InputSource::Nothing);
        let earlier = mem::replace(&mut row[slot], input_source);
        while row.pop_if(|last| matches!(last, InputSource::Nothing)).is_some() {}
        *slots = row.into();
        earlier
    }

    /// Each input that is not variadic and each slot, with what is on it.
    pub fn inputs_with_sources(&self) -> impl Iterator<Item = (PortAddress, &InputSource)> {
        (0..self.input_sources.len() as u32)
            .flat_map(|port| self.sources_on(PortAddress { node: self.id.index, port, slot: None }))
    }

    /// The same for one input.
    pub fn sources_on(
        &self,
        input: PortAddress,
    ) -> impl Iterator<Item = (PortAddress, &InputSource)> {
        let whole = &self.input_sources[input.port as usize];
        let address =
            move |slot| if let InputSource::Slots(_) = whole { input.at(slot) } else { input };
        whole
            .leaves()
            .iter()
            .enumerate()
            .map(move |(slot, input_source)| (address(slot), input_source))
    }

    pub fn free_input_slots(&self) -> usize {
        self.inputs_with_sources().filter(|it| it.0.slot.is_some() && it.1.is_nothing()).count()
    }

    pub fn defined_inputs_with_sources(&self) -> impl Iterator<Item = (PortAddress, &InputSource)> {
        self.inputs_with_sources().filter(|it| !self.is_stray(it.0.port_index()))
    }

    pub fn outputs_with_links(&self) -> impl Iterator<Item = (PortAddress, &OutputLinks)> {
        (0..)
            .zip(self.output_links.iter())
            .map(|(port, links)| (PortAddress { node: self.id.index, port, slot: None }, links))
    }

    pub fn sources(&self) -> impl Iterator<Item = PortAddress> {
        let input_sources = self.input_sources.iter().flat_map(InputSource::leaves);
        input_sources.filter_map(InputSource::source)
    }

    pub fn consumers(&self) -> impl Iterator<Item = PortAddress> {
        self.output_links.used().flat_map(|links| links.consumers.iter().copied())
    }

    /// The inputs at the far ends of all its wires: its own, and its consumers'.
    pub fn wired_inputs(&self) -> Vec<PortAddress> {
        let own = self.inputs_with_sources().filter(|it| it.1.far_end().is_some());
        own.map(|(address, _)| address).chain(self.consumers()).collect()
    }

    pub fn port_indices(&self) -> impl Iterator<Item = PortIndex> {
        let inputs = self.input_sources.iter().enumerate().flat_map(|(input, input_source)| {
            let slots = if let InputSource::Slots(slots) = input_source { slots.len() } else { 0 };
            [PortIndex::Input(input)]
                .into_iter()
                .chain((0..slots).map(move |slot| PortIndex::Slot(input, slot)))
        });
        let outputs = (0..self.output_links.len()).flat_map(|output| {
            let slots = self.output_slots_in(&self.state, output).len().saturating_sub(1);
            [PortIndex::Output(output)]
                .into_iter()
                .chain((0..slots).map(move |slot| PortIndex::OutputSlot(output, slot)))
        });
        inputs.chain(outputs)
    }

    /// The number of inputs that are not stray.
    pub fn defined_inputs(&self) -> usize {
        if self.is_inferred_whole {
            port_counts(&self.definition).0
        } else {
            self.input_sources.len()
        }
    }

    pub fn place(&self, port_index: PortIndex) -> OwnedPort {
        OwnedPort { node: self.id, definition: self.definition.clone(), port_index }
    }

    /// The port of this name, or for a group the one inside it that this stands for.
    #[inline]
    pub fn address(&self, port: Port<'_>) -> Result<PortAddress, Error> {
        let (ports, direction, noun) = match port {
            Port::Input(_) => (self.definition.inputs(), INPUTS, "input"),
            Port::Output(_) => (self.definition.outputs(), OUTPUTS, "output"),
        };
        let address =
            match self.group() {
                Some(group) => group.border.aliases[direction].get(port.name()).copied(),
                None => (ports.iter().position(|it| it.name() == port.name()))
                    .map(|it| PortAddress { node: self.id.index, port: it as u32, slot: None }),
            };
        address.ok_or_else(|| self.unknown_port(ports, noun, port.name()))
    }

    #[cold]
    fn unknown_port(&self, ports: &[PortDefinition], noun: &str, name: &str) -> Error {
        let help = did_you_mean(name, ports.iter().map(PortDefinition::name));
        let help = help.map(|help| format!("; {help}")).unwrap_or_default();
        Error::UnknownPort(format!("`{}` has no {noun} `{name}`{help}", self.definition.name()))
    }
}
