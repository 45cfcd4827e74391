//! Brings a saved node to the version and the defaults that its definition has today.

use std::collections::{BTreeMap, BTreeSet};

use navi_core::internal::host::node_definition::{limits, module};
use navi_core::internal::host::port::{fixed_default, former_names, migrations, version};
use navi_core::internal::syntax::lex::is_name;
use navi_core::{NodeDefinition, PortDefinition, Type};

use super::format::{SavedNode, Setting};
use super::ports::split_slot;
use super::values::{Reader, with_names};
use crate::explain::text::text_of;
use crate::store::names::words;
use crate::store::record::Record;

/// What is on each input of a node, under the names of some version.
type Inputs = BTreeMap<String, Held>;

#[derive(Clone)]
struct Held {
    setting: Setting,
    /// Nothing was on the input, so this only spells out what it meant.
    is_default: bool,
}

/// The versions from `saved` on that some input has a step for, each with those inputs and their expressions.
fn steps(definition: &NodeDefinition, saved: u32) -> BTreeMap<u32, Vec<(&PortDefinition, &str)>> {
    let mut steps = BTreeMap::<_, Vec<_>>::new();
    for port in definition.inputs() {
        for (version, value) in migrations(port).iter().filter(|it| it.0 >= saved) {
            steps.entry(*version).or_default().push((port, &**value));
        }
    }
    steps
}

fn has_input(definition: &NodeDefinition, name: &str) -> bool {
    definition.inputs().iter().any(|it| it.name() == name)
}

/// Today's name of an input that a group or a name refers to.
pub fn moved_name<'n>(definition: &'n NodeDefinition, saved: u32, name: &'n str) -> &'n str {
    steps(definition, saved).into_values().fold(name, |name, step| {
        let stays = has_input(definition, name) && step.iter().all(|it| it.0.name() != name);
        let heir = step.iter().find(|it| it.1 == name).or_else(|| {
            step.iter().find(|it| !has_input(definition, name) && words(it.1).contains(name))
        });
        heir.filter(|_| !stays).map_or(name, |it| it.0.name())
    })
}

/// The node under today's names, and those of its inputs that only spell out an old default. The error says why
/// there is no such node.
pub fn migrated(
    saved: &SavedNode,
    record: &Record,
    definition: &NodeDefinition,
    reader: &mut Reader<'_>,
) -> Result<(SavedNode, Vec<String>), String> {
    let (name, today) = (definition.name(), version(definition));
    if record.version > today {
        return Err(format!(
            "this `{name}` is from version {}, but its definition has version {today}",
            record.version
        ));
    }
    let held = |setting, is_default| Held { setting, is_default };
    let mut inputs: Inputs =
        saved.inputs.iter().map(|(key, it)| (key.to_owned(), held(it.clone(), false))).collect();
    for (name, text) in &record.defaults {
        inputs.entry(name.clone()).or_insert_with(|| held(Setting::Value(text.clone()), true));
    }
    let mut migration =
        Migration { definition, reader, read: BTreeSet::new(), converted: BTreeSet::new() };
    for step in steps(definition, record.version).into_values() {
        inputs = migration.step(&inputs, &step).map_err(|reason| {
            format!("this `{name}` is from version {}, and {reason}", record.version)
        })?;
    }
    inputs.retain(|key, held| {
        let name = split_slot(key).0;
        match &held.setting {
            Setting::Value(meant) if held.is_default => input_named(definition, name, saved)
                .is_some_and(|it| migration.has_other_default(it, meant)),
            _ => has_input(definition, name) || !migration.read.contains(name),
        }
    });
    let old_defaults = inputs.iter().filter(|it| it.1.is_default).map(|it| it.0.clone()).collect();
    let inputs = inputs.into_iter().map(|(key, held)| (key, held.setting)).collect();
    Ok((SavedNode { inputs, ..saved.clone() }, old_defaults))
}

/// The input that has or had this name.
fn input_named<'n>(
    definition: &'n NodeDefinition,
    name: &str,
    saved: &SavedNode,
) -> Option<&'n PortDefinition> {
    let was_named_so = |port: &&PortDefinition| {
        former_names(port).iter().any(|it| **it == *name) && saved.inputs.get(port.name()).is_none()
    };
    definition
        .inputs()
        .iter()
        .find(|it| it.name() == name)
        .or_else(|| definition.inputs().iter().find(was_named_so))
}

struct Migration<'m, 'd> {
    definition: &'m NodeDefinition,
    reader: &'m mut Reader<'d>,
    /// The inputs that some step has read, and those that one has given a value.
    read: BTreeSet<&'m str>,
    converted: BTreeSet<&'m str>,
}

impl<'m> Migration<'m, '_> {
    /// Whether an input with nothing on it would no longer mean this.
    fn has_other_default(&mut self, port: &PortDefinition, meant: &str) -> bool {
        let mut is_meant = |default: Type| {
            text_of(&default) == meant
                || self
                    .reader
                    .unshared_value(meant, Some(self.definition))
                    .value
                    .is_ok_and(|it| it.set == default)
        };
        !port.is_variadic() && !fixed_default(port).is_some_and(&mut is_meant)
    }

    /// Each expression sees the inputs from before the step, so two can change places.
    fn step(
        &mut self,
        before: &Inputs,
        step: &[(&'m PortDefinition, &'m str)],
    ) -> Result<Inputs, String> {
        let mut after = before.clone();
        for &(port, expression) in step {
            after.retain(|key, _| split_slot(key).0 != port.name());
            after.extend(self.convert(before, port.name(), expression)?);
        }
        self.converted.extend(step.iter().map(|it| it.0.name()));
        Ok(after)
    }

    fn convert(
        &mut self,
        before: &Inputs,
        own: &'m str,
        text: &'m str,
    ) -> Result<Vec<(String, Held)>, String> {
        let (module, limits) = (module(self.definition), limits(self.definition));
        let on = |name| before.iter().filter(move |it| split_slot(it.0).0 == name);
        let candidates: Vec<_> = words(text)
            .into_iter()
            .filter(|&it| {
                is_name(it)
                    && (on(it).next().is_some()
                        || has_input(self.definition, it)
                        || module.describe(it).is_none())
            })
            .collect();
        let failed = |error: navi_core::Error| {
            format!("`{text}` gives no value for `{own}`: {}", error.message())
        };
        // As in a node, an input does not hide a function of its name.
        let mut called = BTreeSet::new();
        with_names(text, |name, is_call| {
            called.extend(is_call.then(|| name.to_owned()));
            None
        });
        let parameter = |name: &str| {
            if called.contains(name) { format!("{name}_input") } else { name.to_owned() }
        };
        let parameters: Vec<_> = candidates.iter().map(|it| parameter(it)).collect();
        let source = with_names(text, |name, is_call| {
            (!is_call && candidates.contains(&name)).then(|| parameter(name))
        });
        let expression = module
            .compile(&source.into(), &parameters.iter().map(|it| &**it).collect::<Vec<_>>(), limits)
            .map_err(failed)?;
        let names: Vec<_> = candidates
            .iter()
            .copied()
            .filter(|&name| expression.references().any(|it| it == parameter(name)))
            .collect();
        self.read.extend(&names);
        // An input that was renamed twice had a name in between that no definition has any more.
        let is_own_by_now = |name| {
            on(name).next().is_none()
                && !has_input(self.definition, name)
                && self.converted.contains(own)
        };
        let holder = |name| if is_own_by_now(name) { own } else { name };
        if names == [text] {
            return Ok(on(holder(text))
                .map(|(key, held)| (key.replacen(holder(text), own, 1), held.clone()))
                .collect());
        }
        let (mut arguments, mut is_default) = (Vec::new(), !names.is_empty());
        for &name in &candidates {
            let mut values = Vec::new();
            for (key, held) in on(holder(name)).filter(|_| names.contains(&name)) {
                let Setting::Value(value) = &held.setting else {
                    let noun =
                        if let Setting::Formula(_) = held.setting { "formula" } else { "wire" };
                    return Err(format!("the {noun} on `{key}` would need converting for `{own}`"));
                };
                is_default &= held.is_default;
                values.push((
                    split_slot(key).1,
                    self.reader
                        .unshared_value(value, Some(self.definition))
                        .value
                        .map_err(failed)?
                        .set,
                ));
            }
            values.sort_by_key(|it| it.0);
            arguments.push(match &values[..] {
                [] if names.contains(&name) => return Ok(Vec::new()),
                [(None, value)] => value.clone(),
                _ => Type::from(values.into_iter().map(|it| it.1).collect::<Vec<_>>()),
            });
        }
        let value = Some(expression.eval(&arguments).map_err(failed)?).filter(|it| !it.is_never());
        let value = value.ok_or_else(|| format!("`{text}` gives no value for `{own}`"))?;
        Ok(vec![(own.to_owned(), Held { setting: Setting::Value(text_of(&value)), is_default })])
    }
}
