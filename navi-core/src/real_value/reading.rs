//! The ways in which a value can stand for a struct: as serde serializes Rust, and as it writes JSON.

use std::{borrow::Cow, sync::Arc};

use smallvec::SmallVec;

use super::{Entry, Value};
use crate::types::structs::{Definition, Shape, Tagging};

/// Where in a value the fields of a struct are.
pub struct Reading<'v> {
    /// The key that they stand under.
    pub key: Option<&'v str>,
    content: Content<'v>,
    /// Whether the value is plainly meant as this struct, so that its faults are worth listing.
    pub is_meant: bool,
}

enum Content<'v> {
    /// The entries of a value are the fields, but for the one that is its tag.
    Fields(&'v Value, Option<usize>),
    /// The value is the first field.
    First(Cow<'v, Value>),
}

pub type Readings<'v> = SmallVec<[Reading<'v>; 2]>;

impl<'v> Reading<'v> {
    fn fields(value: &'v Value, is_meant: bool) -> Self {
        Self { key: None, content: Content::Fields(value, None), is_meant }
    }

    pub fn entry(&self, index: usize) -> Option<Entry<'_>> {
        match &self.content {
            Content::Fields(value, tag) => {
                value.entry(index + usize::from(tag.is_some_and(|it| it <= index)))
            }
            Content::First(value) => (index == 0).then_some((None, value)),
        }
    }

    pub fn entries(&self) -> impl Iterator<Item = (usize, Entry<'_>)> {
        (0..).map_while(|index| Some((index, self.entry(index)?)))
    }
}

/// The keys of a struct's fields in real values.
pub fn keys(shape: &Shape) -> &[Arc<str>] {
    shape.spelling.as_ref().map_or(&shape.fields, |spelling| &spelling.fields)
}

/// The field that an entry gives: by its key, or else by its index.
pub fn position(shape: &Shape, index: usize, key: Option<&str>) -> Option<usize> {
    let keys = keys(shape);
    let Some(key) = key else { return (index < keys.len()).then_some(index) };
    // Most values have their fields in order.
    if keys.get(index).is_some_and(|it| **it == *key) {
        Some(index)
    } else {
        keys.iter().position(|it| **it == *key)
    }
}

/// How real values name a struct: its enum if it has one, its own name, and where that stands.
pub fn naming(shape: &Shape) -> (Option<&str>, &str, &Tagging) {
    match &shape.spelling {
        Some(spelling) => (spelling.family.as_deref(), &spelling.name, &spelling.tagging),
        None => {
            let colon = shape.name.bytes().rposition(|it| it == b':');
            let name = &shape.name[colon.map_or(0, |at| at + 1)..];
            (colon.map(|at| &shape.name[..at - 1]), name, &Tagging::External)
        }
    }
}

/// `definition` is no collection, and `value` has no hint.
pub fn readings<'v>(definition: &Definition, value: &'v Value) -> Readings<'v> {
    let (shape, mut found) = (definition.shape(), Readings::new());
    let is_unit = shape.fields.is_empty();
    let (family, name, tagging) = naming(shape);
    let is_result = family.is_none() && matches!(name, "Ok" | "Err");
    match (value, tagging) {
        _ if family.is_none() && is_unit && matches!(name, "null" | "true" | "false") => {
            let is_own = matches!(value, Value::Null | Value::Bool(_)) && value.to_string() == name;
            found.extend(is_own.then(|| Reading::fields(value, true)));
        }
        (_, Tagging::Untagged) => {
            add_content(shape, None, value, &mut found);
            found
                .iter_mut()
                .for_each(|it| it.is_meant &= matches!(it.content, Content::Fields(..)));
        }
        (Value::Struct(named), Tagging::Internal(_)) if family.is_none() && named.name != name => {}
        (_, Tagging::Internal(tag)) => {
            add_tagged(shape, value, tag_position(value, tag, name), &mut found)
        }
        (_, Tagging::Adjacent(tag, content)) => {
            let Some(tag) = tag_position(value, tag, name) else { return found };
            match (value.entry(usize::from(tag == 0)), value.entry(2)) {
                (None, _) => add_tagged(shape, value, Some(tag), &mut found),
                (Some((Some(key), inner)), None) if key == &**content => {
                    add_content(shape, Some(key), inner, &mut found)
                }
                _ => {}
            }
        }
        (Value::Struct(named), _) => {
            let is_own = named.name == name
                && (named.family == family || (is_result && named.family == Some("Result")));
            match &named.fields[..] {
                _ if !is_own || (named.is_unit && !is_unit) => {}
                [(None, inner)] => add_content(shape, None, inner, &mut found),
                _ => found.push(Reading::fields(value, true)),
            }
        }
        (Value::String(text), _) if family.is_some() && is_unit && text == name => {
            found.push(Reading::fields(value, true))
        }
        (Value::Map(entries), _) => match &entries[..] {
            [(key, inner)] if (family.is_some() || is_result) && key == name => {
                add_content(shape, Some(key), inner, &mut found)
            }
            // Without attributes, a variant may also be given by its fields alone.
            _ if family.is_some() && (is_unit || shape.spelling.is_some()) => {}
            _ => found.push(Reading::fields(value, !is_unit)),
        },
        (Value::Null | Value::List(_), _) if family.is_none() => {
            add_nameless(shape, value, &mut found)
        }
        _ => {}
    }
    found
}

/// Where the value has a tag with this key, and the name in it.
fn tag_of<'v>(value: &'v Value, tag: &str) -> Option<(usize, &'v str)> {
    let (index, (_, given)) = value.entries().enumerate().find(|it| it.1.0 == Some(tag))?;
    match given.bare() {
        Value::String(text) => Some((index, text)),
        Value::Struct(variant) if variant.is_unit => Some((index, variant.name)),
        _ => None,
    }
}

fn tag_position(value: &Value, tag: &str, name: &str) -> Option<usize> {
    tag_of(value, tag).filter(|it| it.1 == name).map(|it| it.0)
}

/// A quick test that passes over the variants with another tag. It reads the value's tag only once.
pub fn tag_filter<'t>(value: &Value) -> impl FnMut(&'t Shape) -> bool {
    let mut read: Option<(&str, Option<&str>)> = None;
    move |shape| {
        let Some(spelling) = &shape.spelling else { return true };
        let (Tagging::Internal(tag) | Tagging::Adjacent(tag, _)) = &spelling.tagging else {
            return true;
        };
        read.take_if(|read| read.0 != &**tag);
        let (_, given) = read.get_or_insert_with(|| (tag, tag_of(value, tag).map(|it| it.1)));
        *given == Some(&*spelling.name) || spelling.family.is_none()
    }
}

/// The tag stands among the fields of the variant, or among those of the one struct that it holds.
fn add_tagged<'v>(shape: &Shape, value: &'v Value, tag: Option<usize>, found: &mut Readings<'v>) {
    let Some(index) = tag else { return };
    found.push(Reading { key: None, content: Content::Fields(value, tag), is_meant: true });
    if let [only] = keys(shape)
        && (value.entry(2).is_some() || !value.entries().any(|it| it.0 == Some(only)))
    {
        let mut rest = value.clone();
        match &mut rest {
            Value::Map(entries) => _ = entries.remove(index),
            Value::Struct(named) => _ = named.fields.remove(index),
            _ => {}
        }
        found.push(Reading {
            key: None,
            content: Content::First(Cow::Owned(rest)),
            is_meant: true,
        });
    }
}

/// A unit is written as `null`, and a tuple as a list, unless it has just one field.
fn add_nameless<'v>(shape: &Shape, value: &'v Value, found: &mut Readings<'v>) {
    let count = if let Value::List(items) = value { items.len() } else { 0 };
    if count != 1 && (count == 0) == shape.fields.is_empty() {
        found.push(Reading::fields(value, count == shape.fields.len()));
    }
}

/// What a variant holds: its fields, or the first of them.
fn add_content<'v>(
    shape: &Shape,
    key: Option<&'v str>,
    content: &'v Value,
    found: &mut Readings<'v>,
) {
    match content.bare() {
        Value::Struct(named) if named.family.is_some() => {}
        bare @ (Value::Map(_) | Value::Struct(_)) => found.push(Reading::fields(bare, true)),
        bare @ (Value::Null | Value::List(_)) => add_nameless(shape, bare, found),
        _ => {}
    }
    if !shape.fields.is_empty() {
        found.push(Reading {
            key,
            content: Content::First(Cow::Borrowed(content)),
            is_meant: true,
        });
    }
    found.iter_mut().for_each(|reading| reading.key = key);
}
