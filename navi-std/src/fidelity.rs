//! For each sort of function: when its result on sets is exact, and when each member has one.
//!
//! Saying "no" is always safe. It only makes a pattern or a requirement less than certain.

use navi_core::{
    Type,
    internal::{
        program::native::Fidelity,
        types::{
            algebra,
            number::{self, Class, Interval},
            strings::strings,
            structs::structs,
        },
    },
};

use crate::number::SMALL_RUN;

fn function(is_exact: bool) -> Fidelity {
    Fidelity { is_exact, is_total: true, is_single: true }
}

fn all_intervals(ty: &Type, test: impl Fn(Interval) -> bool) -> bool {
    number::as_interval(ty).map_or_else(|| number::intervals(ty).0.into_iter().all(&test), &test)
}

fn is_few(interval: Interval) -> bool {
    interval.members(SMALL_RUN).is_some()
}

/// Whether a function is evaluated on each member.
fn is_listed(ty: &Type) -> bool {
    algebra::is_single_value(ty) || (!strings(ty).inverted && all_intervals(ty, is_few))
}

/// Whether a continuous function maps each part to a whole range, or to single numbers.
fn is_unbroken(ty: &Type) -> bool {
    all_intervals(ty, |it| it.class == Class::Real || is_few(it))
}

fn is_whole(ty: &Type) -> bool {
    all_intervals(ty, |it| it.class == Class::Int)
}

pub fn exact(_: &[&Type], _: &Type) -> Fidelity {
    function(true)
}

pub fn by_member(operands: &[&Type], result: &Type) -> Fidelity {
    function(!strings(result).inverted && operands.iter().all(|it| is_listed(it)))
}

pub fn sum(operands: &[&Type], _: &Type) -> Fidelity {
    function(operands.iter().all(|it| is_whole(it)) || operands.iter().all(|it| is_unbroken(it)))
}

pub fn product(operands: &[&Type], _: &Type) -> Fidelity {
    let keeps_gaps = |it: &&Type| matches!(it.as_number(), Some(-1.0 | 0.0 | 1.0));
    function(operands.iter().all(|it| is_unbroken(it)) || operands.iter().any(keeps_gaps))
}

/// Dividing by zero gives both infinities.
pub fn quotient(operands: &[&Type], _: &Type) -> Fidelity {
    let is_exact =
        operands.iter().all(|it| is_unbroken(it)) || operands[1].as_number() == Some(1.0);
    Fidelity { is_single: !number::contains(operands[1], 0.0), ..function(is_exact) }
}

pub fn remainder(operands: &[&Type], result: &Type) -> Fidelity {
    let is_cycle = is_whole(operands[0])
        && operands[1].as_number().is_some_and(|divisor| {
            let covers_period =
                |it: Interval| it.low >= 0.0 || it.high >= divisor.abs() || it.high <= 0.0;
            number::is_whole(divisor) && divisor > 0.0 && all_intervals(operands[0], covers_period)
        });
    let is_exact = is_cycle || by_member(operands, result).is_exact;
    Fidelity { is_total: !number::contains(operands[1], 0.0), ..function(is_exact) }
}

pub fn power(operands: &[&Type], result: &Type) -> Fidelity {
    let is_never_negative = |ty: &Type| all_intervals(ty, |it| it.low >= 0.0);
    let (base, exponent) = (operands[0], operands[1]);
    let is_total = (is_never_negative(base) || is_whole(exponent))
        && (is_never_negative(exponent) || !number::contains(base, 0.0));
    Fidelity { is_total, ..by_member(operands, result) }
}

pub fn logarithm(operands: &[&Type], result: &Type) -> Fidelity {
    Fidelity {
        is_total: !operands[0].overlaps(&Type::range(..=0.0)),
        ..by_member(operands, result)
    }
}

pub fn search(operands: &[&Type], result: &Type) -> Fidelity {
    function(result.as_bool().is_some() || by_member(operands, result).is_exact)
}

/// A fraction has no known spelling, so even one number may give `string`.
pub fn spelling(operands: &[&Type], result: &Type) -> Fidelity {
    function(!strings(result).inverted || operands[0].is_subset_of(&Type::string()))
}

pub fn collection(_: &[&Type], _: &Type) -> Fidelity {
    Fidelity { is_exact: true, is_total: true, is_single: false }
}

pub fn split(operands: &[&Type], result: &Type) -> Fidelity {
    function(
        operands.iter().all(|it| is_listed(it))
            && structs(result).boxes.iter().all(|it| it.positions().is_some()),
    )
}
