//! Reads JSON that is known to be well formed, as that of a `RawValue` is.
//!
//! A JSON library would round long integers, drop repeated keys and refuse `1e400`. Depending on
//! `serde_json` would also change type inference in users' crates.

use super::{Value, Violation, validate::Validator};
use crate::{base::limits::Limits, types::Type};

/// Checks JSON texts against a type, one after another. For each, it gives up to so many of the places
/// where the text is outside the type, and the number of the others.
pub fn validator(ty: &Type, limits: Limits) -> impl FnMut(&str, usize) -> (Vec<Violation>, usize) {
    let mut validator = Validator::new(limits);
    move |json, room| validator.violations(ty, &read(json, limits.type_depth), room)
}

pub(super) fn read(mut json: &str, levels: usize) -> Value {
    value(&mut json, levels).unwrap_or_else(|| Value::Unfit("text that is not JSON".to_owned()))
}

/// The next character that means something. The separators of well-formed text do not.
fn peek(rest: &mut &str) -> Option<u8> {
    *rest = &rest[rest
        .bytes()
        .position(|it| !matches!(it, b' ' | b'\t' | b'\n' | b'\r' | b',' | b':'))?..];
    rest.bytes().next()
}

fn value(rest: &mut &str, levels: usize) -> Option<Value> {
    match peek(rest)? {
        b'"' => string(rest).map(Value::String),
        b'[' | b'{' if levels == 0 => skip_group(rest).map(|()| Value::too_deep()),
        b'[' => group(rest, b']', |rest| value(rest, levels - 1)).map(Value::List),
        b'{' => group(rest, b'}', |rest| Some((string(rest)?, value(rest, levels - 1)?)))
            .map(Value::map),
        _ => {
            let is_end = |it: u8| !it.is_ascii_alphanumeric() && !matches!(it, b'+' | b'-' | b'.');
            let word;
            (word, *rest) = rest.split_at(rest.bytes().position(is_end).unwrap_or(rest.len()));
            literal(word)
        }
    }
}

fn literal(word: &str) -> Option<Value> {
    Some(match word {
        "null" => Value::Null,
        "true" | "false" => Value::Bool(word == "true"),
        _ if word.len() > 15 && !word.contains(['.', 'e', 'E']) => Value::integer(word.to_owned()),
        _ => Some(word.parse::<f64>().ok()?)
            .filter(|it| it.is_finite())
            .map_or_else(|| Value::too_large(word), Value::Number),
    })
}

fn group<T>(rest: &mut &str, closer: u8, part: impl Fn(&mut &str) -> Option<T>) -> Option<Vec<T>> {
    let mut parts = Vec::new();
    *rest = &rest[1..];
    while peek(rest)? != closer {
        parts.push(part(rest)?);
    }
    *rest = &rest[1..];
    Some(parts)
}

fn skip_group(rest: &mut &str) -> Option<()> {
    let mut open = 0_usize;
    loop {
        *rest = &rest[rest.find(['[', ']', '{', '}', '"'])?..];
        if rest.starts_with('"') {
            string(rest)?;
            continue;
        }
        open = if rest.starts_with(['[', '{']) { open + 1 } else { open - 1 };
        *rest = &rest[1..];
        if open == 0 {
            return Some(());
        }
    }
}

/// Half a surrogate pair becomes the replacement character.
fn string(rest: &mut &str) -> Option<String> {
    let mut text = String::new();
    *rest = rest.strip_prefix('"')?;
    loop {
        let (plain, after) = rest.split_at(rest.bytes().position(|it| matches!(it, b'"' | b'\\'))?);
        text.push_str(plain);
        *rest = after;
        if let Some(after) = rest.strip_prefix('"') {
            *rest = after;
            return Some(text);
        }
        let mut units = Vec::new();
        while let Some(escape) = rest.strip_prefix('\\') {
            let (unit, length) = match escape.bytes().next()? {
                b'u' => (u16::from_str_radix(escape.get(1..5)?, 16).ok()?, 5),
                letter => (
                    b"btn_fr"
                        .iter()
                        .position(|&it| it == letter)
                        .map_or(letter.into(), |at| 8 + at as u16),
                    1,
                ),
            };
            units.push(unit);
            *rest = escape.get(length..)?;
        }
        text.push_str(&String::from_utf16_lossy(&units));
    }
}
