//! What is wrong with a graph as it stands.

use std::fmt;

use navi_core::Type;

use crate::{Mismatch, Port, port::OwnedPort};

/// Something that is certainly wrong at one port. It displays as a sentence for the user.
#[derive(Clone, Debug)]
pub struct Problem {
    pub(crate) place: OwnedPort,
    pub(crate) kind: ProblemKind,
}

/// What is wrong in a [`Problem`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum ProblemKind {
    /// The wire or value on an input does not fit. The node goes on as if it were not there.
    Mismatch(Mismatch),
    /// An output has no value. These are the texts from its `else` or its `error(...)`, as far as
    /// they are known.
    NoValue(Vec<String>),
    /// An output was narrowed to values that it can no longer have, so that is ignored.
    Contradiction(Type),
    /// The node's definition failed to evaluate.
    Evaluation(navi_core::Error),
}

impl Problem {
    /// Where the problem is.
    pub fn port(&self) -> Port<'_> {
        self.place.port()
    }

    /// What the problem is.
    pub fn kind(&self) -> &ProblemKind {
        &self.kind
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = self.port().name();
        match &self.kind {
            ProblemKind::Mismatch(mismatch) => mismatch.fmt(f),
            ProblemKind::NoValue(reasons) if reasons.is_empty() => {
                write!(f, "`{name}` has no value for these inputs")
            }
            ProblemKind::NoValue(reasons) => f.write_str(&reasons.join(", or: ")),
            ProblemKind::Contradiction(narrowed) => {
                write!(f, "`{name}` can no longer be `{}`", narrowed.short())
            }
            ProblemKind::Evaluation(error) => f.write_str(error.message()),
        }
    }
}
