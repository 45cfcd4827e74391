//! The engine behind [`navi-types`](https://docs.rs/navi-types). Depend on that crate instead.
//!
//! What this crate exports from its root is re-exported there and is stable. `internal` lists
//! what else the sibling crates may use.

#[doc(hidden)]
mod base;
#[doc(hidden)]
mod check;
#[doc(hidden)]
mod compile;
#[doc(hidden)]
mod error;
#[doc(hidden)]
mod eval;
mod explain;
#[doc(hidden)]
mod host;
#[doc(hidden)]
mod infer;
#[doc(hidden)]
pub mod internal;
#[doc(hidden)]
mod program;
#[cfg(feature = "serde")]
#[doc(hidden)]
mod real_value;
#[doc(hidden)]
mod syntax;
#[doc(hidden)]
mod types;
#[doc(hidden)]
mod unknown;

pub use base::limits::Limits;
pub use base::source::{Location, Source};
pub use check::Report;
pub use check::trace::{Step, StepKind, Trace};
pub use error::{Error, ErrorKind};
pub use host::expression::Expression;
pub use host::function::Function;
pub use host::intrinsic::IntrinsicFn;
pub use host::node_definition::NodeDefinition;
pub use program::node_code::PortDefinition;
#[cfg(feature = "serde")]
pub use real_value::Violation;
pub use types::fit::Fit;
pub use types::{Instance, NumberRange, Part, Type};
