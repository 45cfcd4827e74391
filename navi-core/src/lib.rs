//! The engine behind [`navi-types`](https://docs.rs/navi-types). Depend on that crate instead.
//!
//! What this crate exports from its root is re-exported there and is stable. The hidden modules
//! serve the sibling crates and may change in any release.

#[doc(hidden)]
pub mod budget;
#[doc(hidden)]
pub mod check;
#[doc(hidden)]
pub mod error;
mod eval;
mod expression;
mod function;
#[doc(hidden)]
pub mod host;
#[doc(hidden)]
pub mod instance;
mod limits;
#[doc(hidden)]
pub mod load;
#[doc(hidden)]
pub mod module;
#[doc(hidden)]
pub mod node;
mod resolve;
#[doc(hidden)]
pub mod sort;
#[doc(hidden)]
pub mod source;
#[doc(hidden)]
pub mod suggest;
#[doc(hidden)]
pub mod syntax;
mod trace;
#[doc(hidden)]
pub mod types;
#[cfg(feature = "serde")]
#[doc(hidden)]
pub mod value;

pub use check::Report;
pub use error::{Error, ErrorKind};
pub use expression::Expression;
pub use function::Function;
pub use host::IntrinsicFn;
pub use limits::Limits;
pub use node::{Fit, NodeDefinition, PortDefinition};
pub use source::{Location, Source};
pub use trace::{Step, StepKind, Trace};
pub use types::{Instance, NumberRange, Part, Type};
#[cfg(feature = "serde")]
pub use value::Violation;
