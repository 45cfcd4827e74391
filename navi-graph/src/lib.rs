//! Live type checking of node graphs, for [`navi-types`](https://docs.rs/navi-types).
//! Depend on that crate instead; it has all of this as `navi::graph`.

mod batch;
mod changes;
mod demand;
mod edit;
mod error;
mod formula;
mod graph;
mod infer;
mod mismatch;
mod node;
mod order;
mod phrase;
mod port;
mod problem;
mod query;
mod slots;
mod twins;

pub use batch::Batch;
pub use changes::Changes;
pub use demand::Conflict;
pub use error::Error;
pub use graph::Graph;
pub use mismatch::Mismatch;
pub use navi_core::{Fit, NodeDefinition, PortDefinition};
pub use phrase::Nouns;
pub use port::{Input, NodeId, Output, Port};
pub use problem::{Problem, ProblemKind};
pub use query::Suggestion;
