//! `number::mod`, whose result takes the sign of the divisor.

use navi_core::{
    Type,
    internal::{
        base::budget::{Budget, Metered},
        types::number::{self, Class, End, Interval},
    },
};

use super::{
    SMALL_RUN,
    arithmetic::add_ranges,
    image::{HIGHEST, Image, LOWEST, is_special, map_pairs, pieces},
};

pub fn modulo(dividend: &Type, divisor: &Type, budget: &mut Budget) -> Metered<Type> {
    let (dividends, divisors) =
        (pieces(dividend, &[0.0], SMALL_RUN), pieces(divisor, &[0.0], SMALL_RUN));
    map_pairs(&dividends, &divisors, budget, modulo_points, modulo_ranges)
}

/// It always stays short of the divisor, which a tiny dividend of the other sign would round to.
fn remainder(a: f64, b: f64) -> f64 {
    let truncated = a % b;
    match truncated + b {
        _ if truncated == 0.0 || (truncated < 0.0) == (b < 0.0) => truncated,
        wrapped if wrapped == b && b.is_finite() => b.abs().next_down().copysign(b),
        wrapped => wrapped,
    }
}

fn modulo_points(image: &mut Image, a: f64, b: f64) {
    if b != 0.0 {
        image.point(remainder(a, b));
    }
}

fn modulo_ranges(image: &mut Image, a: Interval, b: Interval) {
    if is_special(a)
        || b.low.is_nan()
        || (b.is_point() && b.low == 0.0)
        || (a.is_point() && a.low == 0.0)
    {
        image.sampled(a, b, modulo_points);
    } else if b.low >= 0.0 {
        by_positive(image, a, b);
    } else {
        let mut mirrored = Image::default();
        by_positive(&mut mirrored, a.negated(), b.negated());
        let (intervals, specials) = number::intervals(&mirrored.to_type());
        intervals.into_iter().for_each(|interval| image.interval(interval.negated()));
        image.extend(specials.values().map(|special| -special));
    }
}

/// The dividend lies on one side of zero.
fn by_positive(image: &mut Image, a: Interval, b: Interval) {
    let class = if b.class == Class::Int { a.class } else { Class::Real };
    let below_divisor = |lowest: f64, highest: End, image: &mut Image| {
        let high = if highest.at < b.high { highest } else { End::open(b.high) };
        image.between(End::closed(lowest.max(0.0).min(high.at)), high, class);
    };
    if is_special(b) {
        return if a.low < 0.0 { image.point(b.low) } else { image.interval(a) };
    }
    if b.is_point() && a.high - a.low <= b.low && a.low.is_finite() {
        return within_one_period(image, a, b.low, class);
    }
    // What is below a divisor stays as it is, and what is not loses that divisor at least once.
    if a.low >= 0.0 {
        image.interval(a.clip(LOWEST, End::open(b.high)));
        if let Some(wrapping) = a.clip(b.low_end(), HIGHEST) {
            let most_wraps = whole_times(wrapping.high, b.low);
            let lowest = most_wraps.map_or(0.0, |it| libm::fma(-it, b.high, wrapping.low));
            let highest = match whole_times(wrapping.low, b.high).filter(|&it| it > 1.0) {
                Some(least_wraps) => End::closed(libm::fma(-least_wraps, b.low, wrapping.high)),
                None => End { at: wrapping.high - b.low, open: wrapping.high_open || b.low_open },
            };
            below_divisor(lowest, highest, image);
        }
    } else if -a.low <= b.low {
        add_ranges(image, a, b);
        if a.low + b.low == b.low {
            image.between(End::closed(remainder(a.low, b.low)), End::closed(b.low), Class::Real);
        }
    } else {
        let most_wraps =
            ((-a.low - (-a.low % b.low)) / b.low).round() + f64::from(a.low % b.low != 0.0);
        let least_wraps =
            whole_times(-a.high, b.high).map(|it| it + f64::from(a.high % b.high != 0.0));
        let lowest = least_wraps.map_or(0.0, |it| libm::fma(it, b.low, a.low));
        // With an endless operand this is `nan` or `inf`, and bounds nothing.
        below_divisor(
            lowest,
            End::closed(libm::fma(most_wraps, b.high, a.high).min(b.high)),
            image,
        );
    }
}

/// How often one positive number fits into another, if that can be counted exactly.
fn whole_times(dividend: f64, divisor: f64) -> Option<f64> {
    Some(((dividend - dividend % divisor) / divisor).round()).filter(|&it| it < 1e15)
}

/// The dividend is no wider than the divisor, so it passes a multiple of it once at most.
fn within_one_period(image: &mut Image, a: Interval, divisor: f64, class: Class) {
    let from = End { at: remainder(a.low, divisor), open: a.low_open };
    let to = End { at: remainder(a.high, divisor), open: a.high_open };
    let class = if a.low >= 0.0 && a.high < divisor { a.class } else { class };
    if from.at < to.at && a.high - a.low < divisor {
        image.between(from, to, class);
    } else {
        image.interval(Interval::new(from, End::open(divisor), class));
        image.interval(Interval::new(End::closed(0.0), to, class));
    }
}
