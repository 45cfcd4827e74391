//! What a host holds: functions, expressions, node definitions, and intrinsics.

pub mod declared;
mod deferred;
pub mod expression;
pub mod fields;
mod file;
pub mod function;
pub mod group;
pub mod intrinsic;
pub mod load;
pub mod local_structs;
mod lookup;
pub mod node_definition;
pub mod placed;
pub mod port;
pub mod port_overlay;
