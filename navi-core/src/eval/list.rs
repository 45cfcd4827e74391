//! Making, indexing and going through lists.

use super::{
    Machine, Outcome, ValueRef,
    declared::{INT, LISTS},
};
use crate::{
    error::{Error, ErrorKind, misfit},
    program::instruction::{Operand, Wildcard},
    types::{
        Type, algebra, brief,
        structs::{self, BUILTINS, FIRST_POSITION},
    },
    unknown::{Piece, Visit},
};

/// A `for` that is under way.
pub struct Loop {
    visit: Visit,
    /// The height of the stack without the results.
    floor: usize,
    /// The number of callers of the frame that it runs in.
    pub level: usize,
}

impl<'a> Machine<'a> {
    /// The value, if it holds only lists. `subject` is what needs them.
    fn lists(
        &mut self,
        mut value: ValueRef<'a>,
        subject: &str,
        kind: ErrorKind,
    ) -> Outcome<ValueRef<'a>> {
        misfit::require_whole(&self.arena.get(value).set)?;
        if self.fits(&mut value, ValueRef::Borrowed(&LISTS))? {
            return Ok(value);
        }
        let found = &self.arena.get(value).set;
        let others = algebra::difference(found, &LISTS.set, &mut self.context.budget)?;
        let verb = if others.is(found) { "is" } else { "can be" };
        let message = format!("{subject} needs a list, but this {verb} `{}`", brief(&others));
        Err(Error::new(kind, message).with_types(found, Some(&LISTS.set)))
    }

    pub(super) fn list(&mut self, count: usize, spreads: &[u32]) -> Outcome {
        let floor = self.stack.len() - count;
        for position in spreads.iter().map(|&it| it as usize) {
            self.stack[floor + position] = self
                .lists(self.stack[floor + position], "`...`", ErrorKind::Spread)
                .map_err(|error| self.frame.at_part(error, position))?;
        }
        let items = self.arena.get_all(&self.stack[floor..]);
        let list = if spreads.is_empty() {
            self.context.list_of(&items)?
        } else {
            let mut pieces: Vec<_> = items.iter().map(|item| Piece::Item(item)).collect();
            for position in spreads.iter().map(|&it| it as usize) {
                pieces[position] = Piece::Spread(items[position]);
            }
            self.context.join(&pieces, true)?
        };
        drop(items);
        self.replace(count, list);
        Ok(())
    }

    pub(super) fn index(&mut self, list: Operand, index: Operand) -> Outcome {
        self.context.budget.spend(1)?;
        let [list, mut index] = self.take_pair(list, index);
        let list = self
            .lists(list, "indexing", ErrorKind::FieldAccess)
            .map_err(|error| self.frame.at_part(error, 0))?;
        if !self.fits(&mut index, ValueRef::Borrowed(&INT))? {
            let found = &self.arena.get(index).set;
            let error = misfit::error(ErrorKind::ArgumentType, "an index", found, &INT.set);
            return Err(self.frame.at_part(error, 1));
        }
        let item = self.context.index(self.arena.get(list), self.arena.get(index))?;
        self.push(item);
        self.leave_out_off()
    }

    pub(super) fn wildcard(&mut self, place: &Wildcard) -> Outcome {
        let (whole, budget) = (self.arena.get(self.peek(place.whole)), &mut self.context.budget);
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
        self.push(if place.is_list { structs::list(item, Type::uint()) } else { item }.into());
        Ok(())
    }

    pub(super) fn start_each(&mut self, items: Operand) -> Outcome {
        let items = self.take(items);
        let items = self
            .lists(items, "`for`", ErrorKind::ArgumentType)
            .or_else(|error| self.object(error).map(|()| ValueRef::SPOILED))?;
        let (floor, level) = (self.stack.len(), self.callers.len());
        self.loops.push(Loop { visit: self.context.visit(self.arena.get(items))?, floor, level });
        Ok(())
    }

    /// The slots after the item's are the body's, and start afresh.
    pub(super) fn next_item(&mut self, slot: u32, slots_end: u32, skip: u32) -> Outcome {
        let Some(item) = self.loops.last_mut().and_then(|it| it.visit.next()) else {
            self.frame.pc += skip;
            return Ok(());
        };
        let item = self.keep(item);
        *self.slot_mut(slot) = self.without_off(item)?;
        (slot + 1..slots_end).for_each(|slot| *self.slot_mut(slot) = ValueRef::Pending);
        self.free_unused_values();
        Ok(self.context.budget.spend(1 + (slots_end - slot) as usize / 8)?)
    }

    pub(super) fn collect(&mut self, is_filtered: bool) -> Outcome {
        let Some(Loop { visit, floor, .. }) = self.loops.pop() else { return Ok(()) };
        let list =
            self.context.collect(visit, &self.arena.get_all(&self.stack[floor..]), is_filtered)?;
        self.replace(self.stack.len() - floor, list);
        Ok(())
    }
}
