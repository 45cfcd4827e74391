//! Bypassing a node or a group.

use crate::{
    edit::batch::Batch,
    explain::error::Error,
    infer::changes::Changes,
    port::id::NodeId,
    store::{graph::Graph, step::Step},
};

impl Graph {
    /// Has a node pass on its matching input to each output, or work again.
    ///
    /// The input that matches is the one in the output's `#[bypass = ".."]`, or else one that takes the
    /// output's kind of value. Of those, it prefers one that the output is computed from, then that of
    /// the same name, then the first. A group passes on its inputs as one node does.
    pub fn set_bypassed(&mut self, node: NodeId, is_bypassed: bool) -> Result<Changes, Error> {
        self.edit(|edit| edit.set_bypassed(node, is_bypassed))
    }
}

impl Batch<'_> {
    /// See [`Graph::set_bypassed`].
    pub fn set_bypassed(&mut self, node: NodeId, is_bypassed: bool) -> Result<(), Error> {
        let index = self.graph.node(node)?.id.index;
        self.graph.perform(Step::Bypass(index, is_bypassed));
        Ok(())
    }
}
