//! What is wrong with a graph as it stands.

use std::fmt;

use ahash::HashSet;
use navi_core::{
    Part, Type,
    base::sort,
    eval::node::{Fault, Offer, Side},
    host::node as definition,
    unknown::Names,
};

use crate::{
    Mismatch, Port,
    infer::Around,
    node::Node,
    port::{OwnedPort, port_of},
};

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
    /// A requirement is false, and this is its text. The node goes on without assuming it.
    Unmet(String),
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
            ProblemKind::Unmet(text) => f.write_str(text),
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

/// Puts a fault in words. `names` adds formulas to a mismatch.
pub(crate) fn explain(
    node: &Node,
    around: &Around<'_>,
    (side, fault): (Side, Fault),
    names: Option<&mut Names>,
) -> ProblemKind {
    match fault {
        Fault::Mismatch { mut found, declared } => {
            // If a conversion leaves nothing, what it was given is shown.
            if found.set.is_never() {
                found = match around.at(side) {
                    Offer::Set(set) => set.clone().into(),
                    Offer::Formula(value) | Offer::Wire(value) => value.clone(),
                    Offer::Nothing | Offer::Unwired(_) | Offer::Open => found,
                };
            }
            ProblemKind::Mismatch(Mismatch::new(
                port_of(node.id, &node.definition, side),
                &found,
                &declared,
                names,
            ))
        }
        Fault::Unmet(position, texts) => ProblemKind::Unmet(match &listed(&texts)[..] {
            [] => {
                format!("`{}` does not hold", definition::requirement(&node.definition, position).0)
            }
            texts => texts.join(", or: "),
        }),
        Fault::NoValue(reasons) => ProblemKind::NoValue(listed(&reasons)),
        Fault::Contradiction(narrowed) => ProblemKind::Contradiction(narrowed),
        Fault::Evaluation(error) => ProblemKind::Evaluation(error),
    }
}

/// The problems of one node, without those that only follow from, or repeat, another of them.
pub(crate) fn causes(
    node: &Node,
    around: &Around<'_>,
    mut faults: Vec<(Side, Fault)>,
) -> Box<[Problem]> {
    // A node without ports has nowhere to show a fault.
    faults.retain(|_| node.sides().next().is_some());
    let problem = |fault: (Side, Fault)| Problem {
        place: node.place(fault.0),
        kind: explain(node, around, fault, None),
    };
    let mut problems: Vec<_> = faults.into_iter().map(problem).collect();
    if problems.len() > 1 {
        sort::by(&mut problems, |a, b| a.place.side.cmp(&b.place.side));
        let is_unexplained =
            |it: &Problem| matches!(&it.kind, ProblemKind::NoValue(reasons) if reasons.is_empty());
        if problems
            .iter()
            .any(|it| !is_unexplained(it) && !matches!(it.kind, ProblemKind::Contradiction(_)))
        {
            problems.retain(|problem| !is_unexplained(problem));
        }
        let mut seen = HashSet::default();
        problems.retain(|problem| seen.insert(problem.to_string()));
    }
    problems.into()
}

/// The text of the problem at a port.
pub(crate) fn at(problems: &[Problem], side: Side) -> Option<String> {
    problems.iter().find(|problem| problem.place.side == side).map(Problem::to_string)
}
