//! The language: what texts mean, and what their types hold.

#[path = "../support/expect.rs"]
mod expect;

mod baba_yaga;
mod collections;
mod constructs;
mod diagnostics;
mod evaluation;
mod examples;
mod intrinsics;
mod limits;
mod lists;
mod model;
mod nevalang;
mod real_values;
mod rounding;
mod serde_forms;
mod set_laws;
mod soundness;
mod standard_library;
mod texts;
mod threads;
mod unknowns;
