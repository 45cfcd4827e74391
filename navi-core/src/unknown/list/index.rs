//! `items[index]`. A negative index counts from the end, and one out of range has no value.

use smallvec::SmallVec;

use crate::{
    base::budget::Metered,
    types::{
        Type, algebra, number,
        structs::{FIRST_POSITION, StructBox},
    },
    unknown::{Context, Traits, Value},
};

/// The position that an index means in all the lists, if that is the same one.
fn position(boxes: &[StructBox], index: f64) -> Option<usize> {
    if index >= 0.0 {
        return (index < f64::from(u32::MAX)).then_some(index as usize);
    }
    let length = boxes.first()?.lengths().as_number()?;
    let is_shared = boxes[1..].iter().all(|it| it.lengths().as_number() == Some(length));
    (is_shared && length + index >= 0.0).then(|| position(boxes, length + index))?
}

/// The indices that a list of this length has an item for.
fn indices(length: f64) -> Type {
    number::range(number::End::closed(-length), number::End::open(length), number::Class::Int)
}

impl Context {
    /// `list` must hold only lists, and `index` only integers.
    pub fn index(&mut self, list: &Value, index: &Value) -> Metered<Value> {
        let boxes = list.set.structs().boxes;
        let position = index.set.as_number().and_then(|index| position(boxes, index));
        if let ([only], Some(position)) = (boxes, position)
            && only.positions().is_some_and(|items| position < items.len())
            && index.is_exact()
        {
            return self.field_at(list, FIRST_POSITION + position);
        }
        let (mut sets, mut is_in_range) = (SmallVec::<[Type; 4]>::new(), true);
        for single in boxes {
            let Some((shortest, longest)) = number::integer_ends(single.lengths()) else {
                continue;
            };
            is_in_range &= algebra::is_subset(&index.set, &indices(shortest), &mut self.budget)?;
            let Some(items) = single.positions() else {
                if algebra::overlaps(&index.set, &indices(longest), &mut self.budget)? {
                    sets.push(single.field(0, &mut self.budget)?);
                }
                continue;
            };
            let valid = algebra::intersection(&index.set, &indices(longest), &mut self.budget)?;
            for run in number::intervals(&valid).0 {
                for index in run.low as i64..=run.high as i64 {
                    self.budget.spend(1)?;
                    let at = FIRST_POSITION + index.rem_euclid(items.len() as i64) as usize;
                    sets.push(single.field(at, &mut self.budget)?);
                }
            }
        }
        let (set, is_exact) = self.union_or_hull(&sets.iter().collect::<SmallVec<[_; 4]>>())?;
        if list.is_exact() && index.is_exact() && is_exact {
            return Ok(set.into());
        }
        let traits =
            Value::traits_from([list, index]).without(Traits::INHABITED.only_if(!is_in_range));
        let Some(position) = position.filter(|_| !list.is_exact()) else {
            return Ok(self.within(set, traits));
        };
        let item = self.field(list, Some(FIRST_POSITION + position), set);
        if traits.has(Traits::INHABITED) && index.is_exact() {
            return Ok(item);
        }
        let single = Traits::SINGLE.only_if(item.is_single());
        Ok(self.settle(item.set, item.about.term, traits | single))
    }
}
