//! Graphs: edits, questions, groups and documents.

#[path = "../support/expect.rs"]
mod expect;

mod batches;
mod bypass;
mod clipboard;
mod defined_groups;
mod documents;
mod editing;
mod edits;
mod forms;
mod group_source;
mod groups;
mod history;
mod mute;
mod output_slots;
mod protocol;
mod saved_values;
mod shortcuts;
mod slots;
mod small_things;
mod tables;
mod versions;
mod views;
mod wires;
