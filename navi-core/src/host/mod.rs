//! What a host holds: functions, expressions, node definitions, intrinsics and real values.

pub mod declared;
pub mod expression;
pub mod fields;
mod file;
pub mod function;
pub mod guise;
pub mod intrinsic;
pub mod load;
mod lookup;
pub mod node;
pub mod port;
#[cfg(feature = "serde")]
pub mod value;
