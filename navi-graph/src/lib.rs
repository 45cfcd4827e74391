//! Live type checking of node graphs, for [`navi-types`](https://docs.rs/navi-types).
//! Depend on that crate instead; it has all of this as `navi::graph`.

mod batch;
mod changes;
mod control;
mod demand;
#[cfg(feature = "serde")]
mod document;
mod edit;
mod error;
mod formula;
mod graph;
mod group;
mod history;
mod id;
mod infer;
mod irregular;
mod mismatch;
mod node;
mod order;
mod outlet;
mod phrase;
#[doc(hidden)]
pub mod plan;
mod port;
mod problem;
mod query;
mod read;
mod slots;
mod state;
mod step;
mod twins;

pub use batch::Batch;
pub use changes::Changes;
pub use control::{Choice, Control};
pub use demand::Conflict;
#[cfg(feature = "serde")]
pub use document::Document;
pub use error::Error;
pub use graph::Graph;
pub use id::NodeId;
pub use mismatch::Mismatch;
pub use navi_core::{Fit, NodeDefinition, PortDefinition};
pub use phrase::Nouns;
pub use port::{Input, Output, Port};
pub use problem::{Problem, ProblemKind};
pub use query::Suggestion;
