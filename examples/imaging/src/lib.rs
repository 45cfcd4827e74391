//! The nodes of a small image editor, each bound to the Rust function that does its work.

mod catalogue;
mod files;
mod operations;
mod picture;

pub use catalogue::{imaging, nodes};
pub use files::all;
pub use picture::Picture;
