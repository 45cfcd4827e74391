//! Calls a group, by running a graph that has just that in it.

use std::sync::Arc;

use navi_core::internal::host::port_overlay::handover;
use navi_core::{NodeDefinition, PortDefinition};
use navi_graph::{Error, Graph, NodeId};

use crate::bind::value::Value;
use crate::call::given::Supplied;
use crate::call::{cancelled, gathered, missing_input};
use crate::failure::{Failure, FailureKind, Reason};
use crate::runner::Runner;

/// Refuses values that cannot fit before any member runs.
pub(crate) fn call_group(
    definition: &NodeDefinition,
    given: Vec<Supplied>,
    runner: Runner,
) -> Result<Vec<Value>, Failure> {
    let fail = |reason: Reason| Failure::new(None, definition.name(), None, reason);
    let given = given
        .into_iter()
        .map(|it| Ok((it.0, gathered(it.1)?)))
        .collect::<Result<Vec<_>, _>>()
        .map_err(fail)?;
    let mut graph = Graph::new();
    let sinks = wire(&mut graph, definition, &given)
        .map_err(|error| fail(FailureKind::Refused.because(error.to_string())))?;
    if let Some(input) = graph.missing_inputs().next() {
        return Err(fail(missing_input(input.name())));
    }
    // A source has the position of its value, and a sink has the value itself.
    let given = Arc::new(given);
    let hand_over = move |position: i64, value: Value| {
        usize::try_from(position).map_or(value, |it| given[it].1.clone())
    };
    let results = runner.bind(handover().name(), hand_over).run(&graph);
    if results.was_cancelled() {
        return Err(fail(cancelled()));
    }
    let outputs = results.failures().next().cloned().map_or_else(
        || sinks.iter().map(|it| results.get::<Value>(it.output("value"))).collect(),
        Err,
    );
    outputs.map_err(|failure| failure.outside_graph())
}

/// Returns a node for each output. With that, the run keeps a list even if the members read it item by item.
fn wire(
    graph: &mut Graph,
    definition: &NodeDefinition,
    given: &[Supplied],
) -> Result<Vec<NodeId>, Error> {
    let (group, mut wires) = (graph.add(definition.clone()), Vec::new());
    for (position, (port_index, value)) in given.iter().enumerate() {
        let source = graph.add(handover().clone());
        graph.set(source.input("position"), position)?;
        graph.narrow(source.output("value"), value.navi_type().clone())?;
        let input = group.input(definition.inputs()[port_index.input().unwrap_or(0)].name());
        wires
            .push((source.output("value"), port_index.slot().map_or(input, |slot| input.at(slot))));
    }
    // All at once, since one value may only fit beside another.
    graph
        .batch(|edit| wires.into_iter().try_for_each(|(from, to)| edit.force_connect(from, to)))?;
    if let Some(problem) = graph.problems().next() {
        return Err(Error::Unmet(problem.to_string()));
    }
    let sink = |port: &PortDefinition| {
        let sink = graph.add(handover().clone());
        graph.force_connect(group.output(port.name()), sink.input("value")).map(|_| sink)
    };
    definition.outputs().iter().map(sink).collect()
}
