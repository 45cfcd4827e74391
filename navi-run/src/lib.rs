//! Runs node graphs, for [`navi-types`](https://docs.rs/navi-types). Depend on that crate instead;
//! with the feature `run`, it has all of this as `navi::run`.

#[doc(hidden)]
pub mod bind;
mod cache;
mod call;
mod executor;
mod failure;
mod group_call;
mod lock;
mod single;
mod stream;

mod job;
mod node_test;
mod progress;
mod results;
mod runner;

pub use bind::argument::State;
pub use bind::function::NodeFn;
pub use bind::items::Items;
pub use bind::value::{Typed, TypedAs, Value};
pub use failure::{Failure, FailureKind};
pub use node_test::NodeTest;
pub use progress::{Canceller, Event, Progress};
pub use results::Results;
pub use runner::Runner;
pub use single::Call;
