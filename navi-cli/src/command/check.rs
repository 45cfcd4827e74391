//! `cargo navi check`.

use std::path::PathBuf;

use annotate_snippets::Level;
use navi_core::Error;
use serde_json::{Value, json};

use crate::{Status, frame, io};

#[derive(clap::Args)]
pub struct Options {
    /// The files to check; they see each other's definitions
    #[arg(value_name = "FILE", required = true)]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    definitions: io::Definitions,
    /// How to print what is found
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
enum Format {
    /// Code frames, on standard error
    #[default]
    Human,
    /// One JSON object a line, on standard output
    Json,
}

pub fn run(options: &Options) -> Result<Status, Error> {
    let (mut builder, mut errors) = (options.definitions.builder()?, Vec::new());
    for path in &options.paths {
        match io::read_source(path) {
            Ok(source) => builder = builder.source(source),
            Err(error) => errors.push(error),
        }
    }
    // Without a file, its names would all be reported as unknown.
    let report = if errors.is_empty() { builder.check() } else { Default::default() };
    errors.extend_from_slice(report.errors());
    for (level, severity, findings) in
        [(Level::ERROR, "error", &errors[..]), (Level::WARNING, "warning", report.warnings())]
    {
        for finding in findings {
            match options.format {
                Format::Human => frame::print(level.clone(), finding),
                Format::Json => _ = io::print(as_json(severity, finding)),
            }
        }
    }
    Ok(errors.iter().map(frame::status_for).max().unwrap_or(Status::Fine))
}

fn as_json(severity: &str, finding: &Error) -> Value {
    let location = finding.location();
    json!({
        "severity": severity,
        "kind": finding.kind().to_string(),
        "message": finding.message(),
        "help": finding.help(),
        "file": location.and_then(|it| it.source().name()),
        "line": location.map(|it| it.line()),
        "column": location.map(|it| it.column()),
        "text": location.map(|it| &it.source().text()[it.span()]),
    })
}
