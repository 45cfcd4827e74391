//! Defining structs, building their values and reading their fields.

use std::sync::Arc;

use smallvec::SmallVec;

use super::{Machine, Outcome};
use crate::{
    base::{budget::Budget, id::unique_id},
    error::{
        Error, ErrorKind,
        field::{check_field, fieldless_part, read_field},
        misfit,
    },
    program::instruction::{Build, Define, Operand},
    types::{
        Type, algebra, brief,
        structs::{Definition, Fields, StructBox},
    },
    unknown::{About, Context, Term, Traits, Value},
};

impl Machine<'_> {
    pub(super) fn field(&mut self, operand: Operand, name: &str) -> Outcome {
        let of = self.take(operand);
        let of = self.arena.get(of);
        let boxes = of.set.as_one_struct().filter(|it| !it[0].definition().is_collection());
        let field = match boxes.and_then(|it| it[0].definition().shape().position(name)) {
            Some(position) => self.context.field_at(of, position)?,
            None => field_of_any(&mut self.context, of, name)?,
        };
        self.push(field);
        Ok(())
    }

    /// As in Navi 0.8, no later field is evaluated once the struct is `never`.
    pub(super) fn part(
        &mut self,
        operand: Operand,
        build: &Build,
        held: u32,
        skip: u32,
    ) -> Outcome {
        let mut part = self.take(operand);
        let (whole, value) = (self.arena.get(self.peek(build.whole)), self.arena.get(part));
        let field =
            (held as usize).checked_sub(1 + build.spreads).map(|at| build.positions[at] as usize);
        if let Some(definition) = whole.set.as_box().map(StructBox::definition) {
            let is_void =
                value.set.is_never() && value.is_exact() && !self.frame.observed_as.is_checked;
            if is_void && (field.is_none() || !definition.is_collection()) {
                self.discard(held as usize - 1);
                self.frame.pc += skip;
            } else if let Some(field) = field
                && !algebra::is_subset(
                    &value.set,
                    &definition.bounds()[field],
                    &mut self.context.budget,
                )?
            {
                let tighter = self.context.tighten(value.clone())?;
                check_field(definition, field, &tighter.set, &mut self.context.budget)?;
                part = self.keep(tighter);
            }
        }
        self.stack.push(part);
        Ok(())
    }

    pub(super) fn build(&mut self, build: &Build) -> Outcome {
        let (whole, count) =
            (self.arena.get(self.peek(build.whole)), build.spreads + build.positions.len());
        let parts = &self.stack[self.stack.len() - count..];
        let at_part = |error, position| self.frame.at_part(error, position);
        let value = built(&mut self.context, whole, build, &self.arena.get_all(parts), &at_part)?;
        self.replace(count, value);
        Ok(())
    }

    pub(super) fn define(&mut self, define: &Define) -> Outcome {
        let (count, name) = (define.shape.fields.len(), &define.shape.name);
        let mut traits =
            Value::traits_from(self.arena.get_all(self.last(count))).without(Traits::SINGLE);
        for (position, field) in define.shape.fields.iter().enumerate() {
            let bound = self.arena.get(self.last(count)[position]);
            if bound.set.is_never() && bound.is_exact() {
                let message =
                    format!("`{name}.{field}` is always `never`, so there can be no `{name}`");
                self.object(
                    self.frame.at_part(Error::new(ErrorKind::FieldType, message), position),
                )?;
                traits = Traits::SPOILED;
            }
        }
        if traits.has(Traits::SPOILED) {
            self.replace(count, Value::missing(Traits::SPOILED));
            return Ok(());
        }
        let bounds: Box<[Type]> =
            self.last(count).iter().map(|&it| self.arena.get(it).set.clone()).collect();
        let with_id = |id| Definition::new(id, Arc::clone(&define.shape), bounds.clone());
        let definition =
            match define.first.as_ref().map(|first| first.get_or_init(|| with_id(define.id))) {
                None => with_id(define.id),
                Some(first) if Type::order_all(first.bounds(), &bounds).is_eq() => first.clone(),
                Some(_) => with_id(unique_id()),
            };
        let whole = Type::from_box(Some(definition.whole()));
        self.context.budget.admit(&whole)?;
        // What a definition declares is the struct, unless that differs from run to run.
        let whole = if traits.has(Traits::VARIES) {
            self.context.within(whole, traits)
        } else {
            whole.into()
        };
        self.replace(count, whole);
        Ok(())
    }
}

/// A value of the struct `whole`. `at_part` says in which of the parts an error lies.
fn built(
    context: &mut Context,
    whole: &Value,
    build: &Build,
    parts: &[&Value],
    at_part: &dyn Fn(Error, usize) -> Error,
) -> Outcome<Value> {
    let (budget, (spreads, given)) = (&mut context.budget, parts.split_at(build.spreads));
    budget.spend(1)?;
    let own = whole.set.as_box();
    let base = match spreads {
        [] => own,
        [only] => {
            only.set.as_box().filter(|it| Some(it.definition()) == own.map(StructBox::definition))
        }
        _ => None,
    };
    let fill = |definition, row: &[Type]| {
        let mut fields = SmallVec::<[&Type; 8]>::new();
        row.iter().for_each(|field| fields.push(field));
        for (&position, value) in build.positions.iter().zip(given) {
            fields[position as usize] = &value.set;
        }
        Type::from_box(StructBox::with_copies(definition, &fields))
    };
    let set = match (base, own) {
        (Some(base), _) if base.positions().is_none() => fill(base.definition(), base.fields()),
        (_, Some(own)) => {
            // One row for each way to pick a box from every spread, so that fields stay related.
            let mut rows = vec![own.copy_fields()];
            for (position, spread) in spreads.iter().enumerate() {
                rows = spread_over(rows, own.definition(), build, &spread.set, budget)
                    .map_err(|error| at_part(error, position))?;
            }
            let boxes: Vec<_> = rows.iter().map(|row| fill(own.definition(), row)).collect();
            algebra::union_all(&boxes, budget)?
        }
        (_, None) => Type::never(),
    };
    budget.admit(&set)?;
    if whole.is_exact() && parts.iter().all(|it| it.is_exact()) {
        return Ok(set.into());
    }
    with_terms(context, set, whole, build, parts)
}

fn field_of_any(context: &mut Context, of: &Value, name: &str) -> Outcome<Value> {
    misfit::require_whole(&of.set)?;
    let set = read_field(&of.set, name, &mut context.budget).or_else(|_| {
        let tighter = context.tighten(of.clone())?;
        read_field(&tighter.set, name, &mut context.budget)
    })?;
    context.budget.admit(&set)?;
    Ok(context.field(of, common_position(&of.set, name), set))
}

fn common_position(of: &Type, name: &str) -> Option<usize> {
    let mut positions =
        of.structs().groups().map(|group| group[0].definition().shape().position(name));
    positions.next()?.filter(|&first| positions.all(|it| it == Some(first)))
}

/// The struct `set`, with what is known of the parts that it was built from.
fn with_terms(
    context: &mut Context,
    set: Type,
    whole: &Value,
    build: &Build,
    parts: &[&Value],
) -> Outcome<Value> {
    let (spreads, given) = parts.split_at(build.spreads);
    let traits = Value::traits_from(parts.iter().copied().chain([whole]));
    let Some(definition) = whole.set.as_box().map(StructBox::definition) else {
        return Ok(context.within(set, traits));
    };
    let are_others_exact = whole.is_exact() && spreads.iter().all(|it| it.is_exact());
    let mut fields = SmallVec::with_capacity(definition.bounds().len());
    for position in 0..definition.bounds().len() {
        fields.push(match build.positions.iter().rposition(|&it| it as usize == position) {
            Some(at) => given[at].about.clone(),
            None if are_others_exact => About::EXACT,
            None => left_out(context, whole, spreads, (definition, position))?
                .unwrap_or(About { traits: traits.inherited(), term: Term::None }),
        });
    }
    Ok(context.compose(set, fields, traits))
}

/// What is known of a field that is not given, from the last spread that has it or else from `whole`.
fn left_out(
    context: &mut Context,
    whole: &Value,
    spreads: &[&Value],
    (definition, position): (&Definition, usize),
) -> Outcome<Option<About>> {
    let position_in = |single: &StructBox| match single.definition() == definition {
        true => Some(position),
        false => single.definition().shape().position(&definition.shape().fields[position]),
    };
    let has_field = |it: &&Value| it.set.structs().boxes.iter().any(|it| position_in(it).is_some());
    let source = spreads.iter().copied().rfind(has_field).unwrap_or(whole);
    Ok(match source.set.as_one_struct().and_then(|boxes| position_in(&boxes[0])) {
        _ if spreads.iter().all(|it| it.is_exact()) && source.is_exact() => Some(About::EXACT),
        Some(at) => Some(context.field_at(source, at)?.about),
        None => None,
    })
}

fn spread_over(
    rows: Vec<Fields>,
    definition: &Definition,
    build: &Build,
    spread: &Type,
    budget: &mut Budget,
) -> Outcome<Vec<Fields>> {
    if let Some(part) = fieldless_part(spread) {
        let message = format!("`...` needs a struct, but this can be `{}`", brief(&part));
        return Err(Error::new(ErrorKind::Spread, message).with_types(spread, None));
    }
    let mut longer = Vec::new();
    for row in rows {
        for source in spread.structs().boxes {
            budget.spend(8 * row.len())?;
            longer.push(match source.definition() == definition {
                true => source.named_fields(budget)?,
                false => with_fields_of(row.clone(), definition, build, source, budget)?,
            });
        }
    }
    Ok(longer)
}

/// Takes the fields that another struct shares by name.
fn with_fields_of(
    mut row: Fields,
    definition: &Definition,
    build: &Build,
    source: &StructBox,
    budget: &mut Budget,
) -> Outcome<Fields> {
    let mut shares_field = false;
    for (index, name) in source.definition().shape().fields.iter().enumerate() {
        budget.spend(1 + (row.len() + build.positions.len()) / 8)?;
        let Some(position) = definition.shape().position(name) else { continue };
        shares_field = true;
        if !build.positions.contains(&(position as u32)) {
            row[position] = source.field(index, budget)?;
            check_field(definition, position, &row[position], budget).map_err(|mut error| {
                if error.kind() == ErrorKind::FieldType {
                    error.0.kind = ErrorKind::Spread;
                }
                error
            })?;
        }
    }
    if shares_field {
        return Ok(row);
    }
    let message = format!(
        "`{}` has no field in common with `{}`",
        source.definition().name(),
        definition.name()
    );
    Err(Error::new(ErrorKind::Spread, message))
}
