//! `sin`, `cos` and `tan`.

use std::{
    cell::Cell,
    f64::consts::{FRAC_PI_2, PI, TAU},
};

use navi_core::{
    Type,
    internal::{
        base::budget::{Budget, Metered},
        types::number::{self, Class, End, Interval},
    },
};

use super::{
    SMALL_RUN,
    image::{HIGHEST, Image, LOWEST, Pieces, map},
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
    // Where only rounding gives 1, as for `cos(0!..1)`, the end is open at the next `f64`.
    let (past, bounds) = (1f64.next_up(), [Cell::new(None), Cell::new(None)]);
    let reach = |value: f64| bounds[usize::from(value > 0.0)].set(Some(End::closed(value)));
    let range = |image: &mut Image, piece: Interval| {
        let (low, high) =
            image.hull(&mut ends(piece, function)).unwrap_or((End::closed(-1.0), End::closed(1.0)));
        let [low, high] =
            [(low, -1.0, crest + PI), (high, 1.0, crest)].map(|(end, extreme, phase)| {
                let is_reached =
                    (end.at * extreme >= 1.0 && !end.open) || may_reach(piece, phase, TAU);
                if is_reached {
                    reach(extreme);
                    End::closed(extreme)
                } else {
                    end
                }
            });
        image.between(low, high, Class::Real);
    };
    let point = |value| {
        Some(function(value)).inspect(|it| {
            if it.abs() == 1.0 {
                reach(*it)
            }
        })
    };
    let (intervals, specials) =
        number::intervals(&map(ty, (&[], SMALL_RUN), budget, point, range)?);
    let (low, high) =
        (bounds[0].get().unwrap_or(End::open(-past)), bounds[1].get().unwrap_or(End::open(past)));
    let clipped: Pieces = intervals.into_iter().filter_map(|it| it.clip(low, high)).collect();
    Ok(number::from_intervals(&clipped, specials))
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
