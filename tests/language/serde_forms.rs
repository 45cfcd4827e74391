//! Each way in which serde writes a value: the Rust value, its JSON and its type all agree.

use navi::Type;
use serde::Serialize;
use serde_json::json;

navi::navi! {
    mod forms {
        struct Size { width: uint, height: uint }
        struct Point { x: int, y: int }
        struct Auto;
        struct Empty;
        struct Flat { name: string, width: uint, height: uint }
        enum Plain {
            Unit,
            Pair { a: int, b: int },
            Holds { size: Size },
            Many { items: list(int) },
        }

        #[serde(tag = "type", rename_all = "kebab-case", rename_all_fields = "camelCase")]
        enum Internal {
            NoFill,
            Solid { fill_level: 0..1 },
            #[serde(rename = "sized")]
            Holds { size: Size },
        }

        #[serde(tag = "t", content = "c")]
        enum Adjacent { Unit, One { a: int }, Pair { a: int, b: int }, Named { a: int } }

        #[serde(untagged)]
        enum Untagged { Unit, Count { n: uint }, Pair { a: int, b: int }, Named { a: string } }

        #[serde(rename = "other", rename_all = "SCREAMING_SNAKE_CASE", tag = "kind")]
        struct Renamed {
            max_size: uint,
            #[serde(rename = "in")]
            source: Untagged,
        }
    }
}

#[derive(Serialize)]
struct Size {
    width: u32,
    height: u32,
}

#[derive(Serialize)]
struct Point(i32, i32);

#[derive(Serialize)]
struct Auto;

#[derive(Serialize)]
struct Empty {}

#[derive(Serialize)]
struct Flat {
    name: &'static str,
    #[serde(flatten)]
    size: Size,
}

#[derive(Serialize)]
enum Plain {
    Unit,
    Pair(i32, i32),
    Holds(Size),
    Many(Vec<i32>),
}

#[derive(Serialize)]
#[serde(tag = "type", rename_all = "kebab-case", rename_all_fields = "camelCase")]
enum Internal {
    NoFill,
    Solid {
        fill_level: f32,
    },
    #[serde(rename = "sized")]
    Holds(Size),
}

#[derive(Serialize)]
#[serde(tag = "t", content = "c")]
enum Adjacent {
    Unit,
    One(i32),
    Pair(i32, i32),
    Named { a: i32 },
}

#[derive(Serialize)]
#[serde(untagged)]
enum Untagged {
    Unit,
    Count(u32),
    Pair(i32, i32),
    Named { a: &'static str },
}

#[derive(Serialize)]
#[serde(rename = "other", rename_all = "SCREAMING_SNAKE_CASE", tag = "kind")]
struct Renamed {
    max_size: u32,
    #[serde(rename = "in")]
    source: Untagged,
}

const SIZE: Size = Size { width: 1, height: 2 };

fn eval(source: &str) -> Type {
    forms::scope().eval(source).unwrap()
}

#[track_caller]
fn agrees(value: impl Serialize, whole: &str, exact: &str) {
    let json = serde_json::to_value(&value).unwrap();
    for ty in [eval(whole), eval(exact)] {
        ty.validate(&value).unwrap();
        ty.validate(&json).unwrap();
    }
    assert_eq!(forms::scope().type_of(&value).unwrap(), eval(exact));
    assert_eq!(forms::scope().type_of(&[Box::new(value)]).unwrap(), eval(&format!("[{exact}]")));
}

#[test]
fn forms_without_attributes() {
    agrees(Point(1, 2), "Point", "Point { x: 1, y: 2 }");
    agrees(Auto, "Auto", "Auto");
    agrees(Empty {}, "Empty", "Empty");
    agrees(Flat { name: "a", size: SIZE }, "Flat", r#"Flat { name: "a", width: 1, height: 2 }"#);
    agrees(Plain::Unit, "Plain", "Plain::Unit");
    agrees(Plain::Pair(1, 2), "Plain", "Plain::Pair { a: 1, b: 2 }");
    agrees(Plain::Holds(SIZE), "Plain", "Plain::Holds { size: Size { width: 1, height: 2 } }");
    agrees(Plain::Many(vec![1, 2]), "Plain", "Plain::Many { items: [1, 2] }");
    agrees(Ok::<_, ()>(true), "Result(bool, null)", "Ok { value: true }");
    agrees(Err::<(), _>(Point(1, 2)), "Result(null, Point)", "Err { error: Point { x: 1, y: 2 } }");
}

#[test]
fn forms_with_attributes() {
    agrees(Internal::NoFill, "Internal", "Internal::NoFill");
    agrees(Internal::Solid { fill_level: 0.5 }, "Internal", "Internal::Solid { fill_level: 0.5 }");
    agrees(
        Internal::Holds(SIZE),
        "Internal",
        "Internal::Holds { size: Size { width: 1, height: 2 } }",
    );
    agrees(Adjacent::Unit, "Adjacent", "Adjacent::Unit");
    agrees(Adjacent::One(1), "Adjacent", "Adjacent::One { a: 1 }");
    agrees(Adjacent::Pair(1, 2), "Adjacent", "Adjacent::Pair { a: 1, b: 2 }");
    agrees(Adjacent::Named { a: 1 }, "Adjacent", "Adjacent::Named { a: 1 }");
    agrees(Untagged::Unit, "Untagged", "Untagged::Unit");
    agrees(Untagged::Count(3), "Untagged", "Untagged::Count { n: 3 }");
    agrees(Untagged::Pair(1, 2), "Untagged", "Untagged::Pair { a: 1, b: 2 }");
    agrees(Untagged::Named { a: "x" }, "Untagged", r#"Untagged::Named { a: "x" }"#);
    let renamed = Renamed { max_size: 1, source: Untagged::Count(3) };
    agrees(renamed, "Renamed", "Renamed { max_size: 1, source: Untagged::Count { n: 3 } }");
}

#[test]
fn what_serde_would_not_write_is_refused() {
    for (ty, json, violation) in [
        ("Internal", json!("no-fill"), "found \"no-fill\""),
        ("Internal", json!({ "type": "NoFill" }), "found an object with 1 key"),
        (
            "Internal",
            json!({ "type": "solid", "fillLevel": 2 }),
            "at `fillLevel`: expected 0..1, found 2",
        ),
        ("Adjacent", json!({ "t": "One", "c": "x" }), "at `c.a`: expected int, found \"x\""),
        ("Untagged", json!(-1), "found -1"),
        ("Renamed", json!({ "MAX_SIZE": 1, "in": null }), "found an object with 2 keys"),
        ("Point", json!([1, 2, 3]), "expected Point, found a list of 3 items"),
        ("Point", json!(null), "expected Point, found null"),
        ("bool", json!(null), "expected bool, found null"),
        ("null", json!({}), "expected null, found an object with 0 keys"),
    ] {
        let found = eval(ty).validate(&json).unwrap_err()[0].to_string();
        assert!(found.ends_with(violation), "{json}: {found}");
    }
}
