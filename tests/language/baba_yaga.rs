//! The typing rules of Baba Yaga, restated in Navi.

use navi::{ErrorKind, Scope, Type};

use crate::expect::{fails, prints, scope, subsets};

#[test]
fn the_numbers_form_a_chain() {
    subsets(&Scope::standard(), true, &[("int", "float"), ("float", "number")]);
    subsets(&Scope::standard(), false, &[("float", "int"), ("number", "float")]);
    // By design, a number is its value and has no tag. In Baba Yaga, 2.0 is no `Int`.
    subsets(&Scope::standard(), true, &[("2.0", "int")]);
}

#[test]
fn a_declared_variable_is_checked() {
    prints(&Scope::standard(), &[("let count: int = 12; count", "12")]);
    fails(
        &Scope::standard(),
        ErrorKind::VariableType,
        &["let count: int = \"many\"; count", "def f(n: int) { let part: int = n / 4; part } f(1)"],
    );
}

#[test]
fn parameters_and_results_are_checked() {
    let functions = scope(
        "def sum(a: int, b: int): int = a + b; def scale(a: float): float = a * 1.5; def label(x: any): string = x;",
    );
    prints(&functions, &[("sum(4, 5)", "9"), ("scale(2)", "3"), ("label(\"ok\")", "\"ok\"")]);
    fails(&functions, ErrorKind::ArgumentType, &["sum(4, \"5\")", "sum(4, 0.5)", "scale(inf)"]);
    fails(&functions, ErrorKind::ReturnType, &["label(7)"]);
    // By design, a parameter that takes anything says so, with `any`.
    fails(&functions, ErrorKind::Syntax, &["def same(x) = x; 1"]);
}

#[test]
fn a_result_is_taken_apart_by_match() {
    let division = scope(
        r#"def divide(a: float, b: float): Result(float, string) = match b { 0 => Err { error: "zero" }, _ => Ok { value: a / b } };"#,
    );
    prints(&division, &[("match divide(9, 3 | 0) { Ok as ok => ok.value, Err => -1 }", "-1 | 3")]);
    fails(&division, ErrorKind::NonExhaustive, &["match divide(9, 3 | 0) { Ok => 1 }"]);
    // By design, dividing by zero is no error.
    prints(&division, &[("9 / 0", "-inf | inf")]);
}

#[test]
fn functions_take_their_arguments_a_few_at_a_time() {
    let functions = scope(
        "def times(a: float, b: float): float = a * b; def sum3(a: int, b: int, c: int): int = a + b + c;",
    );
    let triple = functions.function("times").unwrap().bind(&[Type::from(3)]).unwrap();
    assert_eq!(
        (triple.to_string(), triple.call(&[Type::from(1.5)]).unwrap()),
        ("(float) -> float".into(), Type::from(4.5))
    );

    let sum3 = functions.function("sum3").unwrap();
    let all_bound =
        [1, 20, 300].iter().fold(sum3.clone(), |rest, &it| rest.bind(&[it.into()]).unwrap());
    assert_eq!(all_bound.to_string(), "() -> 321");
    assert_eq!(sum3.bind(&[Type::from(0.5)]).unwrap_err().kind(), ErrorKind::ArgumentType);
    assert_eq!(all_bound.bind(&[Type::from(1)]).unwrap_err().kind(), ErrorKind::ArgumentCount);
    // By design, the host holds the partial function. In Navi itself, a function is no value.
    fails(&functions, ErrorKind::ArgumentCount, &["times(3)"]);
}

#[test]
fn a_table_is_a_dictionary_or_a_struct() {
    let user = serde_json::json!({ "name": "a", "age": 30 });
    let types = scope("struct User { name: string, age: uint }");
    assert!(types.eval("Dict").unwrap().validate(&user).is_ok());
    // Beyond Baba Yaga, what is in it can be typed too.
    assert!(types.eval("User").unwrap().validate(&user).is_ok());
    assert!(types.eval("dict(string)").unwrap().validate(&user).is_err());
}
