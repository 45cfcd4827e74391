//! What errors, checks and traces say about text.

use navi::{Scope, Source};

use crate::expect;

#[test]
fn evaluation_errors() {
    let definitions =
        "struct Size { width: uint }\ndef shrink(size: Size) = Size { width: size.width - 1 };";
    let scope = Scope::standard().load(Source::new("sizes.navi", definitions)).unwrap();
    let sources = [
        "Sise",
        "shrink(Size { width: 0 })",
        "shrink(Size)",
        "shrink()",
        "Size.height",
        "match bool | 1 { true => 1 }",
        "let a = b; let b = f(); def f() = a; a",
        "let A = list(A).item | B; let B = B; A",
        "invStrSet(1)",
        "(1",
        "1)",
        "\"open",
        "“curly”",
        "1\u{a0}+ 1",
        "größe",
        "[1, 2].x[0]",
        "let a = 1;",
        "0x10",
        "/* open",
    ];
    let lines =
        sources.map(|source| format!("{source}\n    {:?}\n", scope.eval(source).unwrap_err()));
    insta::assert_snapshot!(lines.concat());
}

#[test]
fn checking_finds_every_mistake_once() {
    let report = Scope::standard().check(
        r#"intrinsic def host(n: int): int;
        def broken(n: int) = abs("a") + flor(n) + string::len(n);
        def caller(n: int) = broken(n) + 1;
        let user = caller(1);
        def factorial(n: uint): uint = match n { 0 => 1, _ => n * factorial(n - 1) };
        def sign(n: uint) = match n { ..-1 => -1, 0 => 0, _ => 1 };
        #[unchecked] def half(n: int): int = n / 2;
        def quarter(n: int): int = half(half(n));
        let assumed = host(1);
        assert assumed == 1;
        assert factorial(4) == 24;"#,
    );
    let lines =
        |findings: &[navi::Error]| findings.iter().map(|it| format!("{it}\n")).collect::<String>();
    insta::assert_snapshot!(format!(
        "errors:\n{}warnings:\n{}",
        lines(report.errors()),
        lines(report.warnings())
    ));
}

#[test]
fn a_trace_shows_calls_arms_and_the_first_never() {
    let scope = expect::scope(
        "let border = 4 * 2;\ndef inner(side: uint) = match side { 0 => 0, _ => (side - border) & uint };",
    );
    scope.eval("border").unwrap();
    let trace = scope.compile("inner(side) + 1", &["side"]).unwrap().trace(&[navi::ty!(0 | 5)]);
    assert_eq!(trace.result().unwrap().to_string(), "1");
    insta::assert_snapshot!(trace);
}
