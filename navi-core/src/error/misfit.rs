//! Whether a value lies within a declared type, and how to say that it does not.

use crate::{
    base::{
        budget::{Budget, Metered},
        limits::Limits,
    },
    error::{Error, ErrorKind},
    types::{Type, algebra, brief, fit, number},
};

/// The work that may go into a better message.
const EXPLANATION_STEPS: u64 = 20_000;

/// While a recursive type is being tied there is no telling; it is checked again once it is whole.
#[inline]
pub fn fits(value: &Type, bound: &Type, budget: &mut Budget) -> Metered<bool> {
    Ok(algebra::is_subset(value, bound, budget)? || value.is_untied() || bound.is_untied())
}

/// Says that `subject` must be `expected`, and which of the values in `found` are not.
#[cold]
pub fn error(kind: ErrorKind, subject: &str, found: &Type, expected: &Type) -> Error {
    let budget = &mut Budget::new(Limits { steps: EXPLANATION_STEPS, ..Limits::default() });
    let outside = algebra::difference(found, expected, budget).unwrap_or_else(|_| found.clone());
    let wanted = brief(expected);
    let fractions = number::range(
        number::Interval::ALL.low_end(),
        number::Interval::ALL.high_end(),
        number::Class::NonInt,
    );
    let (problem, help) = if algebra::overlaps(found, expected, budget) == Ok(false) {
        let help = fit::namesake(found, expected).map(|name| {
            format!("these are two definitions of `{name}`, as from loading one text twice")
        });
        (format!("is `{}`", brief(found)), help)
    } else if outside.is_subset_of(&fractions) && !expected.overlaps(&fractions) {
        let help =
            "round it with `floor`, `ceil` or `round`, or keep only its integers with `& int`";
        ("can be a non-integer".to_owned(), Some(help.to_owned()))
    } else {
        let bound = if wanted.contains(" | ") { format!("({wanted})") } else { wanted.clone() };
        let help = format!("handle those values with `match`, or leave them out with `& {bound}`");
        (format!("can be `{}`", brief(&outside)), Some(help))
    };
    Error::new(kind, format!("{subject} must be `{wanted}`, but this {problem}"))
        .with_optional_help(help)
        .with_types(found, Some(expected))
}

#[cold]
pub fn wrong_argument(function: &str, parameter: &str, argument: &Type, bound: &Type) -> Error {
    error(
        ErrorKind::ArgumentType,
        &format!("argument `{parameter}` of `{function}`"),
        argument,
        bound,
    )
}

/// Only `|`, `&` and building structs can work on a recursive type that is not whole yet.
pub fn require_whole(value: &Type) -> Result<(), Error> {
    if value.is_untied() { Err(unfinished_recursion()) } else { Ok(()) }
}

#[cold]
fn unfinished_recursion() -> Error {
    Error::new(ErrorKind::Cycle, "this looks inside a recursive type while that is being defined")
        .with_help(
            "a recursive definition may only use `|`, `&`, structs, `list` and `dict` on itself",
        )
}
