//! Makes lists out of items and other lists.

use smallvec::{SmallVec, smallvec};

use super::{Layout, MOST_LAYOUTS, choice_among};
use crate::{
    base::budget::Metered,
    types::{
        Type,
        number::{self, Class, End},
        split, structs,
    },
    unknown::{About, Arithmetic, Context, Term, Traits, Value, refs},
};

/// Where more lists than this are joined, only their items and the range of their lengths are followed.
const MANY_LISTS: usize = 64;

/// A part of a list that is being made.
#[derive(Clone, Copy)]
pub enum Piece<'v> {
    Item(&'v Value),
    Spread(&'v Value),
}

impl<'v> Piece<'v> {
    fn value(self) -> &'v Value {
        let (Self::Item(value) | Self::Spread(value)) = self;
        value
    }
}

impl Context {
    /// The ordered list of these items.
    pub fn list_of(&mut self, items: &[&Value]) -> Metered<Value> {
        self.budget.spend(1 + items.len() / 4)?;
        let set = structs::ordered(items.iter().map(|item| item.set.clone()));
        self.budget.admit(&set)?;
        if items.iter().all(|it| it.is_exact()) {
            return Ok(set.into());
        }
        let mut fields = SmallVec::with_capacity(structs::FIRST_POSITION + items.len());
        fields.extend([About::EXACT, About::EXACT]);
        fields.extend(items.iter().map(|item| item.about.clone()));
        Ok(self.compose(set, fields, Value::traits_from(items.iter().copied())))
    }

    /// Lists without positions. They are exact if the traits say so.
    pub(super) fn unordered_list(
        &mut self,
        item: Type,
        length: Value,
        traits: Traits,
    ) -> Metered<Value> {
        let set = structs::list(item, length.set);
        self.budget.admit(&set)?;
        if traits == Traits::EXACT {
            return Ok(set.into());
        }
        let items = About { traits: traits.inherited() | Traits::WIDE, term: Term::None };
        let term = match length.about.term {
            Term::None => Term::None,
            _ => Term::fields(smallvec![items, length.about]),
        };
        Ok(self.settle(set, term, traits))
    }

    /// `list::concat`.
    pub fn concat(&mut self, lists: &[&Value]) -> Metered<Value> {
        let pieces: SmallVec<[_; 4]> = lists.iter().map(|list| Piece::Spread(list)).collect();
        self.join(&pieces, true)
    }

    /// The pieces in a row. What is spread must hold only lists.
    pub fn join(&mut self, pieces: &[Piece<'_>], expands: bool) -> Metered<Value> {
        let traits = Value::traits_from(pieces.iter().map(|it| it.value()));
        if pieces.iter().any(|piece| piece.value().set.is_never()) {
            return Ok(self.within(Type::never(), traits));
        }
        let spreads = pieces.iter().filter_map(|piece| match *piece {
            Piece::Spread(list) => Some(list),
            Piece::Item(_) => None,
        });
        // Of a long filtered list, the ways of the first few items would tell little and cost much.
        let has_choice = |list: &&Value| list.set.structs().boxes.len() > 1;
        let most_ways =
            if spreads.clone().filter(has_choice).count() > MANY_LISTS { 1 } else { MOST_LAYOUTS };
        let (mut layouts, mut ways) = (SmallVec::<[_; 2]>::new(), 1);
        for list in spreads.clone() {
            let mut own = self.layouts(list, expands)?;
            if ways * own.len() > most_ways {
                own = smallvec![self.merged_layout(list, expands)?];
            }
            ways *= own.len();
            layouts.push(own);
        }
        let mut results = SmallVec::new();
        for mut way in 0..ways {
            let (mut items, mut unordered, mut layouts) = (Vec::new(), Vec::new(), layouts.iter());
            for piece in pieces {
                let (Piece::Spread(_), Some(own)) = (piece, layouts.as_slice().first()) else {
                    items.push(piece.value().clone());
                    continue;
                };
                match &own[way % own.len()] {
                    Layout::Ordered(own) => items.extend_from_slice(own),
                    Layout::Unordered { item, length } => unordered.push((item, length)),
                }
                way /= own.len();
                layouts.next();
            }
            results.push(match unordered[..] {
                [] => self.list_of(&refs(&items))?,
                [(item, length)] if items.is_empty() => {
                    let traits = traits.only_if(!item.is_exact() || !length.is_exact());
                    self.unordered_list(item.set.clone(), length.clone(), traits)?
                }
                _ => self.mixed_list(&items, &unordered, traits)?,
            });
        }
        self.any_of(results, choice_among(spreads))
    }

    /// Some items and some unordered lists, joined. That forgets where each item stands.
    fn mixed_list(
        &mut self,
        items: &[Value],
        lists: &[(&Value, &Value)],
        traits: Traits,
    ) -> Metered<Value> {
        let mut length = Value::from(Type::from(items.len() as f64));
        for (_, own) in lists {
            length = self.on_integers(Arithmetic::Add, &length, own)?;
            if lists.len() > MANY_LISTS && !length.is_exact() {
                length = self.within(length.set, length.about.traits);
            }
        }
        let sets: Vec<_> =
            items.iter().chain(lists.iter().map(|it| it.0)).map(|it| &it.set).collect();
        let item = self.union_or_hull(&sets)?.0;
        self.unordered_list(item, length, traits)
    }

    /// `list::range`.
    pub fn range(&mut self, count: &Value) -> Metered<Value> {
        let Some((_, most)) = number::integer_ends(&count.set) else { return Ok(count.clone()) };
        let room =
            (self.budget.steps_left() / 2).min(self.budget.limits.type_size as u64 / 2) as f64;
        let counts = split::numbers(&count.set, MOST_LAYOUTS);
        let Some(counts) = counts.filter(|it| it.iter().sum::<f64>() <= room) else {
            let item = number::range(End::closed(0.0), End::open(most), Class::Int);
            return self.unordered_list(item, count.clone(), Value::traits_from([count]));
        };
        let mut results = SmallVec::new();
        for count in counts {
            self.budget.spend(count as usize / 4)?;
            results.push(structs::ordered((0..count as u32).map(Type::from)).into());
        }
        self.any_of(results, choice_among([count]))
    }
}
