//! Exact operations on two boxes of one struct, when no field holds a collection.
//!
//! The result is the canonical form that [`product`](super::product) describes. With two boxes, each
//! field has at most one set from which both go on, so one pass over the fields finds it.

use super::{Boxes, Fields, StructBox, boxes_overlap};
use crate::{
    base::{
        budget::{Budget, Metered},
        few,
    },
    types::{Type, algebra},
};

pub fn intersection(
    left: &StructBox,
    right: &StructBox,
    budget: &mut Budget,
) -> Metered<Option<StructBox>> {
    if left.is_whole() || right.is_whole() {
        return Ok(Some(if right.is_whole() { left } else { right }.clone()));
    }
    let mut fields = few::from_fn(left.fields().len(), |_| Type::never());
    budget.spend(fields.len())?;
    for (field, (own, other)) in fields.iter_mut().zip(left.fields().iter().zip(right.fields())) {
        *field = algebra::intersection(own, other, budget)?;
        if field.is_never() {
            return Ok(None);
        }
    }
    Ok(Some(box_of(fields, [left, right])))
}

pub fn difference(
    left: &StructBox,
    right: &StructBox,
    result: &mut Boxes,
    budget: &mut Budget,
) -> Metered<()> {
    if !boxes_overlap(left, right, budget)? {
        result.push(left.clone());
        return Ok(());
    }
    let mut paths = Paths::new([left, right], result);
    for (own, other) in left.fields().iter().zip(right.fields()) {
        if algebra::is_subset(own, other, budget)? {
            paths.shared.push(own.clone());
            continue;
        }
        let beyond = algebra::difference(own, other, budget)?;
        paths.part([(beyond, left)], algebra::intersection(own, other, budget)?, budget)?;
    }
    Ok(())
}

pub fn union(
    left: &StructBox,
    right: &StructBox,
    result: &mut Boxes,
    budget: &mut Budget,
) -> Metered<()> {
    let nested = [nested_from(left, right, budget)?, nested_from(right, left, budget)?];
    if nested.contains(&0) {
        result.push(if nested[1] == 0 { left } else { right }.clone());
        return Ok(());
    }
    let mut paths = Paths::new([left, right], result);
    for (at, (own, other)) in left.fields().iter().zip(right.fields()).enumerate() {
        let mut shared = Type::never();
        let [own, other] = match nested.map(|from| from <= at + 1) {
            [true, true] => [algebra::union(own, other, budget)?, Type::never()],
            [true, false] => [algebra::difference(own, other, budget)?, other.clone()],
            [false, true] => [own.clone(), algebra::difference(other, own, budget)?],
            [false, false] => {
                shared = algebra::intersection(own, other, budget)?;
                let alone = algebra::difference(own, &shared, budget)?;
                [alone, algebra::difference(other, &shared, budget)?]
            }
        };
        let is_last = shared.is_never();
        let sides = match own.order(&other).is_lt() {
            true => [(own, left), (other, right)],
            false => [(other, right), (own, left)],
        };
        paths.part(sides, shared, budget)?;
        if is_last {
            break;
        }
    }
    Ok(())
}

/// The first field from which on `inner` lies within `outer`.
fn nested_from(inner: &StructBox, outer: &StructBox, budget: &mut Budget) -> Metered<usize> {
    budget.spend(inner.fields().len())?;
    for (at, (own, other)) in inner.fields().iter().zip(outer.fields()).enumerate().rev() {
        if !algebra::is_subset(own, other, budget)? {
            return Ok(at + 1);
        }
    }
    Ok(0)
}

/// One of the operands, if that has these fields, and else a new box.
#[inline]
fn box_of(fields: Fields, operands: [&StructBox; 2]) -> StructBox {
    let has_them = |it: &&StructBox| it.fields().iter().zip(&fields).all(|(a, b)| a.is(b));
    let kept = operands.into_iter().find(has_them).cloned();
    kept.unwrap_or_else(|| StructBox::new(operands[0].definition().clone(), fields))
}

/// The boxes of a result, in order, as they leave the way that both operands share.
struct Paths<'a> {
    operands: [&'a StructBox; 2],
    shared: Fields,
    result: &'a mut Boxes,
    /// Where the boxes go that start with all of `shared`.
    position: usize,
}

impl<'a> Paths<'a> {
    fn new(operands: [&'a StructBox; 2], result: &'a mut Boxes) -> Self {
        Self { operands, shared: Fields::new(), position: result.len(), result }
    }

    /// Splits the next field. The `sides` are in order, and each goes on as its box does.
    fn part<const N: usize>(
        &mut self,
        sides: [(Type, &StructBox); N],
        onwards: Type,
        budget: &mut Budget,
    ) -> Metered<()> {
        let (at, mut position) = (self.shared.len(), self.position);
        for (set, rest) in sides.into_iter().filter(|it| !it.0.is_never()) {
            budget.spend(rest.fields().len())?;
            self.position += usize::from(!onwards.is_never() && set.order(&onwards).is_lt());
            let mut fields = few::from_fn(rest.fields().len(), |field| {
                self.shared.get(field).unwrap_or(&rest.fields()[field]).clone()
            });
            fields[at] = set;
            self.result.insert(position, box_of(fields, self.operands));
            position += 1;
        }
        self.shared.push(onwards);
        Ok(())
    }
}
