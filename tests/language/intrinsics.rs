//! Rust functions behind `intrinsic def`.

use navi::{ErrorKind, Scope, Type, graph::Graph, navi};

use crate::expect::{fails, prints};

navi! {
    mod host {
        intrinsic def trim(text: string): string = str::trim;
        intrinsic def pad(text: string, width: uint, left: bool): string = pad;
        intrinsic def half(n: number | null): number | null = |n: Option<f64>| n.map(|n| n / 2.0);
        intrinsic def root(n: int): uint = |n: i64| n.checked_isqrt();
        intrinsic def parse(text: string): number = str::parse::<f64>;
        intrinsic def tryParse(text: string): number | Error = str::parse::<f64>;
        intrinsic def join(
            between: string,
            ...parts: string,
        ): string = |between: &str, parts: &[&str]| parts.join(between);
        intrinsic def partCount(
            ...sets: any,
        ): uint = |sets: &[&Type]| sets.iter().flat_map(|it| it.parts()).count();
        intrinsic def hull(set: any): any = Type::hull;
        intrinsic def liar(): int = || 0.5;
        intrinsic def fragile(n: int): int = fragile;

        node Fragile {
            input n: int;
            output same = fragile(n);
        }

        assert trim(" a ") == "a";
    }
}

fn pad(text: String, width: i64, left: bool) -> String {
    let width = width as usize;
    if left { format!("{text:>width$}") } else { format!("{text:width$}") }
}

fn fragile(n: i64) -> i64 {
    assert_ne!(n, 13, "unlucky");
    n
}

#[test]
fn plain_functions_run_on_each_member() {
    prints(
        &host::scope(),
        &[
            (r#"trim(" a" | "b ")"#, r#""a" | "b""#),
            (r#"pad("a", int(1..2), bool)"#, r#"" a" | "a" | "a ""#),
            ("half(3 | null)", "1.5 | null"),
            ("root(-1 | 17)", "4"),
            (r#"join("-", "a" | "b", "c") | join("-")"#, r#""" | "a-c" | "b-c""#),
            ("trim(never)", "never"),
        ],
    );
}

#[test]
fn large_arguments_give_the_declared_type() {
    prints(
        &host::scope(),
        &[
            ("trim(string)", "string"),
            ("root(int(0..256))", "int(0..inf)"),
            ("root(1e30)", "int(0..inf)"),
        ],
    );
}

#[test]
fn functions_on_types_see_whole_sets() {
    prints(
        &host::scope(),
        &[("partCount(0..1 | string, never, null)", "3"), ("hull(uint)", "int(0..inf)")],
    );
}

#[test]
fn failures_are_errors_or_error_values() {
    prints(
        &host::scope(),
        &[(r#"tryParse("2" | "x")"#, r#"2 | Error { message: "invalid float literal" }"#)],
    );
    fails(&host::scope(), ErrorKind::Intrinsic, &[r#"parse("x")"#]);
    fails(&host::scope(), ErrorKind::ReturnType, &["liar()"]);
    fails(&host::scope(), ErrorKind::ArgumentType, &["trim(1)", r#"join("", "a", 2)"#]);
}

#[test]
fn a_panic_leaves_the_scope_and_the_graph_usable() {
    let scope = host::scope().load("let unlucky = fragile(13);").unwrap();
    fails(&scope, ErrorKind::Intrinsic, &["unlucky", "unlucky"]);
    let mut graph = Graph::new();
    let node = host::Fragile::add_to(&mut graph);
    graph.set(node.input_n(), 13).unwrap();
    assert!(graph.problems().next().unwrap().to_string().contains("unlucky"));
    graph.set(node.input_n(), 7).unwrap();
    assert_eq!(
        (graph.problems().count(), graph.type_of(node.output_same()).unwrap()),
        (0, Type::from(7))
    );
}

#[test]
fn the_builder_refuses_functions_that_do_not_fit() {
    let builder = || Scope::standard().builder().source("intrinsic def double(n: number): number;");
    assert_eq!(
        builder().intrinsic("doubel", |n: f64| n).build().unwrap_err().help(),
        Some("did you mean `double`?")
    );
    assert_eq!(
        builder().intrinsic("double", || 1).build().unwrap_err().kind(),
        ErrorKind::Intrinsic
    );
    fails(
        &builder().intrinsic("double", |text: &str| text.len()).build().unwrap(),
        ErrorKind::Intrinsic,
        &["double(1)"],
    );
    fails(&builder().build().unwrap(), ErrorKind::Intrinsic, &["double(1)"]);
}
