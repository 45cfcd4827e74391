//! The workload, and the means to run it here and on the reference.

pub mod catalogue;
pub mod compile_time;
pub mod large_module;
pub mod programs;
pub mod reference;
pub mod scaling;
pub mod threads;
pub mod timing;
pub mod whole_graphs;
pub mod workload;
