//! Draws an error as a code frame.

use std::{io::Write, ops::Range};

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use navi_core::{Error, ErrorKind, Location};

use crate::Status;

const MOST_CALLS: usize = 6;

/// Prints an error, and returns the status that it calls for.
pub fn report(error: &Error) -> Status {
    print(Level::ERROR, error);
    status_for(error)
}

pub fn status_for(error: &Error) -> Status {
    if error.kind() == ErrorKind::Input { Status::Trouble } else { Status::Mistakes }
}

pub fn print(level: Level<'_>, error: &Error) {
    let title = level.primary_title(error.message()).id(error.kind().to_string());
    let mut group = annotate_snippets::Group::with_title(title);
    if let Some(location) = error.location() {
        let (line, span) = first_line(location);
        let snippet =
            Snippet::source(line).line_start(location.line()).path(location.source().name());
        group = group.element(snippet.annotation(AnnotationKind::Primary.span(span)));
    }
    for (name, location) in error.calls().take(MOST_CALLS) {
        let place = location.map(|location| format!(", used at {location}")).unwrap_or_default();
        group = group.element(Level::NOTE.message(format!("in `{name}`{place}")));
    }
    if let Some(more @ 1..) = error.calls().count().checked_sub(MOST_CALLS) {
        group = group.element(Level::NOTE.message(format!("and in {more} more")));
    }
    for help in error.help().into_iter().flat_map(str::lines) {
        group = group.element(Level::HELP.message(help));
    }
    // The stream drops the colours where they are not wanted. If it is closed, no one can be told.
    _ = writeln!(anstream::stderr(), "{}\n", Renderer::styled().render(&[group]));
}

/// The line that a location starts on, whatever ends it, and the location's part of it.
fn first_line(location: &Location) -> (&str, Range<usize>) {
    let (text, span) = (location.source().text(), location.span());
    let start = text[..span.start].rfind(['\n', '\r']).map_or(0, |at| at + 1);
    let end = text[span.start..].find(['\n', '\r']).map_or(text.len(), |at| span.start + at);
    (&text[start..end], span.start - start..span.end.min(end) - start)
}
