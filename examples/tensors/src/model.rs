//! A model file: the structure of an ONNX network as JSON, without weights.

use std::collections::BTreeMap;

use navi::{Error, ErrorKind, Source, Type};
use serde::Deserialize;

/// ONNX writes "to the end" as the greatest integer. This is as good, and formulas can hold it.
const FAR: i64 = 1 << 52;

/// The inputs, constants and nodes of a network.
#[derive(Debug, Deserialize)]
pub struct Model {
    pub(crate) inputs: BTreeMap<String, Vec<Size>>,
    pub(crate) constants: BTreeMap<String, Constant>,
    pub(crate) nodes: Vec<Node>,
}

#[derive(Debug, Deserialize)]
#[serde(untagged, expecting = "a size must be a whole number or a name")]
pub enum Size {
    Known(u32),
    Unknown(String),
}

#[derive(Debug, Deserialize, PartialEq, Eq, Hash)]
#[serde(deny_unknown_fields)]
pub struct Constant {
    pub shape: Vec<u32>,
    pub values: Option<Vec<Integer>>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Node {
    pub op: String,
    /// An optional input that is left out has an empty name.
    pub inputs: Vec<String>,
    pub output: String,
    #[serde(default)]
    pub attributes: BTreeMap<String, Attribute>,
}

#[derive(Debug, Deserialize)]
#[serde(untagged, expecting = "an attribute must be a whole number or a list of them")]
pub enum Attribute {
    One(Integer),
    Many(Vec<Integer>),
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq, Hash)]
pub struct Integer(i64);

impl Model {
    /// Reads the JSON text of a model.
    pub fn parse(source: &Source) -> Result<Self, Error> {
        serde_json::from_str(source.text()).map_err(|cause| {
            let name = source.name().unwrap_or("the text");
            Error::new(ErrorKind::Input, format!("`{name}` is not a model: {cause}"))
        })
    }
}

impl From<Integer> for Type {
    fn from(Integer(value): Integer) -> Self {
        value.clamp(-FAR, FAR).into()
    }
}

impl From<&Attribute> for Type {
    fn from(attribute: &Attribute) -> Self {
        match attribute {
            Attribute::One(value) => (*value).into(),
            Attribute::Many(values) => values[..].into(),
        }
    }
}
