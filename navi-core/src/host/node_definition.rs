//! The definition of a node, and what the sibling crates may read of it.

use std::fmt;
use std::sync::Arc;

use super::port_overlay::PortOverlay;
use crate::base::limits::Limits;
use crate::program::Module;
use crate::program::code::Implementation;
use crate::program::instruction::Callee;
use crate::program::native::Role;
use crate::program::node_code::{Binding, NodeCode, PortDefinition};
use crate::types::Type;

/// The definition of a node, from which a graph makes any number of instances.
///
/// ```
/// let scope = navi::Scope::standard().load(
///     "/// Adds one.
///      node Next { input n: int; output next = n + 1; }",
/// )?;
/// let next = scope.node("Next")?;
/// assert_eq!(next.docs(), "Adds one.");
/// assert_eq!(next.inputs()[0].name(), "n");
/// # Ok::<(), navi::Error>(())
/// ```
#[derive(Clone)]
pub struct NodeDefinition(Arc<Handle>);

struct Handle {
    code: Arc<NodeCode>,
    module: Arc<Module>,
    overlay: Option<Box<PortOverlay>>,
    limits: Limits,
}

impl NodeDefinition {
    pub(crate) fn new(module: Arc<Module>, index: usize, limits: Limits) -> Self {
        let code = Arc::clone(&module.code.nodes[index]);
        Self(Arc::new(Handle { code, module, limits, overlay: None }))
    }

    pub(super) fn code(&self) -> &NodeCode {
        &self.0.code
    }

    /// The name after `node` or `group`, or that of a group which was made by edits.
    pub fn name(&self) -> &str {
        self.0.overlay.as_ref().and_then(|it| it.name.as_deref()).unwrap_or(&self.code().name)
    }

    /// The node's `///` comment.
    pub fn docs(&self) -> &str {
        &self.code().docs
    }

    /// The inputs, in the order in which they are written.
    #[inline]
    pub fn inputs(&self) -> &[PortDefinition] {
        self.0.overlay.as_ref().map_or(&self.code().input_ports, |it| &it.inputs)
    }

    /// The outputs, in the order in which they are written.
    #[inline]
    pub fn outputs(&self) -> &[PortDefinition] {
        self.0.overlay.as_ref().map_or(&self.code().output_ports, |it| &it.outputs)
    }

    /// The value of a key in the node's `#[meta(..)]`. A key without a value is `true`.
    pub fn meta(&self, key: &str) -> Option<Type> {
        let module = &self.0.module;
        module.meta_in(module.code.notes.get(&*self.code().name)?, key, self.0.limits)
    }

    /// The keys in the node's `#[meta(..)]`, in the order in which they are written.
    pub fn meta_keys(&self) -> Vec<String> {
        self.0.module.keys_in(self.0.module.code.notes.get(&*self.code().name).map(|it| &**it))
    }
}

impl PartialEq for NodeDefinition {
    fn eq(&self, other: &Self) -> bool {
        let is_made_up = self.0.overlay.as_ref().is_some_and(|it| it.name.is_some());
        if is_made_up {
            Arc::ptr_eq(&self.0, &other.0)
        } else {
            std::ptr::eq(self.code(), other.code())
        }
    }
}

impl Eq for NodeDefinition {}

impl fmt::Debug for NodeDefinition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "node {}", self.name())
    }
}

/// The text of a requirement's condition, and the positions of the inputs that it mentions.
pub fn requirement(definition: &NodeDefinition, position: usize) -> (&str, &[u32]) {
    let requirement = &definition.code().requirements[position];
    (&requirement.text, &requirement.inputs)
}

pub fn module(definition: &NodeDefinition) -> &Arc<Module> {
    &definition.0.module
}

pub fn limits(definition: &NodeDefinition) -> Limits {
    definition.0.limits
}

/// What a graph reads on every edit.
pub fn code(definition: &NodeDefinition) -> &NodeCode {
    definition.code()
}

/// Whether an input is judged together with others.
pub fn is_tied(definition: &NodeDefinition, input: usize) -> bool {
    definition.code().tied.has(input)
}

/// A number that equal definitions share, while they are alive.
pub fn identity(definition: &NodeDefinition) -> usize {
    std::ptr::from_ref(definition.code()).addr()
}

/// The same definition with another overlay, or with none.
pub fn with_overlay(definition: &NodeDefinition, overlay: Option<PortOverlay>) -> NodeDefinition {
    let Handle { code, module, limits, .. } = &*definition.0;
    NodeDefinition(Arc::new(Handle {
        module: Arc::clone(module),
        code: Arc::clone(code),
        limits: *limits,
        overlay: overlay.map(Box::new),
    }))
}

pub fn overlay(definition: &NodeDefinition) -> Option<&PortOverlay> {
    definition.0.overlay.as_deref()
}

/// The numbers of the inputs and of the outputs that are really defined.
pub fn port_counts(definition: &NodeDefinition) -> (usize, usize) {
    (definition.code().inputs.len(), definition.code().outputs.len())
}

pub fn has_slots(definition: &NodeDefinition) -> bool {
    definition.code().has_slots
}

pub fn binding(definition: &NodeDefinition) -> Option<&Binding> {
    definition.code().binding.as_ref()
}

/// Whether an input's conversion is the standard `toString`.
pub fn converts_to_text(definition: &NodeDefinition, input: usize) -> bool {
    let Some((Callee::Global(target), _)) = definition.code().inputs[input].conversion else {
        return false;
    };
    let function = &definition.0.module.used(target.module).code.functions[target.index as usize];
    matches!(function.implementation, Implementation::Native(native) if native.role == Role::Spell)
}

pub fn has_conversion(definition: &NodeDefinition, input: usize) -> bool {
    definition.code().inputs[input].conversion.is_some()
}
