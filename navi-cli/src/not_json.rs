//! Says why a text is not JSON, and where.

use navi_core::{
    Error, Source,
    internal::{
        base::{source::Origin, span::Span},
        syntax::{
            Arena, Fault,
            lex::{Dialect, lex},
        },
    },
};

/// Navi's lexer reads JSON too, and knows the characters that only look right.
pub fn not_json(source: &Source, cause: &serde_json::Error) -> Error {
    let text = source.text();
    let line_start: usize =
        text.split_inclusive('\n').take(cause.line().saturating_sub(1)).map(str::len).sum();
    let at = text.floor_char_boundary(line_start + cause.column().saturating_sub(1)) as u32;
    let is_cause = |fault: &Fault| {
        fault.span.start <= at
            && !text[fault.span.start as usize..fault.span.end as usize].is_ascii()
    };
    let look_alike = lex(text, 0, Dialect::Text, &Arena::new()).faults.into_iter().find(is_cause);
    let reason = cause.to_string();
    let reason = reason.rsplit_once(" at line ").map_or(&*reason, |(reason, _)| reason);
    look_alike.map_or_else(|| refusal(source, at as usize, reason), |fault| placed(source, fault))
}

pub fn refusal(source: &Source, at: usize, reason: &str) -> Error {
    placed(
        source,
        Fault::new(
            Span { start: at as u32, end: at as u32 + 1 },
            format!("this is not JSON: {reason}"),
        ),
    )
}

fn placed(source: &Source, fault: Fault) -> Error {
    let (mut origin, mut limits) = (Origin::default(), navi_core::Limits::default());
    limits.source_size = usize::MAX;
    match origin.add(source.clone(), &limits) {
        Some(offset) => fault.shifted(offset).into_error(&origin),
        None => Error::new(fault.kind, fault.message),
    }
}
