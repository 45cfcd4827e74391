//! `cargo navi validate`.

use std::path::{Path, PathBuf};

use navi_core::{
    Error, ErrorKind, Source, Type,
    base::{source::Origin, span::Span},
    syntax::{
        Arena, Fault,
        lex::{Dialect, lex},
        token::TokenKind,
    },
};
use serde_json::Value;

use crate::{Status, frame, io};

#[derive(clap::Args)]
pub struct Options {
    /// The JSON files to check
    #[arg(value_name = "FILE", required = true)]
    paths: Vec<PathBuf>,
    /// The type that each file must lie in: a name, or any expression
    #[arg(long = "type", value_name = "EXPR", allow_hyphen_values = true)]
    ty: String,
    #[command(flatten)]
    definitions: io::Definitions,
}

pub fn run(options: &Options) -> Result<Status, Error> {
    let ty = options.definitions.load()?.eval(Source::new("<type>", &options.ty))?;
    let statuses = options
        .paths
        .iter()
        .map(|path| validate(&ty, path).unwrap_or_else(|it| frame::report(&it)));
    Ok(statuses.fold(Status::Fine, Status::max))
}

fn validate(ty: &Type, path: &Path) -> Result<Status, Error> {
    let source = io::read_source(path)?;
    let value: Value =
        serde_json::from_str(source.text()).map_err(|cause| not_json(&source, &cause))?;
    let violations = ty.validate(&value).err().unwrap_or_default();
    for violation in &violations {
        io::print(format_args!("{}: {violation}", io::name_of(path)));
    }
    let rounded = rounded_integers(&source);
    rounded.iter().for_each(|error| _ = frame::report(error));
    Ok(if violations.is_empty() && rounded.is_empty() { Status::Fine } else { Status::Mistakes })
}

fn placed(source: &Source, fault: Fault) -> Error {
    let (mut origin, mut limits) = (Origin::default(), navi_core::Limits::default());
    limits.source_size = usize::MAX;
    match origin.add(source.clone(), &limits) {
        Some(offset) => fault.shifted(offset).into_error(&origin),
        None => Error::new(fault.kind, fault.message),
    }
}

/// Navi's lexer reads JSON too, and knows the characters that only look right.
fn not_json(source: &Source, cause: &serde_json::Error) -> Error {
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
    placed(
        source,
        look_alike.unwrap_or_else(|| {
            Fault::new(Span { start: at, end: at + 1 }, format!("this is not JSON: {reason}"))
        }),
    )
}

/// The JSON reader rounds an integer past 64 bits before anyone can object, so look at the text.
fn rounded_integers(source: &Source) -> Vec<Error> {
    let (text, arena) = (source.text(), Arena::new());
    if !text.as_bytes().split(|byte| !byte.is_ascii_digit()).any(|digits| digits.len() >= 19) {
        return Vec::new();
    }
    let rounded = lex(text, 0, Dialect::Text, &arena).tokens.into_iter().filter_map(|token| {
        let TokenKind::Number(value) = token.kind else { return None };
        let (start, end) = (token.span.start as usize, token.span.end as usize);
        let (digits, is_negative) = (&text[start..end], text[..start].ends_with('-'));
        let is_read_whole = if is_negative {
            text[start - 1..end].parse::<i64>().is_ok()
        } else {
            digits.parse::<u64>().is_ok()
        };
        let is_rounded = !is_read_whole
            && digits.bytes().all(|it| it.is_ascii_digit())
            && format!("{value:.0}") != digits;
        let fault = || Fault::new(token.span, "a Navi number cannot hold this integer exactly");
        is_rounded.then(|| placed(source, Fault { kind: ErrorKind::Value, ..fault() }))
    });
    rounded.collect()
}
