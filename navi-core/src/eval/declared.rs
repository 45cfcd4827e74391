//! Holds values to their declared types.

use once_cell::sync::Lazy;

use super::{Machine, Outcome, ValueRef};
use crate::{
    base::budget::Metered,
    error::{ErrorKind, misfit},
    types::{Type, algebra, structs::BUILTINS},
    unknown::{Traits, Value},
};

/// What the language itself asks of a condition, an index and a list.
pub static BOOL: Lazy<Value> = Lazy::new(|| BUILTINS.bool.clone().into());
pub static INT: Lazy<Value> = Lazy::new(|| Type::int().into());
pub static LISTS: Lazy<Value> = Lazy::new(|| Type::from_box(Some(BUILTINS.list.whole())).into());

impl<'a> Machine<'a> {
    /// Whether a value's set lies within a declared type's. The facts may tighten it for that.
    #[inline(always)]
    pub(super) fn fits(
        &mut self,
        value: &mut ValueRef<'a>,
        declared: ValueRef<'_>,
    ) -> Metered<bool> {
        let is_plain =
            algebra::is_plainly_subset(&self.arena.get(*value).set, &self.arena.get(declared).set);
        Ok(is_plain || self.fits_on_a_closer_look(value, declared)?)
    }

    fn fits_on_a_closer_look(
        &mut self,
        value: &mut ValueRef<'a>,
        declared: ValueRef<'_>,
    ) -> Metered<bool> {
        if self.lies_within(*value, declared)? {
            return Ok(true);
        }
        *value = self.tighten(*value)?;
        self.lies_within(*value, declared)
    }

    fn lies_within(&mut self, value: ValueRef<'_>, declared: ValueRef<'_>) -> Metered<bool> {
        let (value, declared) = (self.arena.get(value), self.arena.get(declared));
        Ok(misfit::fits(&value.set, &declared.set, &mut self.context.budget)?
            || declared.has(Traits::SPOILED))
    }

    /// The value, if it [`fits`](Self::fits). `subject` is what a message calls it.
    pub(super) fn require(
        &mut self,
        mut value: ValueRef<'a>,
        declared: ValueRef<'a>,
        kind: ErrorKind,
        subject: &dyn Fn() -> String,
    ) -> Outcome<ValueRef<'a>> {
        if !self.fits(&mut value, declared)? {
            let (found, expected) = (self.arena.get(value), self.arena.get(declared));
            return Err(misfit::error(kind, &subject(), &found.set, &expected.set));
        }
        if self.frame.observed_as.is_checked {
            self.doubt_unless_covered(value, declared, subject)?;
        }
        Ok(value)
    }
}
