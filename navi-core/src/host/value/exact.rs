//! The smallest type that holds a value.

use std::sync::Arc;

use serde::Serialize;

use super::{Named, Path, Value, capture::capture, validate::violations};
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
    let value = capture(value, limits.type_depth);
    let attempt = |keeps_order| {
        Typing { scope, budget: Budget::new(limits), keeps_order }.exact(&value, None, Path::Root)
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
    /// Inside a struct, `declared` tells whether a map stands for a struct or a dictionary.
    fn exact(
        &mut self,
        value: &Value,
        declared: Option<&Type>,
        path: Path<'_>,
    ) -> Result<Type, Error> {
        let boxes = declared.map_or(&[][..], |declared| declared.structs().boxes);
        let limits = self.budget.limits;
        let holds = |single: &&StructBox| {
            violations(&Type::from_box(Some((*single).clone())), value, limits).is_empty()
        };
        let exact = match value {
            Value::Null => self
                .scope
                .struct_definition("null", limits)?
                .map_or_else(Type::null, |it| Type::from_box(Some(it.whole()))),
            Value::Bool(value) => Type::from(*value),
            Value::Number(value) => Type::from(*value),
            Value::String(text) => Type::from(text.as_str()),
            Value::Unfit(reason) => return Err(error_at(path, &format!("found {reason}"))),
            Value::List(items) => {
                let parts =
                    items.iter().enumerate().map(|(index, item)| (item, Path::Index(&path, index)));
                let types = self.items(parts, boxes, "List")?;
                match self.keeps_order {
                    true => structs::ordered(types.into_iter()),
                    false => structs::list(
                        algebra::union_all(&types, &mut self.budget)?,
                        items.len().into(),
                    ),
                }
            }
            Value::Map(entries) => {
                let has_keys = |it: &&StructBox| {
                    entries.iter().all(|entry| it.definition().shape().position(&entry.0).is_some())
                };
                match boxes
                    .iter()
                    .filter(|it| !it.definition().is_collection())
                    .filter(has_keys)
                    .find(holds)
                {
                    Some(single) => {
                        let fields = entries.iter().map(|(key, value)| (Some(key.as_str()), value));
                        self.instance(single.definition(), &fields.collect::<Vec<_>>(), path)?
                    }
                    None => {
                        let parts =
                            entries.iter().map(|(key, value)| (value, Path::Key(&path, key)));
                        let types = self.items(parts, boxes, "Dict")?;
                        structs::dict(algebra::union_all(&types, &mut self.budget)?)
                    }
                }
            }
            Value::Struct(named) => {
                let fields: Vec<_> =
                    named.fields.iter().map(|(name, value)| (*name, value)).collect();
                self.instance(&self.definition(named, path)?, &fields, path)?
            }
        };
        self.budget.admit(&exact)?;
        Ok(exact)
    }

    fn items<'v>(
        &mut self,
        parts: impl Iterator<Item = (&'v Value, Path<'v>)>,
        declared: &[StructBox],
        collection: &str,
    ) -> Result<Vec<Type>, Error> {
        let is_own = |it: &&StructBox| {
            it.definition().is_collection() && it.definition().name() == collection
        };
        let own: Vec<_> = declared.iter().filter(is_own).cloned().collect();
        let item = structs::project(&own, 0, &mut self.budget)?;
        parts.map(|(part, path)| self.exact(part, Some(&item), path)).collect()
    }

    fn definition(&self, named: &Named, path: Path<'_>) -> Result<Definition, Error> {
        for name in named.navi_names() {
            if let Some(definition) = self.scope.struct_definition(&name, self.budget.limits)? {
                return Ok(definition);
            }
        }
        let name = named.navi_names().next().unwrap_or_default();
        Err(error_at(path, &format!("this scope has no struct named `{name}`")))
    }

    fn instance(
        &mut self,
        definition: &Definition,
        given: &[(Option<&str>, &Value)],
        path: Path<'_>,
    ) -> Result<Type, Error> {
        let (shape, whole) = (definition.shape(), definition.whole());
        let is_unknown = |(index, entry): &(usize, &(Option<&str>, _))| {
            entry.0.map_or(*index >= shape.fields.len(), |name| shape.position(name).is_none())
        };
        if let Some((index, (name, _))) = given.iter().enumerate().find(is_unknown) {
            let name = name.map_or_else(|| index.to_string(), str::to_owned);
            return Err(error_at(path, &format!("`{}` has no field `{name}`", shape.name)));
        }
        let mut fields = structs::Fields::new();
        for (position, name) in shape.fields.iter().enumerate() {
            let entry = given
                .iter()
                .enumerate()
                .find(|(index, it)| it.0.map_or(*index == position, |it| it == &**name));
            let (value, path) =
                (entry.map_or(&Value::Null, |entry| entry.1.1), Path::Key(&path, name));
            let declared = whole.field(position, &mut self.budget)?;
            let field = self.exact(value, Some(&declared), path)?;
            if !algebra::is_subset(&field, &declared, &mut self.budget)? {
                let found = entry.map_or_else(|| "nothing".to_owned(), |_| value.to_string());
                let violation = super::Violation::new(path, &declared, found);
                return Err(Error::new(ErrorKind::Value, violation.to_string())
                    .with_types(&field, Some(&declared)));
            }
            fields.push(field);
        }
        Ok(Type::from_box(StructBox::checked(definition, fields)))
    }
}
