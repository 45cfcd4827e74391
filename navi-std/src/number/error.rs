//! The error in the last place of `libm`'s results.
//!
//! It is less than one place, but its sign varies. So these functions are not quite monotone, and a
//! number inside a range can have a result one place past that of its end.

use navi_core::internal::types::number::{End, is_whole};

/// The ends of a range, given the results at the ends or corners of a piece, and whether each is
/// exact or correctly rounded.
pub fn hull(results: &[(End, bool)]) -> Option<(End, End)> {
    let outermost = |sign: f64, outwards: fn(f64) -> f64| {
        let widened = |&(end, is_exact): &(End, bool)| match is_exact
            || end.at == 0.0
            || end.at.is_infinite()
        {
            true => end,
            false if end.open => End::open(outwards(outwards(end.at))),
            false => End::closed(outwards(end.at)),
        };
        let ends = results.iter().filter(|it| !it.0.at.is_nan()).map(widened);
        ends.max_by(|a, b| {
            (sign * a.at + 0.0).total_cmp(&(sign * b.at + 0.0)).then(b.open.cmp(&a.open))
        })
    };
    outermost(-1.0, f64::next_down).zip(outermost(1.0, f64::next_up))
}

/// Whether `result` is certainly `base ** exponent` with no rounding.
pub fn is_exact_power(base: f64, exponent: f64, result: f64) -> bool {
    // The odd part of the significand, whose power must fit one too.
    let fits = |number: f64, power: f64| {
        let significand = number.to_bits() & ((1 << 52) - 1) | 1 << 52;
        let odd = significand >> significand.trailing_zeros();
        odd == 1 || (power > 0.0 && odd.checked_pow(power as u32).is_some_and(|it| it < 1 << 53))
    };
    let degree = exponent.recip();
    base == 1.0
        || (is_whole(exponent) && fits(base, exponent))
        || (is_whole(degree)
            && fits(degree, -1.0)
            && fits(result, degree)
            && libm::pow(result, degree) == base)
}
