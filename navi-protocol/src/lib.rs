//! A protocol for node editors, for [`navi-types`](https://docs.rs/navi-types). Depend on that crate instead;
//! with the feature `protocol`, it has all of this as `navi::protocol`.

#[cfg(test)]
mod declarations;
mod edit;
mod message;
mod patch;
mod session;
mod value;
mod view;

pub use session::{Reply, Session};

/// The TypeScript declarations of all requests and replies, for a `.d.ts` file.
pub const TYPESCRIPT: &str = include_str!("protocol.d.ts");
