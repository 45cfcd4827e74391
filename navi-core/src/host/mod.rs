//! What a host holds: functions, expressions, node definitions, intrinsics and real values.

pub mod declared;
pub mod expression;
pub mod fields;
mod file;
pub mod function;
pub mod intrinsic;
pub mod load;
mod lookup;
pub mod node;
#[cfg(feature = "serde")]
pub mod value;
