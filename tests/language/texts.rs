//! Formulas for strings, and the functions on file names.

use navi::Type;
use navi::graph::{Control, Fit, Graph};
use proptest::prelude::*;
use proptest::sample::select;

use crate::expect::{prints, scope, seeded};

/// The type and the formula of an expression of the unknown strings `a` and `b`, and of `kind`.
fn inferred(expression: &str) -> (Type, String) {
    let source = format!(
        r#"node N {{ input a: string; input b: string; input kind: "png" | "Σ" | ""; output it = {expression}; }}"#
    );
    let mut graph = Graph::new();
    let node = graph.add(scope(&source).node("N").unwrap());
    for name in ["a", "b", "kind"] {
        graph.name(node.input(name), name).unwrap();
    }
    (graph.type_of(node.output("it")).unwrap(), graph.formula(node.output("it")).unwrap())
}

#[test]
fn the_known_pieces_of_a_string_decide() {
    for (expression, formula) in [
        (r#"concat(concat(a, "-"), "x", b)"#, r#"string::concat(a, "-x", b)"#),
        (r#"concat("", a)"#, "a"),
        (r#"string::toLower(concat(a, ".WAV"))"#, r#"string::concat(string::toLower(a), ".wav")"#),
        (r#"string::len(concat(a, ".txt", a))"#, "2 * string::len(a) + 4"),
        (r#"string::endsWith(concat(a, ".txt"), ".wav")"#, "false"),
        (r#"string::endsWith(concat(a, ".txt"), "txt")"#, "true"),
        (r#"string::endsWith(concat(a, "t"), ".txt")"#, "bool"),
        (r#"string::endsWith(concat(a, ".", kind), ".wav")"#, "false"),
        (r#"string::startsWith(concat(a, b), a)"#, "true"),
        (r#"string::includes(concat(a, "/x/", b), "x")"#, "true"),
        (r#"concat(a, ".txt") == concat(b, ".wav")"#, "false"),
        (r#"concat(a, ".", b) == concat(concat(a, "."), b)"#, "true"),
        (r#"concat(a, "x") == a"#, "false"),
        (r#"list::contains([b, a], a)"#, "true"),
        (r#"list::contains(["png", "Σ", ""], kind)"#, "true"),
        (r#"list::contains(["jpg"], kind)"#, "false"),
    ] {
        assert_eq!(inferred(expression).1, formula, "{expression}");
    }
}

#[test]
fn a_wire_of_the_wrong_file_type_is_refused() {
    let scope = scope(
        r#"
        node Name { input name: string; input ending: string; output path = concat(name, ending); }
        node Play { #[file("wav", ".flac")] input path: string; require string::endsWith(string::toLower(path), ".wav"); }"#,
    );
    let mut graph = Graph::new();
    let [name, play] = ["Name", "Play"].map(|it| graph.add(scope.node(it).unwrap()));
    for (ending, fit) in [(".txt", Fit::Impossible), (".WAV", Fit::Certain), ("av", Fit::Possible)]
    {
        graph.set(name.input("ending"), ending).unwrap();
        assert_eq!(graph.can_connect(name.output("path"), play.input("path")).unwrap(), fit);
    }
    let Control::File { endings, .. } = graph.control(play.input("path")).unwrap() else {
        panic!("no file control")
    };
    assert_eq!(endings, ["wav", "flac"]);
}

#[test]
fn strings_are_recased_trimmed_and_split() {
    prints(
        &scope(""),
        &[
            (r#"string::toUpper("aß" | "B")"#, r#""ASS" | "B""#),
            (r#"string::trim(" a b\n")"#, r#""a b""#),
            (r#"string::split("a,,b", ",")"#, r#"["a", "", "b"]"#),
            (r#"string::split("aé", "")"#, r#"["a", "é"]"#),
            (r#"string::split(string, ",").length"#, "int(1..inf)"),
            ("list::contains([1, 2], 2 | 3)", "false | true"),
            ("list::contains(list(1), 1)", "false | true"),
            ("list::contains([], any)", "false"),
        ],
    );
}

fn texts() -> impl Strategy<Value = String> {
    const FORMS: &[&str] = &[
        "concat(@, #)",
        "concat(@, #)",
        "string::toLower(@)",
        "string::toUpper(@)",
        "(if a == b { @ } else { # })",
    ];
    select(&["a", "b", "kind", r#""""#, r#""x""#, r#""Xy""#, r#""Σ""#][..])
        .prop_map(str::to_owned)
        .prop_recursive(3, 8, 2, |inner| {
            (select(FORMS), inner.clone(), inner)
                .prop_map(|(form, a, b)| form.replace('@', &a).replace('#', &b))
        })
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn what_a_formula_decides_holds_for_real_strings(
        test in select(&["@ == #", "string::startsWith(@, #)", "string::endsWith(@, #)", "string::includes(@, #)", "string::len(@) - string::len(#)", "list::contains([a, @], #)"][..]),
        left in texts(), right in texts(),
    ) {
        let expression = test.replace('@', &left).replace('#', &right);
        let (predicted, real) = (inferred(&expression).0, scope("").compile(&expression, &["a", "b", "kind"]).unwrap());
        let words = ["", "x", "Xy", "yx", "aΣ", "İ"];
        for (a, b) in words.iter().flat_map(|a| words.map(|b| (*a, b))) {
            for kind in ["png", "Σ", ""] {
                let value = real.eval(&[a, b, kind].map(Type::from)).unwrap();
                prop_assert!(value.is_subset_of(&predicted), "{} is {} for {:?}", expression, value, (a, b, kind));
            }
        }
    }
}
