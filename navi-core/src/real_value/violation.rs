//! A place where a value lies outside a type.

use std::fmt::{self, Write};

use crate::types::{StringText, Type, brief};

/// The others are only counted.
pub const MOST_VIOLATIONS: usize = 1000;

/// The way from the root of a value to one of its parts.
#[derive(Clone, Copy)]
pub enum Path<'a> {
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
    pub(super) help: Option<String>,
    /// It only counts the violations that are not listed.
    is_count: bool,
}

impl Violation {
    pub(super) fn more(count: usize) -> Self {
        Self {
            is_count: true,
            ..Self::new(Path::Root, &Type::never(), format_args!("{count} more"))
        }
    }

    pub(super) fn new(path: Path<'_>, expected: &Type, found: impl fmt::Display) -> Self {
        Self {
            path: path.to_string(),
            expected: expected.clone(),
            found: found.to_string(),
            help: None,
            is_count: false,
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
        if self.is_count {
            return write!(f, "and {}", self.found);
        }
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
