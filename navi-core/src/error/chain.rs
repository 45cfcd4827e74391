//! What an error gathers on its way out: the calls that it passes, and the path of a cycle.

use std::sync::Arc;

use super::{Cycle, Error, ErrorKind, Site};
use crate::base::{source::Origin, span::Span};

/// The most names of a cycle's path in a message.
const LONGEST_PATH: usize = 64;

/// Adds a definition, and the place that asked for it, to the error's chain.
#[cold]
pub fn in_call(mut error: Error, name: &Arc<str>, place: Option<(&Origin, Span)>) -> Error {
    let site = place.map(|(origin, span)| Site::new(origin, span));
    error.0.site = error.0.site.take().or_else(|| site.clone());
    error.0.calls.push((Arc::clone(name), site));
    error
}

/// A definition is keyed by its address if it is global, and by its slot if it is local.
#[cold]
pub fn cycle_through(key: usize, name: &Arc<str>) -> Error {
    let mut error = Error::new(ErrorKind::Cycle, format!("`{name}` depends on itself"))
        .with_help("a type may only contain itself inside `list(...)` or `dict(...)`");
    error.0.cycle = Some(Cycle { start: Some(key), names: vec![Arc::clone(name)] });
    error
}

#[cold]
pub fn extend_cycle(mut error: Error, key: usize, name: &Arc<str>) -> Error {
    let Some(cycle) = error.0.cycle.as_mut().filter(|cycle| cycle.start.is_some()) else {
        return error;
    };
    cycle.names.push(Arc::clone(name));
    if cycle.start.take_if(|start| *start == key).is_some() {
        let mut path: Vec<&str> = cycle.names.iter().rev().map(|name| &**name).collect();
        if path.len() > LONGEST_PATH {
            path.splice(LONGEST_PATH - 2..path.len() - 1, ["..."]);
        }
        error.0.message = format!("`{name}` depends on itself: {}", path.join(" -> "));
    }
    error
}
