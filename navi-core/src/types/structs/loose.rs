//! Operations on the boxes of one struct, or on ordered lists of one length, when some field holds a
//! collection.
//!
//! The canonical form needs exact differences, which collections lack. So these boxes may overlap;
//! none lies inside another, and no two differ in one field only.

use super::{Boxes, Definition, StructBox, StructSet, boxes_overlap, is_box_subset, product};
use crate::{
    base::{
        budget::{Budget, Metered},
        sort,
    },
    types::{Measure, SetOp, Type, algebra, recursion},
};

/// Each position that a difference cuts makes a copy of the list, so it cuts no more than these.
const MOST_CUTS: usize = 64;

pub fn combine(
    definition: &Definition,
    left: &[StructBox],
    right: &[StructBox],
    op: SetOp,
    budget: &mut Budget,
) -> Metered<Boxes> {
    let mut boxes = Boxes::new();
    match op {
        SetOp::Union => boxes.extend(left.iter().chain(right).cloned()),
        SetOp::Intersection => {
            for (a, b) in left.iter().flat_map(|a| right.iter().map(move |b| (a, b))) {
                budget.spend(1)?;
                let pairs = a.fields().iter().zip(b.fields());
                let fields = pairs.map(|(a, b)| recursion::intersect_items(a, b, budget));
                boxes.extend(StructBox::checked(definition, fields.collect::<Metered<_>>()?));
            }
        }
        SetOp::Difference => {
            for single in left {
                if !covers(right, single, budget)? {
                    boxes.extend(subtract(single, right, budget)?);
                }
            }
        }
    }
    tidy(definition, boxes, budget)
}

/// Whether the boxes together hold all of `single`.
pub fn covers(boxes: &[StructBox], single: &StructBox, budget: &mut Budget) -> Metered<bool> {
    let outer = StructSet { boxes: boxes.iter().cloned().collect(), except: None }.into_type();
    algebra::is_subset(&Type::from_box(Some(single.clone())), &outer, budget)
}

/// A value is outside a box when any one of its fields is.
fn subtract(single: &StructBox, others: &[StructBox], budget: &mut Budget) -> Metered<Boxes> {
    let mut rest = Boxes::from_iter([single.clone()]);
    for other in others {
        let mut next = Boxes::new();
        for piece in rest {
            if !boxes_overlap(&piece, other, budget)? {
                next.push(piece);
                continue;
            }
            let mut cuts = Vec::new();
            for (index, (own, removed)) in piece.fields().iter().zip(other.fields()).enumerate() {
                let rest = recursion::subtract_items(own, removed, budget)?;
                cuts.extend((!rest.is_never()).then_some((index, rest)));
            }
            if cuts.len() > MOST_CUTS && piece.positions().is_some() {
                next.push(piece);
                continue;
            }
            for (index, rest) in cuts {
                let mut fields = piece.copy_fields();
                budget.spend(fields.len())?;
                fields[index] = rest;
                next.extend(StructBox::checked(single.definition(), fields));
            }
        }
        rest = tidy(single.definition(), next, budget)?;
    }
    Ok(rest)
}

fn tidy(definition: &Definition, mut pending: Boxes, budget: &mut Budget) -> Metered<Boxes> {
    let mut kept = Boxes::new();
    sort::by(&mut pending, StructBox::order);
    'pending: while let Some(candidate) = pending.pop() {
        for index in 0..kept.len() {
            if let Some(merged) = merge(&kept[index], &candidate, budget)? {
                kept.swap_remove(index);
                pending.push(merged);
                continue 'pending;
            }
        }
        kept.push(candidate);
    }
    if kept.is_empty() || kept.iter().any(|single| single.measure().has(Measure::LOOSE)) {
        sort::by(&mut kept, StructBox::order);
        return Ok(kept);
    }
    // The collections are gone, so the set must take its canonical form.
    product::combine(definition, &kept, &[], SetOp::Union, &mut pending, budget)?;
    Ok(pending)
}

/// The union of two boxes, if it is plain that it is one box.
fn merge(a: &StructBox, b: &StructBox, budget: &mut Budget) -> Metered<Option<StructBox>> {
    for (inner, outer) in [(a, b), (b, a)] {
        if is_box_subset(inner, outer, budget)? {
            return Ok(Some(outer.clone()));
        }
    }
    let mut odd_one_out = None;
    for (index, (a, b)) in a.fields().iter().zip(b.fields()).enumerate() {
        if !algebra::equals(a, b, budget)? && odd_one_out.replace(index).is_some() {
            return Ok(None);
        }
    }
    let mut fields = a.copy_fields();
    if let Some(index) = odd_one_out {
        if [a, b].iter().any(|it| recursion::is_knot(&it.fields()[index])) {
            return Ok(None);
        }
        fields[index] = algebra::union(&fields[index], &b.fields()[index], budget)?;
    }
    Ok(StructBox::checked(a.definition(), fields))
}
