//! Reads a document's version before it judges anything else, in whatever order the keys come.
//!
//! A newer document may have any content, and the error should name its version.

use std::marker::PhantomData;
use std::{fmt, iter, mem};

use serde::de::value::{MapAccessDeserializer, MapDeserializer, SeqDeserializer};
use serde::de::{self, DeserializeSeed, IntoDeserializer};
use serde::{Deserialize, Deserializer};

use super::format::{Document, Version};

const KEYS: &[&str] = &[
    "version",
    "nodes",
    "groups",
    "names",
    "renamed",
    "definitions",
    "other_versions",
    "muted",
    "merged",
    "data",
];
/// Version 1 has so many of them.
const KEYS_AT_FIRST: usize = 5;
/// So many of the first keys must be there.
const REQUIRED: usize = 2;

impl<'de> Deserialize<'de> for Document {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_struct("Document", KEYS, DocumentVisitor)
    }
}

/// Reads the value of one key into a document.
struct Part<'d>(&'d mut Document, &'d str);

/// One of `KEYS`, which some formats write as its position, or any other.
#[derive(Deserialize)]
#[serde(field_identifier, rename_all = "snake_case")]
enum Key {
    Version,
    Nodes,
    Groups,
    Names,
    Renamed,
    Definitions,
    OtherVersions,
    Muted,
    Merged,
    Data,
    Other(String),
}

impl Key {
    fn name(&self) -> &str {
        match self {
            Self::Version => "version",
            Self::Nodes => "nodes",
            Self::Groups => "groups",
            Self::Names => "names",
            Self::Renamed => "renamed",
            Self::Definitions => "definitions",
            Self::OtherVersions => "other_versions",
            Self::Muted => "muted",
            Self::Merged => "merged",
            Self::Data => "data",
            Self::Other(name) => name,
        }
    }
}

impl<'de> DeserializeSeed<'de> for Part<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, value: D) -> Result<(), D::Error> {
        let Self(document, key) = self;
        match key {
            "version" => document.version = Version::deserialize(value)?,
            "nodes" => document.nodes = Deserialize::deserialize(value)?,
            "groups" => document.groups = Deserialize::deserialize(value)?,
            "names" => document.names = Deserialize::deserialize(value)?,
            "renamed" => document.renamed = Deserialize::deserialize(value)?,
            "definitions" => document.definitions = Deserialize::deserialize(value)?,
            "other_versions" => document.other_versions = Deserialize::deserialize(value)?,
            "muted" => document.muted = Deserialize::deserialize(value)?,
            "merged" => document.merged = Deserialize::deserialize(value)?,
            "data" => document.data = Deserialize::deserialize(value)?,
            _ => return Err(de::Error::unknown_field(&key.escape_debug().to_string(), KEYS)),
        }
        Ok(())
    }
}

struct DocumentVisitor;

impl<'de> de::Visitor<'de> for DocumentVisitor {
    type Value = Document;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a Navi document")
    }

    fn visit_seq<A: de::SeqAccess<'de>>(self, mut values: A) -> Result<Document, A::Error> {
        let mut document = Document::empty();
        for (position, key) in KEYS.iter().enumerate() {
            if position == KEYS_AT_FIRST && document.version.0 == 1 {
                break;
            }
            if values.next_element_seed(Part(&mut document, key))?.is_none() && position < REQUIRED
            {
                return Err(de::Error::invalid_length(position, &self));
            }
        }
        Ok(document)
    }

    fn visit_map<A: de::MapAccess<'de>>(self, mut map: A) -> Result<Document, A::Error> {
        let (mut document, mut early, mut is_given) =
            (Document::empty(), Vec::new(), [false; KEYS.len()]);
        while let Some(key) = map.next_key::<Key>()? {
            if let Some(position) = KEYS.iter().position(|it| *it == key.name())
                && mem::replace(&mut is_given[position], true)
            {
                return Err(de::Error::duplicate_field(KEYS[position]));
            }
            match is_given[0] {
                true => map.next_value_seed(Part(&mut document, key.name()))?,
                false => early.push((key, map.next_value_seed(Keeper(PhantomData))?)),
            }
        }
        if let Some(position) = is_given[..REQUIRED].iter().position(|it| !it) {
            return Err(de::Error::missing_field(KEYS[position]));
        }
        early.into_iter().try_for_each(|(key, value): (_, Kept<A::Error>)| {
            Part(&mut document, key.name()).deserialize(value)
        })?;
        Ok(document)
    }
}

/// Any value, kept to be read later by a format whose error is `E`.
enum Kept<E> {
    Flag(bool),
    Number(u64),
    Text(String),
    List(Vec<Self>),
    Map(Vec<(Self, Self)>),
    /// What no document of this version has.
    Other(de::Unexpected<'static>, PhantomData<E>),
}

struct Keeper<E>(PhantomData<E>);

impl<'de, E> DeserializeSeed<'de> for Keeper<E> {
    type Value = Kept<E>;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Kept<E>, D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de, E> de::Visitor<'de> for Keeper<E> {
    type Value = Kept<E>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a part of a Navi document")
    }

    fn visit_bool<F>(self, flag: bool) -> Result<Kept<E>, F> {
        Ok(Kept::Flag(flag))
    }

    fn visit_u64<F>(self, number: u64) -> Result<Kept<E>, F> {
        Ok(Kept::Number(number))
    }

    fn visit_i64<F>(self, number: i64) -> Result<Kept<E>, F> {
        Ok(number
            .try_into()
            .map_or(Kept::Other(de::Unexpected::Signed(number), PhantomData), Kept::Number))
    }

    fn visit_f64<F>(self, number: f64) -> Result<Kept<E>, F> {
        Ok(Kept::Other(de::Unexpected::Float(number), PhantomData))
    }

    fn visit_unit<F>(self) -> Result<Kept<E>, F> {
        Ok(Kept::Other(de::Unexpected::Unit, PhantomData))
    }

    fn visit_str<F>(self, text: &str) -> Result<Kept<E>, F> {
        Ok(Kept::Text(text.to_owned()))
    }

    fn visit_seq<A: de::SeqAccess<'de>>(self, mut items: A) -> Result<Kept<E>, A::Error> {
        let next = || items.next_element_seed(Self(PhantomData)).transpose();
        iter::from_fn(next).collect::<Result<_, _>>().map(Kept::List)
    }

    fn visit_map<A: de::MapAccess<'de>>(self, mut map: A) -> Result<Kept<E>, A::Error> {
        let next = || map.next_entry_seed(Self(PhantomData), Self(PhantomData)).transpose();
        iter::from_fn(next).collect::<Result<_, _>>().map(Kept::Map)
    }

    fn visit_enum<A: de::EnumAccess<'de>>(self, tagged: A) -> Result<Kept<E>, A::Error> {
        let (tag, content) = tagged.variant_seed(Self(PhantomData))?;
        Ok(Kept::Map(vec![(tag, de::VariantAccess::newtype_variant_seed(content, self)?)]))
    }
}

impl<'de, E: de::Error> Deserializer<'de> for Kept<E> {
    type Error = E;

    fn deserialize_any<V: de::Visitor<'de>>(self, visitor: V) -> Result<V::Value, E> {
        match self {
            Self::Flag(flag) => visitor.visit_bool(flag),
            Self::Number(number) => visitor.visit_u64(number),
            Self::Text(text) => visitor.visit_string(text),
            Self::List(items) => SeqDeserializer::new(items.into_iter()).deserialize_any(visitor),
            Self::Map(entries) => {
                MapDeserializer::new(entries.into_iter()).deserialize_any(visitor)
            }
            Self::Other(found, _) => Err(E::invalid_type(found, &visitor)),
        }
    }

    fn deserialize_enum<V: de::Visitor<'de>>(
        self,
        _: &str,
        _: &[&str],
        visitor: V,
    ) -> Result<V::Value, E> {
        match self {
            Self::Map(entry) if entry.len() == 1 => visitor
                .visit_enum(MapAccessDeserializer::new(MapDeserializer::new(entry.into_iter()))),
            other => other.deserialize_any(visitor),
        }
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf option unit unit_struct
        newtype_struct seq tuple tuple_struct map struct identifier ignored_any
    }
}

impl<E: de::Error> IntoDeserializer<'_, E> for Kept<E> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}
