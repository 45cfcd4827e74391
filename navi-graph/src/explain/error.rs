//! Why a graph refuses an edit or a question.

use std::fmt;

use navi_core::internal::explain::Mismatch;
use navi_core::{ErrorKind, Type};

use crate::port::id::NodeId;

/// A refusal. The graph is as it was before.
///
/// It converts into `navi::Error`, so `?` works on both in one function.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Error {
    /// The node was removed, or belongs to another graph.
    StaleNode(NodeId),
    /// The node has no such port. The text says so, and names a similar one.
    UnknownPort(String),
    /// The wire would lead a node's output back to itself.
    Cycle,
    /// What is offered can never fit the input.
    Mismatch(Mismatch),
    /// An output was narrowed to values that it cannot have. This is what it can.
    Contradiction(Type),
    /// A formula, a requirement, or the input's type or conversion failed to evaluate.
    Evaluation(navi_core::Error),
    /// A real output lies outside its predicted type.
    #[cfg(feature = "serde")]
    Violations(Vec<navi_core::Violation>),
    /// One of the node's requirements would be false. This is its text, and then the formulas of the
    /// inputs that it mentions, if those have names in them.
    Unmet(String),
    /// A name cannot be given. The text says why.
    Name(String),
    /// A group cannot be made or changed so. The text says why.
    Group(String),
    /// A document contradicts itself. The text says how.
    #[cfg(feature = "serde")]
    Document(String),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::StaleNode(_) => f.write_str("this node is not in the graph"),
            Self::UnknownPort(message)
            | Self::Unmet(message)
            | Self::Name(message)
            | Self::Group(message) => f.write_str(message),
            #[cfg(feature = "serde")]
            Self::Document(message) => f.write_str(message),
            Self::Cycle => f.write_str("this wire would make a cycle"),
            Self::Mismatch(mismatch) => mismatch.fmt(f),
            Self::Contradiction(inferred) => {
                write!(f, "this output can only be `{}`", inferred.short())
            }
            Self::Evaluation(error) => error.fmt(f),
            #[cfg(feature = "serde")]
            Self::Violations(violations) => {
                f.write_str("the real output contradicts its type")?;
                violations.iter().try_for_each(|violation| write!(f, "; {violation}"))
            }
        }
    }
}

impl std::error::Error for Error {}

impl From<Error> for navi_core::Error {
    fn from(error: Error) -> Self {
        match error {
            Error::Evaluation(error) => error,
            refusal => Self::new(ErrorKind::Graph, refusal.to_string()),
        }
    }
}
