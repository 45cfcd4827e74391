//! The one rule by which Navi names become Rust names.
//!
//! A name is cut into words. Types and variants join them as `UpperCamelCase`, and everything else
//! as `snake_case`. A name that Rust or the bindings have taken gets a `_` at its end.

use std::collections::BTreeMap;

use navi_core::{
    ErrorKind,
    internal::{
        base::suggest::words,
        syntax::{Fault, tree::Name},
    },
};
use proc_macro2::{Ident, Span};

pub const KEYWORDS: [&str; 52] = [
    "Self", "abstract", "as", "async", "await", "become", "box", "break", "const", "continue",
    "crate", "do", "dyn", "else", "enum", "extern", "false", "final", "fn", "for", "gen", "if",
    "impl", "in", "let", "loop", "macro", "match", "mod", "move", "mut", "override", "priv", "pub",
    "ref", "return", "self", "static", "struct", "super", "trait", "true", "try", "type", "typeof",
    "unsafe", "unsized", "use", "virtual", "where", "while", "yield",
];

pub fn snake_case(name: &str) -> String {
    words(name).join("_")
}

pub fn camel_case(name: &str) -> String {
    words(name).iter().map(|word| word[..1].to_ascii_uppercase() + &word[1..]).collect()
}

/// The Rust names that must differ from one another.
pub struct Namespace {
    reserved: &'static [&'static str],
    /// Each Rust name with the Navi name that it came from.
    taken: BTreeMap<String, String>,
}

impl Namespace {
    pub fn reserving(reserved: &'static [&'static str]) -> Self {
        Self { reserved, taken: BTreeMap::new() }
    }

    fn spelled(&self, mut rust: String) -> String {
        if !rust.starts_with(|first: char| first.is_ascii_alphabetic()) {
            rust.insert(0, '_');
        }
        if rust == "_" || KEYWORDS.contains(&&*rust) || self.reserved.contains(&&*rust) {
            rust.push('_');
        }
        rust
    }

    /// The identifier for `name`, spelled `rust`. If that is taken, the collision is reported.
    pub fn claim(
        &mut self,
        rust: String,
        name: Name<'_>,
        span: Span,
        faults: &mut Vec<Fault>,
    ) -> Option<Ident> {
        let rust = self.spelled(rust);
        let Some(earlier) = self.taken.get(&rust) else {
            let ident = Ident::new(&rust, span);
            self.taken.insert(rust, name.0.to_owned());
            return Some(ident);
        };
        // The same name twice is Navi's own error.
        if earlier != name.0 {
            let fault = Fault::new(
                name.1,
                format!("`{}` and `{earlier}` both need the Rust name `{rust}`", name.0),
            );
            faults.push(Fault { kind: ErrorKind::Duplicate, ..fault.help("rename one of them") });
        }
        None
    }
}

/// The names that a view and its builder have taken.
pub const VIEW_METHODS: &[&str] = &["build", "builder"];

/// The setter of a field on a builder, if that is a Navi name.
#[cfg(feature = "run")]
pub fn setter_name(field: &str, span: Span) -> Option<Ident> {
    let is_name = field.bytes().all(|it| it.is_ascii_alphanumeric() || it == b'_');
    is_name
        .then(|| Ident::new(&Namespace::reserving(VIEW_METHODS).spelled(snake_case(field)), span))
}
