//! Assertions on what Navi text evaluates to.
#![allow(dead_code, reason = "each test file uses some of these")]

use navi::{ErrorKind, Scope};
use proptest::test_runner::{Config, RngSeed};

pub fn scope(definitions: &str) -> Scope {
    Scope::standard().load(definitions).unwrap()
}

/// Each source prints as the text beside it.
#[track_caller]
pub fn prints(scope: &Scope, cases: &[(&str, &str)]) {
    let outcome =
        |source| scope.eval(source).map_or_else(|it| format!("{it:?}"), |ty| ty.to_string());
    let wrong = cases.iter().filter(|case| outcome(case.0) != case.1);
    let wrong: Vec<_> = wrong
        .map(|case| format!("{}\n   got {}\n  want {}", case.0, outcome(case.0), case.1))
        .collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[track_caller]
pub fn fails(scope: &Scope, kind: ErrorKind, sources: &[&str]) {
    for &source in sources {
        assert_eq!(scope.eval(source).map_err(|error| error.kind()), Err(kind), "{source}");
    }
}

/// For each pair, whether the first type is a subset of the second.
#[track_caller]
pub fn subsets(scope: &Scope, holds: bool, pairs: &[(&str, &str)]) {
    for &(inner, outer) in pairs {
        assert_eq!(
            scope.eval(inner).unwrap().is_subset_of(&scope.eval(outer).unwrap()),
            holds,
            "{inner} in {outer}"
        );
    }
}

/// The same cases on every run. `PROPTEST_CASES` asks for more.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(8), failure_persistence: None, ..Config::default() }
}

/// Names of every length up to 20 that differ from another in one letter.
pub fn similar_names() -> Vec<String> {
    let of_length = |length: usize| {
        (0..=length)
            .map(move |odd| (0..length).map(|at| if at == odd { 'Z' } else { 'q' }).collect())
    };
    (1..=20).flat_map(of_length).collect()
}
