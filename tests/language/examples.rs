//! Single values out of a set, and the cases that errors name.

use navi::{Scope, Type};
use proptest::prelude::*;
use proptest::sample::select;

use crate::expect::{scope, seeded};

fn messages(source: &str) -> Vec<String> {
    Scope::standard().check(source).errors().iter().map(|it| it.message().to_owned()).collect()
}

#[test]
fn each_sort_of_mistake_names_a_case() {
    for (source, example) in [
        ("def half(n: int): int = n / 2;", "`half(1)` is 0.5"),
        ("struct S { n: uint } def f(a: uint, b: uint) = S { n: a - b };", "in `f(0, 1)` it is -1"),
        ("def g(n: int(0..300)) = n; def f(n: uint) = g(n * 2);", "in `f(301)` it is 602"),
        (
            "def f(n: int) = match n { int(..4710) => 1, int(4712..) => 2 };",
            "in `f(4711)` it is 4711",
        ),
        ("def f(...all: 1 | 2): int(0..3) = number::add(...all);", "`f(2, 1, 1)` is 4"),
        (
            "node N { input a: uint; input b: uint; require b > 2; output c: uint = a - b; }",
            "with `a: 0`, `b: 3` it is -3",
        ),
    ] {
        let found = messages(source);
        assert_eq!(
            found[0].split_once("\nfor example, ").map(|it| it.1),
            Some(example),
            "{found:?}"
        );
    }
}

#[test]
fn without_a_case_the_error_says_that_the_definition_may_be_right() {
    for source in [
        "def f(x: 0..1): 0..0.3 = x * (1 - x);",
        "intrinsic def h(n: int): int; def f(n: int): uint = h(n);",
    ] {
        let report = Scope::standard().check(source);
        let error = report.errors()[0].to_string();
        assert!(
            !error.contains("for example")
                && error.contains("may be right")
                && error.contains("#[unchecked]"),
            "{error}"
        );
    }
}

#[test]
fn the_samples_of_a_finite_type_are_all_its_values() {
    let scope = scope("struct P { x: int(0..2), on: bool } enum E { A, B }");
    for (source, count) in [
        ("never", 0),
        ("int(-40..300)", 341),
        ("P | E | nan", 9),
        (r#"[1 | 2, "a" | "b"] | null"#, 5),
        ("int(-9..-3)", 7),
    ] {
        let set = scope.eval(source).unwrap();
        assert_eq!(
            (set.samples().count(), set.samples().collect::<Type>()),
            (count, set),
            "{source}"
        );
    }
}

#[test]
fn samples_are_single_values_of_their_type() {
    let scope = scope("let Tree = int | list(Tree); struct S { a: 0!..!1, b: list(S) }");
    for source in [
        "any",
        "Tree",
        "S",
        "nonInt(0..9)",
        r#"invStrSet("" | "a")"#,
        "List { length: int(2..) }",
        "1e300..",
        "0..5e-324",
        "dict(int)",
    ] {
        let set = scope.eval(source).unwrap();
        let samples: Vec<_> = set.samples().take(200).collect();
        assert!(!samples.is_empty(), "{source}");
        for sample in samples {
            assert!(
                sample.is_subset_of(&set) && sample.samples().count() == 1,
                "{sample} of {source}"
            );
        }
    }
}

fn bodies() -> impl Strategy<Value = String> {
    const FORMS: &[&str] = &[
        "(@ + #)",
        "(@ - #)",
        "(@ * #)",
        "(@ / 2)",
        "g(@)",
        "S { n: @ }.n",
        "max(@, #)",
        "(if @ < # { @ } else { 7 })",
        "(match @ { ..3 => #, 5.. => 0 })",
    ];
    select(&["a", "b", "1", "3"][..]).prop_map(str::to_owned).prop_recursive(3, 10, 2, |inner| {
        (select(FORMS), inner.clone(), inner)
            .prop_map(|(form, a, b)| form.replace('@', &a).replace('#', &b))
    })
}

#[test]
fn each_example_really_fails_in_that_way() {
    let (types, count) =
        (select(&["int", "uint", "int(0..9)", "0..1", "1 | 4"][..]), std::cell::Cell::new(0));
    proptest!(seeded(150), |(body in bodies(), a in types.clone(), b in types.clone(), result in types)| {
        let source = format!("struct S {{ n: 0.. }} def g(n: int) = n; def f(a: {a}, b: {b}): {result} = {body};");
        for error in Scope::standard().check(&source).errors() {
            let Some((_, example)) = error.message().split_once("\nfor example, ") else { continue };
            let real = scope(&source).eval(example.split('`').nth(1).unwrap()).unwrap_err();
            prop_assert_eq!((real.kind(), real.span()), (error.kind(), error.span()));
            let value = format!(" is {}", real.found().unwrap().short());
            prop_assert!(example.ends_with(&value), "{}", example);
            count.set(count.get() + 1);
        }
    });
    assert!(count.get() > 50, "{count:?}");
}
