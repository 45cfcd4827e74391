//! Graphs: edits, questions, groups and documents.

#[path = "../support/expect.rs"]
mod expect;

mod batches;
mod bypass;
mod documents;
mod editing;
mod edits;
mod forms;
mod groups;
mod history;
mod saved_values;
mod shortcuts;
mod slots;
mod tables;
mod wires;
