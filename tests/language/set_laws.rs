//! Numbers, strings and structs against the brute-force model, with their printed forms.

use proptest::{prelude::*, sample::select};

use crate::{
    expect,
    model::{Set, Value, compare, formulas, pairs},
};

const ALL: &[char] = &['|', '|', '&', '-'];

fn ranges() -> impl Strategy<Value = Set> {
    let end = |infinity| {
        (
            prop_oneof![6 => (-6..=6).prop_map(|it| f64::from(it) / 2.0), 1 => Just(infinity)],
            any::<bool>(),
        )
    };
    (end(f64::NEG_INFINITY), end(f64::INFINITY), any::<Option<bool>>()).prop_map(
        |(low, high, whole)| {
            if low.0 < high.0 { Set::Range(low, high, whole) } else { Set::number(low.0) }
        },
    )
}

fn atoms() -> impl Strategy<Value = Set> {
    select(vec![
        Set::Atom("any", |_| true),
        Set::Atom("never", |_| false),
        Set::Atom("string", |it| matches!(it, Value::Text(_))),
        Set::Atom("\"a\"", |it| *it == Value::Text("a")),
        Set::Atom("true", |it| *it == Value::Bool(true)),
        Set::Atom("anyStruct", |it| !matches!(it, Value::Number(_) | Value::Text(_))),
        Set::Atom("nan", |it| matches!(it, Value::Number(it) if it.is_nan())),
        Set::number(0.0),
        Set::number(1.0),
    ])
}

fn plain_values() -> Vec<Value> {
    let others = [Value::Text("a"), Value::Text("b"), Value::Bool(true), Value::Bool(false)];
    [0.0, 1.0, 2.0, f64::NAN].map(Value::Number).into_iter().chain(others).collect()
}

fn boxes(field: BoxedStrategy<Set>) -> impl Strategy<Value = Set> {
    [field.clone(), field].prop_map(|fields| Set::Pair(fields.into()))
}

proptest! {
    #![proptest_config(expect::seeded(400))]

    #[test]
    fn numbers_follow_the_model(sets in [formulas(ranges(), ALL), formulas(ranges(), ALL)]) {
        let numbers = (-20..=20).map(|it| f64::from(it) / 4.0).chain([f64::INFINITY, f64::NEG_INFINITY]);
        compare(&navi::Scope::standard(), &sets, &[], &numbers.map(Value::Number).collect::<Vec<_>>(), true)?;
    }

    #[test]
    fn a_union_of_many_is_the_union_of_each_in_turn(sets in prop::collection::vec(prop_oneof![ranges(), atoms(), boxes(ranges().boxed())], 0..30)) {
        let scope = expect::scope("struct Pair { a: any, b: any }");
        let types = sets.iter().map(|set| scope.eval(set.to_string()).unwrap());
        let types: Vec<_> = types.filter(|ty| !ty.to_string().starts_with("any")).collect();
        let in_turn = types.iter().fold(navi::Type::never(), |union, ty| union | ty);
        prop_assert_eq!(types.iter().collect::<navi::Type>().to_string(), in_turn.to_string());
    }

    #[test]
    fn structs_follow_the_model(sets in prop::array::uniform2(formulas(prop_oneof![1 => atoms(), 4 => boxes(formulas(atoms(), &['|', '-']))], ALL))) {
        let scope = expect::scope("struct Pair { a: any, b: any }");
        compare(&scope, &sets, &[], &[plain_values(), pairs(&plain_values())].concat(), true)?;
    }

    #[test]
    fn nested_structs_follow_the_model(sets in prop::array::uniform2(formulas(boxes(formulas(boxes(bits()), ALL)), ALL))) {
        let scope = expect::scope("struct Pair { a: any, b: any }");
        compare(&scope, &sets, &[], &pairs(&pairs(&[Value::Number(0.0), Value::Number(1.0)])), true)?;
    }
}

fn bits() -> BoxedStrategy<Set> {
    select(vec![
        Set::number(0.0),
        Set::number(1.0),
        Set::Range((0.0, false), (1.0, false), Some(true)),
    ])
    .boxed()
}

/// Results are built in records that earlier results have left.
#[test]
fn a_result_shows_nothing_of_those_before_it() {
    let scope = expect::scope("enum E { A, B, C, D, F, G }");
    let cases = [
        ("nan | 1 | 3 | 5 | 7.5 | 9.5 | 11.5", "2 | 4"),
        ("number | string | anyStruct", "0 | null"),
        ("1 | \"a\" | null", "\"b\" | true"),
        ("set::without(anyStruct, null) | E", "null | true"),
        ("E | null", "E::A | E::G"),
    ];
    for (earlier, later) in cases {
        let (left, right) = later.split_once(" | ").unwrap();
        let [left, right] = [left, right].map(|it| scope.eval(it).unwrap());
        let kept = scope.eval(earlier).unwrap();
        let shown = kept.to_string();
        drop(kept.clone());
        assert_eq!((&left | &right).to_string(), later);
        assert_eq!(kept.to_string(), shown);
        drop(kept);
        let united = &left | &right;
        assert_eq!(united.to_string(), later);
        assert!(!navi::Type::any().is_subset_of(&united));
    }
}
