//! The problems of one node, from its faults and from what its definition lacks.

use ahash::HashSet;
use navi_core::internal::base::sort;
use navi_core::internal::infer::{Fault, PortIndex};
use navi_core::internal::unknown::Names;

use crate::explain::problem::{Problem, ProblemKind, fault_in_words};
use crate::infer::inputs::GraphInputs;
use crate::port::name::port_of;
use crate::store::graph::Graph;
use crate::store::input_source::InputSource;
use crate::store::node::Node;

/// A node lists this many of the things that its definition lacks.
const MOST_GAPS: usize = 64;

/// Puts a fault in words. `names` adds formulas to a mismatch.
pub(crate) fn explain_fault(
    node: &Node,
    node_inputs: &GraphInputs<'_>,
    (port_index, fault): (PortIndex, Fault),
    names: Option<&mut Names>,
) -> ProblemKind {
    fault_in_words(
        port_of(node.id, &node.definition, port_index),
        &node.definition,
        node_inputs.at(port_index),
        fault,
        names,
    )
}

/// The problems of one node, without those that only follow from, or repeat, another of them.
pub(crate) fn problems_of(
    node: &Node,
    node_inputs: &GraphInputs<'_>,
    mut faults: Vec<(PortIndex, Fault)>,
) -> Box<[Problem]> {
    // A node without ports has nowhere to show a fault.
    faults.retain(|_| node.port_indices().next().is_some());
    let graph = node_inputs.graph;

    let kinds =
        faults.into_iter().map(|fault| (fault.0, explain_fault(node, node_inputs, fault, None)));
    let problem = |(port_index, kind)| graph.problem(node, port_index, kind);
    let mut problems: Vec<_> = kinds.chain(gaps(graph, node)).map(problem).collect();
    if problems.len() > 1 {
        sort::by(&mut problems, |a, b| a.place.port_index.cmp(&b.place.port_index));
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

impl Graph {
    pub(crate) fn problem(&self, node: &Node, port_index: PortIndex, kind: ProblemKind) -> Problem {
        let group = node.parent().filter(|_| self.hidden_role(node).is_some());
        let alias = group.and_then(|it| {
            Some((self.at(it), self.border(it).alias_of(node.id.index, port_index)?))
        });
        let shown = alias.map_or(node, |it| it.0);
        let path = shown.parent().map(|_| {
            let mut groups: Vec<_> =
                self.ancestors(shown.id.index).map(|it| self.at(it).id).collect();
            groups.reverse();
            Box::new((groups, self.title(shown.id.index)))
        });
        Problem {
            place: node.place(port_index),
            shown_at: alias.map(|it| Box::new(shown.place(it.1))),
            kind,
            path,
        }
    }
}

/// What a document has on a node that the definitions cannot make sense of.
fn gaps(graph: &Graph, node: &Node) -> Vec<(PortIndex, ProblemKind)> {
    let missing = |port_index| (port_index, ProblemKind::Missing(graph.missing(node, port_index)));
    if !node.is_inferred_whole || node.is_placeholder() {
        return node
            .is_inferred_whole
            .then(|| missing(node.port_indices().next().unwrap_or(PortIndex::Output(0))))
            .into_iter()
            .collect();
    }
    let inputs = node.inputs_with_sources().map(|(address, input_source)| {
        (
            address.port_index(),
            !input_source.is_nothing(),
            if let InputSource::Given(given) = input_source { Some(&**given) } else { None },
        )
    });
    let outputs = node.output_links.iter().enumerate().map(|(port, it)| {
        (
            PortIndex::Output(port),
            !it.consumers.is_empty() || it.narrowing().is_some(),
            it.narrowing(),
        )
    });
    let gaps = inputs.chain(outputs).filter_map(|(port_index, is_used, given)| {
        match given.map(|it| &it.value) {
            _ if node.is_stray(port_index) => is_used.then(|| missing(port_index)),
            Some(Err(error)) => Some((port_index, ProblemKind::Evaluation(error.clone()))),
            _ => None,
        }
    });
    gaps.take(MOST_GAPS).collect()
}
