//! The smallest type that holds a value.

use std::sync::Arc;

use serde_core::Serialize;

use super::{
    Named, Value, Violation,
    capture::capture,
    reading::{Reading, keys, position, readings},
    validate::Validator,
    violation::Path,
};
use crate::{
    base::{budget::Budget, limits::Limits},
    error::{Error, ErrorKind},
    program::Module,
    types::{
        Type, algebra,
        structs::{self, Definition, StructBox},
    },
};

pub fn type_of<T: Serialize + ?Sized>(
    value: &T,
    scope: &Arc<Module>,
    limits: Limits,
) -> Result<Type, Error> {
    let value = capture(value, limits.type_depth, Some(&|name| scope.find(name).is_some()));
    let attempt = |keeps_order| {
        Typing { scope, budget: Budget::new(limits), keeps_order }.exact(
            &value,
            &Type::any(),
            Path::Root,
        )
    };
    match attempt(true) {
        Err(error) if error.kind() == ErrorKind::Limit => attempt(false),
        outcome => outcome,
    }
    .map_err(|error| error.under(&limits))
}

struct Typing<'a> {
    scope: &'a Arc<Module>,
    budget: Budget,
    /// A value that is too large for that gets lists without positions.
    keeps_order: bool,
}

fn error_at(path: Path<'_>, message: &str) -> Error {
    let place = if matches!(path, Path::Root) { String::new() } else { format!("at `{path}`: ") };
    Error::new(ErrorKind::Value, format!("{place}{message}"))
}

impl Typing<'_> {
    /// A value can stand for several things. It is taken for one that `declared` has, and where that
    /// is anything, for the namesake of its Rust type.
    fn exact(&mut self, value: &Value, declared: &Type, path: Path<'_>) -> Result<Type, Error> {
        if let Value::Hinted(name, inner) = value {
            let is_open =
                declared.structs().except.is_some() && declared.structs().boxes.is_empty();
            let hinted = if is_open {
                self.as_one_of(&self.namesakes(name), inner.bare(), path)?
            } else {
                None
            };
            return hinted.map_or_else(|| self.exact(inner, declared, path), Ok);
        }
        let boxes = declared.structs().boxes;
        let exact = match self.plain(value)? {
            Some(plain) if algebra::is_subset(&plain, declared, &mut self.budget)? => plain,
            plain => match self.as_one_of(boxes, value, path)?.or(plain) {
                Some(exact) => exact,
                None => self.compound(value, boxes, path)?,
            },
        };
        self.budget.admit(&exact)?;
        Ok(exact)
    }

    /// The struct of this name, or the variants of the enum.
    fn namesakes(&self, name: &str) -> Vec<StructBox> {
        let all = self.scope.value(name, self.budget.limits).unwrap_or_else(|_| Type::never());
        let is_own = |it: &&StructBox| it.definition().name().split("::").next() == Some(name);
        all.structs().boxes.iter().filter(is_own).cloned().collect()
    }

    fn plain(&self, value: &Value) -> Result<Option<Type>, Error> {
        Ok(Some(match value {
            Value::Null => self
                .scope
                .struct_definition("null", self.budget.limits)?
                .map_or_else(Type::null, |it| Type::from_box(Some(it.whole()))),
            Value::Bool(value) => Type::from(*value),
            Value::Number(value) => Type::from(*value),
            Value::Long(long) => long.0.clone(),
            Value::String(text) => Type::from(text.as_str()),
            _ => return Ok(None),
        }))
    }

    /// The value as one of these structs. A list stays a list if it can, but a map is a struct first.
    fn as_one_of(
        &mut self,
        boxes: &[StructBox],
        value: &Value,
        path: Path<'_>,
    ) -> Result<Option<Type>, Error> {
        let is_struct = |it: &&StructBox| !it.definition().is_collection();
        if !boxes.iter().any(|it| is_struct(&it)) {
            return Ok(None);
        }
        let (mut own, collections): (Vec<_>, Vec<_>) =
            boxes.iter().cloned().partition(|it| is_struct(&it));
        if matches!(value, Value::List(_)) {
            own.splice(0..0, collections);
        }
        match Validator::new(self.budget.limits).first_holding(&own, value)? {
            Some((single, Some(reading))) => self.instance(single, &reading, path).map(Some),
            _ => Ok(None),
        }
    }

    fn compound(
        &mut self,
        value: &Value,
        declared: &[StructBox],
        path: Path<'_>,
    ) -> Result<Type, Error> {
        let is_list = match value {
            Value::List(_) | Value::Map(_) => matches!(value, Value::List(_)),
            Value::Struct(named) => {
                let whole = self.definition(named, path)?.whole();
                if let Some(exact) = self.as_one_of(std::slice::from_ref(&whole), value, path)? {
                    return Ok(exact);
                }
                // Reading it once more says what is wrong.
                let reading = readings(whole.definition(), value).pop();
                let unwritten = || {
                    error_at(path, &format!("this is not how `{}` is written", named.navi_name()))
                };
                return self.instance(&whole, &reading.ok_or_else(unwritten)?, path);
            }
            _ => return Err(error_at(path, &format!("found {value}"))),
        };
        let is_own = |it: &&StructBox| {
            it.definition().is_collection() && it.definition().is_list() == is_list
        };
        let own: Vec<_> = declared.iter().filter(is_own).cloned().collect();
        let item =
            if own.is_empty() { Type::any() } else { structs::project(&own, 0, &mut self.budget)? };
        let types = value.entries().enumerate().map(|(index, (key, part))| {
            self.exact(
                part,
                &item,
                key.map_or(Path::Index(&path, index), |key| Path::Key(&path, key)),
            )
        });
        let types = types.collect::<Result<Vec<_>, _>>()?;
        if is_list && self.keeps_order {
            return Ok(structs::ordered(types.into_iter()));
        }
        let item = algebra::union_all(&types, &mut self.budget)?;
        Ok(if is_list { structs::list(item, types.len().into()) } else { structs::dict(item) })
    }

    fn definition(&self, named: &Named, path: Path<'_>) -> Result<Definition, Error> {
        let qualified = named.family.map(|family| format!("{family}::{}", named.name));
        for name in qualified.into_iter().chain([named.navi_name()]) {
            if let Some(definition) = self.scope.struct_definition(&name, self.budget.limits)? {
                return Ok(definition);
            }
        }
        Err(error_at(path, &format!("this scope has no struct named `{}`", named.navi_name())))
    }

    fn instance(
        &mut self,
        single: &StructBox,
        reading: &Reading<'_>,
        path: Path<'_>,
    ) -> Result<Type, Error> {
        let (shape, mut fields) = (single.definition().shape(), structs::Fields::new());
        let mut given = vec![None; shape.fields.len()];
        for (index, (key, part)) in reading.entries() {
            let position = position(shape, index, key).ok_or_else(|| {
                let name = key.map_or_else(|| index.to_string(), str::to_owned);
                error_at(path, &format!("`{}` has no field `{name}`", shape.name))
            })?;
            given[position] = Some(part);
        }
        for (position, (name, given)) in keys(shape).iter().zip(given).enumerate() {
            let (declared, path) =
                (single.field(position, &mut self.budget)?, Path::Key(&path, name));
            let field = self.exact(given.unwrap_or(&Value::Null), &declared, path)?;
            if !algebra::is_subset(&field, &declared, &mut self.budget)? {
                let violation = Violation::new(
                    path,
                    &declared,
                    given.map_or_else(|| "nothing".to_owned(), Value::to_string),
                );
                return Err(Error::new(ErrorKind::Value, violation.to_string())
                    .with_types(&field, Some(&declared)));
            }
            fields.push(field);
        }
        Ok(Type::from_box(StructBox::checked(single.definition(), fields)))
    }
}
