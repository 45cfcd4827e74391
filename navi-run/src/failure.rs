//! Why a node has no result.

use std::fmt;
use std::sync::Arc;

use navi_core::{Error, ErrorKind};
use navi_graph::NodeId;
use navi_graph::plan::Task;

/// Why a node gave no value. It displays as a sentence that names the node, and converts into
/// `navi::Error`.
#[derive(Clone)]
pub struct Failure(Arc<Details>);

struct Details {
    node: Option<NodeId>,
    title: String,
    item: Option<usize>,
    reason: Reason,
}

/// What sort of [`Failure`] it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FailureKind {
    /// A required input has nothing on it.
    MissingInput,
    /// The node has no Rust function, or one that does not suit its ports.
    Binding,
    /// The node is a placeholder.
    MissingDefinition,
    /// The real values do not fit the inputs or the requirements, so the function was not called.
    Refused,
    /// The function returned an error.
    Failed,
    /// The function panicked.
    Panicked,
    /// The function returned a value outside the output's type.
    Contradiction,
    /// The run was cancelled first.
    Cancelled,
    /// The results have no such output, or not as that Rust type.
    Unavailable,
}

/// A failure that does not know its node yet.
#[derive(Clone)]
pub struct Reason(pub(crate) FailureKind, pub(crate) String);

impl FailureKind {
    pub(crate) fn because(self, message: impl Into<String>) -> Reason {
        Reason(self, message.into())
    }
}

impl Failure {
    pub(crate) fn new(
        node: Option<NodeId>,
        title: &str,
        item: Option<usize>,
        reason: Reason,
    ) -> Self {
        Self(Arc::new(Details { node, title: title.to_owned(), item, reason }))
    }

    /// One that arises where its node is not known, as in a stream. See [`placed`](Self::placed).
    pub(crate) fn without_node(reason: Reason) -> Self {
        Self::new(None, "", None, reason)
    }

    /// For a node that is muted or needs one that is. No run lists it.
    pub(crate) fn skipped(task: &Task) -> Self {
        Self::of_task(
            task,
            None,
            FailureKind::Unavailable.because("it is muted, or needs a node that is"),
        )
    }

    pub(crate) fn of_task(task: &Task, item: Option<usize>, reason: Reason) -> Self {
        Self::new(
            Some(task.shown_as),
            task.title.as_deref().unwrap_or(task.definition.name()),
            item,
            reason,
        )
    }

    /// The same, for a host that has never seen the graph.
    pub(crate) fn outside_graph(&self) -> Self {
        Self::new(None, &self.0.title, self.0.item, self.0.reason.clone())
    }

    /// The failure itself if it has a node already, or else its reason.
    pub(crate) fn placed(self) -> Result<Self, Reason> {
        if self.0.title.is_empty() { Err(self.0.reason.clone()) } else { Ok(self) }
    }

    /// What sort of failure it is.
    pub fn kind(&self) -> FailureKind {
        self.0.reason.0
    }

    /// The node at fault, unless it was [called](crate::Call) outside a graph.
    pub fn node(&self) -> Option<NodeId> {
        self.0.node
    }

    /// The index of the item, if the node runs for each of a list.
    pub fn item(&self) -> Option<usize> {
        self.0.item
    }

    /// The reason, without the node and the item.
    pub fn message(&self) -> &str {
        &self.0.reason.1
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.title.is_empty() {
            return f.write_str(self.message());
        }
        write!(f, "`{}`", self.0.title)?;
        self.item().map_or(Ok(()), |item| write!(f, ", item {item}"))?;
        write!(f, ": {}", self.message())
    }
}

impl fmt::Debug for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{:?}] {self}", self.kind())
    }
}

impl std::error::Error for Failure {}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        Self::new(ErrorKind::Run, failure.to_string())
    }
}
