//! Edits of one port. Each checks all that could refuse it before it changes anything.

use navi_core::Type;
use navi_core::internal::host::node_definition as definition;
use navi_core::internal::host::placed::Edited;
use navi_core::internal::infer::{Fault, InputValue, PortIndex};
use navi_core::internal::unknown::{Term, Value};

use crate::explain::error::Error;
use crate::infer::changes::Changes;
use crate::infer::inputs::GraphInputs;
use crate::port::address::PortAddress;
use crate::port::id::NodeId;
use crate::port::name::{Input, Output};
use crate::store::graph::Graph;
use crate::store::input_source::{Given, InputSource};
use crate::store::node::Node;
use crate::store::order::Ranks;
use crate::store::step::{NARROWED, Step};

impl Graph {
    /// Wires an output to an input, in place of whatever was on that input.
    ///
    /// # Errors
    ///
    /// [`Error::Cycle`], or [`Error::Mismatch`] or [`Error::Unmet`] if the wire is impossible.
    pub fn connect(&mut self, from: Output<'_>, to: Input<'_>) -> Result<Changes, Error> {
        let (from, to) = (self.address_to_wire_from(from)?, self.address_to_feed(to)?);
        let ranks = self.ranks_for_wire(from, to)?;
        self.check_wire_at(from, to)?;
        Ok(self.connect_addresses(from, to, ranks))
    }

    /// Like [`connect`](Self::connect), but keeps an impossible wire and lists it as a problem.
    ///
    /// # Errors
    ///
    /// [`Error::Cycle`].
    pub fn force_connect(&mut self, from: Output<'_>, to: Input<'_>) -> Result<Changes, Error> {
        let (from, to) = (self.address_to_wire_from(from)?, self.address_to_feed(to)?);
        let ranks = self.ranks_for_wire(from, to)?;
        Ok(self.connect_addresses(from, to, ranks))
    }

    /// Gives an input a value, or a set of them, in place of whatever was on it.
    ///
    /// # Errors
    ///
    /// [`Error::Mismatch`] or [`Error::Unmet`] if it cannot fit. [`Error::Name`] if it has a struct that
    /// no document could name, such as one that an expression defined for itself.
    pub fn set(&mut self, input: Input<'_>, value: impl Into<Type>) -> Result<Changes, Error> {
        let value = value.into();
        let address = self.address_to_set(input, &value)?;
        self.check_value(address, InputValue::Set(&value))?;
        Ok(self.put_and_commit(address, InputSource::Value(value)))
    }

    /// Like [`set`](Self::set), but keeps a value that cannot fit and lists it as a problem.
    pub fn force_set(
        &mut self,
        input: Input<'_>,
        value: impl Into<Type>,
    ) -> Result<Changes, Error> {
        let value = value.into();
        Ok(self.put_and_commit(self.address_to_set(input, &value)?, InputSource::Value(value)))
    }

    /// Takes the wire or the value off an input, or off all the slots of a variadic one.
    pub fn disconnect(&mut self, input: Input<'_>) -> Result<Changes, Error> {
        self.edit(|edit| edit.disconnect(input))
    }

    /// Tells the graph that an output lies within `known`, as when its file has been loaded.
    ///
    /// This replaces any earlier narrowing, and stays when the node's inputs change. To take it
    /// back, narrow to [`Type::any`].
    ///
    /// # Errors
    ///
    /// [`Error::Contradiction`] if the output has values, but none in `known`.
    pub fn narrow(&mut self, output: Output<'_>, known: impl Into<Type>) -> Result<Changes, Error> {
        let (address, known) = (self.address_to_narrow(output)?, known.into());
        self.check_savable(&known, Some(address.node))?;
        self.narrow_to(address, known.into())
    }

    /// A wire makes two unknowns one. If the source is a loose end that passes its own on, that one
    /// is renamed, so a chain can grow at its head without all the rest being inferred again.
    fn hand_over_unknown(&mut self, from: PortAddress, to: PortAddress) {
        let (source, target) = (self.at(from.node), self.at(to.node));
        if source.is_inferred_whole
            || target.is_inferred_whole
            || source.consumers().next().is_some()
            || target.consumers().next().is_none()
        {
            return;
        }
        let own_unknown = |node: &Node, input: usize| match (
            &node.input_sources[input],
            &node.state.ports[input].value.about.term,
        ) {
            (InputSource::Nothing | InputSource::Unwired(_), &Term::Unknown(unknown))
                if !definition::is_tied(&node.definition, input) =>
            {
                Some(unknown)
            }
            _ => None,
        };
        let passed_on = &source.output(from.port as usize).value.about.term;
        let is_passed_on = |&input: &usize| {
            own_unknown(source, input).is_some_and(|it| *passed_on == Term::Unknown(it))
        };
        let Some((input, unknown)) = (0..source.input_sources.len())
            .find(is_passed_on)
            .zip(own_unknown(target, to.port as usize))
        else {
            return;
        };
        if unknown.node() == target.origin {
            self.touch(to.node, Edited::ALL);
            self.at_mut(to.node).origin = self.new_origin();
        }
        self.perform(Step::Input(
            PortAddress::of(from.node, PortIndex::Input(input)),
            InputSource::Unwired(unknown),
        ));
    }

    pub(crate) fn narrow_to(
        &mut self,
        output: PortAddress,
        known: Given,
    ) -> Result<Changes, Error> {
        self.check_narrowing(output, known.evaluated()?)?;
        self.put_narrowing(output, known);
        Ok(self.commit())
    }

    fn check_narrowing(&self, output: PortAddress, known: &Value) -> Result<(), Error> {
        let (node, port_index) = (self.at(output.node), PortIndex::Output(output.port as usize));
        let now = node.port(port_index);
        if known.is_exact()
            && !now.is_widened
            && !node.is_inferred_whole
            && now.value.set.overlaps(&known.set)
        {
            return Ok(());
        }
        let (node_inputs, mut state) = (
            GraphInputs::new(self, node).narrowed(output.port as usize, known),
            node.state.clone(),
        );
        let update = node.update(&node_inputs, NARROWED, false, &mut state);
        if update
            .faults
            .iter()
            .any(|it| it.0 == port_index && matches!(it.1, Fault::Contradiction(_)))
        {
            return Err(Error::Contradiction(node.port_in(&state, port_index).value.set.clone()));
        }
        Ok(())
    }

    pub(crate) fn put_narrowing(&mut self, output: PortAddress, known: Given) {
        let takes_back =
            !known.is_formula && known.value.as_ref().is_ok_and(|it| it.set == Type::any());

        self.perform(Step::Narrow(output, (!takes_back).then(|| Box::new(known))));
    }

    fn connect_addresses(&mut self, from: PortAddress, to: PortAddress, ranks: Ranks) -> Changes {
        if !ranks.is_empty() {
            self.set_ranks(ranks);
        }
        self.hand_over_unknown(from, to);
        self.put_and_commit(to, InputSource::Wire(from))
    }

    pub(crate) fn put_and_commit(
        &mut self,
        input: PortAddress,
        input_source: InputSource,
    ) -> Changes {
        self.put(input, input_source);
        self.commit()
    }

    /// Replaces what is on an input, as a part of the edit under way. The ranks must suit a wire.
    pub(crate) fn put(&mut self, input: PortAddress, input_source: InputSource) {
        if self.has_sharing {
            self.put_shared(self.leader_of(input), &input_source)
        } else {
            self.put_on_one(input, input_source)
        }
    }

    pub(crate) fn put_on_one(&mut self, input: PortAddress, input_source: InputSource) {
        let (source, is_each) =
            (input_source.source(), matches!(input_source, InputSource::Each(_)));
        self.note_forms_before(input, &input_source);
        let earlier = self.replace_input_source(input, input_source);
        let changes_each = is_each != matches!(earlier, InputSource::Each(_));
        self.history.note(Step::Input(input, earlier));
        if let Some(source) = source.filter(|_| self.group_count > 0) {
            self.mend_borders_for(source, input);
        }
        if changes_each
            && let Some(group) =
                self.ancestors(input.node).take_while(|&it| self.can_run_for_each(it)).last()
        {
            self.spread_each(group);
        }
    }

    /// Replaces a node's [`data`](Self::data).
    pub fn set_data(&mut self, node: NodeId, data: &str) -> Result<Changes, Error> {
        self.edit(|edit| edit.set_data(node, data))
    }

    /// Replaces the graph's [`document_data`](Self::document_data). That is an edit.
    pub fn set_document_data(&mut self, data: &str) {
        self.perform(Step::GraphData(data.into()));
        self.commit();
    }
}
