//! `round`, `floor` and `ceil`.

use navi_core::{
    Type,
    internal::{
        base::budget::{Budget, Metered},
        types::number::{self, Class, End, Interval, is_whole},
    },
};

use super::image::{Image, map};

/// Halves go up. Adding a half first would be wrong just below one.
fn round_half_up(value: f64) -> f64 {
    let below = number::floor(value);
    if value - below >= 0.5 { below + 1.0 } else { below }
}

pub fn round(ty: &Type, budget: &mut Budget) -> Metered<Type> {
    to_integers(ty, round_half_up, budget)
}

pub fn floor(ty: &Type, budget: &mut Budget) -> Metered<Type> {
    to_integers(ty, number::floor, budget)
}

pub fn ceil(ty: &Type, budget: &mut Budget) -> Metered<Type> {
    to_integers(ty, number::ceil, budget)
}

/// A step function takes every integer between its values at the first and the last member.
fn to_integers(ty: &Type, step: impl Fn(f64) -> f64, budget: &mut Budget) -> Metered<Type> {
    let point = |value| Some(if is_whole(value) { value } else { step(value) });
    let range = |image: &mut Image, piece: Interval| {
        let end = |end: End, inwards: fn(f64) -> f64| {
            End::closed(step(if end.open && end.at.is_finite() { inwards(end.at) } else { end.at }))
        };
        image.between(
            end(piece.low_end(), f64::next_up),
            end(piece.high_end(), f64::next_down),
            Class::Int,
        );
    };
    map(ty, (&[], 0), budget, point, range)
}
