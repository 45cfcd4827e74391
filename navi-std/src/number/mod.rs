//! Functions on sets of numbers.
//!
//! Single numbers give what IEEE 754 gives. Ranges follow real arithmetic: they are split where the
//! function turns, and each monotone piece is mapped by its ends.

pub mod arithmetic;
mod error;
mod image;
pub mod modulo;
pub mod order;
pub mod power;
pub mod rounding;
pub mod trigonometry;

/// A run of this many integers, or fewer, is evaluated value by value.
pub const SMALL_RUN: usize = 11;
