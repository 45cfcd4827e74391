//! Union, intersection, difference and the tests on them, kind by kind and within a budget.

use std::{borrow::Borrow, slice};

use smallvec::SmallVec;

use super::{
    NEVER, NUMBERS, Repr, STRINGS, SetOp, Type, inhabit, number,
    recursion::is_knot,
    strings::StringSet,
    structs::{self, MOST_SCANNED, StructBox, StructSet, pair, product},
};
use crate::base::{
    budget::{Budget, Metered},
    deep::Recursive,
};

const PRIMITIVES: u64 = NUMBERS | STRINGS;

pub fn union(left: &Type, right: &Type, budget: &mut Budget) -> Metered<Type> {
    combine(left, right, SetOp::Union, budget)
}

pub fn intersection(left: &Type, right: &Type, budget: &mut Budget) -> Metered<Type> {
    combine(left, right, SetOp::Intersection, budget)
}

/// Exact, except that a part of a collection which cannot be written down is kept.
pub fn difference(left: &Type, right: &Type, budget: &mut Budget) -> Metered<Type> {
    combine(left, right, SetOp::Difference, budget)
}

pub(crate) fn combine(left: &Type, right: &Type, op: SetOp, budget: &mut Budget) -> Metered<Type> {
    if left.is_only_numbers() && right.is_only_numbers() {
        let size = |ty: &Type| if let Repr::Numbers(set) = &ty.0 { set.size() } else { 0 };
        return budget.spend(size(left) + size(right)).map(|()| number::combine(left, right, op));
    }
    let holds =
        |outer: &Type, inner: &Type| inner.is_never() || (outer.is_any() && !is_knot(inner));
    if holds(right, left) {
        return Ok(nested(left, right, op).clone());
    }
    if holds(left, right) && (op != SetOp::Difference || right.is_never()) {
        return Ok(if op == SetOp::Intersection { right } else { left }.clone());
    }
    match (&left.0, &right.0) {
        (Repr::Box(a), Repr::Box(b))
            if a.definition() == b.definition() && !left.is_loose() && !right.is_loose() =>
        {
            budget.nested(|budget| pair::combine(a, b, op, budget))
        }
        (Repr::Box(_) | Repr::Structs(_), Repr::Box(_) | Repr::Structs(_))
        | (Repr::String(_) | Repr::Strings(_), Repr::String(_) | Repr::Strings(_)) => {
            match operand_kept(left, right, op, budget)? {
                Some(operand) => Ok(operand.clone()),
                None => merge(left, right, op, budget),
            }
        }
        _ => {
            let (own, others) = (left.by_kind(), right.by_kind());
            let mut kind = |at: usize| combine(own[at], others[at], op, budget);
            Ok(Type::from_kinds(kind(0)?, kind(1)?, kind(2)?))
        }
    }
}

/// The result where the left operand lies within the right.
pub(super) fn nested<'a>(inner: &'a Type, outer: &'a Type, op: SetOp) -> &'a Type {
    match op {
        SetOp::Union => outer,
        SetOp::Intersection => inner,
        SetOp::Difference => &NEVER,
    }
}

/// The result for strings or structs that are nested or apart, as most are. Nothing is built then.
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
pub fn is_stored_alike(left: &Type, right: &Type) -> bool {
    left.is(right)
}

/// Whether the type holds exactly one value.
pub fn is_single_value(ty: &Type) -> bool {
    ty.is_single()
}

/// A summary of a type, such that two types without a common bit in it are disjoint.
pub fn kind_bits(ty: &Type) -> u64 {
    ty.kinds()
}

/// The number of parts in a type, counting those inside fields.
pub fn size(ty: &Type) -> usize {
    ty.measure().size as usize
}
