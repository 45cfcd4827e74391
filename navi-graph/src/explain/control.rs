//! The widgets of a form.

use std::fmt;
use std::ops::Bound;

use navi_core::internal::host::node_definition::{limits, module};
use navi_core::{NodeDefinition, Part, Type};

/// The widget for an input, as [`Graph::control`](crate::Graph::control) gives it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Control {
    /// A slider or a field for a number.
    #[non_exhaustive]
    Number {
        /// The lower end. It is unbounded if that is infinite.
        min: Bound<f64>,
        /// The upper end.
        max: Bound<f64>,
        /// The `step` in the input's `#[meta]`, or else 1 if it takes only integers.
        step: Option<f64>,
    },
    /// A switch for `true` and `false`.
    Toggle,
    /// A field for text.
    Text,
    /// A field for the path of a file, with a button that opens a dialog. The input has `#[file(..)]`.
    #[non_exhaustive]
    File {
        /// The endings to offer, without dots. With none, any file will do.
        endings: Vec<String>,
    },
    /// A menu, in the order in which the definitions have its options.
    Choice(Vec<Choice>),
    /// Nothing but the pin: the input has a wire, or can only take one.
    Pin,
}

/// One option of a [`Control::Choice`]. It displays as a label: the `label` in a variant's `#[meta]`,
/// or else its own name.
#[derive(Clone, Debug, PartialEq)]
pub struct Choice {
    pub(crate) value: Type,
    /// Its variant is looked up from here.
    pub(crate) node: NodeDefinition,
}

impl Choice {
    /// What to [`set`](crate::Graph::set) the input to.
    pub fn value(&self) -> &Type {
        &self.value
    }

    /// The `///` comment of a variant.
    pub fn docs(&self) -> &str {
        self.variant().and_then(|name| module(&self.node).describe(name)).map_or("", |it| it.0)
    }

    /// The value of a key in the `#[meta(..)]` of a variant.
    pub fn meta(&self, key: &str) -> Option<Type> {
        module(&self.node).meta(self.variant()?, key, limits(&self.node))
    }

    /// The keys in the `#[meta(..)]` of a variant, in the order in which they are written.
    pub fn meta_keys(&self) -> Vec<String> {
        self.variant().map_or_else(Vec::new, |name| module(&self.node).meta_keys(name))
    }

    fn variant(&self) -> Option<&str> {
        if let Part::Struct(instance) = self.value.parts().next()? {
            Some(instance.name())
        } else {
            None
        }
    }
}

impl fmt::Display for Choice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let label = self.meta("label");
        let own_name = self.variant().and_then(|name| name.rsplit("::").next());
        match label.as_ref().and_then(Type::as_str).or(own_name).or(self.value.as_str()) {
            Some(text) => f.pad(text),
            None => self.value.short().fmt(f),
        }
    }
}
