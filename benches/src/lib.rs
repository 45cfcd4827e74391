//! The workload, and the means to run it here and on the reference.

pub mod catalogue;
pub mod compile_time;
pub mod programs;
pub mod real;
pub mod reference;
pub mod scaling;
pub mod threads;
pub mod timing;
pub mod workload;
