//! A model file: the structure of an ONNX network, from an `.onnx` file or as JSON without weights.

use std::{collections::BTreeMap, fs, path::Path};

use navi::{Error, ErrorKind, Source, Type};
use serde::Deserialize;

use crate::{onnx_file, shapes::tensor};

/// ONNX writes "to the end" as the greatest integer. This is as good, and formulas can hold it.
const FAR: i64 = 1 << 51;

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
    /// Such as the mask of a `Dropout`. One that is left out has an empty name.
    #[serde(default)]
    pub more_outputs: Vec<String>,
    #[serde(default)]
    pub attributes: BTreeMap<String, Attribute>,
}

#[derive(Debug, Deserialize)]
#[serde(
    untagged,
    expecting = "an attribute must be a whole number, a list of them, a text or a tensor"
)]
pub enum Attribute {
    One(Integer),
    Many(Vec<Integer>),
    Text(String),
    Tensor(Constant),
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq, Hash)]
pub struct Integer(pub i64);

impl Model {
    /// Reads a file. One whose name ends in `.onnx` is in ONNX's own format, and any other is JSON.
    pub fn read(path: &Path) -> Result<Self, Error> {
        if !path.extension().is_some_and(|it| it.eq_ignore_ascii_case("onnx")) {
            return Self::parse(&Source::read(path)?);
        }
        let refusal =
            |reason: String| Error::new(ErrorKind::Input, format!("`{}` {reason}", path.display()));
        let bytes = fs::read(path).map_err(|cause| refusal(format!("cannot be read: {cause}")))?;
        onnx_file::read(bytes).map_err(|reason| refusal(format!("is not a model: {reason}")))
    }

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
        // A cast to 32 bits keeps the low ones.
        let low_bits = value.rem_euclid(1 << 32);
        (if value.unsigned_abs() > FAR.unsigned_abs() {
            value.signum() * FAR + low_bits
        } else {
            value
        })
        .into()
    }
}

impl Constant {
    pub fn to_type(&self) -> Result<Type, Error> {
        let tensor = tensor::Tensor::builder().shape(&self.shape[..]);
        Ok(tensor.values(self.values.as_deref()).build()?.into())
    }
}

impl Attribute {
    pub fn to_type(&self) -> Result<Type, Error> {
        Ok(match self {
            Self::One(value) => (*value).into(),
            Self::Many(values) => values[..].into(),
            Self::Text(text) => text.as_str().into(),
            Self::Tensor(constant) => constant.to_type()?,
        })
    }
}
