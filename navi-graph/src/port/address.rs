//! How the graph itself names a port.

use std::hash::Hash;

use navi_core::internal::infer::PortIndex;

/// One end of a wire, by position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct PortAddress {
    pub node: u32,
    pub port: u32,
    pub slot: Option<u16>,
}

impl PortAddress {
    pub fn of(node: u32, port_index: PortIndex) -> Self {
        match port_index {
            PortIndex::Input(port) | PortIndex::Output(port) => {
                Self { node, port: port as u32, slot: None }
            }
            PortIndex::Slot(port, slot) | PortIndex::OutputSlot(port, slot) => {
                Self { node, port: port as u32, slot: Some(slot as u16) }
            }
        }
    }

    /// The position must be one that a slot can have.
    pub fn at(self, slot: usize) -> Self {
        Self { slot: Some(slot as u16), ..self }
    }

    /// The port that it is, or is a slot of.
    pub fn whole(self) -> Self {
        Self { slot: None, ..self }
    }

    /// The position on its node, if this is an input.
    pub fn port_index(self) -> PortIndex {
        let input = self.port as usize;
        self.slot.map_or(PortIndex::Input(input), |slot| PortIndex::Slot(input, slot.into()))
    }

    /// The position on its node, if this is an output.
    pub fn output_index(self) -> PortIndex {
        let output = self.port as usize;
        self.slot
            .map_or(PortIndex::Output(output), |slot| PortIndex::OutputSlot(output, slot.into()))
    }
}
