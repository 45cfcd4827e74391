//! An expression gives the same each time, though the machine only runs it the first.
#![no_main]

use navi_core::{ErrorKind, Limits, Type};
use navi_std::Scope;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut limits = Limits::default();
    (limits.steps, limits.call_depth, limits.string_length) = (200_000, 400, 4096);
    let scope = Scope::standard().with_limits(limits);
    let Ok(expression) = scope.compile(text, &["a", "b", "x", "l"]) else { return };
    let arguments = [3.into(), Type::int_range(0..9), Type::range(0.5..), [1, 2, 5].into()];
    let answer = || expression.eval(&arguments).map(|ty| ty.to_string());
    let first = answer();
    if !first.as_ref().is_err_and(|error| error.kind() == ErrorKind::Limit) {
        let plain = |answer: Result<String, navi_core::Error>| answer.map_err(|it| it.kind());
        let first = plain(first);
        (0..2).for_each(|_| assert_eq!(plain(answer()), first));
    }
});
