//! Comparisons, `min` and `max`. All depend only on how far each operand reaches.

use navi_core::{
    Type,
    internal::{
        base::budget::{Budget, Metered},
        types::{
            algebra,
            number::{self, Class, End, Interval, Intervals, Specials},
            structs::truth,
        },
    },
};

use super::image::{HIGHEST, Image, LOWEST, map_lone_pair};

struct Reach {
    intervals: Intervals,
    specials: Specials,
    /// The lowest and highest number, unless there is none but `nan`.
    ends: Option<(End, End)>,
}

impl Reach {
    fn of(ty: &Type, budget: &mut Budget) -> Metered<Self> {
        budget.spend(algebra::size(ty))?;
        let (intervals, specials) = number::intervals(ty);
        Ok(Self { intervals, specials, ends: number::ends(ty) })
    }
}

/// Whether something at or above `low` can be below, or if allowed equal to, something up to `high`.
fn can_precede(low: End, high: End, or_equal: bool) -> bool {
    low.at < high.at || (or_equal && low.at == high.at && !low.open && !high.open)
}

fn compare(left: &Type, right: &Type, or_equal: bool, budget: &mut Budget) -> Metered<Type> {
    if let (Some(a), Some(b)) = (left.as_number(), right.as_number()) {
        let holds = a < b || (or_equal && a == b);
        return Ok(truth(holds, !holds));
    }
    if left.is_never() || right.is_never() {
        return Ok(truth(false, false));
    }
    budget.spend(algebra::size(left) + algebra::size(right))?;
    let Some(((a_low, a_high), (b_low, b_high))) = number::ends(left).zip(number::ends(right))
    else {
        return Ok(truth(false, true));
    };
    let has_nan = number::contains(left, f64::NAN) || number::contains(right, f64::NAN);
    Ok(truth(
        can_precede(a_low, b_high, or_equal),
        has_nan || can_precede(b_low, a_high, !or_equal),
    ))
}

pub fn less(left: &Type, right: &Type, budget: &mut Budget) -> Metered<Type> {
    compare(left, right, false, budget)
}

pub fn less_or_equal(left: &Type, right: &Type, budget: &mut Budget) -> Metered<Type> {
    compare(left, right, true, budget)
}

pub fn minimum(left: &Type, right: &Type, budget: &mut Budget) -> Metered<Type> {
    extreme(left, right, false, budget)
}

pub fn maximum(left: &Type, right: &Type, budget: &mut Budget) -> Metered<Type> {
    extreme(left, right, true, budget)
}

/// A number is a maximum when the other operand has one that is no greater.
fn extreme(left: &Type, right: &Type, is_maximum: bool, budget: &mut Budget) -> Metered<Type> {
    if let (Some(a), Some(b)) = (left.as_number(), right.as_number()) {
        return Ok(Type::from(if a.is_nan() || (!b.is_nan() && (a > b) == is_maximum) {
            a
        } else {
            b
        }));
    }
    if left.is_never() || right.is_never() {
        return Ok(Type::never());
    }
    if let Some((a, b)) = number::integer_ends(left).zip(number::integer_ends(right))
        && (a.1 <= b.0 || b.1 <= a.0)
    {
        return Ok(if (a.1 <= b.0) == is_maximum { right } else { left }.clone());
    }
    let clip_both = |image: &mut Image, a: Interval, b: Interval| {
        let (lower, higher) = if a.low <= b.low { (a, b) } else { (b, a) };
        if lower.high < higher.low {
            return image.interval(if is_maximum { higher } else { lower });
        }
        if [a, b].iter().all(|it| it.class == Class::Real && !it.is_point()) {
            // The one that reaches further has all that the other could add.
            return image.interval(match is_maximum {
                true if (a.high, !a.high_open) >= (b.high, !b.high_open) => {
                    a.clip(b.low_end(), HIGHEST)
                }
                true => b.clip(a.low_end(), HIGHEST),
                false if (a.low, a.low_open) <= (b.low, b.low_open) => a.clip(LOWEST, b.high_end()),
                false => b.clip(LOWEST, a.high_end()),
            });
        }
        for (own, other) in [(a, b), (b, a)] {
            image.interval(if is_maximum {
                own.clip(other.low_end(), HIGHEST)
            } else {
                own.clip(LOWEST, other.high_end())
            });
        }
    };
    if let Some(extreme) = map_lone_pair(left, right, 0, clip_both) {
        return Ok(extreme);
    }
    let (a, b) = (Reach::of(left, budget)?, Reach::of(right, budget)?);
    let mut image = Image::default();
    for (own, other) in [(&a, &b), (&b, &a)] {
        image.extend(own.specials.values().filter(|it| it.is_nan()));
        let Some((low, high)) = other.ends else { continue };
        let (low, high) = if is_maximum {
            (low, End::closed(f64::INFINITY))
        } else {
            (End::closed(f64::NEG_INFINITY), high)
        };
        own.intervals.iter().for_each(|interval| image.interval(interval.clip(low, high)));
        let wins = |&it: &f64| {
            can_precede(low, End::closed(it), true) && can_precede(End::closed(it), high, true)
        };
        image.extend(own.specials.values().filter(wins));
    }
    Ok(image.to_type())
}
