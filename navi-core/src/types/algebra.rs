//! Union, intersection, difference and the tests on them, kind by kind and within a budget.

use std::{borrow::Borrow, ptr, slice};

use smallvec::SmallVec;

use super::{
    NEVER, NUMBERS, Repr, STRINGS, SetOp, Summarized, Type, inhabit, number,
    recursion::is_knot,
    strings::StringSet,
    structs::{self, MOST_SCANNED, StructBox, StructSet, pair, product},
};
use crate::base::{
    budget::{Budget, Metered, Recursive},
    few,
};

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
    combine_with(left, right, op, Ok, || combine_meeting(left, right, op, budget))
}

/// Gives `done` the result for two types that have no kind in common, unless many structs must be
/// merged. All else is left to `otherwise`.
#[inline(always)]
pub(super) fn combine_with<T>(
    left: &Type,
    right: &Type,
    op: SetOp,
    done: impl FnOnce(Type) -> T,
    otherwise: impl FnOnce() -> T,
) -> T {
    let (own, others) = (left.kinds(), right.kinds());
    let (low, high) =
        if own < others { ((left, own), (right, others)) } else { ((right, others), (left, own)) };
    match op {
        _ if own & others != 0 => otherwise(),
        SetOp::Intersection => done(Type::never()),
        SetOp::Difference => done(Type(left.0.clone())),
        SetOp::Union if low.1 <= PRIMITIVES => done(side_by_side(low, high)),
        SetOp::Union
            if (own | others) & PRIMITIVES == 0 && size(left) + size(right) <= MOST_SCANNED =>
        {
            done(interleaved(left, right, own | others))
        }
        SetOp::Union => otherwise(),
    }
}

/// Each type comes with its kinds. `low` has the lower, and no structs.
fn side_by_side((low, own): (&Type, u64), (high, others): (&Type, u64)) -> Type {
    if matches!(own, 0 | PRIMITIVES) || matches!(high.0, Repr::Mixed(_)) {
        return with_mixed(low, high);
    }
    Type::mixed(
        #[inline(always)]
        |[numbers, strings, structs]| {
            let measure = match own {
                NUMBERS if others == STRINGS => low.copy_to(numbers).and(high.copy_to(strings)),
                NUMBERS => low.copy_to(numbers).and(high.copy_to(structs)),
                _ => low.copy_to(strings).and(high.copy_to(structs)),
            };
            (measure, own | others)
        },
    )
}

#[inline(never)]
fn with_mixed(left: &Type, right: &Type) -> Type {
    if left.is_never() {
        return right.clone();
    }
    let (own, others) = (left.by_kind(), right.by_kind());
    Type::of_kinds([0, 1, 2].map(|at| if own[at].is_never() { others[at] } else { own[at] }))
}

/// The union of a few structs with a few others.
fn interleaved(left: &Type, right: &Type, kinds: u64) -> Type {
    Type(Repr::Structs(Summarized::<StructSet>::built(|it| {
        left.structs().interleave(right.structs(), &mut it.content.boxes);
        it.measure = left.measure().and(right.measure());
        kinds
    })))
}

#[inline]
fn combine_meeting(left: &Type, right: &Type, op: SetOp, budget: &mut Budget) -> Metered<Type> {
    plainly_kept(left, right, op)
        .map_or_else(|| combine_anew(left, right, op, budget), |it| Ok(it.copy()))
}

/// The result, if one operand plainly holds the other.
#[inline(always)]
pub(super) fn plainly_kept<'a>(left: &'a Type, right: &'a Type, op: SetOp) -> Option<&'a Type> {
    if left.is_only_numbers() && right.is_only_numbers() {
        return numbers_kept(left, right, op);
    }
    let holds = |outer: &Type, inner: &Type| match (&outer.0, &inner.0) {
        (Repr::Mixed(outer), _) => outer.is_any && !is_knot(inner),
        (Repr::Strings(outer), Repr::String(_) | Repr::Strings(_)) => outer.is_all(),
        _ => false,
    };
    match op {
        SetOp::Intersection | SetOp::Difference
            if let Repr::String(text) = &left.0
                && !is_knot(right) =>
        {
            Some(if op.keeps(true, right.strings().contains(text)) { left } else { &NEVER })
        }
        SetOp::Union if holds(right, left) => Some(right),
        SetOp::Union => (holds(left, right) || left.is_shared_with(right)).then_some(left),
        _ if holds(right, left) || left.is_shared_with(right) => {
            Some(if op == SetOp::Intersection { left } else { &NEVER })
        }
        SetOp::Intersection => holds(left, right).then_some(right),
        SetOp::Difference => None,
    }
}

#[inline]
pub(super) fn combine_anew(
    left: &Type,
    right: &Type,
    op: SetOp,
    budget: &mut Budget,
) -> Metered<Type> {
    match (&left.0, &right.0) {
        _ if left.is_only_numbers() && right.is_only_numbers() => {
            spend_on_numbers(left, right, budget)?;
            Ok(number::combine(left, right, op))
        }
        (Repr::Mixed(_), Repr::Mixed(_)) | (Repr::Deferred(_), _) | (_, Repr::Deferred(_)) => {
            combine_kinds(left, right, op, budget)
        }
        (Repr::Mixed(_), _) | (_, Repr::Mixed(_)) => combine_with_kind(left, right, op, budget),
        _ => combine_one_kind(left, right, op, budget),
    }
}

#[inline(always)]
fn spend_on_numbers(left: &Type, right: &Type, budget: &mut Budget) -> Metered<()> {
    let size = |ty: &Type| if let Repr::Numbers(set) = &ty.0 { set.size() } else { 0 };
    budget.spend(size(left) + size(right))
}

fn combine_one_kind(left: &Type, right: &Type, op: SetOp, budget: &mut Budget) -> Metered<Type> {
    if let (Repr::Box(a), Repr::Box(b)) = (&left.0, &right.0)
        && a.definition() == b.definition()
        && !left.is_loose()
        && !right.is_loose()
    {
        return budget.nested(|budget| pair::combine(a, b, op, budget));
    }
    match operand_kept(left, right, op, budget)? {
        Some(operand) => Ok(operand.clone()),
        None => merge(left, right, op, budget),
    }
}

/// One operand is mixed, and the other has a single kind, so no other kind needs a look.
#[inline(never)]
fn combine_with_kind(left: &Type, right: &Type, op: SetOp, budget: &mut Budget) -> Metered<Type> {
    let is_left = matches!(left.0, Repr::Mixed(_));
    let (mixed, single) = if is_left { (left, right) } else { (right, left) };
    let (mut parts, kind) = (mixed.by_kind(), single.kinds().min(3) as usize - 1);
    let (own, other) = if is_left { (parts[kind], right) } else { (left, parts[kind]) };
    if !op.keeps(is_left, !is_left) {
        return combine(own, other, op, budget);
    }
    let kept = match kind {
        0 => numbers_kept(own, other, op),
        _ => operand_kept(own, other, op, budget)?,
    };
    let made = match kept {
        Some(kept) if ptr::eq(kept, parts[kind]) => return Ok(mixed.clone()),
        Some(kept) => kept.copy(),
        None if kind == 0 => {
            spend_on_numbers(own, other, budget)?;
            number::combine(own, other, op)
        }
        None => merge(own, other, op, budget)?,
    };
    parts[kind] = &NEVER;
    Ok(Type::with_kind(parts, kind, made))
}

#[inline(never)]
fn combine_kinds(left: &Type, right: &Type, op: SetOp, budget: &mut Budget) -> Metered<Type> {
    let (own, others) = (left.by_kind(), right.by_kind());
    let mut made = [Type::never(), Type::never(), Type::never()];
    let mut parts = [&NEVER; 3];
    for (kind, (part, made)) in parts.iter_mut().zip(&mut made).enumerate() {
        let (own, other) = (own[kind], others[kind]);
        let kept = match (own.is_never(), other.is_never()) {
            (false, false) if kind == 0 => numbers_kept(own, other, op),
            (false, false) => operand_kept(own, other, op, budget)?,
            (false, true) if op != SetOp::Intersection => Some(own),
            (true, false) if op == SetOp::Union => Some(other),
            _ => continue,
        };
        *part = match kept {
            Some(operand) => operand,
            None if kind == 0 => {
                spend_on_numbers(own, other, budget)?;
                few::fill(made, number::combine(own, other, op));
                made
            }
            None => {
                few::fill(made, merge(own, other, op, budget)?);
                made
            }
        };
    }
    for (operand, kinds) in [(left, own), (right, others)] {
        let is_same = |kind: usize| {
            ptr::eq(parts[kind], kinds[kind]) || (parts[kind].is_never() && kinds[kind].is_never())
        };
        if is_same(0) && is_same(1) && is_same(2) {
            return Ok(operand.clone());
        }
    }
    Ok(Type::of_kinds(parts))
}

/// Combines two numbers or ranges, which costs no steps.
pub(crate) fn combine_ranges(left: &Type, right: &Type, op: SetOp) -> Type {
    numbers_kept(left, right, op).map_or_else(|| number::combine(left, right, op), Type::copy)
}

/// For numbers, a full test costs as much as the operation.
#[inline(always)]
pub(super) fn numbers_kept<'a>(left: &'a Type, right: &'a Type, op: SetOp) -> Option<&'a Type> {
    let is_plainly_subset = number::is_plainly_subset;
    match op {
        SetOp::Union if is_plainly_subset(right, left) => Some(left),
        SetOp::Union => is_plainly_subset(left, right).then_some(right),
        SetOp::Intersection if is_plainly_subset(left, right) => Some(left),
        SetOp::Intersection => is_plainly_subset(right, left).then_some(right),
        SetOp::Difference => is_plainly_subset(left, right).then_some(&NEVER),
    }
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
    // A complement is neither empty nor the whole.
    if op == SetOp::Difference && is_whole_kind(left) && !is_whole_kind(right) {
        return Ok(None);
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

/// Whether it is all strings, or all structs.
#[inline(always)]
pub(super) fn is_whole_kind(ty: &Type) -> bool {
    match &ty.0 {
        Repr::Strings(set) => set.is_all(),
        Repr::Structs(set) => set.content.except.as_ref().is_some_and(Vec::is_empty),
        _ => false,
    }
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
        (Repr::String(_) | Repr::Strings(_), Repr::Strings(outer)) => outer.is_all(),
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
        (Repr::Structs(inner), Repr::Structs(outer)) if inner.is(outer) => {
            return Ok(true);
        }
        (Repr::Numbers(_), _) => {
            budget.spend(size(inner) / 4)?;
            return Ok(number::is_subset(inner, outer.by_kind()[0]));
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

/// Whether the type mentions a list or a dictionary.
#[inline]
pub fn has_collection(ty: &Type) -> bool {
    ty.is_loose()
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
