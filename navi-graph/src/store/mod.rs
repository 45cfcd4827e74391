//! What a graph holds, and the steps that change it. Nothing here infers.

pub mod border;
pub mod graph;
pub mod group;
pub mod history;
pub mod input_source;
pub mod journal;
pub mod level;
pub mod name_list;
pub mod names;
pub mod node;
pub mod order;
pub mod output_links;
#[cfg(feature = "serde")]
pub mod record;
pub mod sharing;
pub mod step;
