//! `cargo navi eval`, for one expression or for a stream of requests.

use std::{
    io::{BufRead, Read, stdin},
    path::Path,
};

use navi_core::{Error, ErrorKind, Source, Type};
use navi_std::Scope;
use serde_json::{Value, json};

use crate::{Status, io};

#[derive(clap::Args)]
pub struct Options {
    /// The expression, perhaps with definitions in front; `-` reads it from standard input
    #[arg(value_name = "EXPR", required_unless_present = "batch", allow_hyphen_values = true)]
    #[arg(value_parser = not_an_option)]
    expression: Option<String>,
    #[command(flatten)]
    definitions: io::Definitions,
    /// Answer each line {"source": "..."} of standard input with a line of JSON
    #[arg(long, conflicts_with_all = ["expression", "trace"])]
    batch: bool,
    /// Show each step, and where a `never` first arose
    #[arg(long)]
    trace: bool,
}

/// An expression may start with one minus sign, but two are a mistyped option.
fn not_an_option(word: &str) -> Result<String, &'static str> {
    let is_option =
        word.strip_prefix("--").is_some_and(|rest| rest.starts_with(char::is_alphabetic));
    if is_option { Err("there is no such option") } else { Ok(word.to_owned()) }
}

pub fn run(options: &Options) -> Result<Status, Error> {
    let scope = options.definitions.load()?;
    match options.expression.as_deref() {
        None => answer_lines(&scope)?,
        Some("-") => show(&scope, io::read_source(Path::new("-"))?, options.trace)?,
        Some(text) => show(&scope, Source::new("<expression>", text), options.trace)?,
    }
    Ok(Status::Fine)
}

pub fn show(scope: &Scope, source: Source, traces: bool) -> Result<(), Error> {
    let expression = scope.compile(source, &[])?;
    if traces {
        let trace = expression.trace(&[]);
        io::write_bytes(trace.to_string().as_bytes());
        io::print(trace.result().map_err(Error::clone)?);
    } else {
        io::print(expression.eval(&[])?);
    }
    Ok(())
}

fn answer_lines(scope: &Scope) -> Result<(), Error> {
    let (mut input, mut line) = (stdin().lock(), Vec::new());
    let unreadable = |cause| io::failure("read", Path::new("-"), cause);
    while input.by_ref().take(io::MOST_BYTES).read_until(b'\n', &mut line).map_err(unreadable)? > 0
    {
        let result = if line.len() as u64 == io::MOST_BYTES && !line.ends_with(b"\n") {
            input.skip_until(b'\n').map_err(unreadable)?;
            Err(Error::new(ErrorKind::Limit, format!("the line is over {} bytes", io::MOST_BYTES)))
        } else {
            answer(scope, &line)
        };
        let reply = match result {
            Ok(ty) => json!({ "type": ty.to_string() }),
            Err(error) => {
                json!({ "error": { "kind": error.kind().to_string(), "message": error.to_string() } })
            }
        };
        if !io::print(reply) {
            break;
        }
        line.clear();
    }
    Ok(())
}

fn answer(scope: &Scope, line: &[u8]) -> Result<Type, Error> {
    let bad_line = |cause: String| {
        Error::new(ErrorKind::Input, format!(r#"expected {{"source": "..."}}: {cause}"#))
    };
    let line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line);
    let request: Value =
        serde_json::from_slice(line).map_err(|cause| bad_line(cause.to_string()))?;
    scope.eval(
        request["source"].as_str().ok_or_else(|| bad_line("there is no such string".to_owned()))?,
    )
}
