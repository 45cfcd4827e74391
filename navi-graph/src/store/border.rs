//! The ports of a group, each of which is another name for a port inside it.

#[cfg(feature = "serde")]
use super::{input_source::InputSource, node::Node};
use std::collections::BTreeMap;

use navi_core::internal::host::node_definition::with_overlay;
use navi_core::internal::host::port_overlay::{Opaque, PortOverlay, aliased_port, blank};
use navi_core::internal::infer::PortIndex;
use navi_core::{NodeDefinition, PortDefinition};

use crate::port::address::PortAddress;
use crate::port::name::{Port, port_of};
use crate::store::graph::Graph;
use crate::store::name_list::{Entry, NameList, OnPort, Serial};

pub(crate) const INPUTS: usize = 0;
pub(crate) const OUTPUTS: usize = 1;

pub(crate) type Alias = Entry<PortAddress>;

#[derive(Clone, Debug, Default)]
pub(crate) struct Border {
    /// What each input and each output stands for. Those are never ports of another group.
    pub aliases: [NameList<PortAddress>; 2],
    /// The aliases by their positions in the group's definition. Both follow at the end of an edit.
    positions: [Vec<Serial>; 2],
    /// For each input that shares a port with another, the one that the port stands for.
    pub leaders: BTreeMap<PortAddress, PortAddress>,
}

impl OnPort for PortAddress {
    fn port(&self) -> Option<(u32, PortIndex)> {
        Some((self.node, self.port_index()))
    }
}

impl Border {
    pub fn addresses(&self, direction: usize) -> impl Iterator<Item = PortAddress> {
        self.aliases[direction].iter().map(|(_, alias)| alias.1)
    }

    /// The alias of just this port.
    pub fn find(&self, direction: usize, address: PortAddress) -> Option<Serial> {
        self.aliases[direction].on_port(address.port()?)
    }

    /// The alias of this port, or of the input that it is a slot of.
    pub fn covering(&self, direction: usize, address: PortAddress) -> Option<Serial> {
        self.find(direction, address).or_else(|| self.find(direction, address.whole()))
    }

    /// The group's own port for one of a node inside it.
    pub fn alias_of(&self, node: u32, port_index: PortIndex) -> Option<PortIndex> {
        let direction = usize::from(port_index.output().is_some());
        let serial = self.covering(direction, PortAddress::of(node, port_index))?;
        let position = self.positions[direction].binary_search(&serial).ok()?;
        Some(match (port_index, self.aliases[direction].at(serial).1.slot) {
            (PortIndex::Output(_), _) => PortIndex::Output(position),
            (PortIndex::OutputSlot(_, slot), _) => PortIndex::OutputSlot(position, slot),
            (PortIndex::Slot(_, slot), None) => PortIndex::Slot(position, slot),
            _ => PortIndex::Input(position),
        })
    }
}

pub(crate) fn ports_of(definition: &NodeDefinition, direction: usize) -> &[PortDefinition] {
    [definition.inputs(), definition.outputs()][direction]
}

/// The definition of a group that has no ports yet.
pub(crate) fn portless(name: &str) -> NodeDefinition {
    let (inputs, outputs) = (Vec::new(), Vec::new());
    with_overlay(
        blank(),
        Some(PortOverlay { name: Some(name.into()), inputs, outputs, content: None }),
    )
}

impl Graph {
    pub(crate) fn border(&self, group: u32) -> &Border {
        &self.at(group).group().expect("only groups are parents").border
    }

    pub(crate) fn border_mut(&mut self, group: u32) -> &mut Border {
        &mut self.at_mut(group).group_mut().expect("only groups are parents").border
    }

    pub(crate) fn group_definition(&self, group: u32, content: Option<Opaque>) -> NodeDefinition {
        let port = |direction: usize, (name, address): &Alias| {
            let defined = self
                .at(group)
                .defined()
                .and_then(|it| ports_of(it, direction).iter().find(|it| it.name() == &**name));
            let inner = defined.unwrap_or(
                &ports_of(&self.at(address.node).definition, direction)[address.port as usize],
            );
            aliased_port(inner, name, inner.is_variadic() && address.slot.is_none())
        };
        let [inputs, outputs] = [INPUTS, OUTPUTS].map(|direction| {
            self.border(group).aliases[direction].iter().map(|it| port(direction, it.1)).collect()
        });
        let name = Some(self.at(group).definition.name().into());
        with_overlay(blank(), Some(PortOverlay { name, inputs, outputs, content }))
    }

    /// The port at this position of a plain node, or what that of a defined group stands for.
    pub(crate) fn port_at(&self, node: u32, direction: usize, position: usize) -> PortAddress {
        match self.at(node).group() {
            Some(group) => group.border.aliases[direction].at(position as Serial).1,
            None => PortAddress { node, port: position as u32, slot: None },
        }
    }

    /// What is on each input and slot of a plain node or a defined group, at the place where it really is.
    #[cfg(feature = "serde")]
    pub(crate) fn own_inputs(
        &self,
        node: &Node,
    ) -> impl Iterator<Item = (PortAddress, &InputSource)> + use<'_> {
        let index = node.id.index;
        let inputs =
            (0..node.definition.inputs().len()).map(move |it| self.port_at(index, INPUTS, it));
        inputs.flat_map(|input| self.at(input.node).sources_on(input))
    }

    /// A port as the host knows it. Nothing in a defined group is its own.
    pub(crate) fn own_port(&self, node: u32, port_index: PortIndex) -> Port<'_> {
        self.seen_from_outside(node, port_index, |group| self.at(group).defined().is_some())
    }

    /// Gives each group whose aliases have changed its new definition, once for a whole edit.
    pub(crate) fn redefine_groups(&mut self) {
        while let Some(group) = self.outdated_groups.pop_first() {
            let Some(node) = self.slots[group as usize].as_ref().filter(|it| it.group().is_some())
            else {
                continue;
            };
            // The ports decide what a bypassed group passes on.
            if node.is_bypassed() {
                self.touch_within(group);
            }
            self.at_mut(group).definition = self.group_definition(group, None);
            let Border { aliases, positions, .. } = self.border_mut(group);
            *positions = aliases.each_ref().map(|all| all.iter().map(|it| it.0).collect());
        }
    }

    /// A port as it is seen from outside each of the groups around it that `is_closed`.
    pub(crate) fn seen_from_outside(
        &self,
        node: u32,
        port_index: PortIndex,
        is_closed: impl Fn(u32) -> bool,
    ) -> Port<'_> {
        let aliases = self.ancestors(node).take_while(|&group| is_closed(group));
        let outermost = aliases
            .filter_map(|group| Some((group, self.border(group).alias_of(node, port_index)?)))
            .last();
        let (node, port_index) = outermost.unwrap_or((node, port_index));
        port_of(self.at(node).id, &self.at(node).definition, port_index)
    }
}
