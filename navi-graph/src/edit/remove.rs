//! Removing nodes.

use crate::{
    edit::batch::Batch,
    explain::error::Error,
    infer::changes::Changes,
    port::id::NodeId,
    store::{graph::Graph, input_source::InputSource, step::Step},
};

impl Batch<'_> {
    /// Removes a node and its wires, or a group and all that is in it.
    pub fn remove(&mut self, node: NodeId) -> Result<(), Error> {
        let graph = &mut *self.graph;
        let root = graph.node(node)?.id.index;
        let groups: Vec<_> = graph.ancestors(root).collect();
        let within = graph.within(root);
        for group in groups {
            within.iter().for_each(|&index| graph.drop_aliases(group, index, |_, _, _| true));
        }
        for index in within.into_iter().rev() {
            graph
                .at(index)
                .wired_inputs()
                .into_iter()
                .chain(graph.delayed_consumers(index))
                .for_each(|address| graph.put(address, InputSource::Nothing));
            for serial in graph.names.on_node(index) {
                graph.perform(Step::Name(serial, None));
            }
            if graph.at(index).parent().is_some() {
                graph.perform(Step::Parent(index, None));
            }
            graph.perform(Step::Node(index, None));
        }
        Ok(())
    }
}

impl Graph {
    /// Removes a node and its wires.
    pub fn remove(&mut self, node: NodeId) -> Result<Changes, Error> {
        self.edit(|edit| edit.remove(node))
    }
}
