//! The ports of a group.

use ahash::HashSet;
use navi_core::{
    NodeDefinition, PortDefinition,
    eval::node::Side,
    host::{
        guise::{Guise, Opaque, aliased_port, blank},
        node::in_guise,
    },
};

use crate::{
    Batch, Changes, Error, Graph, NodeId, Output, Port, formula::check_word, node::Pin,
    port::port_of, step::Step,
};

#[derive(Clone, Debug)]
pub(crate) struct Border {
    /// The group's name, and those of its ports.
    pub definition: NodeDefinition,
    /// What each input and each output stands for. Those are never ports of another group.
    pub pins: [Vec<Pin>; 2],
}

/// The inputs and the outputs of a group, each with its name.
pub(crate) type Aliases = [Vec<(String, Pin)>; 2];

const INPUTS: usize = 0;
const OUTPUTS: usize = 1;

impl Border {
    pub fn empty(name: &str) -> Self {
        Self::new(name, [Vec::new(), Vec::new()], Default::default(), None)
    }

    fn new(
        name: &str,
        [inputs, outputs]: [Vec<PortDefinition>; 2],
        pins: [Vec<Pin>; 2],
        content: Option<Opaque>,
    ) -> Self {
        let guise = Guise { name: Some(name.into()), inputs, outputs, content };
        Self { definition: in_guise(blank(), Some(guise)), pins }
    }

    pub fn aliases(&self) -> Aliases {
        let ports = [self.definition.inputs(), self.definition.outputs()];
        [INPUTS, OUTPUTS].map(|side| {
            ports[side].iter().map(|it| it.name().to_owned()).zip(self.pins[side].clone()).collect()
        })
    }

    /// The group's own port for one of a node inside it.
    pub fn alias_of(&self, node: u32, side: Side) -> Option<Side> {
        let find = |own: usize, pin| self.pins[own].iter().position(|&it| it == pin);
        let pin = Pin::of(node, side);
        match side {
            Side::Output(_) => find(OUTPUTS, pin).map(Side::Output),
            Side::Input(_) => find(INPUTS, pin).map(Side::Input),
            Side::Slot(_, slot) => {
                let in_whole = || Some(Side::Slot(find(INPUTS, Pin { slot: None, ..pin })?, slot));
                find(INPUTS, pin).map(Side::Input).or_else(in_whole)
            }
        }
    }
}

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

    /// The output inside a group that one of the group's stands for. Any other stands for itself.
    pub fn inner_output(&self, output: Output<'_>) -> Result<Output<'_>, Error> {
        let pin = self.output_pin(output)?;
        let node = self.at(pin.node);
        Ok(node.id.output(node.definition.outputs()[pin.port as usize].name()))
    }

    pub(crate) fn border(&self, group: u32) -> &Border {
        &self.at(group).group().expect("only groups are parents").border
    }

    pub(crate) fn border_with(
        &self,
        name: &str,
        aliases: Aliases,
        content: Option<Opaque>,
    ) -> Border {
        let port = |side: usize, (name, pin): &(String, Pin)| {
            let definition = &self.at(pin.node).definition;
            let inner = &[definition.inputs(), definition.outputs()][side][pin.port as usize];
            aliased_port(inner, name, inner.is_variadic() && pin.slot.is_none())
        };
        let ports =
            [INPUTS, OUTPUTS].map(|side| aliases[side].iter().map(|it| port(side, it)).collect());
        Border::new(
            name,
            ports,
            aliases.map(|side| side.into_iter().map(|it| it.1).collect()),
            content,
        )
    }

    /// Changes a group's ports, as a part of the edit under way.
    pub(crate) fn edit_border(&mut self, group: u32, edit: impl FnOnce(&Self, &mut Aliases)) {
        let before = self.border(group).aliases();
        let mut aliases = before.clone();
        edit(self, &mut aliases);
        if aliases != before {
            let border = self.border_with(self.at(group).definition.name(), aliases, None);
            self.perform(Step::Border(group, Box::new(border)));
        }
    }

    /// A port as it is seen from outside each of the groups around it that `is_closed`.
    pub(crate) fn seen_from_outside(
        &self,
        node: u32,
        side: Side,
        is_closed: impl Fn(u32) -> bool,
    ) -> Port<'_> {
        let aliases = self.ancestors(node).take_while(|&group| is_closed(group));
        let outermost = aliases
            .filter_map(|group| Some((group, self.border(group).alias_of(node, side)?)))
            .last();
        let (node, side) = outermost.unwrap_or((node, side));
        port_of(self.at(node).id, &self.at(node).definition, side)
    }

    /// Adds ports for those pins that have none. Each is named as it is on the group's member.
    fn add_aliases(
        &self,
        group: u32,
        aliases: &mut Aliases,
        side: usize,
        pins: impl IntoIterator<Item = Pin>,
    ) {
        let mut names: HashSet<_> = aliases[side].iter().map(|it| it.0.clone()).collect();
        let mut known: HashSet<_> = aliases[side].iter().map(|it| it.1).collect();
        for pin in pins {
            if known.contains(&self.whole_input(pin, side)) || !known.insert(pin) {
                continue;
            }
            let own = if side == INPUTS { pin.side() } else { Side::Output(pin.port as usize) };
            let stem = self
                .seen_from_outside(pin.node, own, |inner| inner != group)
                .name()
                .replace(|it: char| !it.is_ascii_alphanumeric(), "_");
            let numbered = (2..).map(|number| format!("{stem}_{number}"));
            let name = [stem.clone()]
                .into_iter()
                .chain(numbered)
                .find(|name| !names.contains(name))
                .unwrap_or_default();
            names.insert(name.clone());
            aliases[side].push((name, pin));
        }
    }

    /// The input that a slot belongs to. Where the definition lacks it, only its name says so.
    fn whole_input(&self, pin: Pin, side: usize) -> Pin {
        let ports = if side == INPUTS { self.at(pin.node).definition.inputs() } else { &[] };
        let stem =
            ports.get(pin.port as usize).and_then(|port| Some(port.name().split_once('[')?.0));
        let port = stem.and_then(|stem| ports.iter().position(|port| port.name() == stem));
        Pin { port: port.map_or(pin.port, |it| it as u32), slot: None, ..pin }
    }

    fn is_fed_within(&self, input: Pin, group: u32) -> bool {
        self.at(input.node).feed(input).source().is_some_and(|it| self.is_within(it.node, group))
    }

    /// Drops the ports for what has left the group or is wired inside it, and adds those that wires need.
    pub(crate) fn mend_border(&mut self, group: u32) {
        self.edit_border(group, |graph, aliases| {
            let is_inside = |pin: &Pin| graph.is_within(pin.node, group);
            aliases[INPUTS].retain(|it| is_inside(&it.1) && !graph.is_fed_within(it.1, group));
            aliases[OUTPUTS].retain(|it| is_inside(&it.1));
            let nodes: Vec<_> =
                graph.within(group).into_iter().map(|index| graph.at(index)).collect();
            let inputs = nodes
                .iter()
                .flat_map(|node| node.inlets())
                .filter(|it| it.1.source().is_some_and(|it| !is_inside(&it)));
            graph.add_aliases(group, aliases, INPUTS, inputs.map(|it| it.0));
            let outputs = nodes
                .iter()
                .flat_map(|node| node.outlet_pins())
                .filter(|it| !it.1.consumers.iter().all(is_inside));
            graph.add_aliases(group, aliases, OUTPUTS, outputs.map(|it| it.0));
        });
    }

    /// The same for one new wire.
    pub(crate) fn mend_borders_for(&mut self, from: Pin, to: Pin) {
        for (side, pin, other) in [(INPUTS, to, from), (OUTPUTS, from, to)] {
            for group in self.ancestors(pin.node).collect::<Vec<_>>() {
                self.edit_border(group, |graph, aliases| {
                    match graph.is_within(other.node, group) {
                        true => aliases[INPUTS].retain(|it| it.1 != to),
                        false => graph.add_aliases(group, aliases, side, [pin]),
                    }
                });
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
        let (group, (node, own)) = (graph.group_index(group)?, graph.locate(port)?);
        let (pin, side) =
            (Pin::of(node.id.index, own), usize::from(matches!(own, Side::Output(_))));
        check_word(name)?;
        if !graph.is_within(pin.node, group) || (side == INPUTS && graph.is_fed_within(pin, group))
        {
            return Err(Error::Group(format!(
                "`{}` is not a free port inside this group",
                port.name()
            )));
        }
        if graph.border(group).aliases()[side].iter().any(|it| it.0 == name && it.1 != pin) {
            return Err(Error::Name(format!("the name `{name}` is taken")));
        }
        graph.edit_border(group, |_, aliases| {
            match aliases[side].iter_mut().find(|it| it.1 == pin) {
                Some(alias) => alias.0 = name.to_owned(),
                None => aliases[side].push((name.to_owned(), pin)),
            }
        });
        Ok(())
    }

    /// See [`Graph::conceal`].
    pub fn conceal<'a>(&mut self, port: impl Into<Port<'a>>) -> Result<(), Error> {
        let port = port.into();
        self.all_or_nothing(|graph| {
            let (group, _) = (graph.group_index(port.node())?, graph.locate(port)?);
            let side = usize::from(matches!(port, Port::Output(_)));
            graph.edit_border(group, |_, aliases| aliases[side].retain(|it| it.0 != port.name()));
            let count = graph.border(group).pins[side].len();
            graph.mend_border(group);
            if graph.border(group).pins[side].len() > count {
                return Err(Error::Group(format!(
                    "a wire crosses the border at `{}`",
                    port.name()
                )));
            }
            Ok(())
        })
    }
}
