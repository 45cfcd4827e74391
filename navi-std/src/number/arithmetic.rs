//! `+`, `-`, `*`, `/` and `abs`.

use navi_core::{
    Type,
    internal::{
        base::budget::{Budget, Metered},
        types::number::{self, Class, End, Interval},
    },
};

use super::{
    SMALL_RUN,
    image::{Image, is_special, map, map_lone_pair, map_pairs, operand, pieces, split},
};

pub fn negate(ty: &Type, budget: &mut Budget) -> Metered<Type> {
    map(ty, (&[], 0), budget, |value| Some(-value), |image, piece| image.interval(piece.negated()))
}

pub fn absolute(ty: &Type, budget: &mut Budget) -> Metered<Type> {
    let range = |image: &mut Image, piece: Interval| {
        image.interval(if piece.low < 0.0 { piece.negated() } else { piece })
    };
    map(ty, (&[0.0], 0), budget, |value| Some(value.abs()), range)
}

pub fn add(left: &Type, right: &Type, budget: &mut Budget) -> Metered<Type> {
    if let (Some(a), Some(b)) = (left.as_number(), right.as_number()) {
        return Ok(Type::from(a + b));
    }
    // Runs of integers add up exactly, so they are only taken apart next to fractions.
    let is_whole = |ty| number::as_interval(ty).is_some_and(|it| it.class == Class::Int);
    let small = if is_whole(left) && is_whole(right) { 0 } else { SMALL_RUN };
    if let Some(sum) = map_lone_pair(left, right, small, add_ranges) {
        return Ok(sum);
    }
    map_pairs(&pieces(left, &[], small), &pieces(right, &[], small), budget, add_points, add_ranges)
}

fn add_points(image: &mut Image, a: f64, b: f64) {
    image.point(a + b);
}

pub(super) fn add_ranges(image: &mut Image, a: Interval, b: Interval) {
    if is_special(a) || is_special(b) {
        return image.point(if is_special(a) { a.low } else { b.low });
    }
    let class = match (a.class, b.class) {
        (Class::Int, other) | (other, Class::Int) => other,
        _ => Class::Real,
    };
    // An end that is absorbed can fall onto a true sum: `(..!1e-20) + 1` holds `0 + 1`.
    let sum = |a: End, b: End, outwards: f64| {
        let at = a.at + b.at;
        let is_absorbed = |own: End, other: End| at == other.at && own.at * outwards > 0.0;
        let is_reached = at.is_finite() && (is_absorbed(a, b) || is_absorbed(b, a));
        End { at, open: (a.open || b.open) && !is_reached }
    };
    image.between(sum(a.low_end(), b.low_end(), -1.0), sum(a.high_end(), b.high_end(), 1.0), class);
}

pub fn subtract(left: &Type, right: &Type, budget: &mut Budget) -> Metered<Type> {
    if let (Some(a), Some(b)) = (left.as_number(), right.as_number()) {
        return Ok(Type::from(a - b));
    }
    add(left, &negate(right, budget)?, budget)
}

pub fn multiply(left: &Type, right: &Type, budget: &mut Budget) -> Metered<Type> {
    if let (Some(a), Some(b)) = (left.as_number(), right.as_number()) {
        return Ok(Type::from(a * b));
    }
    if let Some(product) = multiply_sizes(left, right) {
        return Ok(product);
    }
    if let Some(product) = map_lone_pair(left, right, SMALL_RUN, multiply_ranges) {
        return Ok(product);
    }
    map_pairs(&operand(left), &operand(right), budget, multiply_points, multiply_ranges)
}

/// The product of two runs of positive integers, unless one is short enough to be taken apart.
fn multiply_sizes(left: &Type, right: &Type) -> Option<Type> {
    let is_size =
        |&(low, high): &(f64, f64)| low > 0.0 && (low == high || high - low >= SMALL_RUN as f64);
    let (a, b) = (number::as_run(left).filter(is_size)?, number::as_run(right).filter(is_size)?);
    number::small_run(a.0 * b.0, a.1 * b.1)
}

fn multiply_points(image: &mut Image, a: f64, b: f64) {
    image.point(a * b);
}

/// The class of a piece after it is multiplied by `factor`.
fn scaled_class(piece: Interval, factor: Interval) -> Class {
    match (piece.class, factor.class) {
        (Class::Int, Class::Int) => Class::Int,
        (class, _) if factor.is_point() && factor.low.abs() == 1.0 => class,
        _ => Class::Real,
    }
}

fn multiply_ranges(image: &mut Image, a: Interval, b: Interval) {
    let (a, b) = if a.is_point() { (b, a) } else { (a, b) };
    let class = scaled_class(a, b);
    if is_special(a) || is_special(b) {
        image.sampled(a, b, multiply_points);
    } else if b.is_point() && b.low == 0.0 {
        image.point(0.0);
    } else if b.is_point() {
        image.monotone(a, class, |value| value * b.low);
    } else if class == Class::Int || (a.low > 0.0 && b.low > 0.0) {
        image.corners(a, b, class, |x, y| if x == 0.0 || y == 0.0 { 0.0 } else { x * y });
    } else if [a, b].iter().any(|it| it.class == Class::Real && it.low < 0.0 && it.high > 0.0) {
        // Each multiple of such a range has zero in it, so together they leave no gap.
        image.corners(a, b, class, |x, y| x * y);
        image.point(0.0);
    } else {
        for x in split(a, &[0.0]) {
            split(b, &[0.0]).into_iter().for_each(|y| image.corners(x, y, class, |x, y| x * y));
        }
    }
}

pub fn divide(left: &Type, right: &Type, budget: &mut Budget) -> Metered<Type> {
    if !number::contains(right, 0.0) {
        if let (Some(a), Some(b)) = (left.as_number(), right.as_number()) {
            return Ok(Type::from(a / b));
        }
        let is_one_sided =
            number::as_interval(right).is_some_and(|it| it.low >= 0.0 || it.high <= 0.0);
        if is_one_sided && let Some(quotient) = map_lone_pair(left, right, SMALL_RUN, divide_ranges)
        {
            return Ok(quotient);
        }
    }
    map_pairs(
        &operand(left),
        &pieces(right, &[0.0], SMALL_RUN),
        budget,
        divide_points,
        divide_ranges,
    )
}

/// Zero has no sign, so dividing by it gives both.
fn divide_points(image: &mut Image, a: f64, b: f64) {
    image.point(a / b);
    if b == 0.0 {
        image.point(-a / b);
    }
}

fn divide_ranges(image: &mut Image, a: Interval, b: Interval) {
    if is_special(a) || is_special(b) || (b.is_point() && b.low == 0.0) {
        return image.sampled(a, b, divide_points);
    }
    if b.is_point() {
        // Only for a power of two is dividing the same as multiplying by the reciprocal.
        let is_power_of_two = libm::frexp(b.low).0.abs() == 0.5;
        let class = if is_power_of_two {
            scaled_class(a, Interval::point(1.0 / b.low))
        } else {
            Class::Real
        };
        return image.monotone(a, class, |value| value / b.low);
    }
    // An open end at zero is approached from the divisor's own side.
    let sign = if b.low < 0.0 { -1.0 } else { 1.0 };
    let mut add = |part| image.corners(part, b, Class::Real, |x, y| x / y.copysign(sign));
    if a.low > 0.0 { add(a) } else { split(a, &[0.0]).into_iter().for_each(add) }
}
