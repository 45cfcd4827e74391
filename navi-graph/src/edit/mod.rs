//! The edits, one by one and in batches.

pub mod batch;
pub mod border;
pub mod bypass;
pub mod copy;
pub mod defined_group;
pub mod delayed;
pub mod dissolve;
pub mod for_each;
pub mod formula;
pub mod group;
pub mod insert;
pub mod remove;
pub mod savable;
pub mod sharing;
pub mod single;
pub mod slots;
pub mod undo;
