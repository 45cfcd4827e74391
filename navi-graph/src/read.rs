//! Reads back what the host has put into a graph.

use navi_core::{Type, eval::node::Side, host::node::port_counts};

use crate::{
    Batch, Changes, Error, Graph, Input, NodeId, Output, Port,
    node::{Feed, Node},
    step::Step,
};

impl Graph {
    /// The value that an input was given, before any conversion and whether or not it fits. For a
    /// formula, its set.
    pub fn value(&self, input: Input<'_>) -> Result<Option<Type>, Error> {
        let pin = self.input_pin(input)?;
        Ok(self.at(pin.node).feed(pin).value().cloned())
    }

    /// What an output was narrowed to.
    pub fn narrowing(&self, output: Output<'_>) -> Result<Option<Type>, Error> {
        let pin = self.output_pin(output)?;
        let given = self.at(pin.node).outlets[pin.port as usize].narrowing();
        Ok(given.and_then(|it| it.value.as_ref().ok()).map(|it| it.set.clone()))
    }

    /// The required inputs with nothing on them, in the order in which their nodes were added. One
    /// inside a group is named by the group's port for it, if there is one.
    pub fn missing_inputs(&self) -> impl Iterator<Item = Input<'_>> {
        let missing = self
            .by_age()
            .into_iter()
            .flat_map(|node| self.missing_on(node).map(move |input| (node, input)));
        missing.filter_map(|(node, input)| {
            match self.seen_from_outside(node.id.index, Side::Input(input), |_| true) {
                Port::Input(input) => Some(input),
                Port::Output(_) => None,
            }
        })
    }

    pub(crate) fn missing_on<'g>(&'g self, node: &'g Node) -> impl Iterator<Item = usize> + 'g {
        let (inputs, outputs) = port_counts(&node.definition);
        let is_passed_on = move |input| {
            (0..outputs).any(|it| node.passed_on(it).and_then(Side::input) == Some(input))
        };
        (0..inputs).filter(move |&input| {
            node.feeds[input].is_nothing()
                && node.definition.inputs()[input].is_required()
                && (!self.skips(node) || is_passed_on(input))
        })
    }

    /// The host's own text on a node, such as its position. It is saved, copied and undone with it.
    pub fn data(&self, node: NodeId) -> Result<&str, Error> {
        Ok(self.node(node)?.data())
    }

    /// Replaces a node's [`data`](Self::data).
    pub fn set_data(&mut self, node: NodeId, data: &str) -> Result<Changes, Error> {
        self.edit(|edit| edit.set_data(node, data))
    }
}

impl Batch<'_> {
    /// See [`Graph::set_data`].
    pub fn set_data(&mut self, node: NodeId, data: &str) -> Result<(), Error> {
        let index = self.graph.node(node)?.id.index;
        self.graph.perform(Step::Data(index, data.into()));
        Ok(())
    }
}

impl Feed {
    pub fn value(&self) -> Option<&Type> {
        match self {
            Self::Value(value) => Some(value),
            Self::Given(given) => given.value.as_ref().ok().map(|it| &it.set),
            _ => None,
        }
    }
}
