//! Guesses which boxes of a large union a value is in, from its names, keys and tags.
//!
//! A guess only sets the order in which boxes are tried, so a wrong one costs time and nothing else.

use std::sync::Arc;

use ahash::HashMap;

use super::{
    Value,
    reading::{keys, naming},
};
use crate::{
    base::sort,
    types::{
        Type, number,
        structs::{StructBox, Tagging},
    },
};

/// A field with more texts or variants than this is no tag.
const MOST_TAGS: usize = 8;

/// An index pays for itself once a union has been searched this often.
const SEARCHES_WITHOUT_CLUES: usize = 32;

/// Positions among the union's boxes, in ascending order.
type Positions = Vec<usize>;

/// The unions that have been searched, by the address of their boxes.
#[derive(Default)]
pub struct Searches(HashMap<usize, Searched>);

struct Searched {
    /// Held so that no other union gets its address.
    union: Type,
    count: usize,
    discriminants: Option<Arc<DiscriminantIndex>>,
}

/// What each word says. A word is a key, or the name of a struct or variant.
pub struct DiscriminantIndex(HashMap<Box<str>, Word>);

#[derive(Default)]
struct Word {
    /// The boxes that have the word.
    boxes: Positions,
    /// As a key: the boxes by a text that they allow under it.
    texts: HashMap<Box<str>, Positions>,
    /// As a key: the boxes by the least number that they allow under it, in ascending order.
    lows: Vec<(f64, Positions)>,
}

impl Searches {
    /// Counts a search of the union, and gives its index once that is worth making.
    pub fn clues_for(&mut self, union: &Type) -> Option<Arc<DiscriminantIndex>> {
        let first = || Searched { union: union.clone(), count: 0, discriminants: None };
        let Searched { union, count, discriminants } =
            self.0.entry(union.structs().boxes.as_ptr().addr()).or_insert_with(first);
        *count += 1;
        let make = || Arc::new(DiscriminantIndex::new(union.structs().boxes));
        (*count > SEARCHES_WITHOUT_CLUES).then(|| discriminants.get_or_insert_with(make).clone())
    }
}

impl DiscriminantIndex {
    fn new(boxes: &[StructBox]) -> Self {
        let mut words = HashMap::<Box<str>, Word>::default();
        let structs = boxes.iter().enumerate().filter(|it| !it.1.definition().is_collection());
        for (at, single) in structs {
            let shape = single.definition().shape();
            let (_, name, tagging) = naming(shape);
            add(&mut words.entry(name.into()).or_default().boxes, at);
            if let Tagging::Internal(tag) | Tagging::Adjacent(tag, _) = tagging {
                words.entry(tag.clone()).or_default().add_text(name, at);
            }
            for (key, field) in keys(shape).iter().zip(single.fields()) {
                words.entry((**key).into()).or_default().add_field(field, at);
            }
        }
        words.values_mut().for_each(Word::merge_lows);
        Self(words)
    }

    /// The boxes that the most telling part of the value points to.
    pub fn likely(&self, value: &Value) -> &[usize] {
        let by_name = name_of(value).and_then(|name| self.0.get(name)).map(|word| &word.boxes[..]);
        let by_entry = value.entries().filter_map(|(key, part)| {
            let word = self.0.get(key?)?;
            Some(word.allowing(part.bare()).unwrap_or(&word.boxes))
        });
        let mut fewest: &[usize] = &[];
        for boxes in by_name.into_iter().chain(by_entry).filter(|it| !it.is_empty()) {
            if boxes.len() == 1 {
                return boxes;
            }
            if fewest.is_empty() || boxes.len() < fewest.len() {
                fewest = boxes;
            }
        }
        fewest
    }
}

impl Word {
    fn add_text(&mut self, text: &str, at: usize) {
        add(self.texts.entry(text.into()).or_default(), at);
    }

    fn add_field(&mut self, field: &Type, at: usize) {
        add(&mut self.boxes, at);
        let (strings, variants) = (field.strings(), field.structs().boxes);
        if !strings.inverted && strings.listed.len() + variants.len() <= MOST_TAGS {
            let names = variants.iter().map(|it| naming(it.definition().shape()).1);
            strings.listed.iter().map(|it| &**it).chain(names).for_each(|it| self.add_text(it, at));
        }
        if let Some((low, _)) = number::ends(field) {
            self.lows.push((low.at, vec![at]));
        }
    }

    fn merge_lows(&mut self) {
        sort::by(&mut self.lows, |a, b| a.0.total_cmp(&b.0));
        self.lows.dedup_by(|later, first| {
            let is_same = later.0 == first.0;
            if is_same {
                first.1.append(&mut later.1);
            }
            is_same
        });
    }

    /// The boxes that name this part under the key, or whose numbers start closest below it.
    fn allowing(&self, part: &Value) -> Option<&[usize]> {
        if let Value::Number(number) = part {
            let below = self.lows.partition_point(|it| it.0 <= *number);
            return self.lows[..below].last().map(|it| &it.1[..]);
        }
        self.texts.get(name_of(part)?).map(Vec::as_slice)
    }
}

fn add(boxes: &mut Positions, at: usize) {
    if boxes.last() != Some(&at) {
        boxes.push(at);
    }
}

/// The struct or variant that a value may name.
fn name_of(value: &Value) -> Option<&str> {
    match value {
        Value::String(text) => Some(text),
        Value::Struct(named) => Some(named.name),
        Value::Bool(truth) => Some(if *truth { "true" } else { "false" }),
        Value::Null => Some("null"),
        _ => None,
    }
}
