//! Bypassing and muting a node or a group.

use crate::edit::batch::Batch;
use crate::explain::error::Error;
use crate::infer::changes::Changes;
use crate::port::id::NodeId;
use crate::store::graph::Graph;
use crate::store::step::Step;

impl Graph {
    /// Has a node pass on its matching input to each output, or work again.
    ///
    /// The input that matches is the one in the output's `#[bypass = ".."]`, or else one that takes the
    /// output's kind of value. Of those, it prefers one that the output is computed from, then that of
    /// the same name, then the first. A group passes on its inputs as one node does.
    pub fn set_bypassed(&mut self, node: NodeId, is_bypassed: bool) -> Result<Changes, Error> {
        self.edit(|edit| edit.set_bypassed(node, is_bypassed))
    }

    /// Keeps a node and what only it needs from running, or lets it run again.
    ///
    /// Its wires count as absent: an optional input gets its default or `null`, and a slot is left out.
    /// A node that cannot do without such a wire is skipped too, with no problem and no failure.
    pub fn set_muted(&mut self, node: NodeId, is_muted: bool) -> Result<Changes, Error> {
        self.edit(|edit| edit.set_muted(node, is_muted))
    }
}

impl Batch<'_> {
    /// See [`Graph::set_bypassed`].
    pub fn set_bypassed(&mut self, node: NodeId, is_bypassed: bool) -> Result<(), Error> {
        let index = self.graph.editable(node)?;
        self.graph.perform(Step::Bypass(index, is_bypassed));
        Ok(())
    }

    /// See [`Graph::set_muted`].
    pub fn set_muted(&mut self, node: NodeId, is_muted: bool) -> Result<(), Error> {
        let index = self.graph.editable(node)?;
        self.graph.perform(Step::Mute(index, is_muted));
        Ok(())
    }
}
