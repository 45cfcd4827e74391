//! Why a value cannot fit an input, as data and in words.

pub mod mismatch;
pub mod phrase;
