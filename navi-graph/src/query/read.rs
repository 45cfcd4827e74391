//! Reads what a graph holds: types, fits, problems, and what the host has put in.

use navi_core::internal::host::node_definition::port_counts;
use navi_core::internal::infer::PortIndex;
use navi_core::internal::program::group_code::Helper;
use navi_core::internal::program::node_code::Activity;
use navi_core::{Fit, NodeDefinition, Type};

use crate::explain::error::Error;
use crate::explain::problem::Problem;
use crate::infer::inputs::GraphInputs;
use crate::port::address::PortAddress;
use crate::port::id::NodeId;
use crate::port::name::{Input, Output, Port, port_of};
use crate::store::graph::Graph;
use crate::store::input_source::InputSource;
use crate::store::name_list::OnPort;
use crate::store::node::Node;

impl Graph {
    /// The value that an input was given, before any conversion and whether or not it fits. For a
    /// formula, its set.
    pub fn value(&self, input: Input<'_>) -> Result<Option<Type>, Error> {
        let address = self.input_address(input)?;
        Ok(self.at(address.node).input_source(address).value().cloned())
    }

    /// What an output was narrowed to.
    pub fn narrowing(&self, output: Output<'_>) -> Result<Option<Type>, Error> {
        let address = self.output_address(output)?;
        let given = self.at(address.node).output_links[address.port as usize].narrowing();
        Ok(given.and_then(|it| it.value.as_ref().ok()).map(|it| it.set.clone()))
    }

    /// The required inputs with nothing on them, in the order in which their nodes were added. One
    /// inside a group is named by the group's port for it, if there is one.
    pub fn missing_inputs(&self) -> impl Iterator<Item = Input<'_>> {
        let missing = self.by_age().into_iter().flat_map(|node| {
            self.missing_on(node).map(|it| PortAddress::of(node.id.index, PortIndex::Input(it)))
        });
        let mut seen = ahash::HashSet::default();
        missing.map(|it| self.leader_of(it)).filter(move |&it| seen.insert(it)).filter_map(
            |input| match self.seen_from_outside(input.node, input.port_index(), |_| true) {
                Port::Input(input) => Some(input),
                Port::Output(_) => None,
            },
        )
    }

    pub(crate) fn missing_on<'g>(&'g self, node: &'g Node) -> impl Iterator<Item = usize> + 'g {
        (0..port_counts(&node.definition).0).filter(move |&input| {
            node.input_sources[input].is_nothing()
                && !node.state.is_silent
                && node.port(PortIndex::Input(input)).activity != Activity::Off
                && node.needs(input, &GraphInputs::new(self, node))
        })
    }

    /// The host's own text on the whole graph, such as its notes and frames. It is saved and undone.
    pub fn document_data(&self) -> &str {
        &self.data
    }

    /// Each port that has been given a [`name`](Self::name), in the order in which that was done.
    pub fn named_ports(&self) -> impl Iterator<Item = (&str, Port<'_>)> {
        self.names.iter().filter_map(|(_, (name, _))| Some((&**name, self.port_named(name)?)))
    }

    /// The port that has been given this [`name`](Self::name).
    pub fn port_named(&self, name: &str) -> Option<Port<'_>> {
        self.names.get(name)?.port().map(|(node, port_index)| self.own_port(node, port_index))
    }

    /// The host's own text on a node, such as its position. It is saved, copied and undone with it.
    pub fn data(&self, node: NodeId) -> Result<&str, Error> {
        Ok(self.node(node)?.data())
    }

    /// The definition that a node is an instance of.
    ///
    /// For a group that was made by edits, it holds a copy of what is inside now. After a document has been opened, it also
    /// has the ports that only the document knows.
    pub fn definition(&self, node: NodeId) -> Result<&NodeDefinition, Error> {
        let node = self.node(node)?;
        Ok(node.defined().unwrap_or_else(|| {
            node.group().map_or(&node.definition, |group| self.snapshot(node.id.index, group))
        }))
    }

    /// The values that an output can have, or that a node sees on an input.
    ///
    /// An input with nothing on it has its default, or `null` if it is optional, or else its whole
    /// type. An output has no errors in it, and may have been [widened](Self::is_widened).
    pub fn type_of<'a>(&self, port: impl Into<Port<'a>>) -> Result<Type, Error> {
        let (node, port_index) = self.locate(port.into())?;
        Ok(node.port(port_index).value.set.clone())
    }

    /// Whether an output's type holds more than was inferred, to stay within the `output_size` and
    /// `output_depth` of its definition's limits.
    pub fn is_widened(&self, output: Output<'_>) -> Result<bool, Error> {
        let address = self.output_address(output)?;
        Ok(self.output_at(address).is_widened)
    }

    /// How well the wire or value on an input fits, if it has one.
    pub fn fit(&self, input: Input<'_>) -> Result<Option<Fit>, Error> {
        let address = self.input_address(input)?;
        Ok(self.at(address.node).port(address.port_index()).fit)
    }

    /// Whether an input or a slot is in use. It is not while its `if` is certainly false, and a form can then
    /// hide it. What is on it stays.
    pub fn is_active(&self, input: Input<'_>) -> Result<bool, Error> {
        let address = self.input_address(input)?;
        Ok(self.at(address.node).port(address.port_index()).activity != Activity::Off)
    }

    /// The output that is wired to an input, if one is. If that is inside another group, it is named by
    /// the group's port for it.
    pub fn source(&self, input: Input<'_>) -> Result<Option<Output<'_>>, Error> {
        let (asked, address) = (self.node(input.node())?.id.index, self.input_address(input)?);
        let mut source = self.at(address.node).input_source(address).far_end();
        // A member of a defined group has what is on the group's own input, or else something computed.
        while let Some(from) = source
            .filter(|it| self.is_sealed(self.at(asked)) && self.owner(it.node) == self.owner(asked))
        {
            let (node, is_inside) = (self.at(from.node), |group| self.is_within(asked, group));
            source = match self.hidden_role(node).filter(|_| node.parent().is_some_and(is_inside)) {
                Some(Helper::Gate) => node.input_source(from).far_end(),
                Some(Helper::Formula) => None,
                None => break,
            };
        }
        let is_closed = |group| {
            asked == group && self.at(group).defined().is_some() || !self.is_within(asked, group)
        };
        Ok(source
            .map(|from| self.seen_from_outside(from.node, from.output_index(), is_closed).output()))
    }

    /// Every problem, in the order in which the nodes were added.
    ///
    /// Only causes are listed. Downstream of an output without a value, nodes go on as if its type
    /// were unknown.
    pub fn problems(&self) -> impl Iterator<Item = &Problem> {
        let mut troubled: Vec<_> = self.troubled.iter().collect();
        navi_core::internal::base::sort::by(&mut troubled, Ord::cmp);
        troubled.into_iter().flat_map(|id| self.at(id.index).problems.iter())
    }

    /// Checks what a node really produced against its predicted type. Needs the `serde` feature.
    ///
    /// # Errors
    ///
    /// [`Error::Violations`] if the value lies outside it.
    #[cfg(feature = "serde")]
    pub fn check_output<T: serde::Serialize + ?Sized>(
        &self,
        output: Output<'_>,
        value: &T,
    ) -> Result<(), Error> {
        let limits = navi_core::internal::host::node_definition::limits(
            &self.at(self.output_address(output)?.node).definition,
        );
        navi_core::internal::real_value::validate(&self.type_of(output)?, value, limits)
            .map_err(Error::Violations)
    }

    /// The value on a port as Navi text, in the names that unknowns have been given. Whatever has no
    /// name in it is written as its set.
    pub fn formula<'a>(&self, port: impl Into<Port<'a>>) -> Result<String, Error> {
        let (node, port_index) = self.locate(port.into())?;
        Ok(self.names().formula(&node.port(port_index).value))
    }

    /// The output inside a group that one of the group's stands for. Any other stands for itself.
    pub fn inner_output(&self, output: Output<'_>) -> Result<Output<'_>, Error> {
        let address = self.output_address(output)?;
        let node = self.at(address.node);
        Ok(port_of(node.id, &node.definition, address.output_index()).output())
    }

    /// The nodes directly in a group, in dependency order. It is `None` for any other node.
    pub fn members(&self, group: NodeId) -> Result<Option<Vec<NodeId>>, Error> {
        let node = self.node(group)?;
        let is_shown = |id: &NodeId| self.hidden_role(self.at(id.index)).is_none();
        Ok(node
            .group()
            .map(|_| self.ordered(Some(node.id.index)).into_iter().filter(is_shown).collect()))
    }

    /// The group that a node is directly in.
    pub fn parent(&self, node: NodeId) -> Result<Option<NodeId>, Error> {
        Ok(self.node(node)?.parent().map(|group| self.at(group).id))
    }

    /// Whether [`set_bypassed`](Self::set_bypassed) has been switched on for this very node.
    pub fn is_bypassed(&self, node: NodeId) -> Result<bool, Error> {
        Ok(self.node(node)?.is_bypassed())
    }

    /// Whether [`set_muted`](Self::set_muted) has been switched on for this very node.
    pub fn is_muted(&self, node: NodeId) -> Result<bool, Error> {
        Ok(self.node(node)?.is_muted())
    }

    /// Whether the wire on an input is one from [`connect_delayed`](Self::connect_delayed).
    pub fn is_delayed(&self, input: Input<'_>) -> Result<bool, Error> {
        let address = self.input_address(input)?;
        Ok(self.at(address.node).input_source(address).delayed().is_some())
    }

    /// Whether the wire on an input is one from [`connect_each`](Self::connect_each).
    pub fn is_each(&self, input: Input<'_>) -> Result<bool, Error> {
        let address = self.input_address(input)?;
        Ok(matches!(self.at(address.node).input_source(address), InputSource::Each(_)))
    }
}
