//! From an `.onnx` file to a model.

use std::collections::BTreeMap;

use prost::Message;

use crate::{
    model::{Attribute, Constant, Integer, Model, Node, Size},
    operators::definition,
    protobuf::{self as file, AttributeKind, Element},
    shapes::tensor,
};

/// A larger tensor holds weights, not sizes.
const MOST_VALUES: u64 = 1024;

pub fn read(bytes: Vec<u8>) -> Result<Model, String> {
    let model =
        file::Model::decode(prost::bytes::Bytes::from(bytes)).map_err(|it| it.to_string())?;
    let graph = model.graph.ok_or("it has no graph")?;
    let constants = graph.initializers.iter().map(|it| Ok((it.name.clone(), constant(it)?)));
    let constants = constants.collect::<Result<BTreeMap<_, _>, String>>()?;
    let (mut inputs, mut unknowns) = (BTreeMap::new(), Unknowns::default());
    // Older files list the weights among the inputs too.
    for file::Input { name, kind } in
        graph.inputs.into_iter().filter(|it| !constants.contains_key(&it.name))
    {
        let shape = kind
            .and_then(|it| it.tensor?.shape)
            .ok_or_else(|| format!("the input `{name}` has no shape"))?;
        let size = |(axis, size): (usize, file::Size)| match size.value {
            Some(value @ 0..) => known_size(value).map(Size::Known),
            _ if size.name.is_empty() => Ok(unknowns.named(format!("{name}[{axis}]"))),
            _ => Ok(unknowns.named(size.name)),
        };
        let sizes = shape.sizes.into_iter().enumerate().map(size).collect::<Result<_, _>>()?;
        inputs.insert(name, sizes);
    }
    Ok(Model {
        inputs,
        constants,
        nodes: graph.nodes.into_iter().map(node).collect::<Result<_, _>>()?,
    })
}

/// A file may call a size anything, and a formula needs a name. These are the names by the file's.
#[derive(Default)]
struct Unknowns(BTreeMap<String, String>);

impl Unknowns {
    fn named(&mut self, written: String) -> Size {
        let words: Vec<_> = written
            .split(|it: char| !it.is_ascii_alphanumeric() && it != '_')
            .filter(|it| !it.is_empty())
            .collect();
        let mut name = words.join("_");
        // It must be no number or reserved word, and hide nothing that a formula may use.
        if tensor::scope().compile(&*name, &[&*name]).is_err()
            || tensor::scope().eval(&*name).is_ok()
            || name == "sized"
        {
            name = format!("size_{name}");
        }
        while self.0.iter().any(|(other, taken)| *taken == name && *other != written) {
            name.push('_');
        }
        Size::Unknown(self.0.entry(written).or_insert(name).clone())
    }
}

fn known_size(size: i64) -> Result<u32, String> {
    size.try_into().map_err(|_| format!("{size} cannot be the size of a tensor"))
}

fn constant(tensor: &file::Tensor) -> Result<Constant, String> {
    let shape = tensor.sizes.iter().map(|&it| known_size(it)).collect::<Result<Vec<_>, _>>()?;
    let count = shape.iter().fold(1, |count: u64, &size| count.saturating_mul(size.into()));
    let raw = &tensor.raw_values;
    let values: Option<Vec<_>> = match tensor.element() {
        _ if count > MOST_VALUES => None,
        Element::Int32 => {
            let raw = raw.as_chunks().0.iter().map(|&it| i32::from_le_bytes(it));
            Some(
                raw.chain(tensor.int32_values.iter().copied())
                    .map(|it| Integer(it.into()))
                    .collect(),
            )
        }
        Element::Int64 => {
            let raw = raw.as_chunks().0.iter().map(|&it| i64::from_le_bytes(it));
            Some(raw.chain(tensor.int64_values.iter().copied()).map(Integer).collect())
        }
        Element::Other => None,
    };
    // The values may lie in another file.
    Ok(Constant { shape, values: values.filter(|it| it.len() as u64 == count) })
}

fn node(node: file::Node) -> Result<Node, String> {
    let op = match &*node.domain {
        "" | "ai.onnx" => node.operator,
        domain => format!("{domain}.{}", node.operator),
    };
    let mut attributes = BTreeMap::new();
    for written in &node.attributes {
        let of_shape = |sizes: &[usize]| {
            let shape = sizes.iter().map(|&it| it as u32).collect();
            ("value", Attribute::Tensor(Constant { shape, values: None }))
        };
        let (name, value) = match (written.kind(), &written.tensor, op == "Constant") {
            (AttributeKind::Float | AttributeKind::Text, _, true) => of_shape(&[]),
            (AttributeKind::Floats | AttributeKind::Texts, _, true) => {
                of_shape(&[written.floats.len() + written.texts.len()])
            }
            (AttributeKind::Tensor, Some(tensor), _) => {
                (&*written.name, Attribute::Tensor(constant(tensor)?))
            }
            (AttributeKind::Integer, ..) => {
                (&*written.name, Attribute::One(Integer(written.integer)))
            }
            (AttributeKind::Integers, ..) => (
                &*written.name,
                Attribute::Many(written.integers.iter().copied().map(Integer).collect()),
            ),
            (AttributeKind::Text, ..) => {
                (&*written.name, Attribute::Text(String::from_utf8_lossy(&written.text).into()))
            }
            // No shape depends on a fraction.
            (AttributeKind::Float | AttributeKind::Floats, ..) => continue,
            _ if definition(&op).is_some() => {
                return Err(format!("the attribute `{}` of {op} cannot be read", written.name));
            }
            _ => continue,
        };
        attributes.insert(name.to_owned(), value);
    }
    let mut outputs = node.outputs.into_iter();
    let output = outputs.next().ok_or_else(|| format!("a {op} has no output"))?;
    Ok(Node { op, inputs: node.inputs, output, more_outputs: outputs.collect(), attributes })
}
