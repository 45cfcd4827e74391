//! Defining structs, building their values and reading their fields.

use std::{borrow::Cow, sync::Arc};

use super::{Evaluated, Frame, Machine, NEVER, Slot, misfit};
use crate::{
    base::{id::unique_id, span::Span},
    check::trace::StepKind,
    error::{Error, ErrorKind},
    host::fields::{check_field, fieldless_part, read_field},
    program::code::{Code, Define, Instance, Op},
    types::{
        Repr, Type, brief,
        structs::{Definition, Fields, StructBox},
    },
};

/// The field of a type that is one box, which needs no union.
#[inline(always)]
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
        let at_hand = match of.op {
            Op::Argument(index) => {
                plain_field(&self.arguments[index as usize], name).map(Cow::Borrowed)
            }
            Op::Local(place) => {
                match &self.slots[frame.outwards(place.hops).base + place.index as usize] {
                    Slot::Ready(Cow::Borrowed(of)) => plain_field(of, name).map(Cow::Borrowed),
                    Slot::Ready(Cow::Owned(of)) => plain_field(of, name).cloned().map(Cow::Owned),
                    _ => None,
                }
            }
            _ => None,
        };
        if let Some(field) = at_hand {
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
        let first_spread =
            instance.spreads.first().map(|code| self.eval(code, frame)).transpose()?;
        let result = match first_spread.as_deref() {
            None => self.one_box(instance, whole, frame)?,
            Some(Type(Repr::Box(source)))
                if instance.spreads.len() == 1 && source.definition() == definition =>
            {
                self.one_box(instance, source, frame)?
            }
            Some(first_spread) => self.many_boxes(instance, whole, first_spread, frame)?,
        };
        if WATCHED {
            self.note(StepKind::Struct, definition.name(), [], &result, code.span, frame);
        }
        Ok(result)
    }

    /// The usual case: one box, with some fields replaced.
    #[inline(always)]
    fn one_box(
        &mut self,
        instance: &'a Instance,
        base: &StructBox,
        frame: &Frame<'a, '_>,
    ) -> Evaluated<'a> {
        let mut row = base.copy_fields();
        for (position, code) in &instance.fields {
            let Some(value) = self.field_value(base.definition(), *position, code, frame)? else {
                return Ok(NEVER);
            };
            row[*position] = value;
        }
        self.admit(Type::from_box(StructBox::checked(base.definition(), row)))
    }

    /// One row for each way to pick a box from every spread, so that fields stay related.
    #[inline(never)]
    fn many_boxes(
        &mut self,
        instance: &'a Instance,
        whole: &StructBox,
        first_spread: &Type,
        frame: &Frame<'a, '_>,
    ) -> Evaluated<'a> {
        let (definition, mut rows) = (whole.definition(), vec![whole.copy_fields()]);
        for (position, code) in instance.spreads.iter().enumerate() {
            let spread =
                if position == 0 { Cow::Borrowed(first_spread) } else { self.eval(code, frame)? };
            if let Err(error) = self.spread(instance, definition, &spread, &mut rows) {
                self.object(error.at(&frame.module.origin, code.span))?;
            }
        }
        if rows.is_empty() && !self.is_recovering() {
            return Ok(NEVER);
        }
        for (position, code) in &instance.fields {
            let Some(value) = self.field_value(definition, *position, code, frame)? else {
                return Ok(NEVER);
            };
            rows.iter_mut().for_each(|row| row[*position] = value.clone());
        }
        let build = |row| Cow::Owned(Type::from_box(StructBox::checked(definition, row)));
        let result = self.unite(&mut rows.into_iter().map(build).collect())?;
        self.admit(result.into_owned())
    }

    /// `None` if the struct is `never`. As in Navi 0.8, no later field is evaluated then.
    #[inline(always)]
    fn field_value(
        &mut self,
        definition: &Definition,
        position: usize,
        code: &'a Code,
        frame: &Frame<'a, '_>,
    ) -> Result<Option<Type>, Error> {
        let value = self.eval(code, frame)?.into_owned();
        if let Err(error) = check_field(definition, position, &value, &mut self.budget) {
            self.object(error.at(&frame.module.origin, code.span))?;
        }
        let ends = value.is_never() && !definition.is_collection() && !self.is_recovering();
        Ok((!ends).then_some(value))
    }

    fn spread(
        &mut self,
        instance: &Instance,
        definition: &Definition,
        spread: &Type,
        rows: &mut Vec<Fields>,
    ) -> Result<(), Error> {
        if let Some(part) = fieldless_part(spread) {
            let message = format!("`...` needs a struct, but this can be `{}`", brief(&part));
            return Err(Error::new(ErrorKind::Spread, message).with_types(spread, None));
        }
        for row in std::mem::take(rows) {
            for source in spread.structs().boxes {
                self.budget.spend(8 * row.len())?;
                let mut row = row.clone();
                self.take_fields(instance, definition, source, &mut row)?;
                rows.push(row);
            }
        }
        Ok(())
    }

    #[inline]
    fn take_fields(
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
