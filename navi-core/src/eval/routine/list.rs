//! Making, indexing and going through lists.
//!
//! A *row* is the items of one fixed list that has not been made, and often need not be.

use smallvec::SmallVec;

use super::{Frame, Held, Operands, Run};
use crate::{
    program::{
        native::Role,
        routine::{Each, Op},
    },
    types::{
        Repr, Type, number,
        structs::{self, BUILTINS, FIRST_POSITION, StructBox},
    },
    unknown::{Piece, Value},
};

/// A longer list is no row.
const LONGEST_ROW: usize = 64;

/// The items of a value that is one fixed list.
#[inline]
fn items_of(list: Held<'_>) -> Option<&[Type]> {
    let set = list.stored().filter(|it| list.is_exact() && it.is_single())?;
    let items = set.as_box()?.positions().filter(|it| it.len() <= LONGEST_ROW)?;
    items.iter().all(|it| !matches!(it.0, Repr::Deferred(_))).then_some(items)
}

/// Whether a value holds only lists.
fn is_lists(held: Held<'_>) -> bool {
    let lists = held.stored().filter(|set| !set.is_untied()).and_then(Type::as_one_struct);
    lists.is_some_and(|it| it[0].definition().is_list())
}

impl<'v> Run<'_, 'v> {
    /// Adds the items of a list to `row`, or if it is no row, gives it.
    pub(super) fn row(
        &mut self,
        op: &'v Op,
        frame: &Frame<'_, 'v>,
        row: &mut Operands<'v>,
    ) -> Option<Option<Held<'v>>> {
        let list = match op {
            Op::List(pieces) => return self.pieces(pieces, frame, row),
            Op::Each(each) => return self.results(each, frame, row),
            Op::Standard(it) if it.0.native.role == Role::Count => {
                match self.eval(it.1.first()?, frame)? {
                    count
                        if let Some(count) = count.as_number()
                            && number::is_whole(count)
                            && (0.0..=LONGEST_ROW as f64).contains(&count) =>
                    {
                        (0..count as u32).for_each(|at| row.push(f64::from(at).into()));
                        return Some(None);
                    }
                    count => self.apply_to_one(&it.0, count, frame)?,
                }
            }
            _ => self.eval(op, frame)?,
        };
        let Some(items) = items_of(list) else { return Some(Some(list)) };
        items.iter().for_each(|item| row.push(item.into()));
        Some(None)
    }

    pub(super) fn list_of(&mut self, items: &[Held<'v>]) -> Option<Held<'v>> {
        if items.iter().any(|item| !item.is_exact()) {
            return self.make(|context| {
                context.list_of(&items.iter().map(|it| it.to_value()).collect::<SmallVec<[_; 6]>>())
            });
        }
        let set = structs::ordered(items.iter().map(|item| item.to_set()));
        self.context.budget.admit(&set).ok()?;
        self.keep(|| set.into())
    }

    #[inline]
    pub(super) fn list(
        &mut self,
        pieces: &'v [(Op, bool)],
        frame: &Frame<'_, 'v>,
    ) -> Option<Held<'v>> {
        let mut row = Operands::new();
        self.pieces(pieces, frame, &mut row)?.or_else(|| self.list_of(&row))
    }

    /// As [`row`](Self::row), for a list that is written out.
    fn pieces(
        &mut self,
        pieces: &'v [(Op, bool)],
        frame: &Frame<'_, 'v>,
        row: &mut Operands<'v>,
    ) -> Option<Option<Held<'v>>> {
        let (start, mut spreads) = (row.len(), SmallVec::<[usize; 4]>::new());
        for (op, is_spread) in pieces {
            if !is_spread {
                row.push(self.eval(op, frame)?);
            } else if let Some(list) = self.row(op, frame, row)? {
                spreads.push(row.len());
                row.push(list);
            }
        }
        self.joined(row, start, &spreads)
    }

    /// Leaves the end of `row` as it is if that is a row, and else takes it for a list. `spreads` has
    /// the positions of the lists in it.
    fn joined(
        &mut self,
        row: &mut Operands<'v>,
        start: usize,
        spreads: &[usize],
    ) -> Option<Option<Held<'v>>> {
        let own = &row[start..];
        if spreads.is_empty() && own.iter().all(|it| it.is_exact() && it.is_one()) {
            return Some(None);
        }
        let list = if spreads.is_empty() {
            self.list_of(own)?
        } else {
            spreads.iter().all(|&at| is_lists(row[at]) || row[at].is_never()).then_some(())?;
            let values: SmallVec<[_; 6]> = own.iter().map(|it| it.value()).collect();
            let mut pieces: SmallVec<[_; 6]> = values.iter().map(|it| Piece::Item(it)).collect();
            spreads.iter().for_each(|at| pieces[at - start] = Piece::Spread(&values[at - start]));
            self.make(|context| context.join(&pieces, true))?
        };
        row.truncate(start);
        Some(Some(list))
    }

    #[inline]
    pub(super) fn index(
        &mut self,
        [list, index]: &'v [Op; 2],
        frame: &Frame<'_, 'v>,
    ) -> Option<Held<'v>> {
        let (list, index) = (self.eval(list, frame)?, self.eval(index, frame)?);
        if let Some(index) = index.as_number()
            && let Some(single) = list.stored().filter(|it| !it.is_untied())?.as_box()
            && let Some(length) = StructBox::positions(single).map(|items| items.len() as f64)
            && number::is_whole(index)
            && (-length..length).contains(&index)
        {
            let position = if index < 0.0 { length + index } else { index };
            return self.field_at(list, single, FIRST_POSITION + position as usize);
        }
        (is_lists(list) && index.is_in(&BUILTINS.int, &mut self.context.budget)?).then_some(())?;
        self.make(|context| context.index(&list.value(), &index.value()))
    }

    #[inline]
    pub(super) fn each(&mut self, each: &'v Each, frame: &Frame<'_, 'v>) -> Option<Held<'v>> {
        let mut row = Operands::new();
        self.results(each, frame, &mut row)?.or_else(|| self.list_of(&row))
    }

    fn start_item(&mut self, each: &Each, item: Held<'v>, frame: &Frame<'_, 'v>) -> Option<()> {
        self.instructions_left = self.instructions_left.checked_sub(each.size)?;
        frame.set(each.slot, item);
        frame.slots[each.slot as usize + 1..each.slots_end as usize]
            .iter()
            .for_each(|slot| slot.set(None));
        Some(())
    }

    /// As [`row`](Self::row), for a `for`.
    fn results(
        &mut self,
        each: &'v Each,
        frame: &Frame<'_, 'v>,
        row: &mut Operands<'v>,
    ) -> Option<Option<Held<'v>>> {
        let mut items = Operands::new();
        if let Some(list) = self.row(&each.items, frame, &mut items)? {
            return self.visit(each, list, frame).map(Some);
        }
        let (start, mut spreads) = (row.len(), SmallVec::<[usize; 4]>::new());
        for item in items {
            self.start_item(each, item, frame)?;
            if !each.is_filtered {
                row.push(self.eval(&each.body, frame)?);
            } else if let Some(list) = self.kept_items(&each.body, frame, row)? {
                spreads.push(row.len());
                row.push(list);
            }
        }
        self.joined(row, start, &spreads)
    }

    /// As [`row`](Self::row), for the `if test { [value] } else { [] }` of a `for`.
    fn kept_items(
        &mut self,
        body: &'v Op,
        frame: &Frame<'_, 'v>,
        row: &mut Operands<'v>,
    ) -> Option<Option<Held<'v>>> {
        let Op::If(all) = body else { return self.row(body, frame, row) };
        let [[condition, result]] = &*all.branches else { return None };
        let condition = self.eval(condition, frame)?;
        match condition.as_truth() {
            Some(false) => Some(None),
            Some(true) => match self.row(result, frame, row)? {
                Some(list) => self.tighten(list).map(Some),
                None => Some(None),
            },
            None => self.open_branches(all, 0, condition, frame).map(Some),
        }
    }

    /// A `for` over any lists.
    #[inline(never)]
    fn visit(&mut self, each: &'v Each, list: Held<'v>, frame: &Frame<'_, 'v>) -> Option<Held<'v>> {
        let mut visit = is_lists(list).then(|| self.context.visit(&list.value()))?.ok()?;
        let mut results = SmallVec::<[Value; 6]>::new();
        for item in &mut visit {
            let item = self.keep(|| item)?;
            self.start_item(each, item, frame)?;
            results.push(self.eval(&each.body, frame)?.to_value());
        }
        self.make(|context| context.collect(visit, &results, each.is_filtered))
    }
}
