//! Writes the enums of a document so that YAML can hold them anywhere.
//!
//! The YAML crates write a variant as a tag, which serde cannot read under `#[serde(flatten)]` or in a
//! tagged enum. So there it is a map of one entry, as in JSON. Other formats must keep their own way, since
//! some cannot read what they have written without being told that it is an enum.

use std::{any::type_name, fmt, marker::PhantomData};

use serde::{
    Deserialize, Deserializer, Serialize, Serializer,
    de::{
        self,
        value::{EnumAccessDeserializer, MapAccessDeserializer},
    },
};

use super::format::{SavedName, Setting};

/// Serde has no way to ask a format how it treats enums, so this goes by the name of its crate.
fn is_yaml<Format>() -> bool {
    ["yaml", "serde_yml", "serde_norway"].iter().any(|name| type_name::<Format>().contains(name))
}

/// Takes a variant as a tag or as a map.
struct EitherWay<T>(PhantomData<T>);

macro_rules! written_either_way {
    ($name:ident: $($variant:ident $key:literal),*) => {
        impl Serialize for $name {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                match self {
                    $(Self::$variant(text) if is_yaml::<S>() => serializer.collect_map([($key, text)]),)*
                    _ => Self::serialize(self, serializer),
                }
            }
        }

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                match is_yaml::<D>() {
                    true => deserializer.deserialize_any(EitherWay::<Self>(PhantomData)),
                    false => Self::deserialize(deserializer),
                }
            }
        }

        impl<'de> de::Visitor<'de> for EitherWay<$name> {
            type Value = $name;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, "a map with one of the keys {}", [$($key),*].join(", "))
            }

            fn visit_map<A: de::MapAccess<'de>>(self, map: A) -> Result<$name, A::Error> {
                $name::deserialize(MapAccessDeserializer::new(map))
            }

            fn visit_enum<A: de::EnumAccess<'de>>(self, tagged: A) -> Result<$name, A::Error> {
                $name::deserialize(EnumAccessDeserializer::new(tagged))
            }
        }
    };
}

written_either_way!(Setting: Value "value", Formula "formula", Wire "wire", Each "each", Delayed "delayed");
written_either_way!(SavedName: Input "input", Output "output", Unknown "unknown");
