//! What to draw for an input.

use std::collections::BTreeMap;
use std::ops::Bound;

use ahash::{HashMap, HashSet};
use navi_core::internal::base::sort;
use navi_core::internal::host::port::{file_endings, variants_of, written_values};
use navi_core::internal::types::fit::null_in;
use navi_core::internal::types::strings::strings;
use navi_core::internal::types::structs::structs;
use navi_core::internal::types::{number, split};
use navi_core::{NodeDefinition, PortDefinition, Type};

use crate::explain::control::{Choice, Control};
use crate::store::graph::Form;
use crate::store::node::Node;

/// More values than this are no menu.
const MOST_OPTIONS: usize = 4096;

/// Numbers beside something else, as in `int(1..8) | "auto"`, are a menu up to this many.
const FEW_OPTIONS: usize = 16;

impl Node {
    pub(crate) fn control(&self, input: usize, form: &Form) -> Control {
        if form.is_wired {
            return Control::Pin;
        }
        let allowed = form.allowed.without(&null_in(&form.allowed).unwrap_or(Type::never()));
        let mut control =
            control(&allowed, &self.definition.inputs()[input], &self.definition, &form.read);
        if let Control::Choice(options) = &mut control {
            options.retain(|it| !it.value.is_subset_of(&form.refused));
        }
        control
    }
}

/// `read` are the values of the inputs that the port's type depends on.
fn control(allowed: &Type, port: &PortDefinition, node: &NodeDefinition, read: &[Type]) -> Control {
    if *allowed == Type::bool() {
        return Control::Toggle;
    }
    let (written, numbers) = (written_values(port), allowed & Type::number());
    let is_plain =
        |it: &Type| it.as_number().is_some() || it.as_str().is_some() || variants_of(it).is_some();
    if let Some(options) =
        split::cases(allowed, MOST_OPTIONS).filter(|it| !it.is_empty() && it.iter().all(is_plain))
    {
        let is_listed = options.iter().all(|it| it.as_number().is_none() || written.contains(it));
        let is_one_range = numbers == *allowed && allowed.parts().nth(1).is_none();
        if is_listed || (!is_one_range && options.len() <= FEW_OPTIONS) {
            return Control::Choice(
                in_declared_order(options, &written, read)
                    .map(|value| Choice { value, node: node.clone() })
                    .collect(),
            );
        }
    }
    if variants_of(&allowed.without(&(Type::number() | Type::string()))).is_none() {
        return Control::Pin;
    }
    if strings(allowed).inverted {
        return file_endings(port)
            .map_or(Control::Text, |it| Control::File { endings: it.to_vec() });
    }
    let Some((low, high)) = number::ends(&numbers) else { return Control::Pin };
    let [min, max] = [low, high].map(|end| match end.open {
        _ if end.at.is_infinite() => Bound::Unbounded,
        true => Bound::Excluded(end.at),
        false => Bound::Included(end.at),
    });
    let is_whole = (&numbers & Type::range(f64::MIN..=f64::MAX)).is_subset_of(&Type::int());
    Control::Number {
        min,
        max,
        step: port.meta("step").and_then(|it| it.as_number()).or(is_whole.then_some(1.0)),
    }
}

/// What is neither written out nor in a list, as the integers of a run, comes first and ascending.
fn in_declared_order(
    mut options: Vec<Type>,
    written: &[Type],
    read: &[Type],
) -> impl Iterator<Item = Type> {
    let all: Type = options.iter().collect();
    let variants =
        variants_of(&all.without(&(Type::number() | Type::string()))).unwrap_or_default();
    let mut by_path = BTreeMap::new();
    for (input, value) in read.iter().enumerate() {
        gather_listed(value, &all, &mut vec![input], false, &mut by_path);
    }
    // Of a table, the names of the columns have more of the options than their kinds do.
    let listed =
        by_path.into_values().rev().max_by_key(|it| it.iter().collect::<HashSet<_>>().len());
    let mut places = HashMap::default();
    for (place, option) in
        written.iter().chain(listed.iter().flatten()).chain(&variants).enumerate()
    {
        places.entry(option).or_insert(place);
    }
    sort::by(&mut options, |a, b| places.get(a).cmp(&places.get(b)));
    options.into_iter()
}

/// Gathers the options that lie in the ordered lists of a value, by the fields that lead to them.
fn gather_listed(
    value: &Type,
    options: &Type,
    path: &mut Vec<usize>,
    is_in_list: bool,
    found: &mut BTreeMap<Vec<usize>, Vec<Type>>,
) {
    if let Some(items) = value.items() {
        items.iter().for_each(|item| gather_listed(item, options, path, true, found));
    } else if is_in_list && value.is_subset_of(options) {
        found.entry(path.clone()).or_default().push(value.clone());
    } else {
        for single in structs(value).boxes.iter().filter(|it| !it.definition().is_collection()) {
            for (position, field) in single.fields().iter().enumerate() {
                path.push(position);
                gather_listed(field, options, path, is_in_list, found);
                path.pop();
            }
        }
    }
}
