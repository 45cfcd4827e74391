//! Union, intersection, difference and the tests on them, kind by kind and within a budget.

use std::{borrow::Borrow, sync::Arc};

use smallvec::SmallVec;

use super::{
    NUMBERS, Repr, STRINGS, SetOp, Type, inhabit,
    number::{self, Numbers},
    strings::StringSet,
    structs::{self, StructSet},
};
use crate::base::budget::{Budget, Metered, Recursive};

#[inline]
pub fn union(left: &Type, right: &Type, budget: &mut Budget) -> Metered<Type> {
    combine(left, right, SetOp::Union, budget)
}

#[inline]
pub fn intersection(left: &Type, right: &Type, budget: &mut Budget) -> Metered<Type> {
    combine(left, right, SetOp::Intersection, budget)
}

/// Exact, except that a part of a collection which cannot be written down is kept.
#[inline]
pub fn difference(left: &Type, right: &Type, budget: &mut Budget) -> Metered<Type> {
    combine(left, right, SetOp::Difference, budget)
}

#[inline(always)]
pub(crate) fn combine(left: &Type, right: &Type, op: SetOp, budget: &mut Budget) -> Metered<Type> {
    if op != SetOp::Union && left.kinds() & right.kinds() == 0 {
        return Ok(if op == SetOp::Difference { left.clone() } else { Type::never() });
    }
    if let (Some(left), Some(right)) = (left.range_parts(), right.range_parts())
        && let Some(result) = number::combine_ranges(left, right, op)
    {
        return Ok(result);
    }
    combine_kinds(left, right, op, budget)
}

fn combine_kinds(left: &Type, right: &Type, op: SetOp, budget: &mut Budget) -> Metered<Type> {
    // Most pairs are nested or apart, and then an operand is the answer and nothing is built.
    let is_plain = left.kinds() & right.kinds() != 0 && !left.is_loose() && !right.is_loose();
    if left.is_never() || (is_plain && is_subset(left, right, budget)?) {
        return Ok(match op {
            SetOp::Union => right.clone(),
            SetOp::Intersection => left.clone(),
            SetOp::Difference => Type::never(),
        });
    }
    if op != SetOp::Difference
        && (right.is_never() || (is_plain && is_subset(right, left, budget)?))
    {
        return Ok(if op == SetOp::Union { left.clone() } else { right.clone() });
    }
    if op != SetOp::Union && is_plain && !overlaps(left, right, budget)? {
        return Ok(if op == SetOp::Difference { left.clone() } else { Type::never() });
    }
    merge_kinds(left, right, op, budget)
}

#[inline(never)]
fn merge_kinds(left: &Type, right: &Type, op: SetOp, budget: &mut Budget) -> Metered<Type> {
    budget.spend(left.measure().and(right.measure()).size as usize)?;
    let numbers = match (left.has_numbers(), right.has_numbers()) {
        (true, true) => left.numbers().combine(&right.numbers(), op),
        (true, false) if op != SetOp::Intersection => left.numbers().into_owned(),
        (false, true) if op == SetOp::Union => right.numbers().into_owned(),
        _ => Numbers::default(),
    };
    let strings = left.strings().combine(right.strings(), op);
    let structs = if left.structs().is_empty() && right.structs().is_empty() {
        StructSet::default()
    } else {
        budget.nested(|budget| left.structs().combine(right.structs(), op, budget))?
    };
    Ok(Type::from_kinds(numbers, strings, structs))
}

/// The union of many types, in `n log n`.
pub fn union_all(types: &[impl Borrow<Type>], budget: &mut Budget) -> Metered<Type> {
    match types {
        [] => Ok(Type::never()),
        [only] => Ok(only.borrow().clone()),
        [left, right] => union(left.borrow(), right.borrow(), budget),
        _ => union_many(&types.iter().map(Borrow::borrow).collect::<SmallVec<[_; 8]>>(), budget),
    }
}

fn union_many(types: &[&Type], budget: &mut Budget) -> Metered<Type> {
    let (size, kinds) = types.iter().fold((0, 0), |sum, ty| (sum.0 + size(ty), sum.1 | ty.kinds()));
    budget.spend(size)?;
    let numbers = if kinds & NUMBERS == 0 { Numbers::default() } else { Numbers::union_all(types) };
    let strings = match kinds & STRINGS {
        0 => StringSet::default(),
        _ => StringSet::union_all(types.iter().map(|ty| ty.strings())),
    };
    let structs = match kinds & !(NUMBERS | STRINGS) {
        0 => StructSet::default(),
        _ => budget.nested(|budget| StructSet::union_all(types, budget))?,
    };
    Ok(Type::from_kinds(numbers, strings, structs))
}

#[inline(always)]
pub fn is_subset(inner: &Type, outer: &Type, budget: &mut Budget) -> Metered<bool> {
    match (&inner.0, &outer.0) {
        (Repr::Number(_) | Repr::Range(_), Repr::Range(outer)) if outer.is_all() => Ok(true),
        _ => is_other_subset(inner, outer, budget),
    }
}

#[inline]
fn is_other_subset(inner: &Type, outer: &Type, budget: &mut Budget) -> Metered<bool> {
    match (&inner.0, &outer.0) {
        (Repr::Never, _) => Ok(true),
        (Repr::Number(value), _) if !matches!(outer.0, Repr::Deferred(_)) => {
            Ok(number::contains(outer, *value))
        }
        (Repr::Range(_), Repr::Range(_)) => Ok(number::is_subset(inner, outer)),
        (Repr::Deferred(_), _) => is_set_subset(inner, outer, budget),
        _ if inner.kinds() & !outer.kinds() != 0 => Ok(false),
        _ => is_set_subset(inner, outer, budget),
    }
}

fn is_set_subset(inner: &Type, outer: &Type, budget: &mut Budget) -> Metered<bool> {
    match (&inner.0, &outer.0) {
        (Repr::Box(inner), Repr::Box(outer)) if !inner.definition().is_collection() => {
            return structs::is_box_subset(inner, outer, budget);
        }
        (Repr::Mixed(inner), Repr::Mixed(outer)) if Arc::ptr_eq(inner, outer) => return Ok(true),
        (Repr::Deferred(_), _) | (_, Repr::Deferred(_)) => {}
        (Repr::Range(_), _) => return Ok(number::is_subset(inner, outer)),
        (Repr::String(text), _) => return Ok(outer.strings().contains(text)),
        _ if inner.is_loose() || outer.is_loose() => {}
        (Repr::Box(_), _) => return inner.structs().is_subset_of(outer.structs(), budget),
        _ => {
            budget.spend(inner.measure().size as usize / 4)?;
            return Ok(inner.strings().is_subset_of(outer.strings())
                && number::is_subset(inner, outer)
                && inner.structs().is_subset_of(outer.structs(), budget)?);
        }
    }
    Ok(!inhabit::has_value(&[inner], &[outer], budget)?)
}

#[inline]
pub fn overlaps(left: &Type, right: &Type, budget: &mut Budget) -> Metered<bool> {
    if left.kinds() & right.kinds() == 0 { Ok(false) } else { kinds_overlap(left, right, budget) }
}

#[inline]
fn kinds_overlap(left: &Type, right: &Type, budget: &mut Budget) -> Metered<bool> {
    match (&left.0, &right.0) {
        (Repr::Deferred(_), _) | (_, Repr::Deferred(_)) => {
            inhabit::has_value(&[left, right], &[], budget)
        }
        (Repr::Number(value), _) => Ok(number::contains(right, *value)),
        (_, Repr::Number(value)) => Ok(number::contains(left, *value)),
        (Repr::Range(_), _) | (_, Repr::Range(_)) => Ok(number::overlaps(left, right)),
        (Repr::Box(left), Repr::Box(right)) if !left.definition().is_collection() => {
            structs::boxes_overlap(left, right, budget)
        }
        _ => sets_overlap(left, right, budget),
    }
}

fn sets_overlap(left: &Type, right: &Type, budget: &mut Budget) -> Metered<bool> {
    if left.is_loose() || right.is_loose() {
        return inhabit::has_value(&[left, right], &[], budget);
    }
    budget.spend(left.measure().size.min(right.measure().size) as usize / 4)?;
    Ok(left.strings().overlaps(right.strings())
        || number::overlaps(left, right)
        || left.structs().overlaps(right.structs(), budget)?)
}

pub fn equals(left: &Type, right: &Type, budget: &mut Budget) -> Metered<bool> {
    if left.order(right).is_eq() {
        return Ok(true);
    }
    Ok((left.is_loose() || right.is_loose())
        && is_subset(left, right, budget)?
        && is_subset(right, left, budget)?)
}

/// Whether the type holds exactly one value.
pub fn is_single_value(ty: &Type, budget: &mut Budget) -> Metered<bool> {
    let Repr::Box(single) = &ty.0 else {
        return Ok(matches!(ty.0, Repr::Number(_) | Repr::String(_)));
    };
    budget.nested(|budget| {
        if single.definition().is_collection() {
            let (item, lengths) = single.item_and_lengths();
            // A recursive item holds its own nestings too, or is too intricate to tell.
            let plain_length = lengths.as_number().is_some();
            return Ok(item.is_never() || (plain_length && is_single_value(item, budget)?));
        }
        for field in single.fields() {
            if !is_single_value(field, budget)? {
                return Ok(false);
            }
        }
        Ok(true)
    })
}

/// A summary of a type, such that two types without a common bit in it are disjoint.
#[inline]
pub fn kind_bits(ty: &Type) -> u64 {
    ty.kinds()
}

/// The number of parts in a type, counting those inside fields.
#[inline]
pub fn size(ty: &Type) -> usize {
    ty.measure().size as usize
}
