//! Works out the state of each node, and what an edit has changed.

pub mod bypass;
pub mod changes;
pub mod control;
pub mod delayed;
pub mod for_each;
pub mod form;
pub mod inputs;
pub mod mute;
pub mod observed;
pub mod one_node;
pub mod output_slots;
pub mod problems;
pub mod refresh;
pub mod trial;
pub mod twins;
