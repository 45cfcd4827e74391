//! Wires that run a node once for each item of a list.

use navi_core::internal::host::placed::Edited;
use navi_core::internal::infer::{Fault, InputValue, PortIndex};
use navi_core::internal::program::node_code::NodeState;

use crate::edit::batch::Batch;
use crate::explain::error::Error;
use crate::explain::problem::ProblemKind;
use crate::infer::changes::Changes;
use crate::infer::inputs::GraphInputs;
use crate::infer::problems::explain_fault;
use crate::port::name::{Input, Output};
use crate::store::graph::Graph;
use crate::store::input_source::InputSource;

impl Graph {
    /// Wires a list to an input, so that the node runs once for each item. Its outputs are then lists
    /// of the same length, and any other such wire into it needs that length too.
    ///
    /// # Errors
    ///
    /// As for [`connect`](Self::connect).
    pub fn connect_each(&mut self, from: Output<'_>, to: Input<'_>) -> Result<Changes, Error> {
        let (list, address) = (self.address_to_wire_from(from)?, self.address_to_feed(to)?);
        self.check_slot(list)?;
        if let Some(item) =
            self.output_at(list).value.set.field("item").ok().filter(|it| !it.is_never())
        {
            self.check_members(address, InputValue::Set(&item))?;
        }
        self.edit(|edit| {
            edit.force_connect_each(from, to)?;
            let (graph, node) = (&*edit.graph, edit.graph.at(address.node));
            let node_inputs = GraphInputs::new(graph, node);
            let faults =
                node.update(&node_inputs, Edited::ALL, false, &mut NodeState::default()).faults;
            let is_about_input = |it: &(PortIndex, Fault)| {
                node.is_about(address, it) || matches!(it.1, Fault::UnequalLengths)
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
        let gate = self.graph.at(self.graph.address_to_feed(to)?.node);
        if let Some(group) = gate
            .parent()
            .filter(|&it| self.graph.is_sealed(gate) && !self.graph.can_run_for_each(it))
        {
            let name = self.graph.at(group).definition.name();
            return Err(Error::Group(format!(
                "`{name}` has `each` or a slot of an output in it, so it cannot run for each item"
            )));
        }
        self.wire(from, to, InputSource::Each)
    }
}
