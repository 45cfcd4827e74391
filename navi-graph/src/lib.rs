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
pub use explain::control::{Choice, Control};
pub use explain::error::Error;
pub use explain::problem::{Problem, ProblemKind};
pub use infer::changes::Changes;
#[doc(inline)]
pub use navi_core::internal::explain::{Mismatch, Nouns};
pub use navi_core::{Fit, NodeDefinition, PortDefinition};
pub use port::id::NodeId;
pub use port::name::{Input, Output, Port};
pub use query::conflict::Conflict;
pub use query::suggestions::Suggestion;
pub use store::graph::Graph;
