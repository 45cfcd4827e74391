//! Infers the shape of every tensor in a neural network, as a formula in its unknown sizes.
//!
//! All that is known about shapes is in [`shapes`] and [`operators`]. The Rust here only reads a file and wires nodes.

mod model;
mod network;
mod onnx_file;
pub mod operators;
mod protobuf;
pub mod shapes;

pub use model::Model;
pub use network::Network;
