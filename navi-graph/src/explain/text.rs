//! A value as text that reads back as that value.

use navi_core::Type;

/// An integer keeps all its digits, and a struct leaves out the fields that are as declared.
pub fn text_of(value: &Type) -> String {
    value
        .as_integer()
        .filter(|it| it.unsigned_abs() <= u64::MAX.into())
        .map_or_else(|| value.for_document().to_string(), |it| it.to_string())
}
