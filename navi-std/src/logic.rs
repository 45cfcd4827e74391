//! Equality of values, and the connectives.

use navi_core::{
    Type,
    internal::{
        base::budget::{Budget, Metered},
        types::{algebra, fit, structs::truth},
    },
};

type Answer = Metered<Type>;

/// Whether some pair of values is equal, and whether some pair differs.
fn compare(left: &Type, right: &Type, budget: &mut Budget) -> Metered<(bool, bool)> {
    if !algebra::overlaps(left, right, budget)? {
        return Ok((false, !left.is_never() && !right.is_never()));
    }
    Ok((true, !(algebra::is_single_value(left) && algebra::is_single_value(right))))
}

pub fn equal(left: &Type, right: &Type, budget: &mut Budget) -> Answer {
    compare(left, right, budget).map(|(can_equal, can_differ)| truth(can_equal, can_differ))
}

pub fn not_equal(left: &Type, right: &Type, budget: &mut Budget) -> Answer {
    compare(left, right, budget).map(|(can_equal, can_differ)| truth(can_differ, can_equal))
}

/// Whether `decisive` can come from either operand, and whether it can come from neither.
fn connect(left: &Type, right: &Type, decisive: bool) -> (bool, bool) {
    if left.is_never() || right.is_never() {
        return (false, false);
    }
    let (left, right) = (left.as_bool(), right.as_bool());
    (
        left != Some(!decisive) || right != Some(!decisive),
        left != Some(decisive) && right != Some(decisive),
    )
}

pub fn and(left: &Type, right: &Type, _: &mut Budget) -> Answer {
    let (can_fail, can_hold) = connect(left, right, false);
    Ok(truth(can_hold, can_fail))
}

pub fn or(left: &Type, right: &Type, _: &mut Budget) -> Answer {
    let (can_hold, can_fail) = connect(left, right, true);
    Ok(truth(can_hold, can_fail))
}

pub fn not(operand: &Type, _: &mut Budget) -> Answer {
    Ok(operand.as_bool().map_or_else(|| operand.clone(), |truth| (!truth).into()))
}

/// The kinds are those of the connection rule: numbers, strings, and each struct.
pub fn same_kind(left: &Type, right: &Type, _: &mut Budget) -> Answer {
    let is_shared = fit::share_kind(left, right);
    let is_sure = is_shared && fit::is_one_kind(left) && fit::is_one_kind(right);
    Ok(truth(is_shared, !is_sure && !left.is_never() && !right.is_never()))
}
