//! Union, intersection, difference and the tests on them, kind by kind and within a budget.

use std::{borrow::Borrow, ptr, slice, sync::Arc};

use smallvec::SmallVec;

use super::{
    NEVER, NUMBERS, Repr, STRINGS, SetOp, Summarized, Type, inhabit, number,
    recursion::is_knot,
    strings::StringSet,
    structs::{self, MOST_SCANNED, StructBox, StructSet, pair, product},
};
use crate::base::budget::{Budget, Metered, Recursive};

const PRIMITIVES: u64 = NUMBERS | STRINGS;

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
        SetOp::Union if own < others => side_by_side((left, own), (right, others)),
        SetOp::Union => side_by_side((right, others), (left, own)),
    }
}

/// Each type comes with its kinds, and `low` has the lower.
fn side_by_side((low, own): (&Type, u64), (high, others): (&Type, u64)) -> Option<Type> {
    if low.is_never() {
        return Some(high.clone());
    }
    let (measure, kinds) = (low.measure().and(high.measure()), own | others);
    let content = match (own, &high.0) {
        (NUMBERS | STRINGS, Repr::Mixed(_)) | (PRIMITIVES, _) => {
            let (own, others) = (low.by_kind(), high.by_kind());
            [0, 1, 2].map(|at| if own[at].is_never() { others[at] } else { own[at] }.clone())
        }
        (NUMBERS, _) if others == STRINGS => [low.clone(), high.clone(), Type::never()],
        (NUMBERS, _) => [low.clone(), Type::never(), high.clone()],
        (STRINGS, _) => [Type::never(), low.clone(), high.clone()],
        _ => {
            let (own, others) = (low.structs(), high.structs());
            let is_few = measure.size as usize <= MOST_SCANNED && kinds & PRIMITIVES == 0;
            return is_few.then(|| {
                let content = StructSet { boxes: own.interleave(others), except: None };
                Type(Repr::Structs(Arc::new(Summarized { content, measure, kinds })))
            });
        }
    };
    Some(Type::mixed(content, measure, kinds))
}

#[inline]
pub(super) fn combine_meeting(
    left: &Type,
    right: &Type,
    op: SetOp,
    budget: &mut Budget,
) -> Metered<Type> {
    match (&left.0, &right.0) {
        _ if left.is_only_numbers() && right.is_only_numbers() => {
            combine_numbers(left, right, op, budget)
        }
        (Repr::Mixed(_) | Repr::Deferred(_), _) | (_, Repr::Mixed(_) | Repr::Deferred(_)) => {
            combine_kinds(left, right, op, budget)
        }
        _ => combine_one_kind(left, right, op, budget),
    }
}

fn combine_numbers(left: &Type, right: &Type, op: SetOp, budget: &mut Budget) -> Metered<Type> {
    match numbers_kept(left, right, op) {
        Some(operand) => Ok(operand.clone()),
        None => merge_numbers(left, right, op, budget),
    }
}

fn combine_one_kind(left: &Type, right: &Type, op: SetOp, budget: &mut Budget) -> Metered<Type> {
    if let (Repr::Box(a), Repr::Box(b), SetOp::Intersection) = (&left.0, &right.0, op)
        && a.definition() == b.definition()
        && !left.is_loose()
        && !right.is_loose()
    {
        return budget.nested(|budget| pair::intersection(a, b, budget)).map(Type::from_box);
    }
    match operand_kept(left, right, op, budget)? {
        Some(operand) => Ok(operand.clone()),
        None => merge(left, right, op, budget),
    }
}

#[inline(never)]
fn combine_kinds(left: &Type, right: &Type, op: SetOp, budget: &mut Budget) -> Metered<Type> {
    match op {
        _ if is_knot(left) || is_knot(right) => {}
        SetOp::Union if right.is_any() => return Ok(right.clone()),
        SetOp::Intersection if right.is_any() => return Ok(left.clone()),
        SetOp::Difference if right.is_any() => return Ok(Type::never()),
        SetOp::Union if left.is_any() => return Ok(left.clone()),
        SetOp::Intersection if left.is_any() => return Ok(right.clone()),
        _ => {}
    }
    let (own, others) = (left.by_kind(), right.by_kind());
    let mut kept = [Some(&NEVER); 3];
    for kind in 0..3 {
        kept[kind] = match (own[kind].is_never(), others[kind].is_never()) {
            (false, false) if kind == 0 => numbers_kept(own[kind], others[kind], op),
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
        None if kind == 0 => merge_numbers(own[kind], others[kind], op, budget),
        None => merge(own[kind], others[kind], op, budget),
    };
    Ok(Type::from_kinds(result(0)?, result(1)?, result(2)?))
}

/// For numbers, a full test costs as much as the operation.
#[inline(always)]
fn numbers_kept<'a>(left: &'a Type, right: &'a Type, op: SetOp) -> Option<&'a Type> {
    match op {
        SetOp::Union if is_plainly_subset(right, left) => Some(left),
        SetOp::Union => is_plainly_subset(left, right).then_some(right),
        SetOp::Intersection if is_plainly_subset(left, right) => Some(left),
        SetOp::Intersection => is_plainly_subset(right, left).then_some(right),
        SetOp::Difference => is_plainly_subset(left, right).then_some(&NEVER),
    }
}

#[inline]
fn merge_numbers(left: &Type, right: &Type, op: SetOp, budget: &mut Budget) -> Metered<Type> {
    if !left.is_inline() || !right.is_inline() {
        budget.spend(size(left) + size(right))?;
    }
    Ok(number::combine(left, right, op))
}

/// The result for strings or structs that are nested or apart, as most are. Nothing is built then.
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
    let is_nested = |inner: &Type, outer: &Type, budget: &mut Budget| {
        Ok(inner.kinds() & !outer.kinds() == 0 && is_subset(inner, outer, budget)?)
    };
    Ok(match op {
        SetOp::Union if is_nested(right, left, budget)? => Some(left),
        SetOp::Union => is_nested(left, right, budget)?.then_some(right),
        SetOp::Intersection if is_nested(left, right, budget)? => Some(left),
        SetOp::Intersection => is_nested(right, left, budget)?.then_some(right),
        SetOp::Difference if is_nested(left, right, budget)? => Some(&NEVER),
        SetOp::Difference => (!overlaps(left, right, budget)?).then_some(left),
    })
}

/// Combines two sets of strings, or two of structs.
fn merge(left: &Type, right: &Type, op: SetOp, budget: &mut Budget) -> Metered<Type> {
    budget.spend(size(left) + size(right))?;
    Ok(match left.kinds() {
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
        _ => {
            let mut all = SmallVec::<[_; 8]>::with_capacity(types.len());
            types.iter().for_each(|ty| all.push(ty.borrow()));
            union_many(&all, budget)
        }
    }
}

fn union_many(types: &[&Type], budget: &mut Budget) -> Metered<Type> {
    let (size, kinds) = types.iter().fold((0, 0), |sum, ty| (sum.0 + size(ty), sum.1 | ty.kinds()));
    budget.spend(size)?;
    if kinds == NUMBERS {
        return Ok(number::union_all(types));
    }
    let numbers = if kinds & NUMBERS == 0 { Type::never() } else { number::union_all(types) };
    let strings = match kinds & STRINGS {
        0 => StringSet::default(),
        _ => StringSet::union_all(types.iter().map(|ty| ty.strings())),
    };
    let structs = match kinds & !PRIMITIVES {
        0 => StructSet::default(),
        _ => budget.nested(|budget| StructSet::union_all(types, budget))?,
    };
    Ok(Type::from_kinds(numbers, strings.into_type(), structs.into_type()))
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
        (Repr::String(_) | Repr::Strings(_), Repr::Strings(outer)) => outer.view().is_all(),
        _ => false,
    }
}

fn is_set_subset(inner: &Type, outer: &Type, budget: &mut Budget) -> Metered<bool> {
    match (&inner.0, &outer.0) {
        (Repr::Never, _) => return Ok(true),
        (_, Repr::Mixed(_)) if outer.is_any() => return Ok(true),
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
            if inner.is(outer) {
                return Ok(true);
            }
        }
        _ => {
            budget.spend(inner.measure().size as usize / 4)?;
            let kinds = inner.kinds();
            return Ok((kinds & STRINGS == 0 || inner.strings().is_subset_of(outer.strings()))
                && (kinds & NUMBERS == 0
                    || number::is_subset(inner.by_kind()[0], outer.by_kind()[0]))
                && (kinds <= PRIMITIVES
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
