//! The ports of a group.

use navi_core::internal::infer::PortIndex;

use crate::edit::batch::Batch;
use crate::edit::formula::check_word;
use crate::explain::error::Error;
use crate::infer::changes::Changes;
use crate::port::address::PortAddress;
use crate::port::id::NodeId;
use crate::port::name::Port;
use crate::store::border::{Alias, INPUTS, OUTPUTS, ports_of};
use crate::store::graph::Graph;
use crate::store::name_list::Serial;
use crate::store::step::Step;

impl Graph {
    /// Gives a group a port for one that is inside it, or renames the port that it has for that.
    ///
    /// # Errors
    ///
    /// [`Error::Group`] if the port is not inside the group, or is an input with a wire from inside
    /// it. [`Error::Name`] if `name` is taken, or is no Navi name.
    pub fn expose<'a>(
        &mut self,
        group: NodeId,
        port: impl Into<Port<'a>>,
        name: &str,
    ) -> Result<Changes, Error> {
        self.edit(|edit| edit.expose(group, port, name))
    }

    /// Takes a port off a group.
    ///
    /// # Errors
    ///
    /// [`Error::Group`] if a wire crosses the border there.
    pub fn conceal<'a>(&mut self, port: impl Into<Port<'a>>) -> Result<Changes, Error> {
        self.edit(|edit| edit.conceal(port))
    }

    /// Changes one port of a group, as a part of the edit under way.
    pub(crate) fn put_alias(
        &mut self,
        group: u32,
        direction: usize,
        serial: Serial,
        alias: Option<Alias>,
    ) {
        self.perform(Step::Alias(group, direction as u8, serial, alias.map(Box::new)));
    }

    pub(crate) fn push_alias(&mut self, group: u32, direction: usize, alias: Alias) {
        self.put_alias(group, direction, self.border(group).aliases[direction].end(), Some(alias));
    }

    /// Takes off the group's ports for a node, as far as they pass the test.
    pub(crate) fn drop_aliases(
        &mut self,
        group: u32,
        node: u32,
        is_dropped: impl Fn(&Self, usize, PortAddress) -> bool,
    ) {
        for direction in [INPUTS, OUTPUTS] {
            for serial in self.border(group).aliases[direction].on_node(node) {
                if is_dropped(self, direction, self.border(group).aliases[direction].at(serial).1) {
                    self.put_alias(group, direction, serial, None);
                }
            }
        }
    }

    /// Adds a port for an address that has none. It is named as it is on the group's member.
    fn add_alias(&mut self, group: u32, direction: usize, address: PortAddress) {
        let border = self.border(group);
        if (direction == INPUTS && self.follows_within(address, group))
            || [address, self.whole_port(address, direction)]
                .iter()
                .any(|&it| border.find(direction, it).is_some())
        {
            return;
        }
        let on_inner_group = |inner| {
            let border = self.border(inner);
            Some(&*border.aliases[direction].at(border.covering(direction, address)?).0)
        };
        let definition = &self.at(address.node).definition;
        let own =
            [definition.inputs(), definition.outputs()][direction][address.port as usize].name();
        let inner_groups = self.ancestors(address.node).take_while(|&inner| inner != group);
        let stem = inner_groups.filter_map(on_inner_group).last().unwrap_or(own);
        let name = border.aliases[direction]
            .free_name(&stem.replace(|it: char| !it.is_ascii_alphanumeric(), "_"));
        self.push_alias(group, direction, (name.into(), address));
    }

    /// The port that a slot belongs to. Where the definition lacks it, only its name says so.
    fn whole_port(&self, address: PortAddress, direction: usize) -> PortAddress {
        let ports = ports_of(&self.at(address.node).definition, direction);
        let stem =
            ports.get(address.port as usize).and_then(|port| Some(port.name().split_once('[')?.0));
        let port = stem.and_then(|stem| ports.iter().position(|port| port.name() == stem));
        PortAddress { port: port.map_or(address.port, |it| it as u32), slot: None, ..address }
    }

    fn is_fed_within(&self, input: PortAddress, group: u32) -> bool {
        self.at(input.node)
            .input_source(input)
            .source()
            .is_some_and(|it| self.is_within(it.node, group))
    }

    /// For these nodes, drops the ports of what has left the group or is wired inside it, and adds those
    /// that wires need.
    pub(crate) fn mend_border(&mut self, group: u32, nodes: &[u32]) {
        let mut crossing = [Vec::new(), Vec::new()];
        for &index in nodes {
            self.drop_aliases(group, index, |graph, direction, address| {
                !graph.is_within(index, group)
                    || (direction == INPUTS && graph.is_fed_within(address, group))
            });
            if self.is_within(index, group) {
                let is_outside = |address: &PortAddress| !self.is_within(address.node, group);
                let inputs = self
                    .at(index)
                    .inputs_with_sources()
                    .filter(|it| it.1.source().is_some_and(|it| is_outside(&it)));
                crossing[INPUTS].extend(inputs.map(|it| it.0));
                let outputs = self.at(index).outputs_with_links().filter(|(address, links)| {
                    self.border(group).find(OUTPUTS, *address).is_none()
                        && links.consumers.iter().any(is_outside)
                });
                crossing[OUTPUTS].extend(outputs.map(|it| it.0));
            }
        }
        for (direction, addresses) in crossing.into_iter().enumerate() {
            addresses.into_iter().for_each(|address| self.add_alias(group, direction, address));
        }
        self.release_followers(group);
    }

    /// The same for one new wire.
    pub(crate) fn mend_borders_for(&mut self, from: PortAddress, to: PortAddress) {
        for (direction, address, other) in [(INPUTS, to, from), (OUTPUTS, from.whole(), to)] {
            for group in self.ancestors(address.node).collect::<Vec<_>>() {
                if !self.is_within(other.node, group) {
                    self.add_alias(group, direction, address);
                    continue;
                }
                while let Some(serial) = self.border(group).find(INPUTS, to) {
                    self.put_alias(group, INPUTS, serial, None);
                }
            }
        }
    }
}

impl Batch<'_> {
    /// See [`Graph::expose`].
    pub fn expose<'a>(
        &mut self,
        group: NodeId,
        port: impl Into<Port<'a>>,
        name: &str,
    ) -> Result<(), Error> {
        let (graph, port) = (&mut *self.graph, port.into());
        graph.editable(port.node())?;
        let (group, (node, own)) = (graph.group_index(group)?, graph.locate(port)?);
        let own = own.output().map_or(own, PortIndex::Output);
        let (address, direction) =
            (PortAddress::of(node.id.index, own), usize::from(matches!(own, PortIndex::Output(_))));
        check_word(name)?;
        if !graph.is_within(address.node, group)
            || (direction == INPUTS
                && (graph.is_fed_within(address, group) || graph.follows_within(address, group)))
        {
            return Err(Error::Group(format!(
                "`{}` is not a free port inside this group",
                port.name()
            )));
        }
        let aliases = &graph.border(group).aliases[direction];
        match aliases.get(name) {
            Some(&own) if own == address => {}
            Some(_) => return Err(Error::Name(format!("the name `{name}` is taken"))),
            None => {
                let serial = graph.border(group).find(direction, address).unwrap_or(aliases.end());
                graph.put_alias(group, direction, serial, Some((name.into(), address)));
            }
        }
        Ok(())
    }

    /// See [`Graph::conceal`].
    pub fn conceal<'a>(&mut self, port: impl Into<Port<'a>>) -> Result<(), Error> {
        let port = port.into();
        self.all_or_nothing(|graph| {
            let (group, inner) = (graph.group_index(port.node())?, graph.locate(port)?.0.id.index);
            let direction = usize::from(matches!(port, Port::Output(_)));
            if let Some(serial) = graph.border(group).aliases[direction].find(port.name()) {
                graph.put_alias(group, direction, serial, None);
            }
            let count = |graph: &Graph| graph.border(group).aliases[direction].iter().len();
            let before = count(graph);
            graph.mend_border(group, &[inner]);
            if count(graph) > before {
                return Err(Error::Group(format!(
                    "a wire crosses the border at `{}`",
                    port.name()
                )));
            }
            Ok(())
        })
    }
}
