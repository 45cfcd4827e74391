//! Finds the ports that a document names on a saved node.

use ahash::HashMap;
use navi_core::internal::host::node_definition::with_overlay;
use navi_core::internal::host::port::former_names;
use navi_core::internal::host::port_overlay::{PortOverlay, aliased_port, blank, stray_port};
use navi_core::{NodeDefinition, PortDefinition};

use super::format::SavedNode;
use super::migrate::moved_name;
use super::prepare::Prepared;
use super::renames::Renames;

/// A port by its position, and its slot.
pub type Place = (u32, Option<u16>);

pub struct Draft<'d> {
    pub saved: &'d SavedNode,
    pub old_defaults: &'d [String],
    definition: Option<&'d NodeDefinition>,
    version: u32,
    differences: Option<Box<[Differences<'d>; 2]>>,
}

/// The inputs or the outputs that the definition does not have under their saved names.
#[derive(Default)]
struct Differences<'d> {
    /// The port that each name has been found to mean, if any.
    renamed: HashMap<&'d str, Option<u32>>,
    strays: Vec<&'d str>,
    stray_positions: HashMap<&'d str, u32>,
}

/// `clips[2]` is the slot 2 of `clips`.
pub fn split_slot(key: &str) -> (&str, Option<u16>) {
    let parts = key.strip_suffix(']').and_then(|it| it.rsplit_once('['));
    let slot = parts.and_then(|(name, digits)| {
        Some((name, digits.parse::<u16>().ok().filter(|it| it.to_string() == digits)?))
    });
    slot.map_or((key, None), |(name, slot)| (name, Some(slot)))
}

impl<'d> Draft<'d> {
    pub fn new(node: &'d Prepared<'d>) -> Self {
        Self {
            saved: &node.saved,
            old_defaults: &node.old_defaults,
            definition: node.definition.as_ref().ok(),
            version: node.version,
            differences: None,
        }
    }

    /// An input that has become variadic, or has stopped being so, is its first slot. `is_setting`
    /// is false where only a name or a group refers to it, which may mean all its slots.
    pub fn place(
        &mut self,
        key: &'d str,
        is_output: bool,
        is_setting: bool,
        renames: &mut Renames<'_>,
    ) -> Place {
        let (mut name, slot) = if is_output && is_setting { (key, None) } else { split_slot(key) };
        if let Some(definition) = self.definition.filter(|_| !is_output && !is_setting) {
            name = moved_name(definition, self.version, name);
        }
        let ports = self
            .definition
            .map_or(&[][..], |it| if is_output { it.outputs() } else { it.inputs() });
        let find =
            |name: &str| ports.iter().position(|port| port.name() == name).map(|it| it as u32);
        let position = find(name).or_else(|| {
            let definition = self.definition?;
            let renamed =
                &mut self.differences.get_or_insert_default()[usize::from(is_output)].renamed;
            if let Some(&known) = renamed.get(name) {
                return known;
            }
            // Two settings must never meet on one port.
            let settings = if is_output { &self.saved.outputs } else { &self.saved.inputs };
            let is_free = |new: &str| {
                find(new).is_some_and(|position| !renamed.values().any(|&it| it == Some(position)))
                    && settings.iter().all(|it| split_slot(it.0).0 != new)
            };
            let forwards = |old: &str| {
                Some(
                    ports
                        .iter()
                        .find(|port| former_names(port).iter().any(|it| **it == *old))?
                        .name()
                        .to_owned(),
                )
            };
            let prefixes = [&*self.saved.node, definition.name()]
                .map(|node| format!("{node}.{}.", if is_output { "output" } else { "input" }));
            let position = renames
                .follow(name, [&prefixes[0], &prefixes[1]], is_free, forwards)
                .and_then(|it| find(&it));
            position.inspect(|_| _ = renamed.insert(name, position))
        });
        match (position.map(|it| (it, ports[it as usize].is_variadic())), slot) {
            (Some((position, true)), _) => {
                (position, slot.or((is_setting && !is_output).then_some(0)))
            }
            (Some((position, false)), _) if slot.is_none() || (slot == Some(0) && !is_output) => {
                (position, None)
            }
            _ => {
                let Differences { strays, stray_positions, .. } =
                    &mut self.differences.get_or_insert_default()[usize::from(is_output)];
                let position = stray_positions.entry(key).or_insert_with(|| {
                    strays.push(key);
                    (ports.len() + strays.len() - 1) as u32
                });
                (*position, None)
            }
        }
    }

    /// The definition, with the stray ports after its own.
    pub fn definition(&self) -> NodeDefinition {
        let strays = |port_index: usize| {
            self.differences.as_ref().map_or(&[][..], |it| &it[port_index].strays)
        };
        if let Some(definition) =
            self.definition.filter(|_| strays(0).is_empty() && strays(1).is_empty())
        {
            return definition.clone();
        }
        let ports = |own: &[PortDefinition], port_index| {
            let own = own.iter().map(|port| aliased_port(port, port.name(), port.is_variadic()));
            own.chain(strays(port_index).iter().map(|name| stray_port(name))).collect()
        };
        let real = self.definition.unwrap_or(blank());
        let name = self.definition.is_none().then(|| self.saved.node.as_str().into());
        with_overlay(
            real,
            Some(PortOverlay {
                name,
                inputs: ports(real.inputs(), 0),
                outputs: ports(real.outputs(), 1),
                content: None,
            }),
        )
    }
}
