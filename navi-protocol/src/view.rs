//! Reads a graph and its definitions into what travels.

use std::collections::BTreeMap;
use std::ops::Bound;

use navi_core::internal::host::node_definition::code;
use navi_core::{NodeDefinition, PortDefinition, Type};
use navi_graph::{Control, Error, Fit, Graph, Input, NodeId, Output, Port, Problem};
use navi_std::Scope;

use crate::message::{Id, Json, WireKind, reply};
use crate::value;

/// A label or a formula is cut after this many characters.
const LONGEST_LABEL: usize = 1000;

pub fn is_defined_group(graph: &Graph, node: NodeId) -> bool {
    graph.definition(node).is_ok_and(|it| code(it).group.is_some())
}

/// The nodes that a client keeps. A group that is written in Navi is one of them, and its members are not.
pub fn all_nodes(graph: &Graph) -> Vec<NodeId> {
    let (mut nodes, mut next): (Vec<_>, _) = (graph.nodes().collect(), 0);
    while let Some(&node) = nodes.get(next) {
        nodes.extend(
            graph
                .members(node)
                .ok()
                .flatten()
                .filter(|_| !is_defined_group(graph, node))
                .unwrap_or_default(),
        );
        next += 1;
    }
    nodes.sort();
    nodes
}

/// The ports of a node that have a pin.
pub fn inputs(graph: &Graph, node: NodeId) -> Result<Vec<Input<'_>>, Error> {
    let pins = |input| match graph.slot_count(input) {
        Ok(count) => (0..=count.min(u16::MAX.into())).map(|slot| Input::at(input, slot)).collect(),
        Err(_) => vec![input],
    };
    Ok(graph.definition(node)?.inputs().iter().flat_map(|it| pins(node.input(it.name()))).collect())
}

pub fn outputs(graph: &Graph, node: NodeId) -> Result<Vec<Output<'_>>, Error> {
    let pins = |output| {
        [output].into_iter().chain(
            (0..graph.slot_count(output).unwrap_or(0).min(u16::MAX.into()))
                .map(move |slot| Output::at(output, slot)),
        )
    };
    Ok(graph
        .definition(node)?
        .outputs()
        .iter()
        .flat_map(|it| pins(node.output(it.name())))
        .collect())
}

/// The type by which a value on an input is read.
pub fn reading_type(graph: &Graph, input: Input<'_>) -> Result<Type, Error> {
    let declared = graph
        .definition(input.node())?
        .inputs()
        .iter()
        .find(|it| it.name() == input.name())
        .map(PortDefinition::declared_type);
    Ok(declared.into_iter().chain(graph.accepts(input).ok()).collect())
}

fn label(ty: &Type) -> String {
    format!("{:.LONGEST_LABEL$}", ty.short().to_string())
}

fn meta(keys: Vec<String>, value: impl Fn(&str) -> Option<Type>) -> BTreeMap<String, Json> {
    keys.into_iter()
        .filter_map(|key| value(&key).map(|it| (key, Json(value::write_alone(&it)))))
        .collect()
}

impl From<Fit> for reply::Fit {
    fn from(fit: Fit) -> Self {
        match fit {
            Fit::Certain => Self::Certain,
            Fit::Possible => Self::Possible,
            Fit::Impossible => Self::Impossible,
        }
    }
}

impl From<&Problem> for reply::Problem {
    fn from(problem: &Problem) -> Self {
        Self {
            side: problem.port().into(),
            pin: problem.port().into(),
            path: problem.path().iter().copied().map(Id).collect(),
            message: problem.to_string(),
        }
    }
}

pub struct Viewer<'a> {
    graph: &'a Graph,
    scope: &'a Scope,
    names: BTreeMap<Port<'a>, &'a str>,
}

impl<'a> Viewer<'a> {
    pub fn new(graph: &'a Graph, scope: &'a Scope) -> Self {
        Self { graph, scope, names: graph.named_ports().map(|it| (it.1, it.0)).collect() }
    }

    pub fn node(&self, id: NodeId) -> Result<reply::Node, Error> {
        let graph = self.graph;
        Ok(reply::Node {
            id: Id(id),
            name: graph.definition(id)?.name().to_owned(),
            is_group: graph.members(id)?.is_some(),
            parent: graph.parent(id)?.map(Id),
            data: graph.data(id)?.to_owned(),
            bypassed: graph.is_bypassed(id)?,
            muted: graph.is_muted(id)?,
            inputs: inputs(graph, id)?
                .into_iter()
                .map(|it| self.input(it))
                .collect::<Result<_, _>>()?,
            outputs: outputs(graph, id)?
                .into_iter()
                .map(|it| self.output(it))
                .collect::<Result<_, _>>()?,
        })
    }

    fn name(&self, port: Port<'a>) -> Option<String> {
        self.names.get(&port).map(|&it| it.to_owned())
    }

    fn input(&self, input: Input<'a>) -> Result<reply::Input, Error> {
        let (graph, ty) = (self.graph, reading_type(self.graph, input)?);
        let kind = match (graph.is_each(input)?, graph.is_delayed(input)?) {
            (true, _) => WireKind::Each,
            (_, true) => WireKind::Delayed,
            _ => WireKind::Plain,
        };
        let (given, wire) = (
            graph.value(input)?,
            graph.source(input)?.map(|from| reply::Wire { from: Port::from(from).into(), kind }),
        );
        let port =
            graph.definition(input.node())?.inputs().iter().find(|it| it.name() == input.name());
        let seen = graph.type_of(input)?;
        let default =
            (wire.is_none() && port.is_some_and(|it| it.default().is_some())).then(|| seen.clone());
        Ok(reply::Input {
            pin: Port::from(input).into(),
            label: label(&seen),
            name: self.name(input.into()),
            is_set: given.is_some(),
            value: given.or(default).map(|it| Json(value::write(&it, &ty, self.scope))),
            wire,
            fit: graph.fit(input)?.map(Into::into),
            is_active: graph.is_active(input)?,
            control: self.control(input, &ty),
        })
    }

    fn output(&self, output: Output<'a>) -> Result<reply::Output, Error> {
        let formula = format!("{:.LONGEST_LABEL$}", self.graph.formula(output)?);
        Ok(reply::Output {
            pin: Port::from(output).into(),
            label: label(&self.graph.type_of(output)?),
            name: self.name(output.into()),
            formula,
        })
    }

    fn control(&self, input: Input<'_>, ty: &Type) -> reply::Control {
        let end = |bound| match bound {
            Bound::Included(at) => Some(reply::End { at, is_included: true }),
            Bound::Excluded(at) => Some(reply::End { at, is_included: false }),
            Bound::Unbounded => None,
        };
        let choice = |it: &navi_graph::Choice| reply::Choice {
            value: Json(value::write(it.value(), ty, self.scope)),
            label: it.to_string(),
            docs: it.docs().to_owned(),
            meta: meta(it.meta_keys(), |key| it.meta(key)),
        };
        match self.graph.control(input) {
            Ok(Control::Number { min, max, step, .. }) => {
                reply::Control::Number { min: end(min), max: end(max), step }
            }
            Ok(Control::Toggle) => reply::Control::Toggle,
            Ok(Control::Text) => reply::Control::Text,
            Ok(Control::File { endings, .. }) => reply::Control::File { endings },
            Ok(Control::Choice(options)) => {
                reply::Control::Choice { options: options.iter().map(choice).collect() }
            }
            _ => reply::Control::Pin,
        }
    }
}

pub fn definition(definition: &NodeDefinition, scope: &Scope) -> reply::Definition {
    let mut graph = Graph::new();
    let node = graph.add(definition.clone());
    let port = |port: &PortDefinition, is_input: bool| {
        let ty = reading_type(&graph, node.input(port.name())).unwrap_or(Type::any());
        reply::Port {
            name: port.name().to_owned(),
            docs: port.docs().to_owned(),
            meta: meta(port.meta_keys(), |key| port.meta(key)),
            label: label(&port.declared_type()),
            is_variadic: port.is_variadic(),
            is_required: port.is_required(),
            default: port.default().map(|it| Json(value::write(&it, &ty, scope))),
            control: if is_input {
                Viewer::new(&graph, scope).control(node.input(port.name()), &ty)
            } else {
                reply::Control::Pin
            },
        }
    };
    reply::Definition {
        name: definition.name().to_owned(),
        docs: definition.docs().to_owned(),
        meta: meta(definition.meta_keys(), |key| definition.meta(key)),
        inputs: definition.inputs().iter().map(|it| port(it, true)).collect(),
        outputs: definition.outputs().iter().map(|it| port(it, false)).collect(),
    }
}
