//! Wires that carry a value from one run to the next.

use navi_core::internal::{
    host::node_definition::limits,
    infer::InputValue,
    unknown::{Context, Namer},
};

use super::batch::Batch;
use crate::{
    explain::error::Error,
    infer::{changes::Changes, delayed::from_earlier_run},
    port::name::{Input, Output},
    store::{graph::Graph, input_source::InputSource},
};

impl Graph {
    /// Wires an output to an input so that it carries the value of the run before, and at first the
    /// input's default. It may close a cycle.
    ///
    /// The node sees the input's declared type there, whatever the output has.
    ///
    /// # Errors
    ///
    /// [`Error::Mismatch`] or [`Error::Unmet`] if the wire is impossible.
    pub fn connect_delayed(&mut self, from: Output<'_>, to: Input<'_>) -> Result<Changes, Error> {
        let (source, input) = (self.address_to_wire_from(from)?, self.address_to_feed(to)?);
        let mut context = Context::new(limits(&self.at(input.node).definition));
        context.namer = Namer::for_node(self.new_origin());
        if let InputValue::Wire(value) = self.input_value_of(source) {
            let earlier =
                from_earlier_run(value, &mut context).map_err(|it| Error::Evaluation(it.into()))?;
            self.check_value(input, InputValue::Wire(&earlier))?;
        }
        self.edit(|edit| edit.force_connect_delayed(from, to))
    }
}

impl Batch<'_> {
    /// Like [`Graph::connect_delayed`], but keeps an impossible wire and lists it as a problem.
    pub fn force_connect_delayed(&mut self, from: Output<'_>, to: Input<'_>) -> Result<(), Error> {
        let (from, to) = (self.graph.address_to_wire_from(from)?, self.graph.address_to_feed(to)?);
        self.graph.put(to, InputSource::Delayed(from));
        Ok(())
    }
}
