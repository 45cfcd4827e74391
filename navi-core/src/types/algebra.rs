//! Union, intersection, difference and the tests on them, kind by kind and within a budget.

use std::{borrow::Borrow, ptr, slice, sync::Arc};

use smallvec::SmallVec;

use super::{
    NEVER, NUMBERS, Repr, STRINGS, SetOp, Type, inhabit,
    number::{self, Numbers},
    strings::StringSet,
    structs::{self, StructSet, product},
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

#[inline]
pub(crate) fn combine(left: &Type, right: &Type, op: SetOp, budget: &mut Budget) -> Metered<Type> {
    if op != SetOp::Union && left.kinds() & right.kinds() == 0 {
        return Ok(if op == SetOp::Difference { left.clone() } else { Type::never() });
    }
    match (&left.0, &right.0, op) {
        (&Repr::Number(value), Repr::Range(..), SetOp::Intersection) => {
            Ok(kept_if_in(value, right))
        }
        (Repr::Range(..), &Repr::Number(value), SetOp::Intersection) => Ok(kept_if_in(value, left)),
        (Repr::Box(own), Repr::Box(other), SetOp::Intersection)
            if other.is_whole() && own.definition() == other.definition() =>
        {
            Ok(left.clone())
        }
        _ => combine_kinds(left, right, op, budget),
    }
}

#[inline]
fn kept_if_in(value: f64, range: &Type) -> Type {
    let holds = range.range_parts().is_some_and(|it| it.0.contains(value) || it.1.contains(value));
    Type(if holds { Repr::Number(value) } else { Repr::Never })
}

fn combine_kinds(left: &Type, right: &Type, op: SetOp, budget: &mut Budget) -> Metered<Type> {
    if let (Some(left), Some(right)) = (left.range_parts(), right.range_parts())
        && let Some(result) = number::combine_ranges(left, right, op)
    {
        return Ok(result);
    }
    let (own, others) = (left.by_kind(), right.by_kind());
    let mut kept = [Some(&NEVER); 3];
    for kind in 0..3 {
        kept[kind] = operand_kept(own[kind], others[kind], op, budget)?;
    }
    for (operand, kinds) in [(left, own), (right, others)] {
        if (0..3).all(|kind| kept[kind].is_some_and(|kept| ptr::eq(kept, kinds[kind]))) {
            return Ok(operand.clone());
        }
    }
    let mut result = |kind: usize| match kept[kind] {
        Some(operand) => Ok(operand.clone()),
        None => merge(own[kind], others[kind], op, budget),
    };
    Ok(Type::from_kinds(result(0)?, result(1)?, result(2)?))
}

/// The result for two sets of one kind that are nested or apart, as most are. Nothing is built then.
#[inline]
fn operand_kept<'a>(
    left: &'a Type,
    right: &'a Type,
    op: SetOp,
    budget: &mut Budget,
) -> Metered<Option<&'a Type>> {
    if left.is_never() || right.is_never() {
        let is_kept = op.keeps(!left.is_never(), !right.is_never());
        return Ok(Some(if !is_kept {
            &NEVER
        } else if left.is_never() {
            right
        } else {
            left
        }));
    }
    if left.is_loose() || right.is_loose() {
        return Ok(None);
    }
    Ok(match op {
        SetOp::Union if is_subset(right, left, budget)? => Some(left),
        SetOp::Union => is_subset(left, right, budget)?.then_some(right),
        SetOp::Intersection if is_subset(left, right, budget)? => Some(left),
        SetOp::Intersection if is_subset(right, left, budget)? => Some(right),
        SetOp::Intersection => None,
        SetOp::Difference if !overlaps(left, right, budget)? => Some(left),
        SetOp::Difference => is_subset(left, right, budget)?.then_some(&NEVER),
    })
}

/// Combines two sets of one kind.
fn merge(left: &Type, right: &Type, op: SetOp, budget: &mut Budget) -> Metered<Type> {
    budget.spend(left.measure().and(right.measure()).size as usize)?;
    Ok(match left.kinds() {
        NUMBERS => (left.range_parts().zip(right.range_parts()))
            .and_then(|(left, right)| number::combine_ranges(left, right, op))
            .unwrap_or_else(|| number::from_set(left.numbers().combine(&right.numbers(), op))),
        STRINGS => left.strings().combine(right.strings(), op).into_type(),
        _ => {
            budget.nested(|budget| left.structs().combine(right.structs(), op, budget))?.into_type()
        }
    })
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
    Ok(Type::from_kinds(number::from_set(numbers), strings.into_type(), structs.into_type()))
}

#[inline]
pub fn is_subset(inner: &Type, outer: &Type, budget: &mut Budget) -> Metered<bool> {
    match (&inner.0, &outer.0) {
        (&Repr::Number(value), &Repr::Range(flags, low, high)) => {
            let (interval, specials) = flags.unpack(low, high);
            Ok(interval.contains(value) || specials.contains(value))
        }
        (Repr::Box(inner), Repr::Box(outer)) if outer.is_whole() => {
            Ok(inner.definition() == outer.definition())
        }
        _ => is_set_subset(inner, outer, budget),
    }
}

fn is_set_subset(inner: &Type, outer: &Type, budget: &mut Budget) -> Metered<bool> {
    match (&inner.0, &outer.0) {
        (Repr::Never, _) => return Ok(true),
        (Repr::Deferred(_), _) | (_, Repr::Deferred(_)) => {}
        (Repr::Number(_) | Repr::Range(..), _) => {
            return Ok(number::is_subset(inner, outer.by_kind()[0]));
        }
        (Repr::Box(inner), Repr::Box(outer)) => {
            return structs::is_box_subset(inner, outer, budget);
        }
        _ if inner.kinds() & !outer.kinds() != 0 => return Ok(false),
        (Repr::String(text), _) => return Ok(outer.strings().contains(text)),
        (Repr::Structs(inner), Repr::Structs(outer)) if Arc::ptr_eq(inner, outer) => {
            return Ok(true);
        }
        (Repr::Box(single), _) => match outer.structs().boxes_of(single.definition()) {
            None => return Ok(true),
            Some([]) => return Ok(false),
            Some([outer]) => return structs::is_box_subset(single, outer, budget),
            Some(_) if inner.is_loose() || outer.is_loose() => {}
            Some(outer) => return product::is_subset(slice::from_ref(single), outer, budget),
        },
        _ if inner.is_loose() || outer.is_loose() => {
            if outer.is_any() || inner.is(outer) {
                return Ok(true);
            }
        }
        _ => {
            budget.spend(inner.measure().size as usize / 4)?;
            return Ok(inner.strings().is_subset_of(outer.strings())
                && number::is_subset(inner.by_kind()[0], outer.by_kind()[0])
                && inner.structs().is_subset_of(outer.structs(), budget)?);
        }
    }
    Ok(!inhabit::has_value(&[inner], &[outer], budget)?)
}

#[inline]
pub fn overlaps(left: &Type, right: &Type, budget: &mut Budget) -> Metered<bool> {
    if left.kinds() & right.kinds() == 0 { Ok(false) } else { kinds_overlap(left, right, budget) }
}

fn kinds_overlap(left: &Type, right: &Type, budget: &mut Budget) -> Metered<bool> {
    let numbers = || number::overlaps(left.by_kind()[0], right.by_kind()[0]);
    match (&left.0, &right.0) {
        (Repr::Deferred(_), _) | (_, Repr::Deferred(_)) => {}
        (Repr::Number(_) | Repr::Range(..), _) | (_, Repr::Number(_) | Repr::Range(..)) => {
            return Ok(numbers());
        }
        (Repr::Box(left), Repr::Box(right)) => return structs::boxes_overlap(left, right, budget),
        _ if left.is_loose() || right.is_loose() => {}
        _ => {
            budget.spend(left.measure().size.min(right.measure().size) as usize / 4)?;
            return Ok(left.strings().overlaps(right.strings())
                || numbers()
                || left.structs().overlaps(right.structs(), budget)?);
        }
    }
    inhabit::has_value(&[left, right], &[], budget)
}

/// Whether some value lies in all of `inside` and in none of `outside`. Nothing is built to find out.
pub fn has_value(inside: &[&Type], outside: &[&Type], budget: &mut Budget) -> Metered<bool> {
    inhabit::has_value(inside, outside, budget)
}

pub fn equals(left: &Type, right: &Type, budget: &mut Budget) -> Metered<bool> {
    if left.is(right) {
        return Ok(true);
    }
    Ok((left.is_loose() || right.is_loose())
        && is_subset(left, right, budget)?
        && is_subset(right, left, budget)?)
}

/// Whether two sets are cut into the same parts, which is what terms go by.
#[inline]
pub fn is_stored_alike(left: &Type, right: &Type) -> bool {
    left.is(right)
}

/// Whether the type holds exactly one value.
#[inline]
pub fn is_single_value(ty: &Type) -> bool {
    ty.is_single()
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
