//! Integers that `f64` cannot hold. Each becomes the run between its two neighbours.

use super::{Class, End, interval::GAPLESS, range};
use crate::types::{Repr, Type};

/// The greatest `f64` that is not above the integer, and the least that is not below it.
pub fn neighbours(value: i128) -> (f64, f64) {
    let nearest = value as f64;
    // Casting back saturates, which would make the greatest integer look exact.
    match (nearest as i128).cmp(&value) {
        std::cmp::Ordering::Less => (nearest, nearest.next_up()),
        std::cmp::Ordering::Equal if value != i128::MAX => (nearest, nearest),
        _ => (nearest.next_down(), nearest),
    }
}

/// The smallest set that holds an integer. One of 64 bits can be had back with [`as_integer`].
pub fn enclosing(value: i128) -> Type {
    if value.unsigned_abs() <= GAPLESS as u128 {
        return Type::from(value as i64 as f64);
    }
    let (low, high) = neighbours(value);
    let mut set = range(End::closed(low), End::closed(high), Class::Int);
    if let Repr::Range(flags, ..) = &mut set.0 {
        flags.offset = (value - low as i128).try_into().unwrap_or(0);
    }
    set
}

/// The same for decimal digits of any length, perhaps after a minus sign.
#[cfg(feature = "serde")]
pub fn enclosing_digits(digits: &str) -> Option<Type> {
    if let Ok(value) = digits.parse() {
        return Some(enclosing(value));
    }
    let nearest: f64 = digits.parse().ok().filter(|it: &f64| it.is_finite())?;
    let written = format!("{nearest:.0}");
    let outwards =
        if nearest < 0.0 { [f64::next_up, f64::next_down] } else { [f64::next_down, f64::next_up] };
    let other = match (digits.len(), digits).cmp(&(written.len(), &written)) {
        std::cmp::Ordering::Less => outwards[0](nearest),
        std::cmp::Ordering::Equal => nearest,
        std::cmp::Ordering::Greater => outwards[1](nearest),
    };
    Some(range(End::closed(nearest.min(other)), End::closed(nearest.max(other)), Class::Int))
}

/// The integer that a set is, or was made to enclose.
pub fn as_integer(set: &Type) -> Option<i128> {
    match set.0 {
        // The processor converts 64 bits itself, but 128 take a call.
        Repr::Number(value) if value.abs() <= GAPLESS => {
            (value as i64 as f64 == value).then_some(i128::from(value as i64))
        }
        Repr::Number(value) if value as i128 as f64 == value && value < i128::MAX as f64 => {
            Some(value as i128)
        }
        Repr::Range(flags, low, _) if flags.offset > 0 => {
            Some(low as i128 + i128::from(flags.offset))
        }
        _ => None,
    }
}

/// A word for the integer that a range was made to enclose. As a literal, it would be rounded.
pub fn name_of_enclosed(set: &Type) -> Option<String> {
    let value = as_integer(set).filter(|_| set.as_number().is_none())?;
    Some(format!("integer_{}{}", if value < 0 { "minus_" } else { "" }, value.unsigned_abs()))
}

/// The reverse of `name_of_enclosed`.
pub fn enclosed_named(word: &str) -> Option<Type> {
    let value = word.strip_prefix("integer_")?.replacen("minus_", "-", 1).parse().ok()?;
    Some(enclosing(value)).filter(|set| name_of_enclosed(set).is_some_and(|name| name == word))
}
