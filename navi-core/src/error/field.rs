//! Reading and setting a field by its name, and what can be wrong with that.

use super::{Error, ErrorKind, misfit};
use crate::{
    base::{budget::Budget, suggest::did_you_mean},
    types::{
        Type, algebra, brief,
        structs::{self, Definition, Shape},
    },
};

const PICK_OUT: &str = "pick out the struct first, with `match` or `&`";

pub fn read_field(of: &Type, name: &str, budget: &mut Budget) -> Result<Type, Error> {
    only_boxes(of, name)?;
    let mut values = smallvec::SmallVec::<[_; 2]>::new();
    for group in of.structs().groups() {
        let has_others = group.len() < of.structs().boxes.len();
        let position = position(group[0].definition().shape(), name).map_err(|error| {
            if has_others && error.help().is_none() { error.with_help(PICK_OUT) } else { error }
        })?;
        values.push(structs::project(group, position, budget)?);
    }
    Ok(algebra::union_all(&values, budget)?)
}

/// The part of a type that is not known to be a certain struct.
pub fn fieldless_part(ty: &Type) -> Option<Type> {
    if ty.structs().except.is_some() {
        return Some(ty.clone());
    }
    let has_primitives = ty.has_numbers() || !ty.strings().is_empty();
    has_primitives.then(|| ty & (Type::number() | Type::string()))
}

pub fn only_boxes(ty: &Type, field: &str) -> Result<(), Error> {
    let Some(part) = fieldless_part(ty) else { return Ok(()) };
    let (verb, help) = match ty.structs() {
        structs if structs.is_empty() => ("is", None),
        _ => ("can be", Some(PICK_OUT.to_owned())),
    };
    let message = format!("cannot read the field `{field}`: the value {verb} `{}`", brief(&part));
    Err(Error::new(ErrorKind::FieldAccess, message).with_optional_help(help).with_types(ty, None))
}

pub fn position(shape: &Shape, field: &str) -> Result<usize, Error> {
    shape.position(field).ok_or_else(|| {
        let mut error = unknown_field(shape, field);
        error.0.kind = ErrorKind::FieldAccess;
        error
    })
}

#[cold]
pub fn unknown_field(shape: &Shape, field: &str) -> Error {
    let names = || shape.fields.iter().take(32).map(|name| &**name);
    let listed = || {
        let names: Vec<_> = names().map(|name| format!("`{name}`")).collect();
        (!names.is_empty()).then(|| format!("it has {}", names.join(", ")))
    };
    Error::new(ErrorKind::UnknownField, format!("`{}` has no field `{field}`", shape.name))
        .with_optional_help(did_you_mean(field, names()).or_else(listed))
}

pub fn check_field(
    definition: &Definition,
    position: usize,
    value: &Type,
    budget: &mut Budget,
) -> Result<(), Error> {
    let bound = &definition.bounds()[position];
    if misfit::fits(value, bound, budget)? {
        return Ok(());
    }
    let subject = format!("`{}.{}`", definition.name(), definition.shape().fields[position]);
    Err(misfit::error(ErrorKind::FieldType, &subject, value, bound))
}
