//! Finds every place where a value lies outside a type.

use super::{Named, Path, Value, Violation};
use crate::{
    base::{
        budget::{Budget, Metered, Recursive},
        limits::Limits,
        suggest::did_you_mean,
    },
    error::limit_error,
    types::{Repr, Type, fit::null_in, number, recursion, structs::StructBox},
};

/// The steps granted for each part of the value, on top of the usual budget.
const STEPS_PER_PART: u64 = 64;

type Found = Metered<Vec<Violation>>;

/// A field of the value: its name, if it has one, and its content.
type Entry<'v> = (Option<&'v str>, &'v Value);

struct Work {
    budget: Budget,
    /// Each recursive item that was met, unfolded. A large value meets the same few again and again.
    unfolded: Vec<(Type, Vec<Type>)>,
}

impl Recursive for Work {
    fn budget(&mut self) -> &mut Budget {
        &mut self.budget
    }
}

impl Work {
    /// The types that an item must lie in. Intersecting recursive ones would cost far more.
    fn item_types(&mut self, item: &Type) -> Metered<Vec<Type>> {
        if let Some(known) = self.unfolded.iter().find(|known| known.0.order(item).is_eq()) {
            return Ok(known.1.clone());
        }
        let types: Vec<_> =
            recursion::conjuncts(item, &mut self.budget)?.into_iter().flatten().collect();
        if matches!(item.0, Repr::Deferred(_)) {
            self.unfolded.push((item.clone(), types.clone()));
        }
        Ok(types)
    }
}

pub fn violations(ty: &Type, value: &Value, limits: Limits) -> Vec<Violation> {
    let limits =
        Limits { steps: limits.steps.saturating_add(STEPS_PER_PART * parts(value)), ..limits };
    check(ty, value, Path::Root, &mut Work { budget: Budget::new(limits), unfolded: Vec::new() })
        .unwrap_or_else(|exceeded| {
            let found = format!(
                "a value that cannot be checked: {}",
                limit_error(exceeded, &limits).message()
            );
            vec![Violation::new(Path::Root, ty, found)]
        })
}

fn parts(value: &Value) -> u64 {
    1 + entries(value).iter().map(|entry| parts(entry.1)).sum::<u64>()
}

fn entries(value: &Value) -> Vec<Entry<'_>> {
    match value {
        Value::List(items) => items.iter().map(|item| (None, item)).collect(),
        Value::Map(entries) => {
            entries.iter().map(|(key, value)| (Some(key.as_str()), value)).collect()
        }
        Value::Struct(named) => named.fields.iter().map(|(name, value)| (*name, value)).collect(),
        _ => Vec::new(),
    }
}

fn check(ty: &Type, value: &Value, path: Path<'_>, work: &mut Work) -> Found {
    let is_member = match value {
        Value::Number(number) => number::contains(ty, *number),
        Value::String(text) if ty.strings().contains(text) => true,
        Value::Unfit(_) => false,
        _ => return work.nested(|work| check_struct(ty, value, path, work)),
    };
    Ok(if is_member { Vec::new() } else { vec![Violation::new(path, ty, value)] })
}

/// Tries each box that the value could be, and reports on the one that it comes closest to.
fn check_struct(ty: &Type, value: &Value, path: Path<'_>, work: &mut Work) -> Found {
    let structs = ty.structs();
    let names = struct_names(value);
    let is_named = |name: &str| names.iter().any(|it| it == name);
    if !names.is_empty()
        && structs.except.is_some_and(|except| !except.iter().any(|it| is_named(it.name())))
    {
        return check_items(&Type::any(), value, path, work);
    }
    let mut closest: Option<Vec<Violation>> = None;
    for single in structs.boxes {
        work.budget.spend(1)?;
        let definition = single.definition();
        let variant = definition.name().rsplit_once("::").map(|(_, variant)| variant);
        let found = match value {
            Value::List(_) | Value::Map(_) if definition.is_collection() => {
                if !is_named(definition.name()) {
                    continue;
                }
                check_collection(single, value, path, work)?
            }
            _ if definition.is_collection() => continue,
            // As serde writes enums in JSON: `"Cover"`, or `{ "Solid": { ... } }`.
            Value::String(text) if variant == Some(text) && single.fields().is_empty() => {
                Vec::new()
            }
            Value::Map(keys) => match &keys[..] {
                [(key, inner)] if variant == Some(key) => {
                    let fields = if let Value::Map(_) = inner {
                        entries(inner)
                    } else {
                        vec![(None, inner)]
                    };
                    check_fields(single, &fields, Path::Key(&path, key), work)?
                }
                _ if single.fields().is_empty() => continue,
                _ => check_fields(single, &entries(value), path, work)?,
            },
            _ if is_named(definition.name()) => check_fields(single, &entries(value), path, work)?,
            _ => continue,
        };
        if found.is_empty() {
            return Ok(found);
        }
        if closest.as_ref().is_none_or(|closest| found.len() < closest.len()) {
            closest = Some(found);
        }
    }
    Ok(closest.unwrap_or_else(|| vec![Violation::new(path, ty, value)]))
}

/// The names of the structs that the value is by its nature.
fn struct_names(value: &Value) -> Vec<String> {
    match value {
        Value::Null | Value::Bool(_) => vec![value.to_string()],
        Value::List(_) => vec!["List".to_owned()],
        Value::Map(_) => vec!["Dict".to_owned()],
        Value::Struct(named) => Named::navi_names(named).collect(),
        _ => Vec::new(),
    }
}

fn check_collection(single: &StructBox, value: &Value, path: Path<'_>, work: &mut Work) -> Found {
    let mut found = Vec::new();
    if let Value::List(items) = value
        && !number::contains(single.lengths(), items.len() as f64)
    {
        found.push(Violation::new(path, &Type::from_box(Some(single.clone())), value));
    }
    if let (Some(positions), Value::List(items)) = (single.positions(), value) {
        for (index, (position, part)) in positions.iter().zip(items).enumerate() {
            for item in work.item_types(position)? {
                found.extend(check(&item, part, Path::Index(&path, index), work)?);
            }
        }
        return Ok(found);
    }
    for item in work.item_types(single.item_at(0))? {
        let in_items = check_items(&item, value, path, work)?;
        if !in_items.is_empty() {
            found.extend(in_items);
            break;
        }
    }
    Ok(found)
}

fn check_items(item: &Type, value: &Value, path: Path<'_>, work: &mut Work) -> Found {
    let mut found = Vec::new();
    for (index, (key, part)) in entries(value).into_iter().enumerate() {
        let path = key.map_or(Path::Index(&path, index), |key| Path::Key(&path, key));
        found.extend(check(item, part, path, work)?);
    }
    Ok(found)
}

/// A field that is left out counts as `null`.
fn check_fields(single: &StructBox, given: &[Entry<'_>], path: Path<'_>, work: &mut Work) -> Found {
    let shape = single.definition().shape();
    let (mut found, mut is_given) = (Vec::new(), vec![false; shape.fields.len()]);
    work.budget.spend(given.len() + shape.fields.len())?;
    for (index, &(key, part)) in given.iter().enumerate() {
        let name = key.or_else(|| shape.fields.get(index).map(|name| &**name));
        let path = name.map_or(Path::Index(&path, index), |name| Path::Key(&path, name));
        if let Some(position) = name.and_then(|name| shape.position(name)) {
            is_given[position] = true;
            found.extend(check(&single.fields()[position], part, path, work)?);
        } else {
            let help =
                did_you_mean(name.unwrap_or_default(), shape.fields.iter().map(|name| &**name));
            let help = help.or_else(|| Some(format!("`{}` has no such field", shape.name)));
            found.push(Violation { help, ..Violation::new(path, &Type::never(), part) });
        }
    }
    for (position, name) in shape.fields.iter().enumerate().filter(|it| !is_given[it.0]) {
        let field = &single.fields()[position];
        if null_in(field).is_none() && !Type::null().is_subset_of(field) {
            found.push(Violation::new(Path::Key(&path, name), field, "nothing"));
        }
    }
    Ok(found)
}
