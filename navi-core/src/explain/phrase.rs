//! Types in plain English.

use std::ops::Bound;

use crate::explain::mismatch::{MismatchDetails, PathStep};
use crate::types::structs::structs;
use crate::types::{NumberRange, Part, Type, brief};

/// More alternatives than this are shown as Navi.
const MOST_ALTERNATIVES: usize = 5;

/// The host's own words for `Mismatch::explain`. Where a method gives
/// `None`, the words are made from the names in the definitions.
///
/// ```
/// use navi::{Type, graph::Nouns};
///
/// struct Photography;
///
/// impl Nouns for Photography {
///     fn field(&self, name: &str, field: &str, values: &Type) -> Option<String> {
///         let is_opaque = (name, field) == ("Image", "channels") && values.as_number() == Some(3.0);
///         is_opaque.then(|| "no transparency".to_owned())
///     }
/// }
/// ```
#[allow(unused_variables, reason = "the names document the parameters")]
pub trait Nouns {
    /// A type as it would follow "needs", such as "a photo".
    fn noun(&self, ty: &Type) -> Option<String> {
        None
    }

    /// A field of the struct `name` as it would follow "with" or "has", such as "1 channel".
    fn field(&self, name: &str, field: &str, values: &Type) -> Option<String> {
        None
    }
}

#[derive(Clone, Copy)]
pub struct Speaker<'a>(pub &'a dyn Nouns);

impl Speaker<'_> {
    pub fn sentence(self, mismatch: &MismatchDetails) -> String {
        let MismatchDetails { label: input, found, expected, is_partial, .. } = mismatch;
        if let Some(formulas) = &mismatch.formulas {
            let way: String = mismatch.path.iter().map(|step| self.holder(step)).collect();
            let verb = if way.is_empty() { "is" } else { "has" };
            return match formulas {
                [Some(has), Some(needs)] => {
                    format!("`{input}` needs {way}`{needs}`, but this {verb} `{has}`")
                }
                _ => format!(
                    "`{input}` needs {way}what the other inputs ask for, but this always differs"
                ),
            };
        }
        let Some((last, outer)) = mismatch.path.split_last() else {
            let verb = if *is_partial { "can be" } else { "is" };
            return format!(
                "`{input}` needs {}, but this {verb} {}",
                self.noun(expected),
                self.noun(found)
            );
        };
        if let Some(list) = &last.ordered
            && let Some(needs) = self.of_list(outer, last, expected)
        {
            return format!("`{input}` needs {needs}, but this is `{}`", brief(list));
        }
        let way: String = outer.iter().map(|step| self.holder(step)).collect();
        let own_words = |values| self.0.field(&last.struct_name, &last.field, values);
        let needs = match own_words(expected).or_else(|| self.feature(last, expected)) {
            Some(feature) => format!("{} with {feature}", self.noun(&last.owner)),
            None => self.holder(last) + &self.noun(expected),
        };
        let has = own_words(found).or_else(|| amount(found).filter(|_| amount(expected).is_some()));
        let verb = if *is_partial { "can have" } else { "has" };
        format!(
            "`{input}` needs {way}{needs}, but this {verb} {}",
            has.unwrap_or_else(|| self.noun(found))
        )
    }

    /// "a tensor with 4 sizes" for a length, and "a tensor with 3 at `shape[1]`" for a position.
    fn of_list(self, outer: &[PathStep], last: &PathStep, expected: &Type) -> Option<String> {
        let field = outer.last().filter(|step| !step.is_collection);
        let way = &outer[..outer.len() - usize::from(field.is_some())];
        let way: String = way.iter().map(|step| self.holder(step)).collect();
        let (owner, name) =
            (self.noun(&field.unwrap_or(last).owner), field.map_or("", |it| &it.field));
        let feature = match last.position {
            Some(position) => format!("{} at `{name}[{position}]`", self.noun(expected)),
            None if &*last.field != "length" => return None,
            None => match (&*words(name), amount(expected)?) {
                ("shape", amount) => counted(&amount, "size"),
                ("", amount) => counted(&amount, "item"),
                (name, amount) => singular(name).map_or_else(
                    || format!("{} in its {name}", counted(&amount, "item")),
                    |thing| counted(&amount, thing),
                ),
            },
        };
        Some(format!("{way}{owner} with {feature}"))
    }

    fn holder(self, step: &PathStep) -> String {
        if let Some(position) = step.position {
            return format!("{} whose item {position} is ", self.noun(&step.owner));
        }
        let each = if step.is_collection { "every " } else { "" };
        format!("{} whose {each}{} is ", self.noun(&step.owner), words(&step.field))
    }

    /// "1 channel" for a field that is named as a count, and "a width of 640" for another number.
    fn feature(self, step: &PathStep, values: &Type) -> Option<String> {
        let (amount, field) = (amount(values)?, words(&step.field));
        let thing = match &*field {
            "length" if step.is_collection => Some("item"),
            _ if step.is_collection => return None,
            _ => singular(&field).filter(|_| values.is_subset_of(&Type::uint())),
        };
        Some(thing.map_or_else(
            || format!("{} of {amount}", with_article(&field)),
            |it| counted(&amount, it),
        ))
    }

    fn noun(self, ty: &Type) -> String {
        let known = || match () {
            () if ty.is_never() => Some("nothing".to_owned()),
            () if *ty == Type::number() => Some("a number".to_owned()),
            () => alternatives(ty, |part| self.part(part)),
        };
        self.0.noun(ty).or_else(known).unwrap_or_else(|| format!("`{}`", brief(ty)))
    }

    fn part(self, part: Part<'_>) -> Option<String> {
        Some(match part {
            Part::Number(value) => Type::from(value).short().to_string(),
            Part::String(text) => brief(&text.into()),
            Part::StringsExcept(listed) if listed.is_empty() => "text".to_owned(),
            Part::StringsExcept(listed) if listed == [""] => "text that is not empty".to_owned(),
            Part::Range(range) if range.has_integers() => {
                let noun = if range.has_fractions() { "a number" } else { "an integer" };
                match extent(range) {
                    None => noun.to_owned(),
                    Some(extent) if extent.starts_with("at ") => format!("{noun} of {extent}"),
                    Some(extent) if extent.contains(" to ") => format!("{noun} from {extent}"),
                    Some(extent) => format!("{noun} {extent}"),
                }
            }
            Part::Struct(instance) if instance.items().is_some() => return None,
            Part::Struct(instance) => {
                let ty = instance.to_type();
                let whole =
                    crate::types::fit::of_boxes(&[structs(&ty).boxes[0].definition().whole()]);
                let name = instance.name();
                self.0.noun(&ty).or_else(|| self.0.noun(&whole)).unwrap_or_else(|| match name {
                    _ if instance.fields().len() == 0 => format!("`{name}`"),
                    "Dict" => "a dictionary".to_owned(),
                    _ => with_article(&words(name.rsplit("::").next().unwrap_or(name))),
                })
            }
            _ => return None,
        })
    }
}

fn singular(plural: &str) -> Option<&str> {
    plural.strip_suffix('s').filter(|stem| !stem.ends_with(['s', 'u', 'i']))
}

fn counted(amount: &str, thing: &str) -> String {
    let is_one = amount == "1" || amount.ends_with("least 1");
    format!("{amount} {thing}{}", if is_one { "" } else { "s" })
}

fn alternatives(ty: &Type, describe: impl Fn(Part<'_>) -> Option<String>) -> Option<String> {
    let mut phrases = ty.parts().map(describe).collect::<Option<Vec<_>>>()?;
    phrases.dedup();
    let last = phrases.pop().filter(|_| phrases.len() < MOST_ALTERNATIVES)?;
    Some(if phrases.is_empty() { last } else { format!("{} or {last}", phrases.join(", ")) })
}

/// Numbers as they would stand in front of a noun: "3", "1, 3 or 4", "at least 2".
fn amount(ty: &Type) -> Option<String> {
    alternatives(ty, |part| match part {
        Part::Number(value) => Some(Type::from(value).short().to_string()),
        Part::Range(range) if range.has_integers() => extent(range),
        _ => None,
    })
}

fn extent(range: NumberRange) -> Option<String> {
    let end = |bound| match bound {
        Bound::Included(at) | Bound::Excluded(at) if f64::is_finite(at) => {
            Some((Type::from(at).short().to_string(), matches!(bound, Bound::Included(_))))
        }
        _ => None,
    };
    let lower =
        |(at, is_included)| format!("{} {at}", if is_included { "at least" } else { "above" });
    let upper =
        |(at, is_included)| format!("{} {at}", if is_included { "at most" } else { "below" });
    match (end(range.start()), end(range.end())) {
        (Some((low, true)), Some((high, true))) => Some(format!("{low} to {high}")),
        (Some(low), Some(high)) => Some(format!("{} and {}", lower(low), upper(high))),
        (low, high) => low.map(lower).or(high.map(upper)),
    }
}

/// `UpscaleModel` and `upscale_model` are both "upscale model".
fn words(name: &str) -> String {
    crate::base::suggest::words(name).join(" ")
}

pub(super) fn with_article(noun: &str) -> String {
    format!("{} {noun}", if noun.starts_with(['a', 'e', 'i', 'o', 'u']) { "an" } else { "a" })
}
