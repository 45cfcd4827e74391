//! The standard functions give the right values, and their ranges hold every one.

use navi::{Scope, Type};
use proptest::{prelude::*, sample::select};

use crate::expect::{prints, seeded};

#[test]
fn single_numbers_give_what_rust_gives() {
    let scope = Scope::standard();
    type Binary = fn(f64, f64) -> f64;
    let binary: [(&str, Binary); 6] = [
        ("a + b", |a, b| a + b),
        ("a - b", |a, b| a - b),
        ("a * b", |a, b| a * b),
        ("a / b", |a, b| a / b),
        ("number::mod(a, b)", f64::rem_euclid),
        ("number::degToRad(a) + number::radToDeg(b) + number::sqrt(b)", |a, b| {
            a.to_radians() + b.to_degrees() + b.sqrt()
        }),
    ];
    for (source, rust) in binary {
        let expression = scope.compile(source, &["a", "b"]).unwrap();
        for (a, b) in [(0.1, 0.7), (-7.3, 3.0), (1e300, 1e-5), (49.0, 49.0)] {
            assert_eq!(
                expression.eval(&[a.into(), b.into()]).unwrap(),
                rust(a, b).into(),
                "{source} on {a}, {b}"
            );
        }
    }
}

#[test]
fn ranges_are_tight() {
    prints(
        &Scope::standard(),
        &[
            ("uint * 2", "int(0..inf)"),
            ("int(1..3) * 5", "5 | 10 | 15"),
            ("0..2 * 1!..!3", "0..!6"),
            ("1 / -2..4", "-inf..-0.5 | 0.25..inf"),
            ("int(20..90) / 0.25", "int(80..360)"),
            ("-3..2 ** 2", "0..9"),
            ("number::mod(350..370, 360)", "0..10 | 350..!360"),
            ("number::mod(100, 0..!inf)", "0..100"),
            ("round(0.5!..!2.5)", "int(1..2)"),
            ("ceil(1!..!2)", "2"),
            ("min(int(0..50), 9.5)", "int(0..9) | 9.5"),
            ("max(0..!4, 1!..4)", "1!..4"),
            ("max(1!..!4, 1..3)", "1!..!4"),
            ("min(0!..4, 0..!3)", "0..!3"),
            ("min(0!..!3, 1..3)", "0!..!3"),
            (
                "max(int(0..3), int(3..9)) | min(int(20..30), int(30..90))",
                "int(3..9) | int(20..30)",
            ),
            ("number::cos(-1..7)", "-1..1"),
            ("number::exp(1) == number::E", "true"),
            ("0..!1 < 1", "true"),
        ],
    );
}

#[test]
fn text_functions_count_code_points() {
    prints(
        &Scope::standard(),
        &[
            (r#"string::slice("a😀cd", -3, 2)"#, r#""😀c""#),
            (r#"string::indexOf("😀ab", "b" | "z")"#, "2 | nan"),
            (r#"string::replace("a-b-c", "-", "+", 1 | inf)"#, r#""a+b+c" | "a+b-c""#),
            (r#"concat("a" | "b", toString(int(1..2)))"#, r#""a1" | "a2" | "b1" | "b2""#),
            (r#"number::parseInt(" -0xff " | "fg", 16)"#, "-255 | nan"),
            (r#"string::repeat("", 1e300)"#, r#""""#),
            ("toString(0.5)", "string"),
        ],
    );
}

#[test]
fn set_functions_compare_sets_and_not_values() {
    prints(
        &Scope::standard(),
        &[
            ("1 | 2 == 1 | 2", "false | true"),
            ("set::equals(1 | 2, int(1..2))", "true"),
            ("set::isSubset(never, 1) and not set::isSubset(0..1, int)", "true"),
            ("set::without(0..2, 1)", "0..!1 | 1!..2"),
        ],
    );
}

#[test]
fn the_reference_page_lists_every_name() {
    let page = include_str!("../../docs/standard-library.md");
    let definitions = include_str!("../../navi-std/src/prelude.navi").lines().filter_map(|line| {
        let rest = ["let ", "def ", "struct ", "intrinsic def "]
            .iter()
            .find_map(|it| line.strip_prefix(it))?;
        rest.split(['(', ' ', ';']).next()
    });
    let missing: Vec<_> = definitions.filter(|name| !page.contains(&format!("`{name}"))).collect();
    assert_eq!(missing, [""; 0]);
}

/// A type as text, and some of its members as text.
type Sampled = (String, Vec<String>);

fn union_of(part: impl Strategy<Value = Sampled>) -> impl Strategy<Value = Sampled> {
    prop::collection::vec(part, 1..3).prop_map(|parts| {
        let (texts, members): (Vec<_>, Vec<_>) = parts.into_iter().unzip();
        (texts.join(" | "), members.concat())
    })
}

/// The ends and members are eighths of modest size, since underflow and absorption are not modelled.
fn numbers() -> impl Strategy<Value = Sampled> {
    let end = || {
        prop_oneof![3 => -12..12, 2 => -120..120]
            .prop_map(|quarters: i32| f64::from(quarters) / 4.0)
    };
    let range = (end(), end(), 0..7_usize, 0..4_usize, 0..6_usize).prop_map(
        |(a, b, form, open, endless)| {
            let (low, high) = (a.min(b), a.max(b) + 0.25);
            let near = [
                low,
                high,
                low + 0.125,
                high - 0.125,
                low.ceil(),
                low.ceil() + 1.0,
                high.floor(),
                (low + high) / 2.0,
                0.0,
                1.0,
                -1.0,
                40.0,
                -41.0,
            ];
            let (from, to) = (
                if endless == 0 { "-inf".into() } else { low.to_string() },
                if endless == 1 { "inf".into() } else { high.to_string() },
            );
            let range = format!("{from}{}{to}", ["..", "!..", "..!", "!..!"][open]);
            let text = match form {
                0 | 1 => format!("({range} & int)"),
                2 => format!("({range} & nonInt(..))"),
                3 => low.to_string(),
                _ => range,
            };
            (text, near.iter().map(f64::to_string).chain(["inf".into(), "-inf".into()]).collect())
        },
    );
    let special = select(&["inf", "-inf", "nan", "0", "1", "-1"][..])
        .prop_map(|it| (it.to_owned(), vec![it.to_owned()]));
    union_of(prop_oneof![5 => range, 1 => special])
}

fn fixed(
    types: &'static [&'static str],
    members: &'static [&'static str],
) -> impl Strategy<Value = Sampled> {
    union_of(
        select(types)
            .prop_map(|it| (it.to_owned(), members.iter().map(|it| (*it).to_owned()).collect())),
    )
}

fn values() -> impl Strategy<Value = [Sampled; 3]> {
    const TEXTS: &[&str] = &[
        r#""""#,
        r#""a""#,
        r#""aba""#,
        r#""😀1""#,
        r#""11""#,
        "string",
        r#"invStrSet("")"#,
        r#"invStrSet("a")"#,
    ];
    const LISTS: &[&str] = &[
        "list(never)",
        "List { item: 1, length: 1 }",
        "List { item: 2, length: 3 }",
        "list(1 | 2)",
        "[1, 2]",
        "[2, 1 | 2, 1]",
        "dict(1)",
        "dict(never)",
        "true",
        "false",
    ];
    (numbers(), fixed(TEXTS, &TEXTS[..5]), fixed(LISTS, LISTS)).prop_map(<[_; 3]>::from)
}

/// Every standard function on values. The others build types or compare sets.
const FUNCTIONS: &str = "number::neg number::add number::sub number::mul number::div number::rec number::mod \
    number::pow number::sqrt number::exp number::log number::sin number::cos number::tan number::degToRad \
    number::radToDeg min max abs round floor ceil number::lt number::lte number::gt number::gte any::eq any::neq \
    bool::not bool::and bool::or string::len string::concat string::indexOf string::slice string::repeat \
    string::replace string::includes string::startsWith string::endsWith toString number::parseInt list::len \
    list::get list::concat list::slice list::range dict::get maybe Result error add minimum maximum concat";

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn every_function_holds_its_results_on_members(samples in [values(), values(), values(), values()], picks in prop::collection::vec(any::<prop::sample::Index>(), 96)) {
        let scope = Scope::standard();
        let evaluated = samples.map(|kinds| {
            let read = |text: &String| scope.eval(text).unwrap();
            let members = kinds.iter().flat_map(|kind| {
                let whole = read(&kind.0);
                kind.1.iter().map(read).filter(move |member| member.is_subset_of(&whole))
            });
            (kinds.iter().map(|kind| read(&kind.0)).collect::<Type>(), members.collect::<Vec<_>>())
        });
        for name in FUNCTIONS.split_whitespace() {
            let function = scope.function(name).unwrap();
            let mut bounds: Vec<_> = function.parameters().unwrap().into_iter().map(|it| it.1).collect();
            bounds.extend(bounds.clone().into_iter().filter(|_| function.is_variadic()));
            let sets: Vec<_> = evaluated.iter().zip(&bounds).map(|(it, bound)| &it.0 & bound).collect();
            let members: Vec<Vec<_>> = evaluated.iter().zip(&bounds).map(|(it, bound)| it.1.iter().filter(|it| it.is_subset_of(bound)).collect()).collect();
            let whole = function.call(&sets).unwrap();
            prop_assert!(whole.is_subset_of(&function.result().unwrap()), "{name}{sets:?} is {whole}");
            for picks in picks.chunks(4).filter(|_| members.iter().all(|it| !it.is_empty())) {
                let arguments: Vec<_> = members.iter().zip(picks).map(|(members, pick)| (*pick.get(members)).clone()).collect();
                let result = function.call(&arguments).unwrap();
                prop_assert!(result.is_subset_of(&whole), "{name}{arguments:?} is {result}, but {name}{sets:?} is {whole}");
            }
        }
    }
}
