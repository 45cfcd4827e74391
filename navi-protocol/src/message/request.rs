//! What a client can ask.

use serde::Deserialize;

use super::{Id, Json, Pin, Side, WireKind};

/// A request, which travels with the key `version` beside `type`.
#[derive(Debug, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(tag = "type", rename_all = "camelCase", deny_unknown_fields)]
pub enum Request {
    /// Gives the definitions.
    Catalogue {},
    /// Gives a patch with the whole graph.
    Everything {},
    /// Makes one edit, unless the types refuse it. With `merge`, it is undone together with the edit before.
    Edit {
        edit: Edit,
        #[cfg_attr(test, ts(optional))]
        merge: Option<bool>,
    },
    /// Makes all these edits as one, or none of them. What does not fit becomes a problem.
    Batch {
        edits: Vec<Edit>,
        #[cfg_attr(test, ts(optional))]
        merge: Option<bool>,
    },
    /// Names the value on a port, for formulas.
    Name {
        side: Side,
        pin: Pin<Id>,
        name: String,
    },
    /// Makes a named unknown out of a set, which is Navi text.
    Declare {
        name: String,
        set: String,
    },
    Undo {},
    Redo {},
    /// Gives a document of some nodes.
    Copy {
        nodes: Vec<Id>,
    },
    /// Gives the document of the graph.
    Save {},
    /// Replaces the graph and its history.
    Open {
        document: Json,
    },
    /// Gives the members of a group that is written in Navi. No patch has those.
    Members {
        group: Id,
    },
    /// Gives the fit of a wire between this pin and each on the other side, on these nodes or on all.
    Fits {
        side: Side,
        pin: Pin<Id>,
        #[cfg_attr(test, ts(optional))]
        nodes: Option<Vec<Id>>,
    },
    /// Gives the reason why a wire would be refused, or else what it would break.
    Refusal {
        from: Pin<Id>,
        to: Pin<Id>,
    },
    /// Gives the ports of the definitions that a wire from this pin could go to.
    Suggestions {
        side: Side,
        pin: Pin<Id>,
    },
    /// Gives a group that was made by edits as a definition in Navi.
    GroupSource {
        group: Id,
    },
}

/// A node by its id, or by its position among those that this request has created so far.
#[derive(Clone, Copy, Debug, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(untagged, expecting = "the id of a node, or its position among the new ones")]
pub enum Target {
    Existing(Id),
    Created(u32),
}

#[derive(Debug, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(tag = "type", rename_all = "camelCase", deny_unknown_fields)]
pub enum Edit {
    /// Creates a node.
    Add {
        definition: String,
        #[cfg_attr(test, ts(optional))]
        data: Option<String>,
    },
    /// Creates the nodes of a document, in its order.
    Paste {
        document: Json,
    },
    /// Creates a group.
    Group {
        nodes: Vec<Target>,
        name: String,
    },
    Remove {
        node: Target,
    },
    Connect {
        from: Pin<Target>,
        to: Pin<Target>,
        #[cfg_attr(test, ts(optional))]
        wire: Option<WireKind>,
    },
    Disconnect {
        input: Pin<Target>,
    },
    Set {
        input: Pin<Target>,
        value: Json,
    },
    SetFormula {
        input: Pin<Target>,
        formula: String,
    },
    /// `formula` is Navi text. With `any`, it takes a narrowing back.
    Narrow {
        output: Pin<Target>,
        formula: String,
    },
    InsertSlot {
        input: Pin<Target>,
    },
    RemoveSlot {
        input: Pin<Target>,
    },
    MoveSlot {
        input: Pin<Target>,
        to: u16,
    },
    SetBypassed {
        node: Target,
        bypassed: bool,
    },
    SetMuted {
        node: Target,
        muted: bool,
    },
    SetData {
        node: Target,
        data: String,
    },
    SetDocumentData {
        data: String,
    },
    Ungroup {
        group: Target,
    },
    MoveInto {
        node: Target,
        group: Option<Target>,
    },
    Expose {
        group: Target,
        side: Side,
        pin: Pin<Target>,
        name: String,
    },
    Conceal {
        side: Side,
        pin: Pin<Target>,
    },
    MergeInputs {
        kept: Pin<Target>,
        merged: Pin<Target>,
    },
}
