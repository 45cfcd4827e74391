//! Wires that run a node once for each item of a list.

use navi_core::internal::{
    host::{node_definition as definition, placed::Edited},
    infer::{Fault, PortIndex},
    program::node_code::NodeState,
};

use crate::{
    edit::batch::Batch,
    explain::{error::Error, problem::ProblemKind},
    infer::{changes::Changes, inputs::GraphInputs, problems::explain_fault},
    port::name::{Input, Output},
    store::{graph::Graph, input_source::InputSource},
};

impl Graph {
    /// Wires a list to an input, so that the node runs once for each item. Its outputs are then lists
    /// of the same length, and any other such wire into it needs that length too.
    ///
    /// # Errors
    ///
    /// As for [`connect`](Self::connect).
    pub fn connect_each(&mut self, from: Output<'_>, to: Input<'_>) -> Result<Changes, Error> {
        let address = self.address_to_feed(to)?;
        self.edit(|edit| {
            edit.force_connect_each(from, to)?;
            let (graph, node) = (&*edit.graph, edit.graph.at(address.node));
            let node_inputs = GraphInputs::new(graph, node);
            let faults =
                node.update(&node_inputs, Edited::ALL, false, &mut NodeState::default()).faults;
            let is_about_input = |(port_index, fault): &(PortIndex, Fault)| match *fault {
                Fault::Unmet(position, _) => {
                    definition::requirement(&node.definition, position).1.contains(&address.port)
                }
                _ => *port_index == address.port_index() || matches!(fault, Fault::UnequalLengths),
            };
            match faults
                .into_iter()
                .find(is_about_input)
                .map(|it| explain_fault(node, &node_inputs, it, None))
            {
                Some(ProblemKind::Mismatch(mismatch)) => Err(Error::Mismatch(mismatch)),
                Some(ProblemKind::Unmet(text)) => Err(Error::Unmet(text)),
                Some(ProblemKind::Evaluation(error)) => Err(Error::Evaluation(error)),
                _ => Ok(()),
            }
        })
    }
}

impl Batch<'_> {
    /// Like [`Graph::connect_each`], but keeps an impossible wire and lists it as a problem.
    pub fn force_connect_each(&mut self, from: Output<'_>, to: Input<'_>) -> Result<(), Error> {
        self.wire(from, to, InputSource::Each)
    }
}
