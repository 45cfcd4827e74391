//! The saved form of a graph. It has no optional or untagged parts, so any serde format can hold it.

use std::fmt;
use std::marker::PhantomData;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::port::id::NodeId;

const VERSION: u32 = 2;

/// A graph as data, for any serde format. Needs the `serde` feature.
///
/// ```
/// # let scope = navi::Scope::standard().load("node Next { input n: int; output n = n + 1; }")?;
/// use navi::graph::{Document, Graph};
///
/// let mut graph = Graph::new();
/// let next = graph.add(scope.node("Next")?);
/// graph.set(next.input("n"), 1)?;
///
/// let text = serde_json::to_string(&graph.to_document())?;
/// let document: Document = serde_json::from_str(&text)?;
/// let opened = Graph::open(&document, &scope)?;
/// assert_eq!(opened.type_of(next.output("n"))?.as_number(), Some(2.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Document {
    pub(super) version: Version,
    pub(super) nodes: Vec<SavedNode>,
    pub(super) groups: Vec<SavedGroup>,
    pub(super) names: Vec<(String, SavedName)>,
    /// From today's names to those that the document had before, for opening it with older definitions.
    pub(super) renamed: Pairs<String>,
    // Version 2 only adds keys at the end, so that a format without names can read both.
    pub(super) definitions: Pairs<SavedDefinition>,
    /// The nodes that have kept another version or other defaults than those in `definitions`.
    pub(super) other_versions: Vec<(NodeId, SavedDefinition)>,
    pub(super) muted: Vec<NodeId>,
    /// A group, an input in it, and the input that this follows.
    pub(super) merged: Vec<(NodeId, String, String)>,
    pub(super) data: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "the version and the defaults of a definition")]
pub struct SavedDefinition {
    pub version: u32,
    #[serde(default)]
    pub defaults: Pairs<String>,
}

impl Document {
    pub(super) fn empty() -> Self {
        Self {
            version: Version(VERSION),
            nodes: Vec::new(),
            groups: Vec::new(),
            names: Vec::new(),
            renamed: Pairs::default(),
            definitions: Pairs::default(),
            other_versions: Vec::new(),
            muted: Vec::new(),
            merged: Vec::new(),
            data: String::new(),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a node")]
pub struct SavedNode {
    pub id: NodeId,
    pub node: String,
    #[serde(default)]
    pub inputs: Pairs<Setting>,
    #[serde(default)]
    pub outputs: Pairs<Setting>,
    #[serde(default)]
    pub bypassed: bool,
    #[serde(default)]
    pub data: String,
}

/// What is on a port. A port of another node is written as `id.port`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(remote = "Self", rename_all = "snake_case")]
pub enum Setting {
    Value(String),
    Formula(String),
    Wire(String),
    Each(String),
    Delayed(String),
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a group")]
pub struct SavedGroup {
    pub id: NodeId,
    pub name: String,
    pub members: Vec<NodeId>,
    /// Their order matters, and a map's may not be kept.
    #[serde(default)]
    pub inputs: Vec<(String, String)>,
    #[serde(default)]
    pub outputs: Vec<(String, String)>,
    #[serde(default)]
    pub bypassed: bool,
    #[serde(default)]
    pub data: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(remote = "Self", rename_all = "snake_case")]
pub enum SavedName {
    Input(String),
    Output(String),
    Unknown(String),
}

/// The version that was read. Whatever that is, the document is now one of today's.
#[derive(Clone, Copy, Debug, Eq)]
pub struct Version(pub u32);

impl PartialEq for Version {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Serialize for Version {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_u32(VERSION)
    }
}

impl<'de> Deserialize<'de> for Version {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match u32::deserialize(deserializer)? {
            read @ 1..=VERSION => Ok(Self(read)),
            0 => Err(de::Error::custom("no document has the version 0")),
            newer => Err(de::Error::custom(format_args!(
                "this document has the version {newer}, and needs a newer release of Navi, since this one reads up to version {VERSION}"
            ))),
        }
    }
}

/// A map, sorted by key. Unlike the standard ones, it refuses a key that is given twice.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pairs<T>(Vec<(String, T)>);

impl<T> Pairs<T> {
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (&str, &T)> {
        self.0.iter().map(|(key, value)| (&**key, value))
    }

    pub fn get(&self, key: &str) -> Option<&T> {
        self.0.binary_search_by(|it| (*it.0).cmp(key)).ok().map(|at| &self.0[at].1)
    }
}

impl<T> Default for Pairs<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> FromIterator<(String, T)> for Pairs<T> {
    fn from_iter<I: IntoIterator<Item = (String, T)>>(pairs: I) -> Self {
        let mut pairs = Vec::from_iter(pairs);
        pairs.sort_by(|a, b| a.0.cmp(&b.0));
        Self(pairs)
    }
}

impl<T: Serialize> Serialize for Pairs<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, value)| (key, value)))
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Pairs<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(PairsVisitor(PhantomData))
    }
}

struct PairsVisitor<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> de::Visitor<'de> for PairsVisitor<T> {
    type Value = Pairs<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a map")
    }

    fn visit_map<A: de::MapAccess<'de>>(self, mut map: A) -> Result<Pairs<T>, A::Error> {
        let pairs =
            std::iter::from_fn(|| map.next_entry().transpose()).collect::<Result<Pairs<T>, _>>()?;
        match pairs.0.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            Some(pair) => Err(de::Error::custom(format_args!(
                "`{}` is given twice",
                pair[0].0.escape_debug()
            ))),
            None => Ok(pairs),
        }
    }
}
