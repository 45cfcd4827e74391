//! Exact operations on the boxes of one struct, when no field holds a collection.
//!
//! The canonical form splits the first field into disjoint sets that each lead to a different set
//! over the remaining fields, and so on down. Its paths, in order, are the boxes.

use std::mem;

use smallvec::{SmallVec, smallvec};

use super::partition::partition;
use super::{Boxes, Definition, Fields, StructBox, boxes_overlap, is_box_subset, pair};
use crate::base::budget::{Budget, Metered};
use crate::base::sort;
use crate::types::{SetOp, Type, algebra};

/// Up to this many pairs of boxes are compared one by one.
const FEW_PAIRS: usize = 64;
/// Up to this many rows are searched for one that holds another.
const MOST_COMPARED: usize = 256;

#[derive(Clone, Copy)]
struct Row<'a> {
    is_left: bool,
    fields: &'a [Type],
}

type Rows<'a> = SmallVec<[Row<'a>; 4]>;

/// The trailing fields of some boxes, each with its last field first.
type Tails = SmallVec<[Fields; 1]>;

pub fn combine(
    definition: &Definition,
    left: &[StructBox],
    right: &[StructBox],
    op: SetOp,
    result: &mut Boxes,
    budget: &mut Budget,
) -> Metered<()> {
    if let ([left], [right]) = (left, right) {
        return match op {
            SetOp::Union => pair::union(left, right, result, budget),
            SetOp::Intersection => {
                pair::intersection(left, right, budget).map(|it| result.extend(it))
            }
            SetOp::Difference => pair::difference(left, right, result, budget),
        };
    }
    if op == SetOp::Union
        && let Some(sorted) = as_table(left, right, budget)?
    {
        result.extend(sorted.into_iter().cloned());
        return Ok(());
    }
    for mut fields in sweep(rows(left, right), op, budget)? {
        fields.reverse();
        result.push(StructBox::new(definition, fields));
    }
    Ok(())
}

/// The boxes in order, if each starts with a number of its own and goes on in a way of its own. They
/// are canonical then, as in a table of presets.
fn as_table<'a>(
    left: &'a [StructBox],
    right: &'a [StructBox],
    budget: &mut Budget,
) -> Metered<Option<Vec<&'a StructBox>>> {
    let is_row = |single: &StructBox| matches!(single.fields(), [first, _, ..] if first.as_number().is_some());
    if !left.iter().chain(right).all(is_row) {
        return Ok(None);
    }
    let mut boxes: Vec<_> = left.iter().chain(right).collect();
    budget.spend(boxes.len() * boxes[0].fields().len())?;
    for part in [1..boxes[0].fields().len(), 0..1] {
        let order = |a: &&StructBox, b: &&StructBox| {
            Type::order_all(&a.fields()[part.clone()], &b.fields()[part.clone()])
        };
        if boxes.is_sorted_by(|a, b| order(a, b).is_lt()) {
            continue;
        }
        sort::by_rank(&mut boxes, |it| it.fields()[part.start].rank(), order);
        if boxes.windows(2).any(|pair| order(&pair[0], &pair[1]).is_eq()) {
            return Ok(None);
        }
    }
    Ok(Some(boxes))
}

pub fn is_subset(inner: &[StructBox], outer: &[StructBox], budget: &mut Budget) -> Metered<bool> {
    match outer {
        [] => Ok(false),
        [outer] => {
            for inner in inner {
                if !is_box_subset(inner, outer, budget)? {
                    return Ok(false);
                }
            }
            Ok(true)
        }
        _ => Ok(sweep(rows(inner, outer), SetOp::Difference, budget)?.is_empty()),
    }
}

pub fn overlap(left: &[StructBox], right: &[StructBox], budget: &mut Budget) -> Metered<bool> {
    if left.len().min(right.len()) > 1 && left.len() * right.len() > FEW_PAIRS {
        return Ok(!sweep(rows(left, right), SetOp::Intersection, budget)?.is_empty());
    }
    for left in left {
        for right in right {
            if boxes_overlap(left, right, budget)? {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

/// Whether some value lies in all of `inside` and in none of `outside`. The search cuts boxes apart
/// one at a time, so it stops at the first piece that is left over.
pub fn has_value(
    inside: &[&StructBox],
    outside: &[&StructBox],
    budget: &mut Budget,
) -> Metered<bool> {
    let mut common = inside[0].copy_fields();
    for (own, other) in inside[1..].iter().flat_map(|it| it.fields().iter().enumerate()) {
        common[own] = algebra::intersection(&common[own], other, budget)?;
    }
    let mut pending =
        if common.iter().any(Type::is_never) { Vec::new() } else { vec![(common, 0)] };
    'pieces: while let Some((mut piece, first)) = pending.pop() {
        'boxes: for (position, other) in outside.iter().enumerate().skip(first) {
            budget.spend(1)?;
            for (own, other) in piece.iter().zip(other.fields()) {
                if !algebra::overlaps(own, other, budget)? {
                    continue 'boxes;
                }
            }
            for (field, other) in other.fields().iter().enumerate() {
                let beyond = algebra::difference(&piece[field], other, budget)?;
                if !beyond.is_never() {
                    budget.spend(piece.len() / 4)?;
                    let within = algebra::intersection(&piece[field], other, budget)?;
                    piece[field] = beyond;
                    pending.push((piece.clone(), position + 1));
                    piece[field] = within;
                }
            }
            continue 'pieces;
        }
        return Ok(true);
    }
    Ok(false)
}

fn rows<'a>(left: &'a [StructBox], right: &'a [StructBox]) -> Rows<'a> {
    let side = |boxes: &'a [StructBox], is_left| {
        boxes.iter().map(move |single| Row { is_left, fields: single.fields() })
    };
    side(left, true).chain(side(right, false)).collect()
}

/// The result over the fields from `field` on, if that needs no cutting.
fn uncut_tails(
    rows: &[Row<'_>],
    field: usize,
    op: SetOp,
    budget: &mut Budget,
) -> Metered<Option<Tails>> {
    let (has_left, has_right) = (rows.iter().any(|r| r.is_left), rows.iter().any(|r| !r.is_left));
    if !op.keeps(has_left, has_right) && !op.keeps(has_left, false) {
        return Ok(Some(Tails::new()));
    }
    if let [only] = rows {
        budget.spend(only.fields.len() - field)?;
        let mut tail = Fields::with_capacity(only.fields.len());
        only.fields[field..].iter().rev().for_each(|set| tail.push(set.clone()));
        return Ok(Some(Tails::from_buf([tail])));
    }
    if field + 1 == rows[0].fields.len() {
        let mut side = |is_left| {
            let sets =
                rows.iter().filter(|row| row.is_left == is_left).map(|row| &row.fields[field]);
            algebra::union_all(&sets.collect::<SmallVec<[_; 4]>>(), budget)
        };
        let last = algebra::combine(&side(true)?, &side(false)?, op, budget)?;
        return Ok(Some(if last.is_never() { Tails::new() } else { smallvec![smallvec![last]] }));
    }
    Ok(None)
}

/// One field that is being cut into cells.
struct Cut<'a, Cells> {
    rows: Rows<'a>,
    cells: Cells,
    /// The cell whose tails are being worked out.
    current: Type,
    branches: Vec<(Type, Tails)>,
}

/// The canonical form of the result. It keeps a stack of its own, since a struct may have thousands of fields.
fn sweep(mut rows: Rows<'_>, op: SetOp, budget: &mut Budget) -> Metered<Tails> {
    let mut cuts = Vec::new();
    loop {
        let mut tails = uncut_tails(&rows, cuts.len(), op, budget)?;
        if tails.is_none() {
            let sets: SmallVec<[_; 4]> = rows.iter().map(|row| &row.fields[cuts.len()]).collect();
            let cells = partition(&sets, budget)?.into_iter();
            cuts.push(Cut {
                rows: mem::take(&mut rows),
                cells,
                current: Type::never(),
                branches: Vec::new(),
            });
        }
        rows = loop {
            let Some(cut) = cuts.last_mut() else { return Ok(tails.unwrap_or_default()) };
            cut.branches
                .extend(tails.filter(|it| !it.is_empty()).map(|it| (cut.current.clone(), it)));
            if let Some(cell) = cut.cells.next() {
                cut.current = cell.set;
                break cell.owners.iter().map(|&owner| cut.rows[owner]).collect();
            }
            tails = cuts.pop().map(|done| join_branches(done.branches, budget)).transpose()?;
        };
        budget.spend(1)?;
        drop_needless(&mut rows, cuts.len(), op, budget)?;
    }
}

/// Drops the rows that cannot change the result over the fields from `field` on. Without this, each
/// flag in `S { a: true } | S { b: true } | ...` would double the work.
fn drop_needless(rows: &mut Rows<'_>, field: usize, op: SetOp, budget: &mut Budget) -> Metered<()> {
    if rows.len() < 2 || rows.len() > MOST_COMPARED || field + 1 == rows[0].fields.len() {
        return Ok(());
    }
    let mut at = 0;
    while at < rows.len() {
        let (row, mut is_needless) = (rows[at], false);
        for (position, other) in rows.iter().enumerate() {
            let can_absorb = other.is_left == row.is_left
                || op == SetOp::Union
                || (op == SetOp::Difference && row.is_left);
            if position != at && can_absorb && lies_within(row, *other, field, budget)? {
                is_needless = true;
                break;
            }
        }
        if is_needless {
            rows.remove(at);
        } else {
            at += 1;
        }
    }
    Ok(())
}

fn lies_within(inner: Row<'_>, outer: Row<'_>, field: usize, budget: &mut Budget) -> Metered<bool> {
    budget.spend(1)?;
    for (inner, outer) in inner.fields[field..].iter().zip(&outer.fields[field..]) {
        if !algebra::is_subset(inner, outer, budget)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Unites the sets that lead to equal tails, and puts each set in front of its tails.
fn join_branches(mut branches: Vec<(Type, Tails)>, budget: &mut Budget) -> Metered<Tails> {
    let order = |a: &Tails, b: &Tails| {
        let mut orders = a.iter().zip(b).map(|(a, b)| Type::order_all(a, b));
        orders.find(|order| order.is_ne()).unwrap_or(a.len().cmp(&b.len()))
    };
    // Branches are large, so their positions are sorted instead.
    let mut positions: Vec<_> = (0..branches.len()).collect();
    sort::by_rank(
        &mut positions,
        |&it| branches[it].1[0][0].rank(),
        |&a, &b| order(&branches[a].1, &branches[b].1),
    );
    let mut joined = Vec::with_capacity(branches.len());
    for run in positions.chunk_by(|&a, &b| order(&branches[a].1, &branches[b].1).is_eq()) {
        let set = algebra::union_all(
            &run.iter().map(|it| &branches[*it].0).collect::<SmallVec<[_; 4]>>(),
            budget,
        )?;
        joined.push((set, run[0]));
    }
    sort::by_rank(&mut joined, |it| it.0.rank(), |a, b| a.0.order(&b.0));
    let mut result = Tails::with_capacity(joined.len());
    for (set, branch) in joined {
        let tails = std::mem::take(&mut branches[branch].1);
        budget.spend(tails.len())?;
        for mut tail in tails {
            tail.push(set.clone());
            result.push(tail);
        }
    }
    Ok(result)
}
