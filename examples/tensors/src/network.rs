//! Turns a model into a graph, with one node for each operator.

use std::collections::BTreeSet;
use std::collections::hash_map::Entry;

use ahash::HashMap;
use navi::graph::{Batch, Graph, NodeId, Output};
use navi::{Error, ErrorKind, Type};

use crate::Model;
use crate::model::{Node, Size};
use crate::operators::definition;
use crate::shapes::tensor;

/// A model whose shapes have been inferred.
#[derive(Debug)]
pub struct Network<'m> {
    graph: Graph,
    /// The model's nodes, each with its instance.
    nodes: Vec<(&'m Node, NodeId)>,
}

/// Where a tensor comes from.
enum Origin {
    Constant(Type),
    Node(Output<'static>),
}

struct Wiring<'m, 'b, 'g> {
    edit: &'b mut Batch<'g>,
    origins: HashMap<&'m str, Origin>,
}

fn mistake(message: String) -> Error {
    Error::new(ErrorKind::Input, message)
}

fn require_known_operators(model: &Model) -> Result<(), Error> {
    let unknown = model.nodes.iter().map(|it| &it.op).filter(|it| definition(it).is_none());
    let names: BTreeSet<_> = unknown.map(|it| format!("`{}`", it.escape_debug())).collect();
    match &Vec::from_iter(names)[..] {
        [] => Ok(()),
        [only] => Err(mistake(format!("the operator {only} is unknown"))),
        all => Err(mistake(format!("the operators {} are unknown", all.join(", ")))),
    }
}

impl Node {
    /// The name of each tensor that it makes, and the output or the slot for that on its instance.
    fn outputs(&self, id: NodeId) -> impl Iterator<Item = (&str, Output<'static>)> {
        let ports =
            definition(&self.op).into_iter().flat_map(|it| it.outputs()).flat_map(move |port| {
                let output = id.output(port.name());
                (0..).map_while(move |slot| {
                    if port.is_variadic() {
                        Some(output.at(slot))
                    } else {
                        (slot == 0).then_some(output)
                    }
                })
            });
        [&self.output]
            .into_iter()
            .chain(&self.more_outputs)
            .map(|it| &**it)
            .zip(ports)
            .filter(|it| !it.0.is_empty())
    }
}

impl<'m> Network<'m> {
    /// Infers every shape. A mistake is only reported if no sizes at all can make it right.
    pub fn build(model: &'m Model) -> Result<Self, Error> {
        require_known_operators(model)?;
        let mut graph = Graph::new();
        let sizes = model.inputs.values().flatten();
        let unknowns =
            sizes.filter_map(|it| if let Size::Unknown(name) = it { Some(name) } else { None });
        for name in unknowns.collect::<BTreeSet<_>>() {
            graph.declare(name, Type::int_range(1..=u32::MAX.into()))?;
        }
        let origins = HashMap::with_capacity_and_hasher(
            model.constants.len() + model.nodes.len(),
            Default::default(),
        );
        let (nodes, _) = graph.batch(|edit| Wiring { edit, origins }.model(model))?;
        let network = Self { graph, nodes };
        network.first_problem().map_or(Ok(network), Err)
    }

    fn first_problem(&self) -> Option<Error> {
        let missing = self
            .graph
            .missing_inputs()
            .map(|it| (it.node(), format!("`{}` is missing", it.name())));
        let (id, problem) = missing
            .chain(self.graph.problems().map(|it| (it.port().node(), it.to_string())))
            .next()?;
        let (node, _) = self.nodes.iter().find(|it| it.1 == id)?;
        Some(mistake(format!("`{}` ({}): {problem}", node.output, node.op)))
    }

    /// The name and the shape of each tensor that a node makes.
    pub fn shapes(mut self) -> Result<Vec<(String, String)>, Error> {
        let shape = |(name, output): (&str, Output<'_>)| {
            let sizes = tensor::SizesOf::add_to(&mut self.graph);
            self.graph.connect(output, sizes.input_x())?;
            Ok((name.to_owned(), self.graph.formula(sizes.output_sizes())?))
        };
        self.nodes.iter().flat_map(|&(node, id)| node.outputs(id)).map(shape).collect()
    }
}

impl<'m> Wiring<'m, '_, '_> {
    fn model(mut self, model: &'m Model) -> Result<Vec<(&'m Node, NodeId)>, Error> {
        let named = |name: &str, error: Error| mistake(format!("`{name}`: {}", error.message()));
        for (name, sizes) in &model.inputs {
            self.input(name, sizes).map_err(|error| named(name, error))?;
        }
        // Most weights have one of a few shapes.
        let mut types = HashMap::<_, Type>::default();
        for (name, constant) in &model.constants {
            let tensor = match types.entry(constant) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(place) => {
                    place.insert(constant.to_type().map_err(|error| named(name, error))?)
                }
            };
            self.define(name, Origin::Constant(tensor.clone()))?;
        }
        let add = |node: &'m Node| {
            Ok((node, self.node(node).map_err(|error| named(&node.output, error))?))
        };
        model.nodes.iter().map(add).collect()
    }

    fn define(&mut self, name: &'m str, origin: Origin) -> Result<(), Error> {
        let earlier = self.origins.insert(name, origin);
        earlier.map_or(Ok(()), |_| Err(mistake(format!("two tensors are named `{name}`"))))
    }

    fn input(&mut self, name: &'m str, sizes: &[Size]) -> Result<(), Error> {
        let text = |size: &Size| match size {
            Size::Known(size) => size.to_string(),
            Size::Unknown(name) => name.clone(),
        };
        let sizes: Vec<_> = sizes.iter().map(text).collect();
        let source = self.edit.add(tensor::Source::definition());
        self.edit
            .force_set_formula(source.input("x"), &format!("sized([{}])", sizes.join(", ")))?;
        self.define(name, Origin::Node(source.output("y")))
    }

    /// An operator's inputs are its node's first ports, and each attribute is the port of its name.
    fn node(&mut self, node: &'m Node) -> Result<NodeId, Error> {
        let definition = definition(&node.op).expect("the operators have been looked up");
        let has_slots = definition.outputs().iter().any(|it| it.is_variadic());
        if !has_slots
            && node
                .more_outputs
                .iter()
                .skip(definition.outputs().len() - 1)
                .any(|it| !it.is_empty())
        {
            return Err(mistake(format!("{} has too many outputs", node.op)));
        }
        let (id, ports) = (self.edit.add(definition.clone()), definition.inputs());
        for (position, name) in node.inputs.iter().enumerate().filter(|it| !it.1.is_empty()) {
            let port = ports.first().filter(|first| first.is_variadic()).or(ports.get(position));
            let port = port.ok_or_else(|| mistake(format!("{} has too many inputs", node.op)))?;
            match self.origins.get(&**name) {
                Some(Origin::Constant(tensor)) => {
                    self.edit.force_set(id.input(port.name()), tensor)?
                }
                Some(Origin::Node(output)) => {
                    self.edit.force_connect(*output, id.input(port.name()))?
                }
                None => return Err(mistake(format!("no tensor before it is named `{name}`"))),
            }
        }
        // Older models only tell the number of parts by their outputs.
        if has_slots {
            self.edit.force_set(id.input("num_outputs"), 1 + node.more_outputs.len())?;
        }
        for (name, value) in &node.attributes {
            self.edit.force_set(id.input(name), value.to_type()?)?;
        }
        node.outputs(id)
            .try_for_each(|(name, output)| self.define(name, Origin::Node(output)))
            .map(|()| id)
    }
}
