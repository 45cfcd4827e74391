//! Hostile programs end in the right answer or a `limit` error, on a 2 MiB stack.

use std::{
    panic::{RefUnwindSafe, UnwindSafe},
    sync::Barrier,
    thread,
};

use navi::{ErrorKind, Limits, Scope, Type};

use crate::expect;

const MANY: usize = 100_000;

/// The printed result, or the kind of the error.
fn outcome(source: String) -> Result<String, ErrorKind> {
    let run = move || {
        Scope::standard().eval(source).map(|ty| ty.to_string()).map_err(|error| error.kind())
    };
    thread::Builder::new().stack_size(2 << 20).spawn(run).unwrap().join().unwrap()
}

fn chain(first: &str, count: usize, link: &str) -> String {
    let links = (1..=count)
        .map(|at| format!("let x{at} = {};", link.replace('@', &format!("x{}", at - 1))));
    format!("let x0 = {first}; {} x{count}", links.collect::<String>())
}

#[test]
fn deep_nesting_is_refused() {
    for (open, close) in [
        ("(", ")"),
        ("{", "}"),
        ("not ", ""),
        ("", ".a"),
        ("abs(", ")"),
        ("{ def f() ", " 1 }"),
        ("match 1 { _ => ", "}"),
    ] {
        assert_eq!(
            outcome(format!("{}true{}", open.repeat(MANY), close.repeat(MANY))),
            Err(ErrorKind::Limit),
            "{open}"
        );
    }
}

#[test]
fn nesting_just_under_the_limit_fits_the_stack() {
    for (open, close, count) in [
        ("abs(", ")", 198),
        ("min(1, 1, ", ")", 198),
        ("match 1 { _ => ", "}", 198),
        ("if true { ", " } else { 2 }", 198),
        ("Some { value: ", " }.value", 98),
        ("{ def f() = ", "; f() }", 98),
        ("{ enum E { A { a: ", " } } E.a }", 98),
    ] {
        assert_eq!(
            outcome(format!("{}1{}", open.repeat(count), close.repeat(count))).unwrap(),
            "1",
            "{open}"
        );
    }
    let deepest = outcome(chain("1", 95, "Some { value: @ | null }")).unwrap();
    assert_eq!(outcome(deepest.clone()).unwrap(), deepest);
    let deep = |leaf| chain(leaf, 95, "Some { value: @ | null }");
    assert_eq!(
        outcome(format!(
            "set::isSubset({{ {} }}, set::without({{ {} }}, {{ {} }}))",
            deep("1"),
            deep("1 | 2"),
            deep("2")
        ))
        .unwrap(),
        "false"
    );
}

#[test]
fn long_flat_expressions_have_their_answer() {
    assert_eq!(outcome(format!("{}1", "1 + ".repeat(MANY - 1))).unwrap(), "100000");
    assert_eq!(outcome(format!("{}{{ 2 }}", "if false { 1 } else ".repeat(MANY))).unwrap(), "2");
    let boxes: String = (0..MANY).map(|at| format!("P {{ a: {at}, b: {at} }} | ")).collect();
    assert_eq!(
        outcome(format!("struct P {{ a: int, b: int }} ({boxes}never).a")).unwrap(),
        "int(0..99999)"
    );
}

#[test]
fn chains_of_definitions_end_at_the_call_depth() {
    assert_eq!(outcome(chain("0", 4000, "@ + 1")).unwrap(), "4000");
    assert_eq!(outcome(chain("0", MANY, "@ + 1")), Err(ErrorKind::Limit));
    assert_eq!(outcome(chain("0", MANY, "Some { value: @ }")), Err(ErrorKind::Limit));
    assert_eq!(outcome(chain("0", 200, "list(@)")), Err(ErrorKind::Limit));
}

#[test]
fn a_host_cannot_nest_a_type_without_end() {
    let some = Scope::standard().eval("Some").unwrap();
    let nested = (0..MANY).try_fold(Type::from(1), |inner, _| some.with_field("value", inner));
    assert_eq!(nested.unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn runaway_recursion_is_stopped() {
    let factorial = "def f(n: uint): uint = match n { 0 => 1, _ => n * f(n - 1) };";
    assert_eq!(outcome(format!("{factorial} f(uint)")).unwrap(), "int(0..inf)");
    assert_eq!(outcome(format!("{factorial} f(1e9)")), Err(ErrorKind::Limit));
    assert_eq!(
        outcome(
            "def f(n: uint): uint = match n { 0 => 1, _ => f(n - 1) + f(n - 1) }; f(80)".into()
        ),
        Err(ErrorKind::Limit)
    );
    assert_eq!(
        outcome("def f(n: uint): uint = match n { 0 => 0, _ => 1 + f(n - 1) }; f(2000)".into())
            .unwrap(),
        "2000"
    );
}

#[test]
fn doubling_is_stopped() {
    assert_eq!(outcome(chain("\"ab\"", 60, "concat(@, @)")).unwrap(), "string");
    assert_eq!(
        outcome(format!("struct P {{ a: any, b: any }} {}", chain("1", 60, "P { a: @, b: @ }"))),
        Err(ErrorKind::Limit)
    );
}

#[test]
fn a_product_of_many_unions_widens() {
    let primes: Vec<_> = (2..1224)
        .filter(|n| (2..*n).all(|divisor| n % divisor != 0))
        .map(|n: u32| n.to_string())
        .collect();
    let factors: Vec<_> = primes.chunks(10).map(|ten| format!("({})", ten.join(" | "))).collect();
    let product = Scope::standard().eval(outcome(factors.join(" * ")).unwrap()).unwrap();
    for pick in [0, 4, 9] {
        let picked: Vec<_> = primes.chunks(10).map(|ten| &*ten[pick.min(ten.len() - 1)]).collect();
        assert!(Scope::standard().eval(picked.join(" * ")).unwrap().is_subset_of(&product));
    }
}

#[test]
fn a_complement_of_many_boxes_is_stopped() {
    let fields = |value: &dyn Fn(usize) -> String| {
        (0..12).map(|at| format!("f{at}: {}", value(at))).collect::<Vec<_>>().join(", ")
    };
    let range = |seed: usize| format!("int({}..{})", seed * seed % 47, 50 + seed * seed % 43);
    let boxes: Vec<_> =
        (0..200).map(|row| format!("S {{ {} }}", fields(&|at| range(row * 12 + at)))).collect();
    let source =
        format!("struct S {{ {} }} notStructs({})", fields(&|_| "int".into()), boxes.join(" | "));
    assert_eq!(outcome(source), Err(ErrorKind::Limit));
}

#[test]
fn the_complement_of_a_huge_range_comes_back() {
    let source = "let c = match number { int(0..1e20) => never, _ as r => r }; match number { c => never, _ as r => r }";
    assert_eq!(outcome(source.into()).unwrap(), "int(0..100000000000000000000)");
}

#[test]
fn the_host_sets_each_limit() {
    type Lower = fn(&mut Limits);
    let cases: [(Lower, &str); 6] = [
        (|it| it.source_size = 4, "1 + 1"),
        (|it| it.nesting = 2, "((1))"),
        (|it| it.call_depth = 2, "abs(abs(abs(1)))"),
        (|it| it.steps = 3, "abs(abs(abs(1)))"),
        (|it| it.type_size = 2, "1 | 3 | 5"),
        (|it| it.type_depth = 1, "list(list(1))"),
    ];
    for (lower, source) in cases {
        let mut limits = Limits::default();
        lower(&mut limits);
        assert!(Scope::standard().eval(source).is_ok());
        expect::fails(
            &Scope::standard().with_limits(limits).load("").unwrap(),
            ErrorKind::Limit,
            &[source],
        );
    }
    let mut limits = Limits::default();
    (limits.string_length, limits.call_depth) = (3, 30_000);
    expect::prints(
        &Scope::standard().with_limits(limits),
        &[("concat(\"ab\", \"cd\")", "string"), (&chain("0", 12_000, "@ + 1"), "12000")],
    );
}

#[test]
fn a_long_line_of_scopes_is_dropped() {
    let scope = (0..20_000)
        .fold(expect::scope("let first = 1;"), |scope, _| scope.load("let last = 2;").unwrap());
    assert_eq!(scope.eval("first + last").unwrap(), Type::from(3));
}

#[test]
fn threads_force_the_same_definitions_without_deadlock() {
    for _ in 0..50 {
        let scope = expect::scope(
            "let a = b | 1; let b = a | 2; struct Tree { kids: list(Tree) } let c = Tree.kids.item;",
        );
        let start = Barrier::new(4);
        thread::scope(|threads| {
            for names in [["a", "c"], ["b", "Tree"], ["a", "Tree"], ["b", "c"]] {
                let (scope, start) = (&scope, &start);
                threads.spawn(move || {
                    start.wait();
                    assert_eq!(scope.eval(names[0]).unwrap_err().kind(), ErrorKind::Cycle);
                    assert_eq!(scope.eval(names[1]).unwrap(), scope.eval("Tree").unwrap());
                });
            }
        });
    }
}

#[test]
fn checking_a_long_chain_stops_at_the_first_limits() {
    let links = (0..20_000).map(|at| format!("let x{at} = x{} + 1;", at + 1));
    let report = Scope::standard().check(links.collect::<String>() + "let x20000 = 0;");
    assert_eq!(
        report.errors().iter().map(navi::Error::kind).collect::<Vec<_>>(),
        [ErrorKind::Limit; 2]
    );
}

/// This compiles only while what threads share can be shared.
const _: fn() = || {
    fn shared<T: Send + Sync + Clone>() {}
    shared::<(Scope, Type, navi::Error, navi::Expression, navi::Function, navi::graph::Graph)>();
};

/// The same for what can cross `catch_unwind`.
const _: fn() = || {
    use navi::{Instance, Part, Report, Source, Trace, graph};

    fn plain<T: UnwindSafe + RefUnwindSafe + Unpin>() {}
    plain::<(Type, Part<'_>, Instance<'_>, navi::Error, Report, Source, Trace)>();
    plain::<(graph::Error, graph::Mismatch, graph::PortDefinition, graph::Port<'_>)>();
};

#[test]
fn intrinsics_run_on_the_callers_thread_at_any_depth() {
    let caller = thread::current().id();
    let source = "intrinsic def isHome(): bool; def f(n: uint): bool = if n == 0 { isHome() } else { f(n - 1) };";
    let builder = Scope::standard().builder().source(source);
    let scope =
        builder.intrinsic("isHome", move || thread::current().id() == caller).build().unwrap();
    assert_eq!(scope.eval("f(3000)").unwrap(), Type::from(true));
}

#[test]
fn small_programs_on_wide_structs_have_their_answer() {
    let flags: String = (0..60).map(|at| format!("f{at}: bool, ")).collect();
    let union: String = (0..40).map(|at| format!("S {{ f{at}: true }} | ")).collect();
    let united = Scope::standard().eval(format!("struct S {{ {flags} }} {union}never")).unwrap();
    assert_eq!(united.parts().count(), 40);

    let arms = |result: &dyn Fn(usize) -> String| -> String {
        (0..12)
            .map(|at| format!("S {{ f{at}: true, f{}: false }} => {}, ", 59 - 2 * at, result(at)))
            .collect()
    };
    let matched =
        |arms| outcome(format!("struct S {{ {flags} }} let s = S; match s {{ {arms} _ => 12 }}"));
    assert_eq!(matched(arms(&|at| at.to_string())).unwrap(), "int(0..12)");
    assert_eq!(matched(arms(&|at| format!("if s.f{at} {{ 0 }} else {{ 1 }}"))).unwrap(), "0 | 12");

    let range = |seed: usize| format!("int({}..{})", seed * seed % 47, 50 + seed * seed % 43);
    let arm = |row: usize| {
        format!(
            "R {{ a: {}, b: {}, c: {}, d: {} }} => 1, ",
            range(4 * row),
            range(4 * row + 1),
            range(4 * row + 2),
            range(4 * row + 3)
        )
    };
    let arms: String = (0..50).map(arm).collect();
    let ranges = "struct R { a: int, b: int, c: int, d: int }";
    assert_eq!(outcome(format!("{ranges} match R {{ {arms} _ => 2 }}")).unwrap(), "int(1..2)");
    assert_eq!(outcome(format!("{ranges} match R {{ {arms} }}")), Err(ErrorKind::NonExhaustive));

    let digits: Vec<_> = (0..10).map(|digit| format!("\"{digit}\"")).collect();
    assert_eq!(
        outcome(format!("let d = {}; concat(d, d, d, d, d, d)", digits.join(" | "))).unwrap(),
        "string"
    );
}

#[test]
fn only_recursion_is_blamed_on_recursion() {
    let help = |source: String| Scope::standard().eval(source).unwrap_err().help().is_some();
    assert!(help("def f(n: int) = f(n + 1); f(0)".into()));
    assert!(!help(chain("0", 20_000, "@ + 1")));
}
