//! Definitions that a graph makes up: for a group, for a node that is missing, and for one with ports
//! that it no longer has. Each is a real definition with an overlay.

use std::{any::Any, sync::Arc};

use once_cell::sync::Lazy;

use super::{load::Loader, node_definition::NodeDefinition};
use crate::{base::limits::Limits, program::node_code::PortDefinition};

pub type Opaque = Arc<dyn Any + Send + Sync>;

pub struct PortOverlay {
    /// With a name of its own, the real definition is [`blank`].
    pub name: Option<Arc<str>>,
    /// The real definition's ports come first.
    pub inputs: Vec<PortDefinition>,
    pub outputs: Vec<PortDefinition>,
    pub content: Option<Opaque>,
}

/// A node without ports.
pub fn blank() -> &'static NodeDefinition {
    static BLANK: Lazy<NodeDefinition> = Lazy::new(|| {
        let module = Loader::default().load_sources(&["node Blank {}".into()]).module;
        NodeDefinition::new(module, 0, Limits::default())
    });
    &BLANK
}

/// A port that no definition has.
pub fn stray_port(name: &str) -> PortDefinition {
    PortDefinition {
        name: name.into(),
        docs: Arc::default(),
        is_variadic: false,
        notes: None,
        seat: None,
    }
}

/// The same port under another name. Its definition must stay alive.
pub fn aliased_port(port: &PortDefinition, name: &str, is_variadic: bool) -> PortDefinition {
    PortDefinition {
        name: name.into(),
        docs: Arc::clone(&port.docs),
        is_variadic,
        notes: port.notes.clone(),
        seat: port.seat.clone(),
    }
}
