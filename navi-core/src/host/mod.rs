//! What a host holds: functions, expressions, node definitions, intrinsics and real values.

pub mod expression;
pub mod fields;
pub mod function;
pub mod intrinsic;
pub mod load;
pub mod node;
#[cfg(feature = "serde")]
pub mod value;
