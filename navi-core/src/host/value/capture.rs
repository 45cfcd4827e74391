//! A serializer that builds a [`Value`]. A part that fails becomes `Unfit`, and the rest goes on.

use std::fmt;

use serde::{Serialize, Serializer, ser};

use super::{Named, Value};

pub fn capture<T: Serialize + ?Sized>(value: &T, levels: usize) -> Value {
    // Options and newtypes nest without deepening the value, so they have a count of their own.
    Capture { levels, wrappers: levels }.part(value)
}

#[derive(Clone, Copy)]
struct Capture {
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

type Captured = Result<Value, Failure>;

fn one_less(count: usize) -> Result<usize, Failure> {
    count.checked_sub(1).ok_or_else(|| Failure("a value that is nested too deeply".to_owned()))
}

impl Capture {
    fn part<T: Serialize + ?Sized>(self, value: &T) -> Value {
        value.serialize(self).unwrap_or_else(|failure| Value::Unfit(failure.0))
    }

    fn unwrapped<T: Serialize + ?Sized>(self, value: &T) -> Captured {
        value.serialize(Self { wrappers: one_less(self.wrappers)?, ..self })
    }

    fn compound(self, value: Value) -> Result<Compound, Failure> {
        Ok(Compound { inner: Self { levels: one_less(self.levels)?, ..self }, value, key: None })
    }

    fn named(self, family: Option<&'static str>, name: &'static str) -> Result<Compound, Failure> {
        self.compound(Value::Struct(Named { family, name, fields: Vec::new() }))
    }
}

macro_rules! integers {
    ($($method:ident $rust:ty),*) => {$(
        fn $method(self, value: $rust) -> Captured {
            // Casting back saturates, which would make the greatest integers look exact.
            let is_exact = value as f64 as $rust == value && (value != <$rust>::MAX || <$rust>::BITS < 64);
            if is_exact {
                return Ok(Value::Number(value as f64));
            }
            Err(Failure(format!("{value}, which a Navi number cannot hold exactly")))
        }
    )*};
}

impl Serializer for Capture {
    type Ok = Value;
    type Error = Failure;
    type SerializeSeq = Compound;
    type SerializeTuple = Compound;
    type SerializeTupleStruct = Compound;
    type SerializeTupleVariant = Compound;
    type SerializeMap = Compound;
    type SerializeStruct = Compound;
    type SerializeStructVariant = Compound;

    integers!(serialize_i8 i8, serialize_i16 i16, serialize_i32 i32, serialize_i64 i64, serialize_i128 i128);
    integers!(serialize_u8 u8, serialize_u16 u16, serialize_u32 u32, serialize_u64 u64, serialize_u128 u128);

    fn serialize_bool(self, value: bool) -> Captured {
        Ok(Value::Bool(value))
    }

    fn serialize_f32(self, value: f32) -> Captured {
        Ok(Value::Number(value.into()))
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
        Ok(self.named(None, name)?.value)
    }

    fn serialize_unit_variant(self, family: &'static str, _: u32, name: &'static str) -> Captured {
        Ok(self.named(Some(family), name)?.value)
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

    fn serialize_seq(self, _: Option<usize>) -> Result<Compound, Failure> {
        self.compound(Value::List(Vec::new()))
    }

    fn serialize_tuple(self, _: usize) -> Result<Compound, Failure> {
        self.serialize_seq(None)
    }

    fn serialize_tuple_struct(self, name: &'static str, _: usize) -> Result<Compound, Failure> {
        self.named(None, name)
    }

    fn serialize_tuple_variant(
        self,
        family: &'static str,
        _: u32,
        name: &'static str,
        _: usize,
    ) -> Result<Compound, Failure> {
        self.named(Some(family), name)
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Compound, Failure> {
        self.compound(Value::Map(Vec::new()))
    }

    fn serialize_struct(self, name: &'static str, _: usize) -> Result<Compound, Failure> {
        self.named(None, name)
    }

    fn serialize_struct_variant(
        self,
        family: &'static str,
        _: u32,
        name: &'static str,
        _: usize,
    ) -> Result<Compound, Failure> {
        self.named(Some(family), name)
    }
}

/// A list, map or struct that is being filled.
struct Compound {
    inner: Capture,
    value: Value,
    key: Option<String>,
}

impl Compound {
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
        impl ser::$serializer for Compound {
            type Ok = Value;
            type Error = Failure;

            fn $method<T: Serialize + ?Sized>(&mut self, $($name: &'static str,)? part: &T) -> Result<(), Failure> {
                self.push(None$(.or(Some($name)))?, part)
            }

            fn end(self) -> Captured {
                Ok(self.value)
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

impl ser::SerializeMap for Compound {
    type Ok = Value;
    type Error = Failure;

    /// Keys become strings as they would in JSON.
    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<(), Failure> {
        self.key = Some(match key.serialize(self.inner)? {
            Value::String(key) => key,
            Value::Struct(variant) if variant.fields.is_empty() => variant.name.to_owned(),
            key @ (Value::Number(_) | Value::Bool(_)) => key.to_string(),
            key => return Err(Failure(format!("a map with {key} for a key"))),
        });
        Ok(())
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Failure> {
        self.push(None, value)
    }

    fn end(self) -> Captured {
        Ok(self.value)
    }
}
