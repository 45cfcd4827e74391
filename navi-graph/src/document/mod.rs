//! Saving, opening and reloading. Whatever a document has that the definitions lack stays in the
//! graph, as a placeholder, a stray port or a value that is only text.

mod clipboard;
mod format;
mod groups;
mod migrate;
mod open;
mod ports;
mod prepare;
mod reload;
mod renames;
mod save;
mod values;
mod variants;
mod version_first;

pub use format::Document;
