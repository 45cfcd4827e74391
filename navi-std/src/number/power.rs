//! `**`, `exp` and `log`.

use navi_core::{
    Type,
    internal::{
        base::budget::{Budget, Metered},
        types::number::{Class, End, Interval, is_whole},
    },
};

use super::{
    SMALL_RUN,
    error::is_exact_power,
    image::{Image, is_special, map, map_pairs, pieces},
};

/// Between these, a power is monotone in its base and in its exponent.
const TURNS: [f64; 3] = [-1.0, 0.0, 1.0];

pub fn exponential(ty: &Type, budget: &mut Budget) -> Metered<Type> {
    // `libm` is one place off for this one argument, whose result everybody knows.
    let exp = |value| if value == 1.0 { std::f64::consts::E } else { libm::exp(value) };
    let range =
        |image: &mut Image, piece| image.monotone_inexact(with_closed_ends(piece), exp, 0.0);
    map(ty, (&[], SMALL_RUN), budget, |value| Some(exp(value)), range)
}

/// Where a function is flatter than its argument, the numbers next to an open end round to the
/// end's own result. At zero and infinity that would be underflow, which is not modelled.
fn with_closed_ends(piece: Interval) -> Interval {
    let stays_open = |end: f64| end == 0.0 || end.is_infinite();
    let (low_open, high_open) = (stays_open(piece.low), stays_open(piece.high));
    Interval {
        low_open: piece.low_open && low_open,
        high_open: piece.high_open && high_open,
        ..piece
    }
}

pub fn logarithm(ty: &Type, budget: &mut Budget) -> Metered<Type> {
    let range = |image: &mut Image, piece: Interval| {
        if piece.low >= 0.0 {
            image.monotone_inexact(with_closed_ends(piece), libm::log, 1.0);
        }
    };
    map(
        ty,
        (&[0.0], SMALL_RUN),
        budget,
        |value| (value > 0.0 || value.is_nan()).then(|| libm::log(value)),
        range,
    )
}

pub fn power(base: &Type, exponent: &Type, budget: &mut Budget) -> Metered<Type> {
    let (bases, exponents) = (pieces(base, &TURNS, SMALL_RUN), pieces(exponent, &TURNS, SMALL_RUN));
    map_pairs(&bases, &exponents, budget, power_points, power_ranges)
}

fn pow(base: f64, exponent: f64) -> f64 {
    // These are correctly rounded, as the host's own will be.
    match exponent {
        0.5 if base >= 0.0 => base.sqrt(),
        2.0 => base * base,
        -1.0 => base.recip(),
        _ => libm::pow(base, exponent),
    }
}

fn power_points(image: &mut Image, base: f64, exponent: f64) {
    let is_root_of_negative = base < 0.0 && base.is_finite() && !is_whole(exponent);
    let divides_by_zero = base == 0.0 && exponent < 0.0;
    if !(exponent.is_finite() && (is_root_of_negative || divides_by_zero)) {
        image.point(pow(base, exponent));
    }
}

fn power_ranges(image: &mut Image, base: Interval, exponent: Interval) {
    let is = |piece: Interval, value: f64| piece.is_point() && piece.low == value;
    if is_special(base)
        || is_special(exponent)
        || is(exponent, 0.0)
        || TURNS.iter().any(|&it| is(base, it))
    {
        return image.sampled(base, exponent, power_points);
    }
    if is(exponent, 1.0) {
        return image.interval(base);
    }
    let class = |exponent: Interval| {
        if base.class == Class::Int && exponent.class == Class::Int && exponent.low > 0.0 {
            Class::Int
        } else {
            Class::Real
        }
    };
    if base.low >= 0.0 && exponent.class != Class::Int {
        return corners(image, [base, exponent].map(with_closed_ends), Class::Real, 1.0);
    }
    if base.low >= 0.0 {
        return corners(image, [base, exponent], class(exponent), 1.0);
    }
    // A negative base needs a whole exponent, whose parity gives the sign.
    let Some(whole) = exponent.integers() else { return };
    for (parity, sign) in [(0.0, 1.0), (1.0, -1.0)] {
        let is_other = |end: f64| end.is_finite() && (end % 2.0).abs() != parity;
        let low = whole.low + f64::from(is_other(whole.low));
        let high = whole.high - f64::from(is_other(whole.high));
        if low <= high && !is_other(low.abs().min(high.abs())) {
            let exponents = Interval { low, high, ..whole };
            corners(image, [base.negated(), exponents], class(whole), sign);
        }
    }
}

/// The powers of a base that is not negative, times `sign`.
fn corners(image: &mut Image, [base, exponent]: [Interval; 2], class: Class, sign: f64) {
    let is_monotone =
        exponent.is_point() && (base.is_point() || [0.5, 2.0, -1.0].contains(&exponent.low));
    let corner = |x: End, y: End| {
        let result = pow(x.at, y.at);
        let is_exact = is_monotone || y.at == 0.0 || is_exact_power(x.at, y.at, result);
        (End { at: sign * result, open: x.open || y.open }, is_exact)
    };
    let mut results = [base.low_end(), base.high_end()]
        .map(|x| [exponent.low_end(), exponent.high_end()].map(|y| corner(x, y)));
    if let Some((low, high)) = image.hull(results.as_flattened_mut()) {
        image.between(low, high, class);
    }
}
