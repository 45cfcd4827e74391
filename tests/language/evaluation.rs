//! Code gives the same on its first use and later, and after any edits that came before.

use std::{
    slice,
    sync::atomic::{AtomicUsize, Ordering::Relaxed},
    thread,
};

use navi::{
    Scope, Type,
    graph::{Graph, NodeId},
};
use proptest::prelude::*;

use crate::expect;

const SHARED: &str = r#"
    struct P { p: int, q: number }
    struct Wide { a: any, b: any, c: any, d: any, e: any, f: any, g: any }
    enum E { A, B, C, D { depth: int(0..3) } }
    let Small = int(-3..9);
    def whole(value: number) = int & round(value);
    def twice(value: number): number = value * 2;
    def gap(a: int, b: int): uint = if a > b { a - b } else { b - a };
    def sum(n: int(0..3)): uint = match n { 0 => 0, _ => n + sum(n - 1) };
    def widthOf(of: P | null) = match of { P => of.p, _ => 0 };
    node Source {
        output a = int(-4..12); output b = int(1..); output x = 0..8; output flag = bool;
        output e = E; output s = P { p: int(1..) } | null; output l = [int(1..5), 2, int(0..)];
    }"#;

/// Each parameter, its declared type, and some arguments.
const PARAMETERS: [(&str, &str, &[&str]); 7] = [
    ("a", "int", &["3", "-2", "int(0..9)", "1 | 5"]),
    ("b", "int via whole", &["3", "0", "int(1..)", "2.5"]),
    ("x", "number", &["2.5", "0..1", "4", "nan"]),
    ("flag", "bool", &["true", "false", "bool"]),
    ("e", "E", &["E::A", "E::B | E::C", "E", "E::D { depth: 2 }"]),
    ("s", "P | null", &["null", "P { p: 1, q: 2 }", "P | null", "P { p: 1 } | P { q: 0 }"]),
    ("l", "list(int)", &["[1, 2, 3]", "[]", "[int(0..3), 4]", "list(int(1..4))"]),
];

/// For each sort of hole, what ends an expression and what goes on with further holes.
const SORTS: [(char, &[&str], &[&str]); 5] = [
    (
        'I',
        &["a", "a", "b", "b", "0", "1", "2", "Small", "l.length", "widthOf(s)"],
        &[
            "(#I + #I)",
            "(#I - #I)",
            "(#I * #I)",
            "min(#I, #I)",
            "max(#I, #I, #I)",
            "(-#I)",
            "whole(#N)",
            "floor(#I / 2)",
            "(#I & int(1..))",
            "(Small & #I)",
            "(#I | #I)",
            "gap(#I, #I)",
            "#P.p",
            "#L[#I]",
            "sum(#I & int(0..3))",
            "#L[-1]",
            "number::add(...#L)",
            "#L.length",
            "max(0, ...#L)",
            "(if #B { #I } else { #I })",
            "(if #B { #I } else if #B { #I } else { #I })",
            "(match e { E::A => #I, E::B | E::C => #I, _ => #I })",
            "(match e { E::D => e.depth, _ => #I })",
            "(match e { E::D { depth: 0 } => #I, E::A | E::D => #I, E::B => 0, E::C => 1 })",
            "(match s { null => #I, P as it => it.p + #I })",
            "(match flag { true => #I, false => #I })",
            "(match #B { true => #I, _ => #I })",
            "(match a { 0 => #I, Small => a * #I, b => #I, _ => #I })",
            "(match #P { P { p: int(..0) } => #I, _ as it => it.p })",
            "(match #L { [] => #I, _ as it => it[0] })",
            "(if s != null { s.p } else { #I })",
            "{ let a: int = #I + b; let unused = #I; a * a - #I }",
            "{ let v = #I; def near(n: int) = if n > v { n - v } else { #I }; near(#I) + near(a) }",
            "{ struct Q { v: int } def of(v: int) = Q { v }; of(#I).v }",
            "(Wide { a: #I, g: #N }.a & int)",
        ],
    ),
    (
        'N',
        &["x", "x", "0.5", "a"],
        &[
            "#I",
            "(#N + #N)",
            "(#N / #I)",
            "twice(#N)",
            "#P.q",
            "abs(#N)",
            "number::mod(#N, 3)",
            "min(#N, #N)",
            "(if #B { #N } else { never })",
            "string::len(string::concat(toString(#I), \"-\", \"x\" | \"yz\"))",
        ],
    ),
    (
        'B',
        &["flag", "a > b", "a == 3", "e == E::A", "x < 1", "s == null", "true"],
        &[
            "(#I < #I)",
            "(#N >= #N)",
            "(#I == #I)",
            "(#L != #L)",
            "(#P == #P)",
            "(#B and #B)",
            "(#B or #B or #B)",
            "(not #B)",
            "(a > #I and a < #I)",
            "bool::and(...[for v in #L => v > #I])",
            "bool::or(...[#B, #B])",
        ],
    ),
    (
        'P',
        &["P { p: a, q: x }", "(s & P)", "P"],
        &[
            "P { p: #I, q: #N }",
            "P { ...#P, p: #I }",
            "P { q: #N }",
            "(#P & P)",
            "(#P | #P)",
            "P { p: #I, p: #I }",
            "(if #B { #P } else { #P })",
            "(P { p: #I } & #P)",
        ],
    ),
    (
        'L',
        &["l", "[a, b]", "[1, 2]", "[]"],
        &[
            "[#I, #I]",
            "[...#L, #I, ...#L]",
            "list::range(number::mod(#I, 4))",
            "list::slice(#L, 1, 2)",
            "[for v in #L => v + #I]",
            "[for v in #L if #B => v]",
            "[for v in #L if v > #I => { let w = v * #I; w }]",
            "[for at in list::range(3) if at != #I => #I]",
            "(if #B { #L } else { #L })",
        ],
    ),
];

/// Fills the holes in a form by a row of choices, which then is what shrinks.
fn fill(form: &str, depth: usize, choices: &mut impl Iterator<Item = usize>) -> String {
    let mut parts = form.split('#');
    let mut text = parts.next().unwrap().to_owned();
    for part in parts {
        let (_, ends, forms) = SORTS.iter().find(|it| part.starts_with(it.0)).unwrap();
        let choice = choices.next().unwrap_or(0);
        let among = if depth == 0 || choice.is_multiple_of(4) { ends } else { forms };
        text += &fill(among[choice / 4 % among.len()], depth.saturating_sub(1), choices);
        text += &part[1..];
    }
    text
}

/// All that can be seen of a node.
fn describe(graph: &Graph, node: NodeId) -> Vec<String> {
    let definition = graph.definition(node).unwrap();
    let inputs = definition.inputs().iter().map(|it| node.input(it.name()));
    let inputs = inputs.map(|it| format!("{:?} {:?}", graph.formula(it), graph.fit(it)));
    let outputs = definition.outputs().iter().map(|it| node.output(it.name()));
    let outputs = outputs.map(|it| format!("{:?} {:?}", graph.formula(it), graph.type_of(it)));
    inputs.chain(outputs).chain(graph.problems().map(ToString::to_string)).collect()
}

fn choices() -> impl Strategy<Value = Vec<usize>> {
    prop::collection::vec(0..4000_usize, 120)
}

proptest! {
    #![proptest_config(expect::seeded(200))]

    #[test]
    fn an_expression_that_has_run_before_gives_what_a_new_one_does(
        form in choices(),
        runs in prop::collection::vec([(); 7].map(|()| 0..12_usize), 8),
    ) {
        let (text, scope) = (fill("[#I, #N, #B] | #P | #L", 3, &mut form.into_iter()), expect::scope(SHARED));
        let compile = || scope.compile(&text, &PARAMETERS.map(|it| it.0)).unwrap();
        let used = compile();
        for run in runs {
            let arguments = PARAMETERS.iter().zip(run).map(|(it, at)| scope.eval(it.2[at % it.2.len()]).unwrap());
            let arguments: Vec<Type> = arguments.collect();
            let answers = [&used, &compile()].map(|it| format!("{:?}", it.eval(&arguments)));
            prop_assert_eq!(&answers[0], &answers[1], "{}", text);
        }
    }

    #[test]
    fn a_node_does_not_depend_on_the_order_of_its_edits(form in choices(), edits in prop::collection::vec((0..7_usize, 0..8_usize), 14)) {
        let requirement = ["", "", "require #B;", "require shared > #I; require #B else toString(#I);"][form[0] % 4];
        let body = format!("let shared = #I; let pair = #P; {requirement} output n = shared + #I; output own = pair;
            output items = if #B {{ [n, ...#L] }} else {{ error(\"no\") }};");
        let inputs = PARAMETERS.map(|it| format!("input {}: {};", it.0, it.1)).concat();
        let text = format!("{SHARED} node Made {{ {inputs} {} }}", fill(&body, 2, &mut form.into_iter()));
        let scope = expect::scope(&text);
        // Each batch is inferred on its own, so an output is only computed again if it read an edited input.
        let seen = |edits: &[(usize, usize)], batch_size| {
            let mut graph = Graph::new();
            let [source, node] = ["Source", "Made"].map(|name| graph.add(scope.node(name).unwrap()));
            for it in PARAMETERS {
                graph.name(source.output(it.0), &format!("the_{}", it.0)).unwrap();
            }
            for batch in edits.chunks(batch_size) {
                graph.batch(|edit| batch.iter().try_for_each(|&(port, choice)| {
                    let (name, _, arguments) = PARAMETERS[port];
                    match arguments.get(choice) {
                        Some(&text) => edit.force_set(node.input(name), scope.eval(text).unwrap()),
                        None => edit.force_connect(source.output(name), node.input(name)),
                    }
                })).unwrap();
            }
            describe(&graph, node)
        };
        for count in [1, 4, 9, edits.len()] {
            prop_assert_eq!(seen(&edits[..count], 1), seen(&edits[..count], count), "{}", &text[SHARED.len()..]);
        }
    }
}

#[test]
fn a_conversion_is_only_skipped_for_values_that_it_leaves_alone() {
    let cases = [
        ("int & round(n)", [(3.0, 3.0), (2.5, 3.0), (-7.0, -7.0)]),
        ("min(n, 5)", [(3.0, 3.0), (4.0, 4.0), (9.0, 5.0)]),
        ("match n { 7 => 0, _ => n }", [(3.0, 3.0), (4.0, 4.0), (7.0, 0.0)]),
        // In real arithmetic, these two give `n`.
        ("n + 1 - 1", [(3.0, 3.0), (4.0, 4.0), (2_f64.powi(53), 2_f64.powi(53) - 1.0)]),
        ("if n + 1 > n { n } else { 0 }", [(3.0, 3.0), (4.0, 4.0), (2_f64.powi(53), 0.0)]),
    ];
    for (body, values) in cases {
        let text =
            format!("def convert(n: number) = {body}; node Take {{ input n: int via convert; }}");
        let mut graph = Graph::new();
        let node = graph.add(Scope::standard().load(text).unwrap().node("Take").unwrap());
        for &(given, seen) in values.iter().cycle().take(9) {
            graph.set(node.input("n"), given).unwrap();
            assert_eq!(graph.type_of(node.input("n")).unwrap(), seen.into(), "{body} of {given}");
        }
    }
}

#[test]
fn a_declared_type_refuses_what_lies_just_outside_it() {
    let cases = [
        ("0!..!1", "0.5", ["0", "1", "0..0.5", "nan"]),
        ("int(1..)", "1e15 * 1e15", ["0", "1.5", "2251799813685248.5", "inf"]),
        ("int(1..4)", "1 | 3 | 4", ["1 | 5", "0 | 2", "1 | 2.5", "1..2"]),
        ("E::A | E::D { depth: 1 }", "E::A", ["E::B", "E::D", "E::A | E::B", "E::A | 1"]),
        ("invStrSet(\"\") | null", "\"a\"", ["\"\"", "string", "\"\" | \"a\"", "true"]),
    ];
    let scope = Scope::standard().load(SHARED).unwrap();
    for (declared, inside, outside) in cases {
        let call = scope.compile(format!("def f(v: {declared}) = v; f(x)"), &["x"]).unwrap();
        let inside = scope.eval(inside).unwrap();
        for text in outside {
            (0..3).for_each(|_| assert_eq!(call.eval(slice::from_ref(&inside)).unwrap(), inside));
            assert!(call.eval(&[scope.eval(text).unwrap()]).is_err(), "{text} as {declared}");
        }
    }
}

static CALLS: AtomicUsize = AtomicUsize::new(0);

#[test]
fn an_intrinsic_is_called_once_for_each_evaluation() {
    navi::navi! {
        mod counting {
            intrinsic def counted(n: int): int = |n: f64| {
                CALLS.fetch_add(1, Relaxed);
                n
            };
        }
    }
    let expression = counting::scope().compile("counted(n + 1).size", &["n"]).unwrap();
    for n in 1..=4 {
        assert!(expression.eval(&[Type::from(n)]).is_err());
        assert_eq!(CALLS.load(Relaxed), n);
    }
}

#[test]
fn depth_needs_little_stack() {
    let run = || {
        let text = "def down(n: uint): uint = match n { 0 => 0, _ => [for m in [n] => 1 + down(m - 1)][0] };";
        let scope = Scope::standard().load(text).unwrap();
        let nested = format!("{}n{}", "abs(1 + ".repeat(22), ")".repeat(22));
        for (text, n, expected) in [("down(n)", 4, 4), ("down(n)", 900, 900), (&nested, 1, 23)] {
            let expression = scope.compile(text, &["n"]).unwrap();
            (0..3).for_each(|_| assert_eq!(expression.eval(&[n.into()]).unwrap(), expected.into()));
        }
    };
    thread::Builder::new().stack_size(512 << 10).spawn(run).unwrap().join().unwrap();
}
