//! What is wrong with a graph as it stands.

use std::fmt;

use navi_core::internal::explain::Mismatch;
use navi_core::internal::host::node_definition as definition;
use navi_core::internal::infer::{Fault, InputValue, PortIndex};
use navi_core::internal::unknown::Names;
use navi_core::{NodeDefinition, Part, Type};

use crate::port::id::NodeId;
use crate::port::name::{OwnedPort, Port};

/// Something that is certainly wrong at one port. It displays as a sentence for the user, after
/// the path of its node if that is in a group.
#[derive(Clone, Debug)]
pub struct Problem {
    pub(crate) place: OwnedPort,
    /// The port of a defined group, if the place is on one of its helpers.
    pub(crate) shown_at: Option<Box<OwnedPort>>,
    pub(crate) kind: ProblemKind,
    /// For a node in a group: the groups, and its title.
    pub(crate) path: Option<Box<(Vec<NodeId>, String)>>,
}

/// What is wrong in a [`Problem`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum ProblemKind {
    /// The wire or value on an input does not fit. The node goes on as if it were not there.
    Mismatch(Mismatch),
    /// An output has no value. These are the texts from its `else` or its `error(...)`, as far as
    /// they are known. On an input, its wire comes from a slot that cannot exist.
    NoValue(Vec<String>),
    /// An output was narrowed to values that it can no longer have, so that is ignored.
    Contradiction(Type),
    /// The node's definition failed to evaluate.
    Evaluation(navi_core::Error),
    /// A requirement is false, and this is its text. The node goes on without assuming it.
    Unmet(String),
    /// A document has a node or a port that the definitions lack, or a node that cannot be brought to
    /// their version. The text says which.
    Missing(String),
}

impl Problem {
    /// Where the problem is.
    pub fn port(&self) -> Port<'_> {
        self.shown_at.as_deref().unwrap_or(&self.place).port()
    }

    /// The groups around the node, outermost first.
    pub fn path(&self) -> &[NodeId] {
        self.path.as_ref().map_or(&[], |path| &path.0)
    }

    /// What the problem is.
    pub fn kind(&self) -> &ProblemKind {
        &self.kind
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = self.port().name();
        self.path.iter().try_for_each(|path| write!(f, "{}: ", path.1))?;
        match &self.kind {
            ProblemKind::Mismatch(mismatch) => mismatch.fmt(f),
            ProblemKind::NoValue(reasons) if reasons.is_empty() => {
                write!(f, "`{name}` has no value for these inputs")
            }
            ProblemKind::NoValue(reasons) => f.write_str(&reasons.join(", or: ")),
            ProblemKind::Contradiction(narrowed) => {
                write!(f, "`{name}` can no longer be `{}`", narrowed.short())
            }
            ProblemKind::Unmet(text) | ProblemKind::Missing(text) => f.write_str(text),
            ProblemKind::Evaluation(error) => f.write_str(error.message()),
        }
    }
}

fn listed(texts: &Type) -> Vec<String> {
    texts
        .parts()
        .filter_map(|part| if let Part::String(text) = part { Some(text.to_owned()) } else { None })
        .collect()
}

pub(crate) fn fault_in_words(
    port: Port<'_>,
    definition: &NodeDefinition,
    input_value: InputValue<'_>,
    fault: Fault,
    names: Option<&mut Names>,
) -> ProblemKind {
    match fault {
        Fault::Mismatch { mut found, declared } => {
            // If a conversion leaves nothing, what it was given is shown.
            if found.set.is_never() {
                found = match input_value {
                    InputValue::Set(set) => set.clone().into(),
                    InputValue::Formula(value) | InputValue::Wire(value) => value.clone(),
                    InputValue::Nothing | InputValue::Unwired(_) | InputValue::Open => found,
                };
            }
            ProblemKind::Mismatch(Mismatch::new(
                (port.name(), port.slot()),
                &found,
                &declared,
                names,
            ))
        }
        Fault::Unmet(position, texts) => ProblemKind::Unmet(match &listed(&texts)[..] {
            [] => {
                format!("`{}` does not hold", definition::requirement(definition, position).0)
            }
            texts => texts.join(", or: "),
        }),
        Fault::NoValue(reasons) => ProblemKind::NoValue(listed(&reasons)),
        Fault::Contradiction(narrowed) => ProblemKind::Contradiction(narrowed),
        Fault::UnequalLengths => {
            ProblemKind::Unmet("the lists that the node runs for differ in length".to_owned())
        }
        Fault::Evaluation(error) => ProblemKind::Evaluation(error),
    }
}

/// The text of the problem at a port.
pub(crate) fn problem_text_at(problems: &[Problem], port_index: PortIndex) -> Option<String> {
    problems.iter().find(|problem| problem.place.port_index == port_index).map(Problem::to_string)
}
