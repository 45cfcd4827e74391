//! The language server.
//!
//! A `Workspace` has the texts. Each module in them is a `Unit`, whose `Analysis` is made on demand
//! and kept until one of its files changes. The features only read analyses.

mod analysis;
mod client;
mod connection;
mod features;
mod file;
mod index;
mod server;
mod tokens;
mod unit;
mod uri;
mod workspace;

pub use connection::serve;
pub use server::Server;
