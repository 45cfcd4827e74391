//! What is on an input: nothing, a value, a formula or a wire.

use std::slice;

use navi_core::internal::unknown::{Unknown, Value};
use navi_core::{PortDefinition, Type};

use crate::explain::error::Error;
use crate::port::address::PortAddress;

/// Free slots take memory, but no room in a document. So their number is bounded.
pub(crate) const MOST_FREE_SLOTS: usize = 1_000_000;

/// A value or a formula, which may have failed to evaluate.
#[derive(Clone, Debug)]
pub(crate) struct Given {
    pub value: Result<Value, navi_core::Error>,
    /// What to save, unless that is the printed value.
    pub text: Option<Box<str>>,
    pub is_formula: bool,
    /// It stands for a default that the definition had when the document was saved, and is saved as that again.
    #[cfg_attr(not(feature = "serde"), expect(dead_code))]
    pub is_old_default: bool,
}

impl Given {
    pub fn evaluated(&self) -> Result<&Value, Error> {
        self.value.as_ref().map_err(|error| Error::Evaluation(error.clone()))
    }
}

impl From<Type> for Given {
    fn from(value: Type) -> Self {
        Self { value: Ok(value.into()), text: None, is_formula: false, is_old_default: false }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum InputSource {
    Nothing,
    /// Nothing, but the unknown value that stands for that was taken over from another input.
    Unwired(Unknown),
    Value(Type),
    Given(Box<Given>),
    Wire(PortAddress),
    /// A wire from a list, for each item of which the node runs.
    Each(PortAddress),
    /// A wire that carries the value of the run before. Ranks and borders know nothing of it.
    Delayed(PortAddress),
    /// What a variadic input always has. The last has something on it.
    Slots(Box<[InputSource]>),
}

impl InputSource {
    /// What an input has on it at first.
    pub fn at_first(input: &PortDefinition) -> Self {
        if input.is_variadic() { Self::Slots(Box::default()) } else { Self::Nothing }
    }

    pub fn source(&self) -> Option<PortAddress> {
        if let Self::Wire(source) | Self::Each(source) = *self { Some(source) } else { None }
    }

    pub fn delayed(&self) -> Option<PortAddress> {
        if let Self::Delayed(source) = *self { Some(source) } else { None }
    }

    /// The output at the other end of any sort of wire.
    pub fn far_end(&self) -> Option<PortAddress> {
        self.source().or(self.delayed())
    }

    pub fn is_nothing(&self) -> bool {
        self.leaves().iter().all(|it| matches!(it, Self::Nothing | Self::Unwired(_)))
    }

    /// The slots, or else the source itself.
    pub fn leaves(&self) -> &[Self] {
        if let Self::Slots(slots) = self { slots } else { slice::from_ref(self) }
    }
}

impl InputSource {
    pub fn value(&self) -> Option<&Type> {
        match self {
            Self::Value(value) => Some(value),
            Self::Given(given) => given.value.as_ref().ok().map(|it| &it.set),
            _ => None,
        }
    }
}
