//! Real values against types.

use std::collections::BTreeMap;

use navi::{ErrorKind, Type};
use serde::Serialize;
use serde_json::json;

navi::navi! {
    mod config {
        enum Blend { Normal, Tint { hue: 0..360 } }
        struct Layer { opacity: 0..1, blend: Blend, name: string | null }
        struct Document { layers: list(Layer) }
        let Json = null | bool | number | string | list(Json) | dict(Json);
    }
}

#[derive(Serialize)]
enum Blend {
    Normal,
    Tint { hue: f32 },
}

#[derive(Serialize)]
struct Layer {
    opacity: f64,
    blend: Blend,
    name: Option<&'static str>,
}

fn violations(ty: &str, value: &impl Serialize) -> Vec<String> {
    let found = config::scope().eval(ty).unwrap().validate(value).err();
    found.iter().flatten().map(ToString::to_string).collect()
}

#[test]
fn rust_values_go_by_name() {
    let layer = Layer { opacity: 0.5, blend: Blend::Tint { hue: 90.0 }, name: None };
    assert!(violations("Layer", &layer).is_empty());
    assert!(violations("Layer", &serde_json::to_value(&layer).unwrap()).is_empty());
    assert_eq!(violations("Document", &layer), ["expected Document, found Layer"]);
    assert_eq!(violations("notStructs(Blend::Normal)", &Blend::Normal).len(), 1);
    let exact = config::scope().type_of(&layer).unwrap();
    assert_eq!(
        exact.to_string(),
        "Layer { opacity: 0.5, blend: Blend::Tint { hue: 90 }, name: null }"
    );
    assert_eq!(navi::Scope::standard().type_of(&layer).unwrap_err().kind(), ErrorKind::Value);
    assert_eq!(config::scope().type_of(&Ok::<_, ()>(1)).unwrap().to_string(), "Ok { value: 1 }");
}

#[test]
fn every_failure_has_its_path() {
    let layers = json!({ "layers": [
        { "opacity": 1, "blend": "Normal" },
        { "blend": { "Tint": { "hue": 400 } }, "nmae": "x" },
        { "opacity": 1.5, "blend": "Normal", "name": null },
    ]});
    assert_eq!(
        violations("Document", &layers),
        [
            "at `layers[1].blend.Tint.hue`: expected 0..360, found 400",
            "at `layers[1].nmae`: expected nothing, found \"x\"; did you mean `name`?",
            "at `layers[1].opacity`: expected 0..1, found nothing",
            "at `layers[2].opacity`: expected 0..1, found 1.5",
        ]
    );
    assert!(violations("Json", &layers).is_empty());
    assert_eq!(
        violations("dict(1)", &json!({ "a b": 2 })),
        ["at `[\"a b\"]`: expected 1, found 2"]
    );
}

#[test]
fn an_integer_is_never_rounded() {
    assert!(
        violations("list(int)", &[(1_i128 << 53) + 1, u64::MAX.into(), i128::MAX, i128::MIN])
            .is_empty()
    );
    assert!(violations("int(0..18446744073709551616)", &u64::MAX).is_empty());
    assert_eq!(
        violations("..9007199254740992", &((1_u64 << 53) + 1)),
        ["expected -inf..9007199254740992, found 9007199254740993"]
    );
    assert_eq!(violations("9007199254740994..", &((1_u64 << 53) + 1)).len(), 1);
    assert_eq!(config::scope().type_of(&u64::MAX).unwrap(), u64::MAX.into());
    let keyed = BTreeMap::from([(u64::MAX, 2), (1 << 60, 2)]);
    let paths: Vec<_> = navi::ty!(dict(1))
        .validate(&keyed)
        .unwrap_err()
        .iter()
        .map(|it| it.path().to_owned())
        .collect();
    assert_eq!(paths, [r#"["1152921504606846976"]"#, r#"["18446744073709551615"]"#]);
}

#[test]
fn raw_json_is_read_as_it_stands() {
    let raw = |text: &str| serde_json::value::RawValue::from_string(text.to_owned()).unwrap();
    assert!(violations("Layer", &raw(r#"{"opacity": 5e-1, "blend": "Normal"}"#)).is_empty());
    let text = raw(r#"["\u00e9\ud83d\ude00\n\"\/\b\t\f\r", -0.5, [], true]"#);
    assert_eq!(
        config::scope().type_of(&text).unwrap(),
        navi::ty!(["é😀\n\"/\x08\t\x0c\r", -0.5, [], true])
    );
    assert_eq!(
        violations("dict(int)", &raw(r#"{"a": "bad", "a": 1}"#)),
        ["at `a`: expected int, found \"bad\"", "at `a`: expected int, found this key once more"]
    );
    assert!(
        violations("any", &raw("[1e400]"))[0]
            .contains("1e400, which is beyond the greatest number")
    );
    let deep = "[".repeat(5000) + &"]".repeat(5000);
    assert!(violations("Json", &raw(&deep))[0].ends_with("nested too deeply"));
}

#[test]
fn violations_past_a_thousand_are_counted() {
    let found = violations(
        "list(1 | Layer | Document)",
        &vec![json!({ "opacity": 2, "blend": "Normal" }); 2500],
    );
    assert_eq!(found[999..], ["at `[999].opacity`: expected 0..1, found 2", "and 1500 more"]);
}

/// From some length on, a list's items are tried against their likely structs first.
#[test]
fn an_item_of_a_long_list_is_judged_as_it_is_alone() {
    let each = |text: &str| (0..9).map(|it| text.replace('@', &it.to_string())).collect::<String>();
    let definitions = format!(
        r#"{} enum Plain {{ {} }} #[serde(tag = "kind")] enum Tagged {{ {} }}"#,
        each(
            r#"struct K@ { kind: "k@", n: int(0..@) } struct N@ { n: @..@.5 } struct F@ { f@: bool | null }"#
        ),
        each("k@, P@ { n: @ },"),
        each("k@ { m: @ },"),
    );
    // These hold values whose keys and tags point elsewhere.
    let wide = r#"struct Wide { kind: string, n: int(7..) | null }
        #[serde(untagged)] enum Loose { Word { text: "f3" } }"#;
    let scope = navi::Scope::standard().load(definitions + wide).unwrap();
    let item = scope.eval(each("K@ | N@ | F@ | ") + "Plain | Tagged | Wide | Loose").unwrap();
    let values: Vec<_> = (0..10)
        .flat_map(|a| (0..10).map(move |b| (format!("k{a}"), a, b)))
        .flat_map(|(kind, a, b)| {
            [
                json!({ "kind": kind, "n": b }),
                json!({ "m": b, "kind": kind }),
                json!({ "n": f64::from(a) + f64::from(b) / 10.0 }),
                json!({ format!("f{a}"): json!([true, null, 1]).get(b as usize % 3) }),
                json!({ format!("P{a}"): { "n": b } }),
                json!(kind),
                json!(format!("f{b}")),
            ]
        })
        .collect();
    let alone: Vec<_> = (values.iter().enumerate())
        .filter_map(|(at, value)| Some((at, item.validate(value).err()?)))
        .flat_map(|(at, found)| found.into_iter().map(move |_| format!("at `[{at}]")))
        .collect();
    assert!((100..500).contains(&alone.len()), "{}", alone.len());

    let list = scope.compile("list(item)", &["item"]).unwrap().eval(&[item]).unwrap();
    let together = list.validate(&values).unwrap_err();
    assert_eq!(together.len(), alone.len());
    for (found, place) in together.iter().zip(alone) {
        assert!(found.to_string().starts_with(&place), "{found}, not {place}");
    }
}

#[test]
fn many_values_of_a_large_union_stay_within_the_limits() {
    let variants: String = (0..8_000).map(|it| format!("V{it},")).collect();
    let scope = navi::Scope::standard().load(format!("enum Large {{ {variants} }}")).unwrap();
    let values: Vec<_> = (0..16_000).map(|it| format!("V{}", it / 2)).collect();
    assert!(scope.eval("list(Large)").unwrap().validate(&values).is_ok());
}

#[test]
fn collections_have_their_items_and_length() {
    let exact = config::scope().type_of(&BTreeMap::from([(1, vec![Some(2), None])])).unwrap();
    assert_eq!(exact.to_string(), "Dict { value: [2, null] }");
}

#[test]
fn a_value_without_end_is_refused() {
    struct Endless;
    impl Serialize for Endless {
        fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            [Some(Self)].serialize(serializer)
        }
    }
    assert_eq!(
        Type::any().validate(&Endless).unwrap_err()[0].found(),
        "a value that is nested too deeply"
    );
}
