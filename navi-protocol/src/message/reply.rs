//! What a client gets back.

use std::collections::BTreeMap;

use serde::Serialize;

use super::{Id, Json, Pin, Side, WireKind};

/// A reply, which travels with the key `version` beside `type`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(tag = "type", rename_all = "camelCase")]
pub enum Reply {
    /// Nothing has changed.
    Error {
        kind: ErrorKind,
        message: String,
    },
    Catalogue {
        definitions: Vec<Definition>,
    },
    Patch {
        patch: Patch,
    },
    Document {
        document: Json,
    },
    Members {
        nodes: Vec<Node>,
    },
    Fits {
        fits: Vec<(Pin<Id>, Fit)>,
    },
    Refusal {
        reason: Option<String>,
        breaks: Vec<Problem>,
    },
    Suggestions {
        suggestions: Vec<Suggestion>,
    },
    Source {
        text: String,
    },
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub enum ErrorKind {
    /// It is no request of this version.
    Malformed,
    /// It has another version.
    Version,
    Oversized,
    /// It is understood, but cannot be done.
    Refused,
}

/// All that must be drawn again. A part that is `null` has not changed.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub struct Patch {
    /// Whether the client must first forget all nodes.
    pub is_whole: bool,
    pub removed: Vec<Id>,
    /// Each replaces the node of its id, or is new.
    pub nodes: Vec<Node>,
    /// The nodes that the request has created, in the order of its edits.
    pub created: Vec<Id>,
    pub problems: Option<Vec<Problem>>,
    pub document_data: Option<String>,
    pub can_undo: bool,
    pub can_redo: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub struct Node {
    pub id: Id,
    /// The name of its definition, or that of a group which was made by edits.
    pub name: String,
    pub is_group: bool,
    pub parent: Option<Id>,
    pub data: String,
    pub bypassed: bool,
    pub muted: bool,
    /// A variadic input is here once for each slot, and once more for the next.
    pub inputs: Vec<Input>,
    /// A variadic output is here as a whole, and once for each slot.
    pub outputs: Vec<Output>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub struct Input {
    pub pin: Pin<Id>,
    /// The type that the node sees, in short.
    pub label: String,
    /// The name that the value has in formulas.
    pub name: Option<String>,
    /// What it was given, or else its default.
    pub value: Option<Json>,
    pub is_set: bool,
    pub wire: Option<Wire>,
    pub fit: Option<Fit>,
    /// A form hides an input that is not active.
    pub is_active: bool,
    pub control: Control,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Wire {
    pub from: Pin<Id>,
    pub kind: WireKind,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Output {
    pub pin: Pin<Id>,
    /// Its type, in short.
    pub label: String,
    pub name: Option<String>,
    /// Its value in the names that unknowns have.
    pub formula: String,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub enum Fit {
    Certain,
    Possible,
    Impossible,
}

/// What to draw for an input.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(tag = "type", rename_all = "camelCase")]
pub enum Control {
    Number {
        min: Option<End>,
        max: Option<End>,
        step: Option<f64>,
    },
    Toggle,
    Text,
    File {
        endings: Vec<String>,
    },
    Choice {
        options: Vec<Choice>,
    },
    /// Nothing but the pin.
    Pin,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub struct End {
    pub at: f64,
    pub is_included: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Choice {
    pub value: Json,
    pub label: String,
    pub docs: String,
    pub meta: BTreeMap<String, Json>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Problem {
    pub side: Side,
    pub pin: Pin<Id>,
    /// The groups around the node, outermost first.
    pub path: Vec<Id>,
    pub message: String,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Definition {
    pub name: String,
    pub docs: String,
    pub meta: BTreeMap<String, Json>,
    pub inputs: Vec<Port>,
    pub outputs: Vec<Port>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub struct Port {
    pub name: String,
    pub docs: String,
    pub meta: BTreeMap<String, Json>,
    /// Its declared type, in short.
    pub label: String,
    pub is_variadic: bool,
    pub is_required: bool,
    pub default: Option<Json>,
    /// That of a new node. An output has `pin`.
    pub control: Control,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Suggestion {
    pub definition: String,
    pub port: String,
}
