//! A serializer that builds a [`Value`]. A part that fails becomes `Unfit`, and the rest goes on.

use std::{any::type_name, fmt};

use serde_core::{Serialize, Serializer, ser};

use super::{Named, Value, json};
use crate::types::Type;

pub fn capture<T: Serialize + ?Sized>(
    value: &T,
    levels: usize,
    is_known: Option<Test<'_>>,
) -> Value {
    // Options and newtypes nest without deepening the value, so they have a count of their own.
    Capture { is_known, levels, wrappers: levels }.part(value)
}

#[derive(Clone, Copy)]
struct Capture<'k> {
    /// Whether the name of a Rust type is worth keeping.
    is_known: Option<Test<'k>>,
    levels: usize,
    wrappers: usize,
}

#[derive(Debug)]
struct Failure(String);

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Failure {}

impl ser::Error for Failure {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self(format!("a value that does not serialize: {message}"))
    }
}

type Test<'k> = &'k dyn Fn(&str) -> bool;

type Captured = Result<Value, Failure>;

fn one_less(count: usize) -> Result<usize, Failure> {
    count.checked_sub(1).ok_or_else(|| Failure(Value::too_deep().to_string()))
}

fn unit(family: Option<&'static str>, name: &'static str) -> Value {
    Value::Struct(Box::new(Named { family, name, is_unit: true, fields: Vec::new() }))
}

/// The last segment of a Rust type's path, looking through references and pointers.
fn own_name(rust: &'static str) -> &'static str {
    let rust = rust.trim_start_matches('&').trim_start_matches("mut ");
    let (path, arguments) = rust.split_once('<').unwrap_or((rust, ""));
    match path.rsplit(':').next().unwrap_or(path).trim_end_matches('>') {
        "Arc" | "Box" | "Rc" if !arguments.is_empty() => own_name(arguments),
        name => name,
    }
}

impl<'k> Capture<'k> {
    fn part<T: Serialize + ?Sized>(self, value: &T) -> Value {
        self.hinted(value).unwrap_or_else(|failure| Value::Unfit(failure.0))
    }

    fn hinted<T: Serialize + ?Sized>(self, value: &T) -> Captured {
        let value = value.serialize(self)?;
        let name = self
            .is_known
            .and_then(|is_known| Some(own_name(type_name::<T>())).filter(|it| is_known(it)));
        Ok(match name {
            Some(name) => Value::Hinted(name, Box::new(value)),
            None => value,
        })
    }

    fn unwrapped<T: Serialize + ?Sized>(self, value: &T) -> Captured {
        Self { wrappers: one_less(self.wrappers)?, ..self }.hinted(value)
    }

    fn compound(self, value: Value) -> Result<Compound<'k>, Failure> {
        Ok(Compound { inner: Self { levels: one_less(self.levels)?, ..self }, value, key: None })
    }

    fn named(
        self,
        family: Option<&'static str>,
        name: &'static str,
    ) -> Result<Compound<'k>, Failure> {
        self.compound(Value::Struct(Box::new(Named {
            family,
            name,
            is_unit: false,
            fields: Vec::new(),
        })))
    }
}

macro_rules! integers {
    ($($method:ident $rust:ty),*) => {$(
        fn $method(self, value: $rust) -> Captured {
            let is_short = (value as f64).abs() < 1e15;
            Ok(if is_short { Value::Number(value as f64) } else { Value::integer(value.to_string()) })
        }
    )*};
}

impl<'k> Serializer for Capture<'k> {
    type Ok = Value;
    type Error = Failure;
    type SerializeSeq = Compound<'k>;
    type SerializeTuple = Compound<'k>;
    type SerializeTupleStruct = Compound<'k>;
    type SerializeTupleVariant = Compound<'k>;
    type SerializeMap = Compound<'k>;
    type SerializeStruct = Compound<'k>;
    type SerializeStructVariant = Compound<'k>;

    integers!(serialize_i8 i8, serialize_i16 i16, serialize_i32 i32, serialize_i64 i64, serialize_i128 i128);
    integers!(serialize_u8 u8, serialize_u16 u16, serialize_u32 u32, serialize_u64 u64, serialize_u128 u128);

    fn serialize_bool(self, value: bool) -> Captured {
        Ok(Value::Bool(value))
    }

    fn serialize_f32(self, value: f32) -> Captured {
        Ok(Value::Number(Type::from(value).as_number().unwrap_or(f64::NAN)))
    }

    fn serialize_f64(self, value: f64) -> Captured {
        Ok(Value::Number(value))
    }

    fn serialize_char(self, value: char) -> Captured {
        Ok(Value::String(value.into()))
    }

    fn serialize_str(self, value: &str) -> Captured {
        Ok(Value::String(value.into()))
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Captured {
        self.collect_seq(bytes)
    }

    fn serialize_none(self) -> Captured {
        Ok(Value::Null)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Captured {
        self.unwrapped(value)
    }

    fn serialize_unit(self) -> Captured {
        Ok(Value::Null)
    }

    fn serialize_unit_struct(self, name: &'static str) -> Captured {
        Ok(unit(None, name))
    }

    fn serialize_unit_variant(self, family: &'static str, _: u32, name: &'static str) -> Captured {
        Ok(unit(Some(family), name))
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        value: &T,
    ) -> Captured {
        self.unwrapped(value)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        family: &'static str,
        _: u32,
        name: &'static str,
        value: &T,
    ) -> Captured {
        let mut variant = self.named(Some(family), name)?;
        variant.push(None, value)?;
        Ok(variant.value)
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<Compound<'k>, Failure> {
        self.compound(Value::List(Vec::new()))
    }

    fn serialize_tuple(self, _: usize) -> Result<Compound<'k>, Failure> {
        self.serialize_seq(None)
    }

    fn serialize_tuple_struct(self, name: &'static str, _: usize) -> Result<Compound<'k>, Failure> {
        self.named(None, name)
    }

    fn serialize_tuple_variant(
        self,
        family: &'static str,
        _: u32,
        name: &'static str,
        _: usize,
    ) -> Result<Compound<'k>, Failure> {
        self.named(Some(family), name)
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Compound<'k>, Failure> {
        self.compound(Value::Map(Vec::new()))
    }

    fn serialize_struct(self, name: &'static str, _: usize) -> Result<Compound<'k>, Failure> {
        self.named(None, name)
    }

    fn serialize_struct_variant(
        self,
        family: &'static str,
        _: u32,
        name: &'static str,
        _: usize,
    ) -> Result<Compound<'k>, Failure> {
        self.named(Some(family), name)
    }
}

/// A list, map or struct that is being filled.
struct Compound<'k> {
    inner: Capture<'k>,
    value: Value,
    key: Option<String>,
}

impl Compound<'_> {
    fn finish(self) -> Value {
        // A `RawValue`, or a number with `arbitrary_precision`.
        if let Value::Struct(named) = &self.value
            && named.name.starts_with("$serde_json::private::")
            && let [(_, Value::String(text))] = &named.fields[..]
        {
            return json::read(text, self.inner.levels + 1);
        }
        if let Value::Map(entries) = self.value { Value::map(entries) } else { self.value }
    }

    fn push<T: Serialize + ?Sized>(
        &mut self,
        name: Option<&'static str>,
        part: &T,
    ) -> Result<(), Failure> {
        let part = self.inner.part(part);
        match &mut self.value {
            Value::List(items) => items.push(part),
            Value::Map(entries) => entries.push((self.key.take().unwrap_or_default(), part)),
            Value::Struct(named) => named.fields.push((name, part)),
            _ => {}
        }
        Ok(())
    }
}

macro_rules! compound {
    ($($serializer:ident $method:ident($($name:ident)?),)*) => {$(
        impl ser::$serializer for Compound<'_> {
            type Ok = Value;
            type Error = Failure;

            fn $method<T: Serialize + ?Sized>(&mut self, $($name: &'static str,)? part: &T) -> Result<(), Failure> {
                self.push(None$(.or(Some($name)))?, part)
            }

            fn end(self) -> Captured {
                Ok(self.finish())
            }
        }
    )*};
}

compound! {
    SerializeSeq serialize_element(),
    SerializeTuple serialize_element(),
    SerializeTupleStruct serialize_field(),
    SerializeTupleVariant serialize_field(),
    SerializeStruct serialize_field(name),
    SerializeStructVariant serialize_field(name),
}

impl ser::SerializeMap for Compound<'_> {
    type Ok = Value;
    type Error = Failure;

    /// Keys become strings as they would in JSON.
    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<(), Failure> {
        self.key = Some(match key.serialize(Capture { is_known: None, ..self.inner })? {
            Value::String(key) => key,
            Value::Struct(variant) if variant.fields.is_empty() => variant.name.to_owned(),
            key @ (Value::Number(_) | Value::Long(_) | Value::Bool(_)) => key.to_string(),
            key => return Err(Failure(format!("a map with {key} for a key"))),
        });
        Ok(())
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Failure> {
        self.push(None, value)
    }

    fn end(self) -> Captured {
        Ok(self.finish())
    }
}
