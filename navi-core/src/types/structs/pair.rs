//! Exact operations on two boxes of one struct, when no field holds a collection.
//!
//! The result is the canonical form that [`product`](super::product) describes. With two boxes, each
//! field has at most one set from which both go on, so one pass over the fields finds it.

use super::{Boxes, Fields, StructBox, StructSet, boxes_overlap, is_box_subset};
use crate::{
    base::budget::{Budget, Metered},
    types::{SetOp, Type, algebra},
};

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
    budget.spend(left.fields().len())?;
    let mut fields = left.copy_fields();
    for (field, other) in fields.iter_mut().zip(right.fields()) {
        *field = algebra::intersection(field, other, budget)?;
        if field.is_never() {
            return Ok(None);
        }
    }
    Ok(Some(StructBox::new(left.definition(), fields)))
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
    let mut paths = Paths::new(result);
    for (own, other) in left.fields().iter().zip(right.fields()) {
        if algebra::is_subset(own, other, budget)? {
            paths.shared.push(own.clone());
            continue;
        }
        let beyond = algebra::combine(own, other, SetOp::Difference, budget)?;
        paths.part(
            [(beyond, left)],
            algebra::combine(own, other, SetOp::Intersection, budget)?,
            budget,
        )?;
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
    let mut paths = Paths::new(result);
    for (at, (own, other)) in left.fields().iter().zip(right.fields()).enumerate() {
        let mut shared = Type::never();
        let [own, other] = match nested.map(|from| from <= at + 1) {
            [true, true] => [algebra::combine(own, other, SetOp::Union, budget)?, Type::never()],
            [true, false] => {
                [algebra::combine(own, other, SetOp::Difference, budget)?, other.clone()]
            }
            [false, true] => {
                [own.clone(), algebra::combine(other, own, SetOp::Difference, budget)?]
            }
            [false, false] => {
                shared = algebra::combine(own, other, SetOp::Intersection, budget)?;
                let alone = algebra::combine(own, &shared, SetOp::Difference, budget)?;
                [alone, algebra::combine(other, &shared, SetOp::Difference, budget)?]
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

/// The boxes of a result, in order, as they leave the way that both operands share.
struct Paths<'a> {
    shared: Fields,
    result: &'a mut Boxes,
    /// Where the boxes go that start with all of `shared`.
    position: usize,
}

impl<'a> Paths<'a> {
    fn new(result: &'a mut Boxes) -> Self {
        Self { shared: Fields::new(), position: result.len(), result }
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
            let mut fields = rest.copy_fields();
            fields[..at].clone_from_slice(&self.shared);
            fields[at] = set;
            self.result.insert(position, StructBox::new(rest.definition(), fields));
            position += 1;
        }
        self.shared.push(onwards);
        Ok(())
    }
}
