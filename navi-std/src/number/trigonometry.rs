//! `sin`, `cos` and `tan`.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use navi_core::{
    Type,
    base::budget::{Budget, Metered},
    types::number::{Class, End, Interval},
};

use super::{
    SMALL_RUN,
    image::{HIGHEST, Image, LOWEST, map},
};

/// Whether the piece may reach `phase` plus a multiple of `period`. The slack covers the rounding
/// of the period, which adds up far from zero.
fn may_reach(piece: Interval, phase: f64, period: f64) -> bool {
    let slack = 8.0 * f64::EPSILON * piece.low.abs().max(piece.high.abs());
    let first = ((piece.low - slack - phase) / period).ceil();
    let last = ((piece.high + slack - phase) / period).floor();
    // Zero is the one turning point that an open end can leave out exactly.
    let leaves_out_zero =
        phase == 0.0 && (piece.low == 0.0 || piece.high == 0.0) && !piece.contains(0.0);
    first + f64::from(leaves_out_zero) <= last
}

/// The result at each end, and whether it is exact. Next to 0, `cos` rounds to its result there.
fn ends(piece: Interval, function: fn(f64) -> f64) -> [(End, bool); 2] {
    [piece.low_end(), piece.high_end()]
        .map(|end| (End { at: function(end.at), ..end }, end.at == 0.0 && !end.open))
}

/// A wave that is 1 at `crest` and -1 half a turn later.
fn wave(ty: &Type, function: fn(f64) -> f64, crest: f64, budget: &mut Budget) -> Metered<Type> {
    let range = |image: &mut Image, piece: Interval| {
        let (bottom, top) = (End::closed(-1.0), End::closed(1.0));
        let (low, high) = image.hull(&mut ends(piece, function)).unwrap_or((bottom, top));
        let low = if (low.at < -1.0 && !low.open) || may_reach(piece, crest + PI, TAU) {
            bottom
        } else {
            low
        };
        let high =
            if (high.at > 1.0 && !high.open) || may_reach(piece, crest, TAU) { top } else { high };
        image.between(low, high, Class::Real);
    };
    map(ty, (&[], SMALL_RUN), budget, |value| Some(function(value)), range)
}

pub fn sine(ty: &Type, budget: &mut Budget) -> Metered<Type> {
    wave(ty, libm::sin, FRAC_PI_2, budget)
}

pub fn cosine(ty: &Type, budget: &mut Budget) -> Metered<Type> {
    wave(ty, libm::cos, 0.0, budget)
}

pub fn tangent(ty: &Type, budget: &mut Budget) -> Metered<Type> {
    let range = |image: &mut Image, piece: Interval| {
        // The tangent rises, so its results only stray below that of the start and above that of the end.
        let [from, to] =
            ends(piece, libm::tan).map(|end| image.hull(&mut [end]).unwrap_or((LOWEST, HIGHEST)));
        let (from, to) = (from.0, to.1);
        if !may_reach(piece, FRAC_PI_2, PI) {
            image.between(from, to, Class::Real);
        } else if piece.high - piece.low < PI && to.at < from.at {
            image.between(from, HIGHEST, Class::Real);
            image.between(LOWEST, to, Class::Real);
        } else {
            image.interval(Interval::ALL);
        }
    };
    map(ty, (&[], SMALL_RUN), budget, |value| Some(libm::tan(value)), range)
}
