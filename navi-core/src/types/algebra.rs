//! Union, intersection, difference and the tests on them, kind by kind and within a budget.

use std::{borrow::Borrow, ptr, slice, sync::Arc};

use smallvec::SmallVec;

use super::{
    NEVER, NUMBERS, Repr, STRINGS, SetOp, Type, inhabit,
    number::{self, Numbers},
    strings::StringSet,
    structs::{self, MOST_SCANNED, StructBox, StructSet, product},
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
    apart(left, right, op).map_or_else(|| combine_meeting(left, right, op, budget), Ok)
}

/// The result for two types that have no kind in common, unless their structs must be merged.
#[inline]
pub(super) fn apart(left: &Type, right: &Type, op: SetOp) -> Option<Type> {
    let (own, others) = (left.kinds(), right.kinds());
    match op {
        _ if own & others != 0 => None,
        SetOp::Intersection => Some(Type::never()),
        SetOp::Difference => Some(left.clone()),
        SetOp::Union if own.min(others) > NUMBERS | STRINGS => None,
        SetOp::Union => Some(side_by_side(left, right)),
    }
}

fn side_by_side(left: &Type, right: &Type) -> Type {
    if left.is_never() || right.is_never() {
        return if left.is_never() { right } else { left }.clone();
    }
    let (own, others) = (left.by_kind(), right.by_kind());
    let present = |kind: usize| if own[kind].is_never() { others[kind] } else { own[kind] }.clone();
    Type::from_kinds(present(0), present(1), present(2))
}

pub(super) fn combine_meeting(
    left: &Type,
    right: &Type,
    op: SetOp,
    budget: &mut Budget,
) -> Metered<Type> {
    match (&left.0, &right.0) {
        (Repr::Mixed(_) | Repr::Deferred(_), _) | (_, Repr::Mixed(_) | Repr::Deferred(_)) => {
            combine_kinds(left, right, op, budget)
        }
        _ => match operand_kept(left, right, op, budget)? {
            Some(operand) => Ok(operand.clone()),
            None => merge(left, right, op, budget),
        },
    }
}

#[inline(never)]
fn combine_kinds(left: &Type, right: &Type, op: SetOp, budget: &mut Budget) -> Metered<Type> {
    let (own, others) = (left.by_kind(), right.by_kind());
    let mut kept = [Some(&NEVER); 3];
    for kind in 0..3 {
        kept[kind] = match (own[kind].is_never(), others[kind].is_never()) {
            (false, false) => operand_kept(own[kind], others[kind], op, budget)?,
            (false, true) if op != SetOp::Intersection => Some(own[kind]),
            (true, false) if op == SetOp::Union => Some(others[kind]),
            _ => Some(&NEVER),
        };
    }
    for (operand, kinds) in [(left, own), (right, others)] {
        let is_same = |kind: usize| {
            kept[kind].is_some_and(|it| {
                ptr::eq(it, kinds[kind]) || (it.is_never() && kinds[kind].is_never())
            })
        };
        if is_same(0) && is_same(1) && is_same(2) {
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
#[inline(always)]
fn operand_kept<'a>(
    left: &'a Type,
    right: &'a Type,
    op: SetOp,
    budget: &mut Budget,
) -> Metered<Option<&'a Type>> {
    if left.is_loose() || right.is_loose() {
        let is_declared = |it: &Type| it.as_box().is_some_and(StructBox::is_whole);
        let is_kept =
            op == SetOp::Intersection && is_declared(right) && is_plainly_subset(left, right);
        return Ok(is_kept.then_some(left));
    }
    // For numbers, a full test costs as much as the operation.
    let is_nested = |inner: &Type, outer: &Type, budget: &mut Budget| match inner.kinds() {
        NUMBERS => Ok(is_plainly_subset(inner, outer)),
        kinds => Ok(kinds & !outer.kinds() == 0 && is_subset(inner, outer, budget)?),
    };
    Ok(match op {
        SetOp::Union if is_nested(right, left, budget)? => Some(left),
        SetOp::Union => is_nested(left, right, budget)?.then_some(right),
        SetOp::Intersection if is_nested(left, right, budget)? => Some(left),
        SetOp::Intersection => is_nested(right, left, budget)?.then_some(right),
        SetOp::Difference if is_nested(left, right, budget)? => Some(&NEVER),
        SetOp::Difference if left.has_numbers() => None,
        SetOp::Difference => (!overlaps(left, right, budget)?).then_some(left),
    })
}

/// Combines two sets of one kind.
fn merge(left: &Type, right: &Type, op: SetOp, budget: &mut Budget) -> Metered<Type> {
    if !left.is_inline() || !right.is_inline() {
        budget.spend(size(left) + size(right))?;
    }
    Ok(match left.kinds() {
        NUMBERS => number::combine(left, right, op),
        STRINGS => left.strings().combine(right.strings(), op).into_type(),
        _ => budget.nested(|budget| {
            Ok(left.structs().combine(right.structs(), op, budget)?.into_type())
        })?,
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
    Ok(is_plainly_subset(inner, outer) || is_set_subset(inner, outer, budget)?)
}

/// Settles most checks against a declared type at a glance. "No" may be wrong.
#[inline(always)]
pub fn is_plainly_subset(inner: &Type, outer: &Type) -> bool {
    match (&inner.0, &outer.0) {
        (&Repr::Number(value), &Repr::Range(flags, low, high)) => flags.holds(low, high, value),
        (&Repr::Range(own, from, to), &Repr::Range(flags, low, high)) => {
            flags.covers((low, high), own, (from, to))
        }
        (Repr::Box(inner), Repr::Box(outer)) => {
            outer.is_whole() && inner.definition() == outer.definition()
        }
        (Repr::Box(inner), Repr::Structs(outer)) => {
            let mut boxes = outer.content.boxes.iter().take(MOST_SCANNED);
            boxes.find(|it| it.definition() == inner.definition()).is_some_and(StructBox::is_whole)
        }
        (Repr::String(_), Repr::Strings(outer)) => outer.inverted && outer.listed.is_empty(),
        _ => false,
    }
}

fn is_set_subset(inner: &Type, outer: &Type, budget: &mut Budget) -> Metered<bool> {
    match (&inner.0, &outer.0) {
        (Repr::Never, _) => return Ok(true),
        (Repr::Box(_), Repr::Mixed(mixed)) if is_plainly_subset(inner, &mixed.content[2]) => {
            return Ok(true);
        }
        (Repr::Deferred(_), _) | (_, Repr::Deferred(_)) => {}
        _ if inner.kinds() & !outer.kinds() != 0 => return Ok(false),
        (Repr::Number(_) | Repr::Range(..), _) => {
            return Ok(number::is_subset(inner, outer.by_kind()[0]));
        }
        (Repr::Box(inner), Repr::Box(outer)) => {
            return structs::is_box_subset(inner, outer, budget);
        }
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
            let kinds = inner.kinds();
            return Ok((kinds & STRINGS == 0 || inner.strings().is_subset_of(outer.strings()))
                && (kinds & NUMBERS == 0
                    || number::is_subset(inner.by_kind()[0], outer.by_kind()[0]))
                && (kinds <= NUMBERS | STRINGS
                    || inner.structs().is_subset_of(outer.structs(), budget)?));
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
