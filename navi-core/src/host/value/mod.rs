//! Real values: anything `Serialize` is captured as a tree, and then checked or given its type.

mod capture;
mod exact;
mod validate;

use std::fmt::{self, Write};

use serde::Serialize;

use crate::{
    base::limits::Limits,
    types::{NumberText, StringText, Type, brief},
};

pub use exact::type_of;

/// A captured value.
enum Value {
    Null,
    Bool(bool),
    Number(f64),
    String(String),
    List(Vec<Value>),
    Map(Vec<(String, Value)>),
    Struct(Named),
    /// Something that Navi has no value for, and why.
    Unfit(String),
}

/// A Rust struct or enum variant.
struct Named {
    /// For a variant, the name of its enum.
    family: Option<&'static str>,
    name: &'static str,
    /// The fields of a tuple have no names.
    fields: Vec<(Option<&'static str>, Value)>,
}

impl Named {
    /// The names that its Navi struct may have. Rust's `Result::Ok` is the standard `Ok`.
    fn navi_names(&self) -> impl Iterator<Item = String> {
        let is_bare = self.family.is_none_or(|family| family == "Result");
        let qualified = self.family.map(|family| format!("{family}::{}", self.name));
        qualified.into_iter().chain(is_bare.then(|| self.name.to_owned()))
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let plural = |count: usize| if count == 1 { "" } else { "s" };
        match self {
            Self::Null => f.write_str("null"),
            Self::Bool(value) => value.fmt(f),
            Self::Number(value) => NumberText(*value).fmt(f),
            Self::String(text) => f.write_str(&brief(&Type::from(text.as_str()))),
            Self::List(items) => write!(f, "a list of {} item{}", items.len(), plural(items.len())),
            Self::Map(keys) => write!(f, "an object with {} key{}", keys.len(), plural(keys.len())),
            Self::Struct(named) => f.write_str(&named.navi_names().next().unwrap_or_default()),
            Self::Unfit(reason) => f.write_str(reason),
        }
    }
}

/// The way from the root of a value to one of its parts.
#[derive(Clone, Copy)]
enum Path<'a> {
    Root,
    Key(&'a Path<'a>, &'a str),
    Index(&'a Path<'a>, usize),
}

impl fmt::Display for Path<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_name = |key: &str| {
            key.starts_with(|it: char| !it.is_ascii_digit())
                && key.chars().all(|it| it.is_alphanumeric() || it == '_')
        };
        match *self {
            Self::Root => Ok(()),
            Self::Key(Self::Root, key) if is_name(key) => f.write_str(key),
            Self::Key(parent, key) if is_name(key) => write!(f, "{parent}.{key}"),
            Self::Key(parent, key) => write!(f, "{parent}[{}]", StringText(key)),
            Self::Index(parent, index) => write!(f, "{parent}[{index}]"),
        }
    }
}

/// A place where a real value lies outside a type. See [`Type::validate`].
#[derive(Clone, Debug)]
pub struct Violation {
    path: String,
    expected: Type,
    found: String,
    help: Option<String>,
}

impl Violation {
    fn new(path: Path<'_>, expected: &Type, found: impl fmt::Display) -> Self {
        Self {
            path: path.to_string(),
            expected: expected.clone(),
            found: found.to_string(),
            help: None,
        }
    }

    /// The way to the part at fault, such as `layers[2].opacity`. It is empty for the whole value.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// The type at that place. It is `never` for a field that should not be there.
    pub fn expected(&self) -> &Type {
        &self.expected
    }

    /// The value at that place, or for a list or an object, a few words on it.
    pub fn found(&self) -> &str {
        &self.found
    }
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.path.is_empty() {
            write!(f, "at `{}`: ", self.path)?;
        }
        let expected =
            if self.expected.is_never() { "nothing".to_owned() } else { brief(&self.expected) };
        write!(f, "expected {expected}, found {}", self.found)?;
        self.help.iter().try_for_each(|help| f.write_char(';').and_then(|()| write!(f, " {help}")))
    }
}

impl std::error::Error for Violation {}

impl Type {
    /// Checks that a real value lies in this type. Needs the `serde` feature.
    ///
    /// Rust structs and enums go by name. A map fits a dictionary, or a struct by its fields.
    /// `None` is `null`. An integer that `f64` cannot hold exactly fits nothing.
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
    /// Every place where the value is outside the type.
    pub fn validate<T: Serialize + ?Sized>(&self, value: &T) -> Result<(), Vec<Violation>> {
        validate(self, value, Limits::default())
    }
}

pub fn validate<T: Serialize + ?Sized>(
    ty: &Type,
    value: &T,
    limits: Limits,
) -> Result<(), Vec<Violation>> {
    let violations = validate::violations(ty, &capture::capture(value, limits.type_depth), limits);
    if violations.is_empty() { Ok(()) } else { Err(violations) }
}
