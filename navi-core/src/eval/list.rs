//! Making, indexing and going through lists.

use smallvec::SmallVec;

use super::{Machine, Outcome};
use crate::{
    error::{Error, ErrorKind, misfit},
    program::instruction::{Operand, Wildcard},
    types::{
        Type, algebra, brief,
        structs::{self, BUILTINS, FIRST_POSITION},
    },
    unknown::{Piece, Traits, Value, Visit},
};

/// A `for` that is under way.
pub struct Loop {
    visit: Visit,
    /// The height of the stack without the results.
    floor: usize,
    /// The number of callers of the frame that it runs in.
    pub level: usize,
}

impl Machine<'_> {
    /// The value, if it holds only lists. `subject` is what needs them.
    #[inline]
    fn lists(&mut self, value: Value, subject: &str, kind: ErrorKind) -> Outcome<Value> {
        if value.set.as_box().is_some_and(|it| it.definition().is_list()) && !value.set.is_untied()
        {
            return Ok(value);
        }
        self.lists_of_any(value, subject, kind)
    }

    fn lists_of_any(&mut self, mut value: Value, subject: &str, kind: ErrorKind) -> Outcome<Value> {
        misfit::require_whole(&value.set)?;
        let all = Value::from(Type::from_box(Some(BUILTINS.list.whole())));
        if super::fits(&mut self.context, &mut value, &all)? {
            return Ok(value);
        }
        let others = algebra::difference(&value.set, &all.set, &mut self.context.budget)?;
        let verb = if others.is(&value.set) { "is" } else { "can be" };
        let message = format!("{subject} needs a list, but this {verb} `{}`", brief(&others));
        Err(Error::new(kind, message).with_types(&value.set, Some(&all.set)))
    }

    pub(super) fn list(&mut self, count: usize, spreads: &[u32]) -> Outcome {
        let floor = self.stack.values.len() - count;
        for position in spreads.iter().map(|&it| it as usize) {
            let list = self.stack.values[floor + position].clone();
            self.stack.values[floor + position] = self
                .lists(list, "`...`", ErrorKind::Spread)
                .map_err(|error| self.frame.at_part(error, position))?;
        }
        let items = self.stack.last(count);
        let list = if spreads.is_empty() {
            self.context.list_of(items)?
        } else {
            let mut pieces: SmallVec<[_; 8]> = items.iter().map(Piece::Item).collect();
            for position in spreads.iter().map(|&it| it as usize) {
                pieces[position] = Piece::Spread(&items[position]);
            }
            self.context.join(&pieces, true)?
        };
        self.stack.replace(count, list);
        Ok(())
    }

    pub(super) fn index(&mut self, list: Operand, index: Operand) -> Outcome {
        self.context.budget.spend(1)?;
        let (mut index, list) = (self.take(index), self.take(list));
        let list = self
            .lists(list, "indexing", ErrorKind::FieldAccess)
            .map_err(|error| self.frame.at_part(error, 0))?;
        if !super::fits(&mut self.context, &mut index, &BUILTINS.int.clone().into())? {
            let error =
                misfit::error(ErrorKind::ArgumentType, "an index", &index.set, &BUILTINS.int);
            return Err(self.frame.at_part(error, 1));
        }
        let item = self.context.index(&list, &index)?;
        self.stack.push(item);
        Ok(())
    }

    pub(super) fn wildcard(&mut self, place: &Wildcard) -> Outcome {
        let (whole, budget) = (self.stack.read(&self.frame, place.whole), &mut self.context.budget);
        let mut declared = structs::project(whole.set.structs().boxes, place.field, budget)?;
        for &position in &place.path {
            let lists = declared.structs().boxes_of(&BUILTINS.list).unwrap_or_default();
            let has_position = |it: &&structs::StructBox| {
                it.positions().zip(position).is_none_or(|(items, at)| at < items.len())
            };
            let lists: Vec<_> = lists.iter().filter(has_position).cloned().collect();
            declared =
                structs::project(&lists, position.map_or(0, |at| FIRST_POSITION + at), budget)?;
        }
        // If the field has no such place, its check says so.
        let item = if declared.is_never() { Type::any() } else { declared };
        self.stack
            .push(if place.is_list { structs::list(item, Type::uint()) } else { item }.into());
        Ok(())
    }

    pub(super) fn start_each(&mut self, items: Operand) -> Outcome {
        let items = self.take(items);
        let items = self
            .lists(items, "`for`", ErrorKind::ArgumentType)
            .or_else(|error| self.object(error).map(|()| Value::missing(Traits::SPOILED)))?;
        let (floor, level) = (self.stack.values.len(), self.callers.len());
        self.loops.push(Loop { visit: self.context.visit(&items)?, floor, level });
        Ok(())
    }

    /// The slots after the item's are the body's, and start afresh.
    pub(super) fn next_item(&mut self, slot: u32, slots_end: u32, skip: u32) -> Outcome {
        let Some(item) = self.loops.last_mut().and_then(|it| it.visit.next()) else {
            self.frame.pc += skip;
            return Ok(());
        };
        *self.slot_mut(slot) = item;
        (slot + 1..slots_end)
            .for_each(|slot| *self.slot_mut(slot) = Value::missing(Traits::PENDING));
        Ok(self.context.budget.spend(1 + (slots_end - slot) as usize / 8)?)
    }

    pub(super) fn collect(&mut self, is_filtered: bool) -> Outcome {
        let Some(Loop { visit, floor, .. }) = self.loops.pop() else { return Ok(()) };
        let count = self.stack.values.len() - floor;
        let list = self.context.collect(visit, self.stack.last(count), is_filtered)?;
        self.stack.replace(count, list);
        Ok(())
    }
}
