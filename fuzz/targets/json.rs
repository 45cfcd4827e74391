//! The reader behind `cargo navi validate` agrees with serde_json.
#![no_main]

use navi_core::{Limits, Type, internal::real_value::json};
use navi_std::Scope;

thread_local! {
    static RECORD: Type = Scope::standard()
        .eval(r#"struct A { a: list(bool | null), b: string | null } A | list(A | string) | "a""#)
        .unwrap();
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(value) = serde_json::from_str::<serde_json::Value>(text) else { return };
    RECORD.with(|ty| {
        let fits = |text: &str| json::validator(ty, Limits::default())(text, 1).0.is_empty();
        // As written, it may repeat a key, which serde_json drops.
        fits(text);
        assert_eq!(fits(&value.to_string()), ty.validate(&value).is_ok());
    });
});
