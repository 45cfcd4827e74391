//! A brute-force model of sets: a set is a formula, and all it can do is say whether it has a value.

use std::{
    fmt,
    hash::{BuildHasher, RandomState},
};

use navi::{Scope, Type};
use proptest::prelude::*;
use serde::Serialize;

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub enum Value {
    Number(f64),
    Text(&'static str),
    Bool(bool),
    Pair(Box<Pair>),
    List(Vec<Value>),
    Dict(std::collections::BTreeMap<usize, Value>),
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Pair {
    pub a: Value,
    pub b: Value,
}

#[derive(Clone, Debug)]
pub enum Set {
    /// Navi text, and which values it has.
    Atom(&'static str, fn(&Value) -> bool),
    /// Two ends with whether each is open, and which numbers between them count.
    Range((f64, bool), (f64, bool), Option<bool>),
    Pair(Box<[Set; 2]>),
    /// An item, and the least and greatest length.
    List(Box<Set>, usize, Option<usize>),
    Ordered(Vec<Set>),
    Dict(Box<Set>),
    Combined(char, Box<[Set; 2]>),
    /// One of the recursive definitions, `T0`, `T1` and so on.
    Named(usize),
}

impl Set {
    pub fn has(&self, value: &Value, definitions: &[Set]) -> bool {
        match (self, value) {
            (Self::Atom(_, has), _) => has(value),
            (&Self::Range((low, low_open), (high, high_open), whole), &Value::Number(x)) => {
                (low < x || (low == x && !low_open))
                    && (x < high || (x == high && !high_open))
                    && whole.is_none_or(|whole| x.is_finite() && (x.fract() == 0.0) == whole)
            }
            (Self::Pair(fields), Value::Pair(pair)) => {
                fields[0].has(&pair.a, definitions) && fields[1].has(&pair.b, definitions)
            }
            (Self::List(item, least, most), Value::List(items)) => {
                (*least..=most.unwrap_or(usize::MAX)).contains(&items.len())
                    && items.iter().all(|it| item.has(it, definitions))
            }
            (Self::Ordered(sets), Value::List(items)) => {
                sets.len() == items.len()
                    && sets.iter().zip(items).all(|(set, item)| set.has(item, definitions))
            }
            (Self::Dict(item), Value::Dict(entries)) => {
                entries.values().all(|it| item.has(it, definitions))
            }
            (Self::Combined(operator, operands), _) => {
                let (left, right) =
                    (operands[0].has(value, definitions), operands[1].has(value, definitions));
                match operator {
                    '|' => left || right,
                    '&' => left && right,
                    _ => left && !right,
                }
            }
            (Self::Named(index), _) => definitions[*index].has(value, definitions),
            _ => false,
        }
    }

    pub fn number(value: f64) -> Self {
        Self::Range((value, false), (value, false), None)
    }
}

impl fmt::Display for Set {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Atom(text, _) => f.write_str(text),
            Self::Range((low, low_open), (high, high_open), whole) => {
                let mark = |open: &bool| if *open { "!" } else { "" };
                let class =
                    whole.map_or("", |whole| if whole { " & int" } else { " & nonInt(..)" });
                write!(f, "({low}{}..{}{high}{class})", mark(low_open), mark(high_open))
            }
            Self::Pair(fields) => write!(f, "Pair {{ a: {}, b: {} }}", fields[0], fields[1]),
            Self::List(item, least, most) => {
                write!(
                    f,
                    "List {{ item: {item}, length: int({least}..{}) }}",
                    most.map_or("inf".into(), |it| it.to_string())
                )
            }
            Self::Ordered(sets) => {
                write!(f, "[{}]", sets.iter().map(Self::to_string).collect::<Vec<_>>().join(", "))
            }
            Self::Dict(item) => write!(f, "dict({item})"),
            Self::Combined('-', operands) => {
                write!(f, "set::without({}, {})", operands[0], operands[1])
            }
            Self::Combined(operator, operands) => {
                write!(f, "({} {operator} {})", operands[0], operands[1])
            }
            Self::Named(index) => write!(f, "T{index}"),
        }
    }
}

/// Formulas over `leaf` with these operators, of which `-` is difference.
pub fn formulas(
    leaf: impl Strategy<Value = Set> + 'static,
    operators: &'static [char],
) -> BoxedStrategy<Set> {
    let combine = move |inner: BoxedStrategy<Set>| {
        (prop::sample::select(operators), [inner.clone(), inner])
            .prop_map(|(it, operands)| Set::Combined(it, operands.into()))
    };
    leaf.prop_recursive(3, 8, 2, combine).boxed()
}

pub fn pairs(values: &[Value]) -> Vec<Value> {
    let pair = |a: &Value, b: &Value| Value::Pair(Box::new(Pair { a: a.clone(), b: b.clone() }));
    values.iter().flat_map(|a| values.iter().map(move |b| pair(a, b))).collect()
}

/// Compares the engine with the model. `universe` must tell apart any two different sets in play.
pub fn compare(
    scope: &Scope,
    sets: &[Set; 2],
    definitions: &[Set],
    universe: &[Value],
    is_canonical: bool,
) -> Result<(), TestCaseError> {
    let [a, b] = sets.each_ref().map(|set| scope.eval(set.to_string()).unwrap());
    let (union, common, rest) = (&a | &b, &a & &b, a.without(&b));
    let (mut is_subset, mut is_superset, mut overlaps) = (true, true, false);
    for value in universe {
        let [in_a, in_b] = sets.each_ref().map(|set| set.has(value, definitions));
        let has = |ty: &Type| ty.validate(value).is_ok();
        prop_assert_eq!(
            [&a, &b, &union, &common].map(has),
            [in_a, in_b, in_a || in_b, in_a && in_b],
            "{:?} in {}, {}",
            value,
            a,
            b
        );
        // A difference of collections may keep too much of `a`, but nothing else.
        let is_right = has(&rest) == (in_a && !in_b) || (!is_canonical && in_a && in_b);
        prop_assert!(is_right, "{value:?} in {a} without {b}, which is {rest}");
        (is_subset, is_superset, overlaps) =
            (is_subset && in_a <= in_b, is_superset && in_b <= in_a, overlaps || (in_a && in_b));
    }
    let answers = [a.is_subset_of(&b), rest.is_never(), a.overlaps(&b), !common.is_never(), a == b];
    prop_assert_eq!(
        answers,
        [is_subset, is_subset, overlaps, overlaps, is_subset && is_superset],
        "{} and {}",
        a,
        b
    );
    prop_assert!(a.is_subset_of(&a.hull()));

    let hasher = RandomState::new();
    for (one, other) in [
        (&union, &b | &a),
        (&a, &rest | &common),
        (&a, &union & &a),
        (&a, scope.eval(a.to_string()).unwrap()),
    ] {
        prop_assert_eq!(one, &other);
        prop_assert_eq!(hasher.hash_one(one), hasher.hash_one(&other), "{} and {}", one, other);
        prop_assert!(!is_canonical || one.to_string() == other.to_string(), "{one} and {other}");
    }
    Ok(())
}
