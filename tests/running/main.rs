//! Nodes that are bound to Rust functions, and the runner.

#[path = "../support/expect.rs"]
mod expect;

mod batches;
mod blocking;
mod bypass;
mod cache;
mod conditions;
mod groups;
mod lines;
mod mute_and_slots;
mod observations;
mod oracle;
mod real_pipelines;
mod runner;
mod rust_types;
mod streams;
mod waiting;
