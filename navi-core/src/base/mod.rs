//! Spans, sources, limits and the budget. Nothing here knows Navi.

pub mod budget;
pub mod choices;

pub mod deep;
pub mod id;
pub mod limits;

pub mod shared;
pub mod sort;
pub mod source;
pub mod span;
pub mod suggest;
