//! Questions that leave the graph as it is.

pub mod conflict;

pub mod demand;
pub mod read;
pub mod source;
pub mod suggestions;
pub mod wires;
