//! The nodes of a small image editor, each bound to the Rust function that does its work.

mod catalogue;
mod files;
mod groups;
mod operations;
mod picture;

pub use catalogue::{imaging, nodes};
pub use files::all;
pub use groups::recipes;
pub use picture::Picture;
