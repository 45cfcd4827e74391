//! Defining structs, building their values and reading their fields.

use std::{borrow::Cow, sync::Arc};

use smallvec::{SmallVec, smallvec};

use super::{Evaluated, Frame, Machine, NEVER, Slot, misfit};
use crate::{
    Error, ErrorKind, Type,
    instance::{check_field, fieldless_part, read_field},
    module::code::{Code, Define, Instance, Op},
    syntax::Span,
    trace::StepKind,
    types::{
        Repr, brief,
        structs::{Definition, Fields, StructBox, unique_id},
    },
};

/// The field of a type that is one box, which needs no union.
#[inline]
fn plain_field<'t>(of: &'t Type, name: &str) -> Option<&'t Type> {
    let Repr::Box(single) = &of.0 else { return None };
    let field = &single.fields()[single.definition().shape().position(name)?];
    (!matches!(field.0, Repr::Deferred(_))).then_some(field)
}

impl<'a, const WATCHED: bool> Machine<'a, WATCHED> {
    #[inline]
    pub(super) fn field(
        &mut self,
        of: &'a Code,
        (name, span): &(Box<str>, Span),
        frame: &Frame<'a, '_>,
    ) -> Evaluated<'a> {
        if let Op::Local(place) = of.op
            && let Slot::Ready(value) =
                &self.slots[frame.outwards(place.hops).base + place.index as usize]
            && let Some(field) = match value {
                Cow::Borrowed(of) => plain_field(of, name).map(Cow::Borrowed),
                Cow::Owned(of) => plain_field(of, name).cloned().map(Cow::Owned),
            }
        {
            return Ok(field);
        }
        self.computed_field(of, name, *span, frame)
    }

    #[inline(never)]
    fn computed_field(
        &mut self,
        of: &'a Code,
        name: &str,
        span: Span,
        frame: &Frame<'a, '_>,
    ) -> Evaluated<'a> {
        let of = self.eval(of, frame)?;
        if let Some(field) = plain_field(&of, name) {
            return Ok(Cow::Owned(field.clone()));
        }
        misfit::require_whole(&of)?;
        let field = read_field(&of, name, &mut self.budget)
            .map_err(|error| error.at(&frame.module.origin, span))?;
        self.admit(field)
    }

    #[inline(never)]
    pub(super) fn define(&mut self, define: &'a Define, frame: &Frame<'a, '_>) -> Evaluated<'a> {
        let (mut bounds, failures) = (Vec::with_capacity(define.bounds.len()), self.failures());
        for (code, field) in define.bounds.iter().zip(&define.shape.fields) {
            let before = self.failures();
            let bound = self.eval(code, frame)?.into_owned();
            if bound.is_never() && self.failures() == before {
                let name = &define.shape.name;
                let message =
                    format!("`{name}.{field}` is always `never`, so there can be no `{name}`");
                self.object(
                    Error::new(ErrorKind::FieldType, message).at(&frame.module.origin, code.span),
                )?;
            }
            bounds.push(bound);
        }
        if self.failures() > failures {
            return Ok(NEVER);
        }
        let with_id = |id| Definition::new(id, Arc::clone(&define.shape), bounds.as_slice().into());
        let definition =
            match define.first.as_ref().map(|first| first.get_or_init(|| with_id(define.id))) {
                None => with_id(define.id),
                Some(first) if Type::order_all(first.bounds(), &bounds).is_eq() => first.clone(),
                Some(_) => with_id(unique_id()),
            };
        self.admit(Type::from_box(Some(definition.whole())))
    }

    #[inline(never)]
    pub(super) fn instance(
        &mut self,
        instance: &'a Instance,
        code: &Code,
        frame: &Frame<'a, '_>,
    ) -> Evaluated<'a> {
        let whole = self.declared(&instance.whole, frame)?;
        let Repr::Box(whole) = &whole.0 else { return Ok(NEVER) };
        let definition = whole.definition();
        let origin = &frame.module.origin;
        // One row for each way to pick a box from every spread, so that fields stay related.
        let mut rows: SmallVec<[Fields; 1]> = smallvec![whole.fields().iter().cloned().collect()];
        for code in &instance.spreads {
            let spread = self.eval(code, frame)?;
            if let Err(error) = self.spread(instance, definition, &spread, &mut rows) {
                self.object(error.at(origin, code.span))?;
            }
        }
        for (position, code) in &instance.fields {
            // As in Navi 0.8, nothing after a `never` is evaluated. The checker goes on.
            if rows.is_empty() && !self.is_recovering() {
                break;
            }
            let value = self.eval(code, frame)?.into_owned();
            if let Err(error) = check_field(definition, *position, &value, &mut self.budget) {
                self.object(error.at(origin, code.span))?;
            }
            match &mut rows[..] {
                _ if value.is_never() && !definition.is_collection() => rows.clear(),
                [only] => only[*position] = value,
                rows => rows.iter_mut().for_each(|row| row[*position] = value.clone()),
            }
        }
        let build = |row| Type::from_box(StructBox::checked(definition, row));
        let result = match rows.pop() {
            Some(only) if rows.is_empty() => self.admit(build(only))?,
            last => self
                .unite(rows.into_iter().chain(last).map(|row| Cow::Owned(build(row))).collect())?,
        };
        if WATCHED {
            self.note(StepKind::Struct, definition.name(), [], &result, code.span, frame);
        }
        Ok(result)
    }

    fn spread(
        &mut self,
        instance: &Instance,
        definition: &Definition,
        spread: &Type,
        rows: &mut SmallVec<[Fields; 1]>,
    ) -> Result<(), Error> {
        if let (Repr::Box(source), [row]) = (&spread.0, &mut rows[..]) {
            return self.copy_fields(instance, definition, source, row);
        }
        if let Some(part) = fieldless_part(spread) {
            let message = format!("`...` needs a struct, but this can be `{}`", brief(&part));
            return Err(Error::new(ErrorKind::Spread, message).with_types(spread, None));
        }
        for row in std::mem::take(rows) {
            for source in spread.structs().boxes {
                self.budget.spend(8 * row.len())?;
                let mut row = row.clone();
                self.copy_fields(instance, definition, source, &mut row)?;
                rows.push(row);
            }
        }
        Ok(())
    }

    #[inline]
    fn copy_fields(
        &mut self,
        instance: &Instance,
        definition: &Definition,
        source: &StructBox,
        row: &mut Fields,
    ) -> Result<(), Error> {
        if source.definition() == definition {
            row.clone_from_slice(source.fields());
            return Ok(());
        }
        let mut shares_field = false;
        for (index, name) in source.definition().shape().fields.iter().enumerate() {
            self.budget.spend(1 + (row.len() + instance.fields.len()) / 8)?;
            let Some(position) = definition.shape().position(name) else { continue };
            shares_field = true;
            if instance.fields.iter().all(|given| given.0 != position) {
                row[position] = source.field(index, &mut self.budget)?;
                check_field(definition, position, &row[position], &mut self.budget).map_err(
                    |mut error| {
                        if error.kind() == ErrorKind::FieldType {
                            error.0.kind = ErrorKind::Spread;
                        }
                        error
                    },
                )?;
            }
        }
        if shares_field {
            return Ok(());
        }
        let message = format!(
            "`{}` has no field in common with `{}`",
            source.definition().name(),
            definition.name()
        );
        Err(Error::new(ErrorKind::Spread, message))
    }
}
