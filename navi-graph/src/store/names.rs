//! The names that the host has given to ports and unknowns.

use std::{collections::BTreeSet, sync::Arc};

use navi_core::internal::{
    infer::PortIndex,
    unknown::{NamedValues, Names, Value},
};

use crate::{
    port::id::NodeId,
    store::{graph::Graph, input_source::Given, name_list::OnPort},
};

/// What the host has given a name.
#[derive(Clone, Debug)]
pub(crate) enum Named {
    Port(NodeId, PortIndex),
    Unknown(Given),
}

impl OnPort for Named {
    fn port(&self) -> Option<(u32, PortIndex)> {
        match *self {
            Self::Port(node, port_index) => Some((node.index, port_index)),
            Self::Unknown(_) => None,
        }
    }
}

impl Graph {
    pub(crate) fn has_names(&self) -> bool {
        !self.names.is_empty()
    }

    pub(crate) fn names(&self) -> Names {
        let values = self.names.iter().filter_map(|(_, (name, named))| match named {
            Named::Port(node, port_index) => {
                Some((&**name, &self.at(node.index).port(*port_index).value))
            }
            Named::Unknown(given) => Some((&**name, given.value.as_ref().ok()?)),
        });
        Names::new(Arc::clone(self.named_values.get_or_init(|| NamedValues::new(values))))
    }

    /// The declared unknowns that a formula may mention, each once.
    pub(crate) fn unknowns_in<'t>(&self, formula: &'t str) -> Vec<(&'t str, &Value)> {
        let unknown = |word| match self.names.get(word)? {
            Named::Unknown(given) => Some((word, given.value.as_ref().ok()?)),
            Named::Port(..) => None,
        };
        words(formula).into_iter().filter_map(unknown).collect()
    }
}

/// Each run of characters that could be a name.
pub(crate) fn words(text: &str) -> BTreeSet<&str> {
    text.split(|it: char| !it.is_ascii_alphanumeric() && it != '_').collect()
}
