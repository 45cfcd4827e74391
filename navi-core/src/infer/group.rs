//! Infers the members of a group in turn, as a graph would.

use super::lists::{Lists, OutputSlots};
use super::{Fault, Inference, InputValue, NodeInputs, PortIndex};
use crate::base::budget::Metered;
use crate::base::limits::Limits;
use crate::error::ErrorKind;
use crate::eval::Machine;
use crate::program::Module;
use crate::program::group_code::{GroupCode, Member, Outlet, Source};
use crate::program::node_code::{Activity, Inputs, NodeCode, NodeState};
use crate::types::Type;
use crate::types::fit::null_in;
use crate::unknown::{Context, Namer, Value};

#[derive(Clone)]
enum Offer {
    Open,
    Set(Type),
    Wire(Value),
    Each(Value),
}

#[derive(Default)]
struct Offers(Vec<(PortIndex, Offer)>);

impl Offers {
    fn at(&self, port_index: PortIndex) -> InputValue<'_> {
        match self.0.iter().find(|it| it.0 == port_index).map(|it| &it.1) {
            None => InputValue::Nothing,
            Some(Offer::Set(set)) => InputValue::Set(set),
            Some(Offer::Wire(value)) if !value.set.is_never() => InputValue::Wire(value),
            Some(_) => InputValue::Open,
        }
    }

    /// What is on one input, as it would be on another.
    fn moved(&self, from: usize, to: usize) -> impl Iterator<Item = (PortIndex, Offer)> {
        let own = self.0.iter().filter(move |it| it.0.input() == Some(from));
        own.map(move |it| (port_index(to, it.0.slot()), it.1.clone()))
    }

    fn has_each(&self) -> bool {
        self.0.iter().any(|it| matches!(it.1, Offer::Each(_)))
    }
}

impl NodeInputs for Offers {
    fn input_value(&self, input: usize) -> InputValue<'_> {
        self.at(PortIndex::Input(input))
    }

    fn slot_count(&self, input: usize) -> usize {
        self.0.iter().filter(|it| it.0.input() == Some(input) && it.0.slot().is_some()).count()
    }

    fn slot(&self, input: usize, slot: usize) -> InputValue<'_> {
        self.at(PortIndex::Slot(input, slot))
    }
}

pub fn port_index(input: usize, slot: Option<usize>) -> PortIndex {
    slot.map_or(PortIndex::Input(input), |slot| PortIndex::Slot(input, slot))
}

/// Something that is certainly wrong at a port of a node, which may lie in an inner group.
pub struct Finding<'m> {
    /// The member that it is at or in, and that member's input which leads to it.
    pub member: usize,
    pub through: Option<PortIndex>,
    /// The names of the members on the way in.
    pub path: Vec<&'m str>,
    pub node: &'m NodeCode,
    pub state: NodeState,
    pub port_index: PortIndex,
    /// Without one, the input is required and has nothing on it.
    pub fault: Option<Fault>,
}

#[derive(Default)]
pub struct Inside<'m> {
    /// The outputs of each member, each with whether it is a list of what the member gave for each item.
    pub members: Vec<Vec<(Value, bool)>>,
    pub findings: Vec<Finding<'m>>,
}

pub struct GroupInference {
    limits: Limits,
    nodes: u32,
    pub steps_left: u64,
}

impl Member {
    pub fn definition<'m>(&'m self, home: &'m Module) -> (&'m Module, &'m NodeCode) {
        let module = self.module.as_deref().unwrap_or(home);
        (module, &module.code.nodes[self.node])
    }
}

impl GroupInference {
    pub fn new(limits: Limits, steps_left: u64) -> Self {
        // Far from the numbers that a graph gives its nodes, since an open signature meets those.
        Self { limits, nodes: 3 << 30, steps_left }
    }

    /// With an unknown value on each input. It is `None` if that takes too many steps.
    pub fn open<'m>(&mut self, module: &'m Module, group: &'m GroupCode) -> Option<Inside<'m>> {
        let offers = Offers(
            (0..group.inputs.len()).map(|input| (PortIndex::Input(input), Offer::Open)).collect(),
        );
        self.group(module, group, &offers)
    }

    /// The outputs for any inputs, and whether nothing is wrong for those.
    pub fn outcome<'m>(
        &mut self,
        module: &Module,
        group: &'m GroupCode,
    ) -> Option<&'m (Vec<Value>, bool)> {
        group.open.get().or_else(|| {
            let inside = self.open(module, group)?;
            let outputs = group
                .outputs
                .iter()
                .map(|it| inside.members[it.member][it.port].0.clone())
                .collect();
            Some(group.open.get_or_init(|| (outputs, inside.findings.is_empty())))
        })
    }

    fn next_node(&mut self) -> u32 {
        self.nodes += 1;
        self.nodes
    }

    fn context(&mut self) -> Context {
        let mut context = Context::new(self.limits);
        context.namer = Namer::for_node(self.next_node());
        context
    }

    fn group<'m>(
        &mut self,
        module: &'m Module,
        group: &'m GroupCode,
        given: &Offers,
    ) -> Option<Inside<'m>> {
        let mut inside =
            Inside { members: vec![Vec::new(); group.members.len()], findings: Vec::new() };
        let mut gated: Vec<_> = group.members.iter().map(|_| Offers::default()).collect();
        for (input, gate) in group.inputs.iter().enumerate() {
            gated[gate.member].0.extend(given.moved(input, gate.port));
        }
        for &position in &group.order {
            let (member, mut offers) =
                (&group.members[position], std::mem::take(&mut gated[position]));
            for feed in &member.feeds {
                let input = port_index(feed.input, feed.slot);
                let from = match feed.source {
                    Source::Wire(from) | Source::Each(from) => from,
                    Source::Slots(own) => {
                        offers.0.extend(given.moved(own, feed.input));
                        continue;
                    }
                };
                let is_each = matches!(feed.source, Source::Each(_))
                    || (given.has_each() && inside.members[from.member][from.port].1);
                let value =
                    self.carried(module, group, (from, position, input), &mut inside).ok()?;
                offers
                    .0
                    .push((input, if is_each { Offer::Each(value) } else { Offer::Wire(value) }));
            }
            let ((home, node), first) = (member.definition(module), inside.findings.len());
            inside.members[position] = match &node.group {
                None => self.node(home, node, offers, &mut inside.findings)?,
                Some(inner) => self.inner_group(home, inner, &offers, &mut inside.findings)?,
            };
            inside.findings[first..].iter_mut().for_each(|it| it.member = position);
        }
        Some(inside)
    }

    /// What is wrong in it whatever it is given has been said of its own definition.
    fn inner_group<'m>(
        &mut self,
        module: &'m Module,
        group: &'m GroupCode,
        offers: &Offers,
        findings: &mut Vec<Finding<'m>>,
    ) -> Option<Vec<(Value, bool)>> {
        let inside = self.group(module, group, offers)?;
        if !inside.findings.is_empty() && self.outcome(module, group)?.1 {
            findings.extend(inside.findings.into_iter().map(|mut finding| {
                let member = &group.members[finding.member];
                let is_gate = |gate: &Outlet| {
                    gate.member == finding.member && finding.port_index.input() == Some(gate.port)
                };
                finding.through = group
                    .inputs
                    .iter()
                    .position(is_gate)
                    .map(|it| port_index(it, finding.port_index.slot()));
                finding.path.splice(0..0, finding.through.is_none().then_some(&*member.name));
                finding
            }));
        }
        Some(group.outputs.iter().map(|it| inside.members[it.member][it.port].clone()).collect())
    }

    /// The value on a wire to an input of a member.
    fn carried<'m>(
        &mut self,
        module: &'m Module,
        group: &'m GroupCode,
        (from, member, input): (Outlet, usize, PortIndex),
        inside: &mut Inside<'m>,
    ) -> Metered<Value> {
        let whole = &inside.members[from.member][from.port].0;
        let Some(slot) = from.slot.map(usize::from).filter(|_| !whole.set.is_never()) else {
            return Ok(whole.clone());
        };
        let context = &mut self.context();
        let state = OutputSlots::of(whole, context)?.at(slot, false, context)?;
        if state.activity == Activity::Off {
            let (node, port_index) = (
                group.members[from.member].definition(module).1,
                PortIndex::OutputSlot(from.port, slot),
            );
            let fault = Some(Fault::NoValue(
                format!("`{}` has no slot {slot}", node.output_ports[from.port].name).into(),
            ));
            inside.findings.push(Finding {
                member,
                through: Some(input),
                path: Vec::new(),
                node,
                state: NodeState::default(),
                port_index,
                fault,
            });
        }
        Ok(state.value)
    }

    fn node<'m>(
        &mut self,
        module: &'m Module,
        node: &'m NodeCode,
        mut offers: Offers,
        findings: &mut Vec<Finding<'m>>,
    ) -> Option<Vec<(Value, bool)>> {
        // Inference does not say how many steps it took, and each has a limit of its own.
        const STEPS_PER_NODE: u64 = 16;
        let (mut context, mut lists, mut state) =
            (self.context(), Lists::default(), NodeState::default());
        for (input, offer) in &mut offers.0 {
            if let Offer::Each(list) = offer {
                lists
                    .add(
                        *input,
                        if list.set.is_never() { Type::any().into() } else { list.clone() },
                        &mut context,
                    )
                    .ok()?;
                *offer = Offer::Set(lists.items.last()?.1.clone());
            }
        }
        let update = Inference::new(Machine::new(module, self.limits), node, self.next_node()).run(
            &offers,
            Inputs::ALL,
            true,
            &mut state,
        );
        let is_limit = update.faults.iter().any(
            |it| matches!(&it.1, Fault::Evaluation(error) if error.kind() == ErrorKind::Limit),
        );
        self.steps_left = self.steps_left.checked_sub(if is_limit {
            self.limits.steps
        } else {
            STEPS_PER_NODE
        })?;
        let is_missing = |&input: &usize| {
            let (port, own) = (&state.ports[input], &node.inputs[input]);
            let is_needed = match node.input_ports[input].is_variadic {
                true => node.needs_items.get() == Some(&true),
                false => own.default.is_none() && null_in(&port.value.set).is_none(),
            };
            is_needed
                && port.activity != Activity::Off
                && offers.moved(input, input).next().is_none()
        };
        let missing =
            (0..node.inputs.len()).filter(is_missing).map(|it| (PortIndex::Input(it), None));
        let faults = lists.faults.into_iter().chain(update.faults).map(|it| (it.0, Some(it.1)));
        // Whatever else is wrong with the node may well follow from the first thing.
        let first = faults.chain(missing).next();
        findings.extend(first.map(|(port_index, fault)| Finding {
            member: 0,
            through: Some(port_index),
            path: Vec::new(),
            node,
            state: state.clone(),
            port_index,
            fault,
        }));
        let outputs = state.ports[node.inputs.len()..].iter().map(|port| match &lists.length {
            Some(length) if !port.value.set.is_never() => {
                Some((context.some_list(port.value.set.clone(), length).ok()?, true))
            }
            _ => Some((port.value.clone(), false)),
        });
        outputs.collect()
    }
}
