//! Whole graphs with the weight of real ones. `workloads.rs` is also compiled against the last release.

pub mod sketch;
pub mod workloads;

use navi;
