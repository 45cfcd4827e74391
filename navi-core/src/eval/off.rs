//! Inputs and slots that are off. Reading one is an error.
//!
//! A slot that is off keeps its position in the list. It holds a struct that no name stands for.

use std::sync::Arc;

use once_cell::sync::Lazy;

use super::{Machine, Outcome, values::ValueRef};
use crate::{
    base::id::unique_id,
    error::{Error, ErrorKind},
    program::node_code::Activity,
    types::{
        Type, algebra,
        recursion::is_knot,
        structs::{Definition, Shape, StructBox},
    },
    unknown::Value,
};

static OFF: Lazy<Type> = Lazy::new(|| {
    let shape =
        Shape { name: "off".into(), fields: Box::default(), spelling: None, is_local: false };
    Type::from_box(Some(Definition::new(unique_id(), Arc::new(shape), Box::default()).whole()))
});

fn has_off(set: &Type) -> bool {
    let is_off =
        |single: &StructBox| OFF.as_box().is_some_and(|it| it.definition() == single.definition());
    !is_knot(set)
        && set
            .structs()
            .boxes
            .iter()
            .any(|single| is_off(single) || single.fields().iter().any(has_off))
}

pub fn reads_off_slot() -> Error {
    Error::new(ErrorKind::Inactive, "this reads a slot that is off")
        .with_help("read only the slots whose condition holds")
}

impl<'a> Machine<'a> {
    /// Notes that an input is off, until it is lent.
    pub fn switch_off(&mut self, input: usize) {
        self.off_inputs.push(input);
    }

    /// What stands in the list for a slot that is off.
    pub fn off_slot(&mut self) -> Value {
        self.has_off_slots = true;
        OFF.clone().into()
    }

    pub(super) fn require_on(&self, input: usize, name: &str) -> Outcome {
        if self.off_inputs.contains(&input)
            || self.inputs.get(input).is_some_and(|it| it.activity == Activity::Off)
        {
            let error =
                Error::new(ErrorKind::Inactive, format!("`{name}` is read while it is off"));
            return Err(error.with_help("read it only where its condition holds"));
        }
        Ok(())
    }

    /// An item of a list, in the runs that do not fail for reading it.
    #[inline]
    pub(super) fn without_off(&mut self, item: ValueRef<'a>) -> Outcome<ValueRef<'a>> {
        if self.has_off_slots { self.take_off_out(item) } else { Ok(item) }
    }

    fn take_off_out(&mut self, item: ValueRef<'a>) -> Outcome<ValueRef<'a>> {
        let value = self.arena.get(item);
        if value.set.structs().except.is_some() || !OFF.is_subset_of(&value.set) {
            return Ok(item);
        }
        let rest = algebra::difference(&value.set, &OFF, &mut self.context.budget)?;
        if rest.is_never() {
            return Err(reads_off_slot());
        }
        let rest = self.context.restrict(value, rest)?;
        Ok(self.keep(rest))
    }

    /// The same for the value on top of the stack.
    #[inline]
    pub(super) fn leave_out_off(&mut self) -> Outcome {
        if self.has_off_slots {
            let item = self.pop();
            let item = self.take_off_out(item)?;
            self.stack.push(item);
        }
        Ok(())
    }

    /// Whether a value passes on a slot that is off, as in a copy of the whole list.
    pub fn holds_off_slot(&self, value: &Value) -> bool {
        self.has_off_slots && has_off(&value.set)
    }
}
