//! The engine behind [`navi-types`](https://docs.rs/navi-types). Depend on that crate instead.
//!
//! What this crate exports from its root is re-exported there and is stable. The hidden modules
//! serve the sibling crates and may change in any release.

#[doc(hidden)]
pub mod base;
#[doc(hidden)]
pub mod check;
#[doc(hidden)]
pub mod compile;
#[doc(hidden)]
pub mod error;
#[doc(hidden)]
pub mod eval;
#[doc(hidden)]
pub mod host;
#[doc(hidden)]
pub mod program;
#[doc(hidden)]
pub mod syntax;
#[doc(hidden)]
pub mod types;
#[doc(hidden)]
pub mod unknown;

pub use base::{
    limits::Limits,
    source::{Location, Source},
};
pub use check::{
    Report,
    trace::{Step, StepKind, Trace},
};
pub use error::{Error, ErrorKind};
#[cfg(feature = "serde")]
pub use host::value::Violation;
pub use host::{
    expression::Expression, function::Function, intrinsic::IntrinsicFn, node::NodeDefinition,
};
pub use program::node::PortDefinition;
pub use types::{Instance, NumberRange, Part, Type, fit::Fit};
