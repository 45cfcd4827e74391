//! Real values: anything `Serialize` is captured as a tree, and then checked or given its type.

mod capture;
mod discriminant_index;
mod exact;
pub mod json;
mod reading;
mod validate;
mod violation;

use std::fmt;

use ahash::HashSet;
use serde_core::Serialize;

use crate::{
    base::limits::Limits,
    types::{NumberText, Type, brief, number::integer::enclosing_digits},
};

pub use exact::type_of;
pub use violation::{MOST_VIOLATIONS, Violation};

/// Up to this many keys are compared pair by pair.
const FEW_KEYS: usize = 16;

/// A captured value.
#[derive(Clone)]
enum Value {
    Null,
    Bool(bool),
    Number(f64),
    /// An integer of many digits: the set that encloses it, and those digits.
    Long(Box<(Type, String)>),
    String(String),
    List(Vec<Value>),
    Map(Vec<(String, Value)>),
    Struct(Box<Named>),
    /// With the name of its Rust type, which `flatten` and `untagged` keep from the serializer.
    Hinted(&'static str, Box<Value>),
    /// Something that Navi has no value for, and why.
    Unfit(String),
}

/// A Rust struct or enum variant.
#[derive(Clone)]
struct Named {
    /// For a variant, the name of its enum.
    family: Option<&'static str>,
    name: &'static str,
    is_unit: bool,
    /// The fields of a tuple have no names.
    fields: Vec<(Option<&'static str>, Value)>,
}

/// A part of a value: its name, if it has one, and its content.
type Entry<'v> = (Option<&'v str>, &'v Value);

impl Named {
    /// The name that its Navi struct has by default. Rust's `Result::Ok` is the standard `Ok`.
    fn navi_name(&self) -> String {
        match self.family {
            None | Some("Result") => self.name.to_owned(),
            Some(family) => format!("{family}::{}", self.name),
        }
    }
}

impl Value {
    fn integer(digits: String) -> Self {
        match enclosing_digits(&digits) {
            Some(set) => Self::Long(Box::new((set, digits))),
            None => Self::too_large(&digits),
        }
    }

    fn too_large(literal: &str) -> Self {
        let shown = &literal[..literal.floor_char_boundary(40)];
        let ellipsis = if shown.len() < literal.len() { "..." } else { "" };
        Self::Unfit(format!(
            "{shown}{ellipsis}, which is beyond the greatest number, about 1.8e308"
        ))
    }

    fn too_deep() -> Self {
        Self::Unfit("a value that is nested too deeply".to_owned())
    }

    /// Readers differ on which value of a repeated key counts, so each repeat is a fault.
    fn map(mut entries: Vec<(String, Value)>) -> Self {
        let mut seen = HashSet::default();
        let is_repeat = |&at: &usize| {
            let key = &entries[at].0;
            entries[..at.min(FEW_KEYS)].iter().any(|it| it.0 == *key)
                || (at >= FEW_KEYS && !seen.insert(key))
        };
        for at in (0..entries.len()).filter(is_repeat).collect::<Vec<_>>() {
            entries[at].1 = Self::Unfit("this key once more".to_owned());
        }
        Self::Map(entries)
    }

    fn bare(&self) -> &Self {
        if let Self::Hinted(_, value) = self { value.bare() } else { self }
    }

    fn entry(&self, index: usize) -> Option<Entry<'_>> {
        match self {
            Self::List(items) => items.get(index).map(|item| (None, item)),
            Self::Map(entries) => entries.get(index).map(|it| (Some(&*it.0), &it.1)),
            Self::Struct(named) => named.fields.get(index).map(|it| (it.0, &it.1)),
            _ => None,
        }
    }

    fn entries(&self) -> impl Iterator<Item = Entry<'_>> {
        (0..).map_while(|index| self.entry(index))
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let plural = |count: usize| if count == 1 { "" } else { "s" };
        match self {
            Self::Null => f.write_str("null"),
            Self::Bool(value) => value.fmt(f),
            Self::Number(value) => NumberText(*value).fmt(f),
            Self::Long(long) => f.write_str(&long.1),
            Self::String(text) => f.write_str(&brief(&Type::from(text.as_str()))),
            Self::List(items) => write!(f, "a list of {} item{}", items.len(), plural(items.len())),
            Self::Map(keys) => write!(f, "an object with {} key{}", keys.len(), plural(keys.len())),
            Self::Struct(named) => f.write_str(&named.navi_name()),
            Self::Hinted(_, value) => value.fmt(f),
            Self::Unfit(reason) => f.write_str(reason),
        }
    }
}

impl Type {
    /// Checks that a real value lies in this type. Needs the `serde` feature.
    ///
    /// Rust structs and enums go by name, and so does the JSON that serde writes for them. A map fits
    /// a dictionary, or a struct by its fields. `None` is `null`.
    ///
    /// ```
    /// let opacities = navi::Scope::standard().eval("list(0..1)")?;
    /// let violations = opacities.validate(&[0.5, 1.5]).unwrap_err();
    /// assert_eq!(violations[0].to_string(), "at `[1]`: expected 0..1, found 1.5");
    /// # Ok::<(), navi::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Every place where the value is outside the type. After 1,000, a last one counts the rest.
    pub fn validate<T: Serialize + ?Sized>(&self, value: &T) -> Result<(), Vec<Violation>> {
        validate(self, value, Limits::default())
    }
}

pub fn validate<T: Serialize + ?Sized>(
    ty: &Type,
    value: &T,
    limits: Limits,
) -> Result<(), Vec<Violation>> {
    let value = capture::capture(value, limits.type_depth, None);
    let (mut violations, rest) =
        validate::Validator::new(limits).violations(ty, &value, MOST_VIOLATIONS);
    violations.extend((rest > 0).then(|| Violation::more(rest)));
    if violations.is_empty() { Ok(()) } else { Err(violations) }
}
