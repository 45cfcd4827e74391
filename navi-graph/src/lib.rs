//! Live type checking of node graphs, for [`navi-types`](https://docs.rs/navi-types).
//! Depend on that crate instead; it has all of this as `navi::graph`.

#[cfg(feature = "serde")]
mod document;
mod edit;
mod explain;
mod infer;
#[doc(hidden)]
pub mod plan;
mod port;
mod query;
mod store;

#[cfg(feature = "serde")]
pub use document::Document;
pub use edit::batch::Batch;
pub use explain::{
    error::Error,
    mismatch::Mismatch,
    phrase::Nouns,
    problem::{Problem, ProblemKind},
};
pub use infer::changes::Changes;
pub use navi_core::{Fit, NodeDefinition, PortDefinition};
pub use port::{
    id::NodeId,
    name::{Input, Output, Port},
};
pub use query::{conflict::Conflict, suggestions::Suggestion};
pub use store::graph::Graph;

pub use explain::control::{Choice, Control};
