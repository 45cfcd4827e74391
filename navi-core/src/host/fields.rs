//! The methods of a type that can fail: its fields, and collections of it.

use crate::{
    base::{budget::Budget, limits::Limits},
    error::{
        Error, ErrorKind,
        field::{check_field, only_boxes, position, read_field},
    },
    types::{
        Type, algebra, brief,
        structs::{self, StructBox},
    },
};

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
        let mut change = |single: &StructBox| {
            let definition = single.definition();
            let position = position(definition.shape(), name)?;
            check_field(definition, position, &value, budget)?;
            let mut fields = single.named_fields(budget)?;
            fields[position] = value.clone();
            Ok::<_, Error>(Self::from_box(StructBox::checked(definition, fields)))
        };
        let result = match self.as_box() {
            Some(only) => change(only)?,
            None => {
                only_boxes(self, name)?;
                let changed: Vec<_> =
                    self.structs().boxes.iter().map(change).collect::<Result<_, _>>()?;
                algebra::union_all(&changed, budget)?
            }
        };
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

/// The error for a type that a typed binding cannot stand for.
pub fn require_within(ty: &Type, whole: &Type, name: &str) -> Result<(), Error> {
    if ty.is_subset_of(whole) {
        return Ok(());
    }
    let message = format!("expected `{name}`, found `{}`", brief(ty));
    Err(Error::new(ErrorKind::Value, message).with_types(ty, Some(whole)))
}
