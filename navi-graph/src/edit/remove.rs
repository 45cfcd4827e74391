//! Removing nodes.

use crate::edit::batch::Batch;
use crate::explain::error::Error;
use crate::infer::changes::Changes;
use crate::port::id::NodeId;
use crate::store::graph::Graph;
use crate::store::input_source::InputSource;
use crate::store::step::Step;

impl Batch<'_> {
    /// Removes a node and its wires, or a group and all that is in it.
    pub fn remove(&mut self, node: NodeId) -> Result<(), Error> {
        let graph = &mut *self.graph;
        let root = graph.editable(node)?;
        let groups: Vec<_> = graph.ancestors(root).collect();
        let within = graph.within(root);
        for &group in &groups {
            graph.drop_followers(group, |graph, it| graph.is_within(it.node, root));
            within.iter().for_each(|&index| graph.drop_aliases(group, index, |_, _, _| true));
        }
        groups.into_iter().for_each(|group| graph.release_followers(group));
        // What is taken apart need not be kept in shape.
        for &group in
            within.iter().filter(|&&it| graph.at(it).group().is_some()).collect::<Vec<_>>()
        {
            graph.drop_followers(group, |_, _| true);
        }
        for index in within.into_iter().rev() {
            graph
                .at(index)
                .wired_inputs()
                .into_iter()
                .chain(graph.delayed_consumers(index))
                .for_each(|input| match graph.is_within(input.node, root) {
                    true => graph.perform(Step::Input(input, InputSource::Nothing)),
                    false => graph.put(input, InputSource::Nothing),
                });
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
