//! What an edit changed.

use crate::{Port, port::OwnedPort};

/// The ports that an editor must draw again after an edit.
#[derive(Clone, Debug, Default)]
pub struct Changes {
    pub(crate) ports: Vec<OwnedPort>,
    pub(crate) nodes_evaluated: usize,
}

impl Changes {
    /// Each port whose type, fit or problem changed, upstream ones first.
    pub fn ports(&self) -> impl ExactSizeIterator<Item = Port<'_>> {
        self.ports.iter().map(OwnedPort::port)
    }

    /// How many nodes the edit reached.
    pub fn nodes_evaluated(&self) -> usize {
        self.nodes_evaluated
    }
}
