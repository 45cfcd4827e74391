//! Definitions that a graph makes up: for a group, for a node that is missing, and for one with ports
//! that it no longer has. Each is a real definition with an overlay.

use std::any::Any;
use std::sync::Arc;

use once_cell::sync::Lazy;

use super::load::Loader;
use super::node_definition::NodeDefinition;
use crate::base::limits::Limits;
use crate::compile::Standard;
use crate::program::node_code::PortDefinition;
use crate::types::Type;

pub type Opaque = Arc<dyn Any + Send + Sync>;

pub struct PortOverlay {
    /// With a name of its own, the real definition is [`blank`].
    pub name: Option<Arc<str>>,
    /// The real definition's ports come first.
    pub inputs: Vec<PortDefinition>,
    pub outputs: Vec<PortDefinition>,
    pub content: Option<Opaque>,
}

/// Nodes for the graph's and the runner's own use.
static MADE_UP: Lazy<[NodeDefinition; 3]> = Lazy::new(|| {
    // The standard library is not in sight here, so `any` is supplied.
    let standard = Some(Standard { native: |_| None, value: |_| Some(Type::any()) });
    let text = "let any = 0;
        node Blank {}
        node Slot { input list: any; input slot: any; output item = any; }
        node NaviHandover { input position: any = -1; input value: any = 0; output value = any; }";
    let module = Loader { standard, ..Loader::default() }.load_sources(&[text.into()]).module;
    [0, 1, 2].map(|index| NodeDefinition::new(Arc::clone(&module), index, Limits::default()))
});

/// A node without ports.
pub fn blank() -> &'static NodeDefinition {
    &MADE_UP[0]
}

/// Takes one slot out of a variadic output.
pub fn slot_picker() -> &'static NodeDefinition {
    &MADE_UP[1]
}

/// Carries a real value into a graph, or out of it.
pub fn handover() -> &'static NodeDefinition {
    &MADE_UP[2]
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
