//! What is wrong with a graph as it stands.

use std::fmt;

use ahash::HashSet;
use navi_core::{
    NodeDefinition, Part, Type,
    base::sort,
    eval::node::{Fault, Offer, Side},
    host::node as definition,
    unknown::Names,
};

use crate::{
    Mismatch, NodeId, Port,
    infer::Around,
    node::{Feed, Node},
    port::{OwnedPort, name_in, port_of},
};

/// A node lists this many of the things that its definition lacks.
const MOST_GAPS: usize = 64;

/// Something that is certainly wrong at one port. It displays as a sentence for the user, after
/// the path of its node if that is in a group.
#[derive(Clone, Debug)]
pub struct Problem {
    pub(crate) place: OwnedPort,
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
    /// they are known.
    NoValue(Vec<String>),
    /// An output was narrowed to values that it can no longer have, so that is ignored.
    Contradiction(Type),
    /// The node's definition failed to evaluate.
    Evaluation(navi_core::Error),
    /// A requirement is false, and this is its text. The node goes on without assuming it.
    Unmet(String),
    /// A document has a node or a port that the definitions lack. The text says which.
    Missing(String),
}

impl Problem {
    /// Where the problem is.
    pub fn port(&self) -> Port<'_> {
        self.place.port()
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

/// Puts a fault in words. `names` adds formulas to a mismatch.
pub(crate) fn explain(
    node: &Node,
    around: &Around<'_>,
    (side, fault): (Side, Fault),
    names: Option<&mut Names>,
) -> ProblemKind {
    explain_at(
        port_of(node.id, &node.definition, side),
        &node.definition,
        around.at(side),
        fault,
        names,
    )
}

pub(crate) fn explain_at(
    port: Port<'_>,
    definition: &NodeDefinition,
    offer: Offer<'_>,
    fault: Fault,
    names: Option<&mut Names>,
) -> ProblemKind {
    match fault {
        Fault::Mismatch { mut found, declared } => {
            // If a conversion leaves nothing, what it was given is shown.
            if found.set.is_never() {
                found = match offer {
                    Offer::Set(set) => set.clone().into(),
                    Offer::Formula(value) | Offer::Wire(value) => value.clone(),
                    Offer::Nothing | Offer::Unwired(_) | Offer::Open => found,
                };
            }
            ProblemKind::Mismatch(Mismatch::new(port, &found, &declared, names))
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

/// The problems of one node, without those that only follow from, or repeat, another of them.
pub(crate) fn causes(
    node: &Node,
    around: &Around<'_>,
    mut faults: Vec<(Side, Fault)>,
) -> Box<[Problem]> {
    // A node without ports has nowhere to show a fault.
    faults.retain(|_| node.sides().next().is_some());
    let graph = around.graph;
    let path = || {
        let mut groups: Vec<_> = graph.ancestors(node.id.index).map(|it| graph.at(it).id).collect();
        groups.reverse();
        Box::new((groups, graph.title(node.id.index)))
    };
    let kinds = faults.into_iter().map(|fault| (fault.0, explain(node, around, fault, None)));
    let problem = |(side, kind)| Problem {
        place: node.place(side),
        kind,
        path: node.parent().map(|_| path()),
    };
    let mut problems: Vec<_> = kinds.chain(gaps(node)).map(problem).collect();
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

/// Says what the definitions lack, for a stray port.
pub(crate) fn missing(node: &Node, side: Side) -> String {
    let (name, port) =
        (node.definition.name().escape_debug(), name_in(&node.definition, side).escape_debug());
    match side {
        _ if node.is_placeholder() => format!("the definition of `{name}` is missing"),
        Side::Output(_) => format!("`{name}` no longer has an output `{port}`"),
        _ => format!("`{name}` no longer has an input `{port}`"),
    }
}

/// What a document has on a node that the definitions cannot make sense of.
fn gaps(node: &Node) -> Vec<(Side, ProblemKind)> {
    let missing = |side| (side, ProblemKind::Missing(missing(node, side)));
    if !node.is_irregular || node.is_placeholder() {
        return node
            .is_irregular
            .then(|| missing(node.sides().next().unwrap_or(Side::Output(0))))
            .into_iter()
            .collect();
    }
    let inputs = node.inlets().map(|(pin, feed)| {
        (
            pin.side(),
            !feed.is_nothing(),
            if let Feed::Given(given) = feed { Some(&**given) } else { None },
        )
    });
    let outputs = node.outlets.iter().enumerate().map(|(port, it)| {
        (Side::Output(port), !it.consumers.is_empty() || it.narrowing().is_some(), it.narrowing())
    });
    let gaps = inputs.chain(outputs).filter_map(|(side, is_used, given)| {
        match given.map(|it| &it.value) {
            _ if node.is_stray(side) => is_used.then(|| missing(side)),
            Some(Err(error)) => Some((side, ProblemKind::Evaluation(error.clone()))),
            _ => None,
        }
    });
    gaps.take(MOST_GAPS).collect()
}
