//! Reading and setting the fields of a type, with the errors that go with it.

use crate::{
    base::{budget::Budget, limits::Limits, suggest::did_you_mean},
    error::{Error, ErrorKind, misfit},
    types::{
        Type, algebra, brief,
        structs::{self, Definition, Shape, StructBox},
    },
};

const PICK_OUT: &str = "pick out the struct first, with `match` or `&`";

impl Type {
    /// The values that a field has across this type.
    ///
    /// ```
    /// let scope = navi::Scope::standard().load("struct Image { width: uint, height: uint }")?;
    /// let image = scope.eval("Image { width: 1 } | Image { width: 5, height: 5 }")?;
    /// assert_eq!(image.field("width")?.to_string(), "1 | 5");
    /// # Ok::<(), navi::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If some value of the type has no such field.
    pub fn field(&self, name: &str) -> Result<Self, Error> {
        read_field(self, name, &mut Budget::new(Limits::default()))
    }

    /// This type with one field set to `value`, like `Image { ...self, name: value }` in Navi.
    ///
    /// # Errors
    ///
    /// If some value of the type has no such field, or `value` is outside the field's declared type.
    pub fn with_field(&self, name: &str, value: impl Into<Self>) -> Result<Self, Error> {
        let (value, budget) = (value.into(), &mut Budget::new(Limits::default()));
        only_boxes(self, name)?;
        let mut changed = Vec::new();
        for single in self.structs().boxes {
            let definition = single.definition();
            let position = position(definition.shape(), name)?;
            check_field(definition, position, &value, budget)?;
            let mut fields = single.copy_fields();
            fields[position] = value.clone();
            changed.push(Self::from_box(StructBox::checked(definition, fields)));
        }
        let result = algebra::union_all(&changed, budget)?;
        budget.admit(&result)?;
        Ok(result)
    }

    /// The lists of any length whose items all lie in `item`.
    ///
    /// # Errors
    ///
    /// If the result is nested more deeply than the default [`Limits`] allow.
    pub fn list(item: impl Into<Self>) -> Result<Self, Error> {
        admitted(structs::list(item.into(), Self::uint()))
    }

    /// The dictionaries with string keys whose values all lie in `value`.
    ///
    /// # Errors
    ///
    /// As for [`list`](Self::list).
    pub fn dict(value: impl Into<Self>) -> Result<Self, Error> {
        admitted(structs::dict(value.into()))
    }
}

fn admitted(ty: Type) -> Result<Type, Error> {
    Budget::new(Limits::default()).admit(&ty)?;
    Ok(ty)
}

pub(crate) fn read_field(of: &Type, name: &str, budget: &mut Budget) -> Result<Type, Error> {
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
pub(crate) fn fieldless_part(ty: &Type) -> Option<Type> {
    if ty.structs().except.is_some() {
        return Some(ty.clone());
    }
    let has_primitives = ty.has_numbers() || !ty.strings().is_empty();
    has_primitives.then(|| ty & (Type::number() | Type::string()))
}

fn only_boxes(ty: &Type, field: &str) -> Result<(), Error> {
    let Some(part) = fieldless_part(ty) else { return Ok(()) };
    let (verb, help) = match ty.structs() {
        structs if structs.is_empty() => ("is", None),
        _ => ("can be", Some(PICK_OUT.to_owned())),
    };
    let message = format!("cannot read the field `{field}`: the value {verb} `{}`", brief(&part));
    Err(Error::new(ErrorKind::FieldAccess, message).with_optional_help(help).with_types(ty, None))
}

fn position(shape: &Shape, field: &str) -> Result<usize, Error> {
    shape.position(field).ok_or_else(|| {
        let mut error = unknown_field(shape, field);
        error.0.kind = ErrorKind::FieldAccess;
        error
    })
}

#[cold]
pub(crate) fn unknown_field(shape: &Shape, field: &str) -> Error {
    let names = || shape.fields.iter().take(32).map(|name| &**name);
    let listed = || {
        let names: Vec<_> = names().map(|name| format!("`{name}`")).collect();
        (!names.is_empty()).then(|| format!("it has {}", names.join(", ")))
    };
    Error::new(ErrorKind::UnknownField, format!("`{}` has no field `{field}`", shape.name))
        .with_optional_help(did_you_mean(field, names()).or_else(listed))
}

#[inline]
pub(crate) fn check_field(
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

/// The error for a type that a typed binding cannot stand for.
pub fn require_within(ty: &Type, whole: &Type, name: &str) -> Result<(), Error> {
    if ty.is_subset_of(whole) {
        return Ok(());
    }
    let message = format!("expected `{name}`, found `{}`", brief(ty));
    Err(Error::new(ErrorKind::Value, message).with_types(ty, Some(whole)))
}
