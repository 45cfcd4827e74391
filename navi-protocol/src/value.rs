//! Values as plain JSON. The type of the port says what a string or an object stands for.

use navi_core::{Error, ErrorKind, Instance, Part, Type};
use navi_std::Scope;
use serde_json::{Map, Value, json};

/// The key of an object that holds Navi text, for what JSON cannot say.
const ESCAPE: &str = "$navi";
/// JavaScript rounds the integers beyond this, so they travel as strings of digits.
const MOST_EXACT: i128 = (1 << 53) - 1;

fn structs(ty: &Type) -> impl Iterator<Item = Instance<'_>> {
    let instances = ty
        .parts()
        .filter_map(|part| if let Part::Struct(instance) = part { Some(instance) } else { None });
    instances.filter(|it| !matches!(it.name(), "null" | "true" | "false"))
}

/// `Lt` for `Order::Lt`.
fn own_name<'a>(instance: &Instance<'a>) -> &'a str {
    instance.name().rsplit("::").next().unwrap_or_default()
}

pub fn read(json: &Value, ty: &Type, scope: &Scope) -> Result<Type, Error> {
    Ok(match json {
        Value::Null => Type::null(),
        Value::Bool(truth) => (*truth).into(),
        Value::Number(number) => integer(&number.to_string())
            .unwrap_or_else(|| number.as_f64().unwrap_or(f64::NAN).into()),
        Value::String(text) => read_text(text, ty),
        Value::Array(items) => {
            let item: Type = structs(ty)
                .filter(|it| it.name() == "List")
                .filter_map(|it| it.to_type().field("item").ok())
                .collect();
            let positions = ty.items().unwrap_or_default();
            let items = items
                .iter()
                .enumerate()
                .map(|(at, it)| read(it, positions.get(at).unwrap_or(&item), scope));
            items.collect::<Result<Vec<_>, _>>()?.into()
        }
        Value::Object(entries)
            if let (1, Some(Value::String(text))) = (entries.len(), entries.get(ESCAPE)) =>
        {
            scope.eval(&**text)?
        }
        Value::Object(entries) => read_struct(entries, ty, scope)?,
    })
}

fn integer(digits: &str) -> Option<Type> {
    digits.parse::<i64>().map(Type::from).or_else(|_| digits.parse::<u64>().map(Type::from)).ok()
}

fn read_text(text: &str, ty: &Type) -> Type {
    let plain = Type::from(text);
    if plain.is_subset_of(ty) {
        return plain;
    }
    let variant = structs(ty)
        .find(|it| it.fields().len() == 0 && (own_name(it) == text || it.name() == text));
    variant
        .map(|it| it.to_type())
        .or_else(|| integer(text).filter(|_| ty.overlaps(&Type::number())))
        .unwrap_or(plain)
}

/// A struct is its fields, or those under its name as serde writes a variant.
fn read_struct(entries: &Map<String, Value>, ty: &Type, scope: &Scope) -> Result<Type, Error> {
    // Each candidate that is tried may try its fields' in turn, so only one is.
    let fields_of = |instance: &Instance<'_>| {
        let named = entries
            .get(own_name(instance))
            .and_then(Value::as_object)
            .filter(|_| entries.len() == 1);
        let suits = |given: &&Map<_, _>| {
            let is_given = |(name, ty): (&str, Type)| {
                given.contains_key(name) || Type::null().is_subset_of(&ty)
            };
            instance.fields().all(is_given)
                && given.keys().all(|key: &String| instance.fields().any(|it| it.0 == key))
        };
        named.into_iter().chain([entries]).find(suits)
    };
    let Some((instance, given)) = structs(ty)
        .filter(|it| it.name() != "List")
        .find_map(|it| fields_of(&it).map(|given| (it, given)))
    else {
        let keys: Vec<_> = entries.keys().take(8).map(|it| format!("`{it:.40}`")).collect();
        return Err(Error::new(
            ErrorKind::Value,
            format!("no struct in `{}` has just the fields [{}]", ty.short(), keys.join(", ")),
        ));
    };
    let namesakes: Type =
        structs(ty).filter(|it| it.name() == instance.name()).map(|it| it.to_type()).collect();
    instance.fields().try_fold(instance.to_type(), |value, (name, _)| {
        value.with_field(
            name,
            read(given.get(name).unwrap_or(&Value::Null), &namesakes.field(name)?, scope)?,
        )
    })
}

/// JSON that reads back as this very value on a port of this type.
pub fn write(value: &Type, ty: &Type, scope: &Scope) -> Value {
    let mut ways = [false, true].into_iter().filter_map(|with_names| plain(value, with_names));
    ways.find(|json| {
        read(json, ty, scope).is_ok_and(|it| it == *value && it.as_integer() == value.as_integer())
    })
    .unwrap_or_else(|| escaped(value))
}

/// For a value that is on no port, such as one in `#[meta]`.
pub fn write_alone(value: &Type) -> Value {
    plain(value, false).unwrap_or_else(|| escaped(value))
}

fn escaped(value: &Type) -> Value {
    json!({ ESCAPE: value.to_string() })
}

fn plain(value: &Type, with_names: bool) -> Option<Value> {
    if let Some(integer) = value.as_integer().filter(|it| it.unsigned_abs() <= u64::MAX.into()) {
        return Some(if integer.abs() <= MOST_EXACT {
            json!(integer as i64)
        } else {
            json!(integer.to_string())
        });
    }
    if let Some(items) = value.items() {
        return items.iter().map(|it| plain(it, with_names)).collect();
    }
    match &value.parts().take(2).collect::<Vec<_>>()[..] {
        [Part::Number(number)] => number.is_finite().then(|| json!(number)),
        [Part::String(text)] => Some(json!(text)),
        [Part::Struct(_)] if *value == Type::null() => Some(Value::Null),
        [Part::Struct(_)] if let Some(truth) = value.as_bool() => Some(json!(truth)),
        [Part::Struct(unit)] if unit.fields().len() == 0 => Some(json!(own_name(unit))),
        [Part::Struct(instance)] if !matches!(instance.name(), "List" | "Dict") => {
            let fields = instance
                .fields()
                .map(|(name, field)| Some((name.to_owned(), plain(&field, with_names)?)))
                .collect::<Option<Map<_, _>>>()?;
            Some(if with_names { json!({ own_name(instance): fields }) } else { fields.into() })
        }
        _ => None,
    }
}
