//! The page has an [`Editor`](editor::Editor), and its worker has a [`Studio`](studio::Studio).

mod editor;
mod studio;

use navi::{Error, Scope};

/// The desktop editor's definitions, so that each opens the other's documents.
fn scope() -> Result<Scope, Error> {
    imaging::recipes::scope().load(include_str!("../../editor/plugin.navi"))
}
