//! Exact operations on two boxes of one struct, when no field holds a collection.
//!
//! The result is the canonical form that [`product`](super::product) describes. With two boxes, each
//! field has at most one set from which both go on, so one pass over the fields finds it.

use std::mem;

use super::{Boxes, Fields, StructBox, StructSet, boxes_overlap, is_box_subset};
use crate::{
    base::{
        budget::{Budget, Metered},
        few,
    },
    types::{SetOp, Type, algebra, number},
};

#[inline]
pub fn combine(
    left: &StructBox,
    right: &StructBox,
    op: SetOp,
    budget: &mut Budget,
) -> Metered<Type> {
    let single = match (op, left.is_whole(), right.is_whole()) {
        (SetOp::Intersection, ..) => intersection(left, right, budget)?,
        (SetOp::Union, true, _) => Some(left.clone()),
        (SetOp::Union, _, true) => Some(right.clone()),
        (SetOp::Difference, _, true) => None,
        _ => {
            let mut result = StructSet::default();
            let work = if op == SetOp::Union { union } else { difference };
            return work(left, right, &mut result.boxes, budget).map(|()| result.into_type());
        }
    };
    Ok(Type::from_box(single))
}

/// An operation on a field. Most fields are sizes.
#[inline(always)]
fn of_field(own: &Type, other: &Type, op: SetOp, budget: &mut Budget) -> Metered<Type> {
    if own.is_inline() && other.is_inline() && !own.is_never() && !other.is_never() {
        return Ok(algebra::combine_ranges(own, other, op));
    }
    algebra::combine(own, other, op, budget)
}

#[inline(always)]
fn is_within(own: &Type, other: &Type, budget: &mut Budget) -> Metered<bool> {
    match number::as_run(own).zip(number::as_run(other)) {
        Some((own, other)) => Ok(other.0 <= own.0 && own.1 <= other.1),
        None => algebra::is_subset(own, other, budget),
    }
}

pub fn intersection(
    left: &StructBox,
    right: &StructBox,
    budget: &mut Budget,
) -> Metered<Option<StructBox>> {
    if left.is_whole() || right.is_whole() {
        return Ok(Some(if right.is_whole() { left } else { right }.clone()));
    }
    for (inner, outer) in [(left, right), (right, left)] {
        if inner.is_single() {
            return Ok(is_box_subset(inner, outer, budget)?.then(|| inner.clone()));
        }
    }
    let mut fields = few::from_fn(left.fields().len(), |_| Type::never());
    budget.spend(fields.len())?;
    for (field, (own, other)) in fields.iter_mut().zip(left.fields().iter().zip(right.fields())) {
        let common = match algebra::numbers_kept(own, other, SetOp::Intersection) {
            Some(kept) => kept.copy(),
            None => algebra::intersection(own, other, budget)?,
        };
        few::fill(field, common);
        if field.is_never() {
            return Ok(None);
        }
    }
    let known = with_fields(|at| &fields[at], [left, right]).cloned();
    Ok(Some(known.unwrap_or_else(|| left.refilled(|at, place| mem::swap(place, &mut fields[at])))))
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
        if is_within(own, other, budget)? {
            paths.shared.push(own.clone());
            continue;
        }
        let beyond = of_field(own, other, SetOp::Difference, budget)?;
        paths.part([(beyond, left)], of_field(own, other, SetOp::Intersection, budget)?, budget)?;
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
            [true, true] => [of_field(own, other, SetOp::Union, budget)?, Type::never()],
            [true, false] => [of_field(own, other, SetOp::Difference, budget)?, other.clone()],
            [false, true] => [own.clone(), of_field(other, own, SetOp::Difference, budget)?],
            [false, false] => {
                shared = of_field(own, other, SetOp::Intersection, budget)?;
                let alone = of_field(own, &shared, SetOp::Difference, budget)?;
                [alone, of_field(other, &shared, SetOp::Difference, budget)?]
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
        if !is_within(own, other, budget)? {
            return Ok(at + 1);
        }
    }
    Ok(0)
}

/// The operand that has these fields.
#[inline(always)]
fn with_fields<'t, 'b>(
    field: impl Fn(usize) -> &'t Type,
    operands: [&'b StructBox; 2],
) -> Option<&'b StructBox> {
    operands
        .into_iter()
        .find(|it| it.fields().iter().enumerate().all(|(at, own)| own.is(field(at))))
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
        for (mut set, rest) in sides.into_iter().filter(|it| !it.0.is_never()) {
            budget.spend(rest.fields().len())?;
            self.position += usize::from(!onwards.is_never() && set.order(&onwards).is_lt());
            let (shared, own) = (&self.shared, rest.fields());
            let other = |field: usize| shared.get(field).unwrap_or(&own[field]);
            let known =
                with_fields(|field| if field == at { &set } else { other(field) }, self.operands);
            let single = known.cloned().unwrap_or_else(|| {
                rest.refilled(|field, place| match field == at {
                    true => mem::swap(place, &mut set),
                    false => few::fill(place, other(field).copy()),
                })
            });
            self.result.insert(position, single);
            position += 1;
        }
        self.shared.push(onwards);
        Ok(())
    }
}
