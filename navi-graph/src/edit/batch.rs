//! Many edits with one inference at the end, or none of them.

use navi_core::{NodeDefinition, Type};

use crate::explain::error::Error;
use crate::infer::changes::Changes;
use crate::port::address::PortAddress;
use crate::port::id::NodeId;
use crate::port::name::{Input, Output};
use crate::store::graph::Graph;
use crate::store::input_source::InputSource;
use crate::store::step::Step;

/// The edits that [`Graph::batch`] offers. Nothing is inferred until it ends, so nothing is refused
/// for its type: what does not fit becomes a problem.
#[derive(Debug)]
pub struct Batch<'g> {
    pub(crate) graph: &'g mut Graph,
}

impl Graph {
    /// Makes many edits, and then infers each node that they reach once. They are one edit for
    /// undoing.
    ///
    /// ```
    /// # let scope = navi::Scope::standard().load("node Next { input n: int; output n = n + 1; }")?;
    /// let mut graph = navi::graph::Graph::new();
    /// let (next, changes) = graph.batch(|edit| {
    ///     let next = edit.add(scope.node("Next")?);
    ///     edit.force_set(next.input("n"), 8)?;
    ///     Ok::<_, navi::Error>(next)
    /// })?;
    /// assert_eq!(graph.type_of(next.output("n"))?.as_number(), Some(9.0));
    /// assert_eq!(changes.nodes_evaluated(), 1);
    /// # Ok::<(), navi::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The closure's own. The graph is then as it was, and so it is if the closure panics.
    pub fn batch<T, E>(
        &mut self,
        edits: impl FnOnce(&mut Batch<'_>) -> Result<T, E>,
    ) -> Result<(T, Changes), E> {
        let mut batch = Batch { graph: self };
        let result = edits(&mut batch)?;
        Ok((result, batch.graph.commit()))
    }

    /// One edit that takes several steps.
    pub(crate) fn edit(
        &mut self,
        steps: impl FnOnce(&mut Batch<'_>) -> Result<(), Error>,
    ) -> Result<Changes, Error> {
        self.batch(steps).map(|((), changes)| changes)
    }
}

impl Batch<'_> {
    /// See [`Graph::add`].
    pub fn add(&mut self, definition: NodeDefinition) -> NodeId {
        self.graph.insert_any(definition)
    }

    /// Gives an input a value, or a set of them, in place of whatever was on it.
    pub fn force_set(&mut self, input: Input<'_>, value: impl Into<Type>) -> Result<(), Error> {
        let value = value.into();
        self.graph.put(self.graph.address_to_set(input, &value)?, InputSource::Value(value));
        Ok(())
    }

    /// Like [`Graph::set_formula`], but keeps a value that cannot fit.
    pub fn force_set_formula(&mut self, input: Input<'_>, formula: &str) -> Result<(), Error> {
        let address = self.graph.address_to_feed(input)?;
        let given = self.graph.evaluate(address.node, formula);
        given.evaluated()?;
        self.graph.put(address, InputSource::Given(Box::new(given)));
        Ok(())
    }

    /// Wires an output to an input, in place of whatever was on that input.
    ///
    /// # Errors
    ///
    /// [`Error::Cycle`].
    pub fn force_connect(&mut self, from: Output<'_>, to: Input<'_>) -> Result<(), Error> {
        self.wire(from, to, InputSource::Wire)
    }

    pub(crate) fn wire(
        &mut self,
        from: Output<'_>,
        to: Input<'_>,
        wire: fn(PortAddress) -> InputSource,
    ) -> Result<(), Error> {
        let (from, to) = (self.graph.address_to_wire_from(from)?, self.graph.address_to_feed(to)?);
        self.graph.set_ranks(self.graph.ranks_for_wire(from, to)?);
        self.graph.put(to, wire(from));
        Ok(())
    }

    /// See [`Graph::disconnect`].
    pub fn disconnect(&mut self, input: Input<'_>) -> Result<(), Error> {
        let address = self.graph.address_to_edit(input)?;
        match self.graph.at(address.node).input_source(address) {
            InputSource::Slots(slots) => (0..slots.len())
                .rev()
                .for_each(|it| self.graph.put(address.at(it), InputSource::Nothing)),
            _ => self.graph.put(address, InputSource::Nothing),
        }
        Ok(())
    }

    /// Like [`Graph::narrow`], but if the output can have none of these values, that is a problem.
    pub fn narrow(&mut self, output: Output<'_>, known: impl Into<Type>) -> Result<(), Error> {
        let (address, known) = (self.graph.address_to_narrow(output)?, known.into());
        self.graph.check_savable(&known, Some(address.node))?;
        self.graph.put_narrowing(address, known.into());
        Ok(())
    }

    /// Like [`narrow`](Self::narrow), with a formula as in [`Graph::set_formula`].
    pub fn narrow_formula(&mut self, output: Output<'_>, formula: &str) -> Result<(), Error> {
        self.graph.defined_output(output)?;
        let address = self.graph.address_to_narrow(output)?;
        let known = self.graph.evaluate(address.node, formula);
        known.evaluated()?;
        self.graph.put_narrowing(address, known);
        Ok(())
    }

    /// Steps that can only be checked once they are made. The closure may well go on after an error.
    pub(crate) fn all_or_nothing<T>(
        &mut self,
        steps: impl FnOnce(&mut Graph) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let before = self.graph.history.unfinished;
        steps(self.graph).inspect_err(|_| self.graph.take_back_to(before))
    }
}

/// Takes back what has not been committed.
impl Drop for Batch<'_> {
    fn drop(&mut self) {
        self.graph.roll_back();
    }
}

impl Batch<'_> {
    /// See [`Graph::set_data`].
    pub fn set_data(&mut self, node: NodeId, data: &str) -> Result<(), Error> {
        let index = self.graph.editable(node)?;
        self.graph.perform(Step::Data(index, data.into()));
        Ok(())
    }

    /// See [`Graph::set_document_data`].
    pub fn set_document_data(&mut self, data: &str) {
        self.graph.perform(Step::GraphData(data.into()));
    }
}
