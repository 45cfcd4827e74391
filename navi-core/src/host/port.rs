//! What a definition says of its ports, for drawing a form.

use std::sync::Arc;

use super::node_definition::NodeDefinition;
use super::placed::{Placed, UniformInputs, open_signature};
use crate::base::limits::Limits;
use crate::base::sort;
use crate::eval::Machine;
use crate::host::node_definition::module;
use crate::infer::InputValue;
use crate::program::Module;
use crate::program::node_code::{Inputs, PortDefinition, Seat};
use crate::program::notes::{Listed, Notes};
use crate::types::algebra::is_single_value;
use crate::types::fit::null_in;
use crate::types::{Type, split};

/// A choice is followed through this many names.
const MOST_FOLLOWED: usize = 1024;

impl PortDefinition {
    fn home(&self) -> Option<(NodeDefinition, &Seat)> {
        let seat = self.seat.as_ref()?;
        let module = seat.module.upgrade()?;
        let limits = module.limits;
        Some((NodeDefinition::new(module, seat.node as usize, limits), seat))
    }

    /// The values that an input may have after its conversion, or that an output can have, whatever
    /// is on the other inputs. For a variadic input, those of each slot.
    pub fn declared_type(&self) -> Type {
        self.home().map_or_else(Type::any, |(node, seat)| match seat.is_input {
            true => open_signature(&node).inputs[seat.position as usize].declared.clone(),
            false => open_signature(&node).outputs[seat.position as usize].set.clone(),
        })
    }

    /// The value after the input's `=`, with nothing on the other inputs.
    pub fn default(&self) -> Option<Type> {
        let (definition, seat) = self.home().filter(|it| it.1.has_default)?;
        let (node, position) =
            (Placed { definition: &definition, index: 0 }, seat.position as usize);
        let (state, _) =
            node.trial(&UniformInputs { others: InputValue::Nothing, except: None }, position);
        Some(state.ports[position].value.set.clone()).filter(|it| !it.is_never())
    }

    /// Whether it is an input that needs a wire or a value: it has no default, and takes no `null`.
    /// A variadic one is required if the node fails without items.
    pub fn is_required(&self) -> bool {
        let is_bare = self.seat.as_ref().is_some_and(|seat| seat.is_input && !seat.has_default);
        is_bare
            && self.home().is_some_and(|(node, seat)| {
                let declared = &open_signature(&node).inputs[seat.position as usize].declared;
                if self.is_variadic {
                    node.code().needs_items.get() == Some(&true)
                } else {
                    null_in(declared).is_none()
                }
            })
    }

    /// The value of a key in the port's `#[meta(..)]`. A key without a value is `true`.
    ///
    /// ```
    /// let scope = navi::Scope::standard()
    ///     .load(r#"node Gain { #[meta(unit = "dB")] input level: -60..12 = 0; }"#)?;
    /// let gain = scope.node("Gain")?;
    /// assert_eq!(gain.inputs()[0].meta("unit"), Some("dB".into()));
    /// # Ok::<(), navi::Error>(())
    /// ```
    pub fn meta(&self, key: &str) -> Option<Type> {
        let module = self.seat.as_ref()?.module.upgrade()?;
        module.meta_in(self.notes.as_deref()?, key, module.limits)
    }

    /// The keys in the port's `#[meta(..)]`, in the order in which they are written.
    pub fn meta_keys(&self) -> Vec<String> {
        let module = self.seat.as_ref().and_then(|it| it.module.upgrade());
        module.map_or_else(Vec::new, |it| it.keys_in(self.notes.as_deref()))
    }
}

impl Module {
    pub(crate) fn meta_in(&self, notes: &Notes, key: &str, limits: Limits) -> Option<Type> {
        let value = self.code.meta[notes.meta.clone()].iter().find(|it| *it.name == *key)?;
        Machine::new(self, limits).global(value).ok().map(|it| it.set)
    }

    pub(crate) fn keys_in(&self, notes: Option<&Notes>) -> Vec<String> {
        notes
            .iter()
            .flat_map(|it| &self.code.meta[it.meta.clone()])
            .map(|it| it.name.to_string())
            .collect()
    }

    /// The keys in the `#[meta]` of a definition in sight.
    pub fn meta_keys(self: &Arc<Self>, name: &str) -> Vec<String> {
        self.find(name).map_or_else(Vec::new, |(module, _)| {
            module.keys_in(module.code.notes.get(name).map(|it| &**it))
        })
    }

    /// A key in the `#[meta]` of a definition in sight.
    pub fn meta(self: &Arc<Self>, name: &str, key: &str, limits: Limits) -> Option<Type> {
        let (module, _) = self.find(name)?;
        module.meta_in(module.code.notes.get(name)?, key, limits)
    }

    /// Today's name of a definition in sight that has this one in a `#[was]`.
    pub fn renamed(self: &Arc<Self>, former: &str) -> Option<&str> {
        let mut modules = self.parts().into_iter().chain(self.outer.compiled_modules());
        modules.find_map(|module| module.code.renamed.get(former)).map(|name| &**name)
    }
}

/// The names in a port's `#[was]`.
pub fn former_names(port: &PortDefinition) -> &[Box<str>] {
    port.notes.as_ref().map_or(&[], |notes| &notes.former_names)
}

/// The number in a node's `#[version]`.
pub fn version(definition: &NodeDefinition) -> u32 {
    module(definition)
        .code
        .notes
        .get(&*definition.code().name)
        .and_then(|it| it.version)
        .unwrap_or(1)
}

/// The version and the value in each `#[was(..)]` of an input.
pub fn migrations(port: &PortDefinition) -> &[(u32, Box<str>)] {
    port.notes.as_ref().map_or(&[], |notes| &notes.migrations)
}

/// The one value that an input has with nothing on it, whatever is on the others.
pub fn fixed_default(port: &PortDefinition) -> Option<Type> {
    let (definition, seat) = port.home().filter(|_| !port.is_variadic)?;
    let input = &definition.code().inputs[seat.position as usize];
    match input.default {
        Some(default) if default.result.is_constant() || input.reads == Inputs::NONE => {
            port.default().filter(is_single_value)
        }
        Some(_) => None,
        None => null_in(&port.declared_type()),
    }
}

/// The endings in an input's `#[file]`, if it has that.
pub fn file_endings(port: &PortDefinition) -> Option<&[String]> {
    port.notes.as_ref()?.file_endings.as_deref()
}

/// The single values in an input's type as it is written, in that order.
pub fn written_values(port: &PortDefinition) -> Vec<Type> {
    let Some((notes, module)) =
        port.notes.as_ref().zip(port.seat.as_ref().and_then(|it| it.module.upgrade()))
    else {
        return Vec::new();
    };
    let (mut values, mut followed) = (Vec::new(), 0..MOST_FOLLOWED);
    let mut pending: Vec<_> = notes.listed.iter().rev().map(|it| (&module, it)).collect();
    while let Some((module, listed)) = pending.pop() {
        match listed {
            Listed::Value(value) => values.push(value.clone()),
            Listed::Name(name) => {
                let Some((home, _)) = followed.next().and_then(|_| module.find(name)) else {
                    continue;
                };
                match home.code.notes.get(name).filter(|it| !it.listed.is_empty()) {
                    Some(notes) => pending.extend(notes.listed.iter().rev().map(|it| (home, it))),
                    None => values.extend(
                        home.value(name, home.limits)
                            .ok()
                            .and_then(|it| variants_of(&it))
                            .into_iter()
                            .flatten(),
                    ),
                }
            }
        }
    }
    values
}

/// The values of a set of structs without fields, in the order of their definitions.
pub fn variants_of(set: &Type) -> Option<Vec<Type>> {
    let mut variants = split::cases(set, set.structs().boxes.len())?;
    let id = |it: &Type| it.as_box().map(|single| single.definition().id());
    sort::by(&mut variants, |a, b| id(a).cmp(&id(b)));
    variants
        .iter()
        .all(|it| it.as_box().is_some_and(|single| single.fields().is_empty()))
        .then_some(variants)
}
