//! Saving, opening and reloading. Whatever a document has that the definitions lack stays in the
//! graph, as a placeholder, a stray port or a value that is only text.

mod format;
mod open;
mod ports;
mod reload;
mod renames;
mod save;
mod values;
mod variants;
mod version_first;

pub use format::Document;
