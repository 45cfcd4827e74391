//! The syntax and meaning of each construct.

use navi::{ErrorKind, Scope};

use crate::{
    expect,
    expect::{fails, prints, scope},
};

#[test]
fn ranges_have_every_form() {
    prints(
        &Scope::standard(),
        &[
            ("3!..!7", "3!..!7"),
            ("..!4", "-inf..!4"),
            ("!..", "-inf!..inf"),
            ("- 7 .. - 2", "-7..-2"),
            ("4..4", "4"),
            ("int(..7)", "int(-inf..7)"),
            ("nonInt(2..5) | 3", "2!..!4 | nonInt(4..5)"),
            ("6!..!7", "nonInt(6..7)"),
            ("let x: 1..= 2; x", "2"),
            ("match 5 { 0..!=> 1 }", "1"),
        ],
    );
    fails(
        &Scope::standard(),
        ErrorKind::Syntax,
        &["7..3", "0..nan", "int(0.5..3)", "3!..3", "1..=3", "let n = 1; 0..n"],
    );
}

#[test]
fn huge_integers_stay_exact() {
    prints(
        &Scope::standard(),
        &[
            ("set::without(int(0..1e20), 1e20)", "int(0..99999999999999980000)"),
            ("9007199254740992 | 9007199254740994", "int(9007199254740992..9007199254740994)"),
            (
                "set::without(number, set::without(number, 1.7976931348623157e308))",
                "1.7976931348623157e+308",
            ),
        ],
    );
}

#[test]
fn operators_bind_in_the_documented_order() {
    prints(
        &Scope::standard(),
        &[
            ("20 - 4 - 3 * 2 ** 2", "4"),
            ("-3 ** 2", "9"),
            ("let n = 3; 2 ** -n", "0.125"),
            ("7 | 1 + 2 & 3", "3 | 7"),
            ("not 2 > 3 and 1 != 1 or false", "false"),
            ("let n = 5; n-1 -1", "3"),
            ("def number::add(a: any, b: any) = 7; 1 + 1", "7"),
        ],
    );
    fails(
        &Scope::standard(),
        ErrorKind::Syntax,
        &["1 < 2 < 3", "2 ** 2 ** 2", "let n = 1; -n ** 2"],
    );
}

#[test]
fn strings_use_json_escapes_and_print_control_characters_escaped() {
    prints(
        &Scope::standard(),
        &[
            (r#""\u0041\/\ud83d\ude00""#, r#""A/😀""#),
            (r#""\u001b[0m\u009b\u202e\n""#, r#""\u001b[0m\u009b\u202e\n""#),
        ],
    );
    fails(
        &Scope::standard(),
        ErrorKind::Syntax,
        &[r#""\q""#, r#""\ud83d""#, r#""\u12""#, "\"a\nb\""],
    );
}

#[test]
fn structs_take_spreads_and_shorthand() {
    let shapes = scope("struct Size { w: uint, h: uint } struct Line { w: int } struct Unit;");
    prints(
        &shapes,
        &[
            ("let w = 4; Size { w }", "Size { w: 4, h: int(0..inf) }"),
            ("Size { ...Size { w: 1, h: 2 }, ...Line { w: 5 } }", "Size { w: 5, h: 2 }"),
            ("Size { ...Line, w: 1, h: 1 }", "Size { w: 1, h: 1 }"),
            ("Size { w: never }", "never"),
            (
                "Size { ...(Size { w: 0, h: 0 } | Size { w: 2, h: 2 }) }",
                "Size { w: 0, h: 0 } | Size { w: 2, h: 2 }",
            ),
            ("(Size { w: 1 } | Line { w: 7 }).w", "1 | 7"),
        ],
    );
    fails(&shapes, ErrorKind::Spread, &["Size { ...Line }", "Size { ...Unit }", "Size { ...4 }"]);
    fails(&shapes, ErrorKind::FieldAccess, &["(Size | Unit).w", "anyStruct.w", "Line.h"]);
    fails(&shapes, ErrorKind::FieldType, &["Size { w: -1..1 }", "struct Void { x: never } Void"]);
}

#[test]
fn a_struct_is_its_definition_and_not_its_name() {
    prints(
        &scope("struct Tag; let outer = Tag;"),
        &[
            ("struct Tag; Tag & outer", "never"),
            ("def tag() { struct Local; Local } tag() == tag()", "true"),
        ],
    );
}

#[test]
fn braces_after_a_name_are_told_from_a_block() {
    prints(
        &scope("struct S { w: int } let w = 1; let yes = true;"),
        &[
            ("match S { w: 2 } { _ as s => s.w }", "2"),
            ("if yes { w } else { 0 }", "1"),
            ("if S { w } == S { w } { 5 } else { 6 }", "5"),
            ("def f(): S { w } { S { w } } f().w", "1"),
            ("def f(w: int): int { w } { f(4) }", "4"),
            ("def f(w: int): int { w } -2", "-2"),
        ],
    );
}

#[test]
fn definitions_are_lazy_and_in_any_order() {
    prints(
        &Scope::standard(),
        &[
            ("let a = b + 1; let b = twice(2); def twice(n: int) = n * 2; a", "5"),
            ("let unused = missing(1); 3", "3"),
            (
                "def outer(a: int) { def inner(b: int) = a + b + c; let c = 100; inner(10) } outer(1)",
                "111",
            ),
            ("let int = \"mine\"; def max(a: any) = a; max(int)", "\"mine\""),
            (
                "let input = 1; let output = 2; let include = 3; let via = 4; input + output + include + via",
                "10",
            ),
        ],
    );
    fails(
        &Scope::standard(),
        ErrorKind::Duplicate,
        &["def f(a: 1, a: 1) = 1; 1", "enum E { A, A } 1", "def f() { let a = 1; let a = 1; a } 1"],
    );
}

#[test]
fn match_hands_each_arm_what_is_left() {
    prints(
        &scope("enum Shape { Dot, Circle { radius: 0.. } }"),
        &[
            (
                "let n = int(0..9); match n { ..2 => n, 2..4 as m => m * 10, _ => never }",
                "int(0..2) | 30 | 40",
            ),
            ("let s = Shape; match s { Shape::Dot => -1, _ => s.radius }", "-1 | 0..inf"),
            ("let n = 1 | 2; if n == 1 { n } else { never }", "1"),
            ("match never { missing => 1 }", "never"),
            ("match Some { _ => Some { value: 1 } }", "Some { value: 1 }"),
        ],
    );
    let error = Scope::standard().eval("match int(0..5) { 1 | 2 => 0 }").unwrap_err();
    assert_eq!(error.found().unwrap().to_string(), "0 | int(3..5)");
}

#[test]
fn the_short_form_uses_names_and_leaves_out_defaults() {
    let scope = scope("struct Size { w: uint, h: uint }");
    for (source, short) in [
        ("int | true | false", "int | bool"),
        ("int(1..) | 0.1 + 0.2", "0.3 | int(1..)"),
        ("Size { h: 2 } | null", "null | Size { h: 2 }"),
        ("list(dict(float))", "list(dict(float))"),
        ("List { length: 2 }", "List { length: 2 }"),
    ] {
        assert_eq!(scope.eval(source).unwrap().short().to_string(), short);
    }
}

#[test]
fn the_examples_in_the_manual_pass_the_checks() {
    let examples = include_str!("../../docs/language.md").split("```navi").skip(1);
    for example in examples.map(|rest| rest.split("```").next().unwrap()) {
        let report = Scope::standard().check(example);
        assert!(report.errors().is_empty() && report.warnings().is_empty(), "{report:?}");
    }
}

#[test]
fn a_token_is_the_same_however_near_the_end_it_stands() {
    let scope = scope("let a_name_of_more_than_16_bytes = 1; let iffy = 2; let Az09_ = 3;");
    let decimals = ["0.1", "0.3", "4.35", "1234567.1234567", "0.0000000000007", "99999999999999"];
    let longer = ["9007199254740993", "0.1234567890123456789", "1.5e3", "12e-2"];
    let numbers = decimals.into_iter().chain(longer).map(|it| (it, it.parse().unwrap()));
    let others = [
        ("a_name_of_more_than_16_bytes", 1.0),
        ("iffy*Az09_", 6.0),
        ("if 1<=2{2**3}else{\n         0}", 8.0),
        ("(4..4)/\t2// 9\n", 2.0),
    ];
    for (text, value) in numbers.chain(others) {
        for padding in 0..20 {
            let text = format!("{text}{}", " ".repeat(padding));
            assert_eq!(scope.eval(&text).unwrap().as_number(), Some(value), "{text:?}");
        }
    }
    for text in ["007", "1x", "1.5_", "iffy\u{e9}", "iffy`", "iffy@"] {
        fails(&scope, ErrorKind::Syntax, &[text, &format!("{text:30}")]);
    }
}

#[test]
fn names_are_told_apart_by_any_letter_and_by_their_scope() {
    let names = expect::similar_names();
    let lets = names.iter().enumerate().map(|(at, name)| format!("let {name} = {at};"));
    let uses = names.iter().map(|name| format!("{name}, {{ let {name} = -1; {name} }}, {name},"));
    let text = format!("{} let all = [{}];", String::from_iter(lets), String::from_iter(uses));
    let expected: Vec<_> = (0..names.len()).map(|at| format!("{at}, -1, {at}")).collect();
    prints(&scope(&text), &[("all", &format!("[{}]", expected.join(", ")))]);
}
