//! Operations on the boxes of `List` and of `Dict`.
//!
//! Unless it is ordered, a box holds the collections whose items all lie in one set. That is no product:
//! `list(1) | list(2)` lacks `[1, 2]`. Only at length 1 do two boxes unite item by item, and at
//! length 0 the item does not matter.

use super::{Boxes, Definition, StructBox, loose::covers, ordered};
use crate::{
    base::{
        budget::{Budget, Metered},
        sort,
    },
    types::{
        Measure, SetOp, Type,
        algebra::{
            difference, equals, intersection, is_plainly_subset, is_subset, overlaps, union,
            union_all,
        },
        number, recursion,
    },
};

/// An item set and its lengths.
type Entry = (Type, Type);

pub fn new_box(definition: &Definition, item: &Type, lengths: &Type) -> Option<StructBox> {
    let is_only_empty = item.is_never() || lengths.as_number() == Some(0.0);
    if lengths.is_never() || (is_only_empty && !number::contains(lengths, 0.0)) {
        return None;
    }
    let fields = if is_only_empty {
        [Type::never(), Type::from(0)]
    } else {
        [item.clone(), lengths.clone()]
    };
    let fields = fields.into_iter().take(definition.bounds().len());
    Some(StructBox::new(definition, fields.collect()))
}

fn entry(single: &StructBox) -> Entry {
    let (item, lengths) = single.item_and_lengths();
    (item.clone(), lengths.clone())
}

/// Uniting or subtracting recursive items would unfold them without end.
fn is_recursive(item: &Type) -> bool {
    item.measure().has(Measure::RECURSIVE)
}

pub fn is_box_subset(inner: &StructBox, outer: &StructBox, budget: &mut Budget) -> Metered<bool> {
    if inner.is(outer) {
        return Ok(true);
    }
    // The usual test: a list with positions, against a declared type without.
    if let (Some(items), [item, lengths]) = (inner.positions(), outer.fields())
        && outer.positions().is_none()
        && is_plainly_subset(inner.lengths(), lengths)
        && items.iter().all(|it| is_plainly_subset(it, item))
    {
        return budget.spend(items.len()).map(|()| true);
    }
    Ok(inner.definition() == outer.definition()
        && is_subset(inner.lengths(), outer.lengths(), budget)?
        && all_items(inner, outer, budget, is_subset)?)
}

pub fn boxes_overlap(left: &StructBox, right: &StructBox, budget: &mut Budget) -> Metered<bool> {
    let can_be_empty = |single: &StructBox| number::contains(single.lengths(), 0.0);
    Ok(left.definition() == right.definition()
        && overlaps(left.lengths(), right.lengths(), budget)?
        && ((can_be_empty(left) && can_be_empty(right))
            || all_items(left, right, budget, overlaps)?))
}

/// Tests each position of two boxes that have a length in common, or else their items.
fn all_items(
    left: &StructBox,
    right: &StructBox,
    budget: &mut Budget,
    test: impl Fn(&Type, &Type, &mut Budget) -> Metered<bool>,
) -> Metered<bool> {
    let count = left.positions().or(right.positions()).map_or(1, <[_]>::len);
    budget.spend(count)?;
    for position in 0..count {
        if !test(left.item_at(position), right.item_at(position), budget)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Each length that some box has positions for is worked out on its own.
pub fn combine(
    definition: &Definition,
    left: &[StructBox],
    right: &[StructBox],
    op: SetOp,
    budget: &mut Budget,
) -> Metered<Boxes> {
    if left.iter().chain(right).all(|single| single.positions().is_none()) {
        return combine_unordered(definition, left, right, op, budget);
    }
    let lengths = ordered::lengths(left.iter().chain(right));
    let is_ordered = |single: &StructBox| single.positions().is_some_and(|it| !it.is_empty());
    // In a union the two forms stay side by side, so that `list(int)` is not cut up.
    let other_lengths = match op {
        SetOp::Union => Type::uint(),
        _ => difference(&Type::uint(), &lengths.iter().map(|&it| it as f64).collect(), budget)?,
    };
    let mut rests = [Boxes::new(), Boxes::new()];
    for (rest, side) in rests.iter_mut().zip([left, right]) {
        for (item, own_lengths) in side.iter().filter(|it| !is_ordered(it)).map(entry) {
            rest.extend(new_box(
                definition,
                &item,
                &intersection(&own_lengths, &other_lengths, budget)?,
            ));
        }
    }
    let unordered = combine_unordered(definition, &rests[0], &rests[1], op, budget)?;

    let mut boxes = Boxes::new();
    for length in lengths {
        budget.spend(left.len() + right.len() + length)?;
        let mut sides = [Boxes::new(), Boxes::new()];
        for (kept, side) in sides.iter_mut().zip([left, right]) {
            for single in side.iter().filter(|it| op != SetOp::Union || is_ordered(it)) {
                let Some(part) = single.of_length(length) else { continue };
                if op != SetOp::Union || unordered.is_empty() || !covers(&unordered, &part, budget)?
                {
                    kept.push(part);
                }
            }
        }
        if sides.iter().any(|side| !side.is_empty()) {
            ordered::combine(&sides[0], &sides[1], op, &mut boxes, budget)?;
        }
    }
    for single in unordered.into_iter().rev() {
        if single.lengths().as_number() == Some(0.0) {
            boxes.insert_many(0, single.of_length(0));
        } else if op != SetOp::Union || !covers(&boxes, &single, budget)? {
            boxes.insert(0, single);
        }
    }
    Ok(boxes)
}

fn combine_unordered(
    definition: &Definition,
    left: &[StructBox],
    right: &[StructBox],
    op: SetOp,
    budget: &mut Budget,
) -> Metered<Boxes> {
    let mut entries = Vec::new();
    match op {
        SetOp::Union => entries.extend(left.iter().chain(right).map(entry)),
        SetOp::Intersection => {
            for (a, b) in left.iter().flat_map(|a| right.iter().map(move |b| (entry(a), entry(b))))
            {
                budget.spend(1)?;
                let item = recursion::intersect_items(&a.0, &b.0, budget)?;
                entries.push((item, intersection(&a.1, &b.1, budget)?));
            }
        }
        SetOp::Difference => {
            for single in left {
                match (covers(right, single, budget)?, definition.is_list()) {
                    (true, _) => {}
                    (false, true) => subtract(entry(single), right, &mut entries, budget)?,
                    (false, false) => entries.push(entry(single)),
                }
            }
        }
    }
    let boxes = entries.iter().filter_map(|(item, lengths)| new_box(definition, item, lengths));
    tidy(definition, boxes.collect(), budget)
}

/// Takes away the lengths that `others` wholly cover, and at length 1, their items.
fn subtract(
    (item, mut lengths): Entry,
    others: &[StructBox],
    result: &mut Vec<Entry>,
    budget: &mut Budget,
) -> Metered<()> {
    let mut lone_item = item.clone();
    for (other_item, other_lengths) in others.iter().map(StructBox::item_and_lengths) {
        if is_subset(&item, other_item, budget)? {
            lengths = difference(&lengths, other_lengths, budget)?;
        }
        if number::contains(other_lengths, 0.0) {
            lengths = difference(&lengths, &Type::from(0), budget)?;
        }
        if number::contains(other_lengths, 1.0) && !is_recursive(&item) && !is_recursive(other_item)
        {
            lone_item = difference(&lone_item, other_item, budget)?;
        }
    }
    result.push((lone_item, intersection(&lengths, &Type::from(1), budget)?));
    result.push((item, difference(&lengths, &Type::from(1), budget)?));
    Ok(())
}

/// Keeps the item sets that are largest at some length, each with every length it has in the set.
fn tidy(definition: &Definition, mut boxes: Boxes, budget: &mut Budget) -> Metered<Boxes> {
    if boxes.len() <= 1 {
        return Ok(boxes);
    }
    sort::by(&mut boxes, StructBox::order);
    let entries: Vec<Entry> = boxes.iter().map(entry).collect();
    let having = |length| entries.iter().filter(move |entry| number::contains(&entry.1, length));
    let empty = having(0.0).next().map_or_else(Type::never, |_| Type::from(0));
    let can_unite = definition.is_list() && !entries.iter().any(|entry| is_recursive(&entry.0));
    let lone_items = if can_unite {
        union_all(&having(1.0).map(|entry| &entry.0).collect::<Vec<_>>(), budget)?
    } else {
        Type::never()
    };
    let telling_lengths = Type::int_range(if can_unite { 2 } else { 1 }..);

    let mut kept: Vec<Entry> = Vec::new();
    'items: for (item, _) in entries.iter().filter(|entry| !entry.0.is_never()) {
        budget.spend(entries.len())?;
        for (known, _) in &kept {
            if equals(item, known, budget)? {
                continue 'items;
            }
        }
        let (mut lengths, mut outdone) = (empty.clone(), Type::never());
        for (other_item, other_lengths) in &entries {
            if is_subset(item, other_item, budget)? {
                lengths = union(&lengths, other_lengths, budget)?;
                if !is_subset(other_item, item, budget)? {
                    outdone = union(&outdone, other_lengths, budget)?;
                }
            }
        }
        if is_subset(item, &lone_items, budget)? {
            lengths = union(&lengths, &Type::from(1), budget)?;
        }
        if !is_subset(&intersection(&lengths, &telling_lengths, budget)?, &outdone, budget)? {
            kept.push((item.clone(), lengths));
        }
    }
    if can_unite {
        let lone = kept.iter().filter(|entry| number::contains(&entry.1, 1.0));
        let present = union_all(&lone.map(|entry| &entry.0).collect::<Vec<_>>(), budget)?;
        if !is_subset(&lone_items, &present, budget)? {
            kept.push((lone_items, union(&empty, &Type::from(1), budget)?));
        }
    }
    if kept.is_empty() {
        kept.push((Type::never(), empty));
    }
    boxes = kept.iter().filter_map(|(item, lengths)| new_box(definition, item, lengths)).collect();
    sort::by(&mut boxes, StructBox::order);
    Ok(boxes)
}
