//! Mismatches, problems and refusals, as data and in words. Nothing here knows a graph.

pub mod control;
pub mod error;

pub mod problem;
pub mod text;
