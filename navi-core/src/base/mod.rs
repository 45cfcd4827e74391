//! Spans, sources, limits and the budget. Nothing here knows Navi.

pub mod budget;
pub mod few;
pub mod id;
pub mod limits;
pub mod recycled;
pub mod shared;
pub mod sort;
pub mod source;
pub mod span;
pub mod suggest;
pub mod word;
