//! Which values the body of a `for` runs on, and the list that its results make.
//!
//! The body always sees one value. An item that stands for several is split into a few cases, and
//! each of those is a fixed value or a new unknown.

use std::vec;

use smallvec::SmallVec;

use super::{Layout, Layouts, Piece, choice_among};
use crate::{
    base::budget::Metered,
    types::{
        number::{self, Class, End},
        split,
        structs::{self, LENGTH},
    },
    unknown::{Context, Traits, Value, refs},
};

/// An item is split into at most this many cases.
const MOST_CASES: usize = 16;

/// One run of a `for`.
pub struct Visit {
    choice: Traits,
    layouts: Layouts,
    /// For each item of each layout: its traits, and for each case, whether that is a new unknown.
    /// An item that is one value already has no cases, and is its own.
    splits: Vec<(Traits, SmallVec<[bool; 8]>)>,
    pending: vec::IntoIter<Value>,
    had_unknowns: bool,
}

impl Iterator for Visit {
    type Item = Value;

    fn next(&mut self) -> Option<Value> {
        self.pending.next()
    }
}

impl Layout {
    fn items(&self) -> &[Value] {
        match self {
            Self::Ordered(items) => items,
            Self::Unordered { item, .. } => std::slice::from_ref(item),
        }
    }
}

impl Context {
    /// Plans a `for` over a value that holds only lists.
    pub fn visit(&mut self, list: &Value) -> Metered<Visit> {
        let layouts = match list.has(Traits::SPOILED) {
            true => Layouts::from_elem(Layout::Ordered(vec![list.clone()]), 1),
            false => self.layouts(list, list.is_single())?,
        };
        let (mut pending, mut splits, had_unknowns) =
            (Vec::new(), Vec::new(), self.namer.has_unknowns);
        for item in layouts.iter().flat_map(Layout::items) {
            let mut cases = SmallVec::new();
            if item.is_single() || item.has(Traits::SPOILED) {
                pending.push(item.clone());
            } else {
                // Cases multiply in nested loops, and must not use up the steps.
                let has_room = self.budget.steps_used() + pending.len() as u64 * 16
                    < self.budget.steps_left() / 4;
                let split = split::cases(&item.set, if has_room { MOST_CASES } else { 1 });
                for case in split.unwrap_or_else(|| vec![item.set.clone()]) {
                    cases.push(!case.is_single());
                    self.namer.has_unknowns |= !case.is_single();
                    pending.push(self.one_of(case.into())?);
                }
            }
            splits.push((choice_among([item]), cases));
        }
        let (choice, pending) = (choice_among([list]), pending.into_iter());
        Ok(Visit { choice, layouts, splits, pending, had_unknowns })
    }

    /// The list that the body's results make. If `is_filtered`, each is a list of at most one item.
    pub fn collect(
        &mut self,
        visit: Visit,
        mut results: &[&Value],
        is_filtered: bool,
    ) -> Metered<Value> {
        self.namer.has_unknowns = visit.had_unknowns;
        let (mut splits, mut lists) = (visit.splits.iter(), SmallVec::new());
        for layout in &visit.layouts {
            let (before, mut values) = (results, Vec::with_capacity(layout.items().len()));
            for (item, (choice, cases)) in layout.items().iter().zip(&mut splits) {
                let count = if item.set.is_never() && !item.has(Traits::SPOILED) {
                    0
                } else {
                    cases.len().max(1)
                };
                let own = results.split_off(..count).unwrap_or_default();
                values.push(match own {
                    &[only] if cases.is_empty() => only.clone(),
                    _ => {
                        let general =
                            own.iter().zip(cases).map(|(&result, &is_unknown)| match is_unknown {
                                true => self.for_all(result.clone(), visit.had_unknowns),
                                false => result.clone(),
                            });
                        let general: Vec<_> = general.collect();
                        self.either(&refs(&general), *choice)?
                    }
                });
            }
            lists.push(match layout {
                Layout::Ordered(_) if is_filtered => {
                    self.join(&values.iter().map(Piece::Spread).collect::<Vec<_>>(), true)?
                }
                Layout::Ordered(_) => self.list_of(&refs(&values))?,
                Layout::Unordered { length, .. } => {
                    // One list gives one list, if each item gives one value.
                    let own = &before[..before.len() - results.len()];
                    let lost = Value::traits_from(own.iter().copied());
                    let lost =
                        [Traits::SINGLE, Traits::INHABITED].map(|it| it.only_if(!lost.has(it)));
                    let traits = match visit.choice {
                        Traits::EXACT => values[0].about.traits.inherited(),
                        choice => {
                            (choice | values[0].about.traits.inherited()).without(lost[0] | lost[1])
                        }
                    };
                    self.mapped(&values[0], length, traits, is_filtered)?
                }
            });
        }
        self.any_of(lists, visit.choice)
    }

    /// What becomes of unordered lists whose items each give `result`.
    fn mapped(
        &mut self,
        result: &Value,
        length: &Value,
        traits: Traits,
        is_filtered: bool,
    ) -> Metered<Value> {
        if !is_filtered {
            return self.unordered_list(result.set.clone(), length.clone(), traits);
        }
        let boxes = result.set.structs().boxes;
        let item = structs::project(boxes, 0, &mut self.budget)?;
        if !number::contains(&structs::project(boxes, LENGTH, &mut self.budget)?, 0.0) {
            return self.unordered_list(item, length.clone(), traits);
        }
        let most = number::integer_ends(&length.set).map_or(0.0, |ends| ends.1);
        let lengths = number::range(End::closed(0.0), End::closed(most), Class::Int);
        self.unordered_list(item, lengths.into(), traits)
    }
}
