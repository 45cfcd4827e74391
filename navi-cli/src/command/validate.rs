//! `cargo navi validate`.

use std::path::{Path, PathBuf};

use navi_core::{
    Error, Limits, Source, Type,
    internal::real_value::{MOST_VIOLATIONS, json},
};
use serde_json::value::RawValue;

use crate::{
    Status, frame, io,
    not_json::{not_json, refusal},
};

#[derive(clap::Args)]
pub struct Options {
    /// The JSON or JSON Lines files to check
    #[arg(value_name = "FILE", required = true)]
    paths: Vec<PathBuf>,
    /// The type that each value must lie in: a name, or any expression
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
    let (source, name) = (io::read_source(path)?, io::name_of(path));
    let records = records(&source)?;
    let (mut room, mut unlisted) = (MOST_VIOLATIONS, 0);
    let mut violations_of = json::validator(ty, Limits::default());
    for &(line, record) in &records {
        let (violations, rest) = violations_of(record, room);
        let line = if records.len() > 1 { format!(":{line}") } else { String::new() };
        violations
            .iter()
            .for_each(|violation| _ = io::print(format_args!("{name}{line}: {violation}")));
        (room, unlisted) = (room - violations.len(), unlisted + rest);
    }
    if unlisted > 0 {
        io::print(format_args!("{name}: and {unlisted} more"));
    }
    Ok(if room == MOST_VIOLATIONS { Status::Fine } else { Status::Mistakes })
}

/// The one value of a JSON file or the many of JSON Lines, each with the line that it starts on.
fn records(source: &Source) -> Result<Vec<(usize, &str)>, Error> {
    let text = source.text();
    let mut stream = serde_json::Deserializer::from_str(text).into_iter::<&RawValue>();
    let (mut records, mut line, mut counted) = (Vec::new(), 1, 0);
    let breaks = |text: &str| text.matches(['\n', '\r']).count() - text.matches("\r\n").count();
    while let Some(record) = stream.next() {
        let record = record.map_err(|cause| not_json(source, &cause))?.get();
        let start = stream.byte_offset() - record.len();
        let gap = breaks(&text[counted..start]);
        if gap == 0 && !records.is_empty() {
            return Err(refusal(
                source,
                start,
                "a second value on one line; in JSON Lines, each has its own",
            ));
        }
        records.push((line + gap, record));
        (line, counted) = (line + gap + breaks(record), stream.byte_offset());
    }
    if records.is_empty() { Err(refusal(source, 0, "there is no value")) } else { Ok(records) }
}
