//! Groups that are written in Navi. Adding one adds its members, so it is a group like any other but
//! for being sealed.

use std::mem;

use ahash::HashSet;
use navi_core::internal::host::group::member_definition;
use navi_core::internal::host::node_definition::{code, port_counts, with_overlay};
use navi_core::internal::host::placed::open_signature;
use navi_core::internal::host::port_overlay::{PortOverlay, blank, stray_port};
use navi_core::internal::program::group_code::{GroupCode, Helper, Outlet, Source};
use navi_core::internal::types::algebra::is_single_value;
use navi_core::{NodeDefinition, Type};

use crate::port::address::PortAddress;
use crate::store::border::{INPUTS, OUTPUTS, ports_of};
use crate::store::graph::Graph;
use crate::store::input_source::InputSource;
use crate::store::step::Step;

/// What has become of a member.
#[derive(Clone)]
enum Made {
    Node(u32),
    /// An expression that reads no port needs no node.
    Constant(Type),
}

fn constant(helper: &NodeDefinition) -> Option<Type> {
    let is_closed = code(helper).helper == Some(Helper::Formula) && helper.inputs().is_empty();
    is_closed.then(|| open_signature(helper).outputs[0].set.clone()).filter(is_single_value)
}

/// The members whose outputs are not only put on inputs as they are.
fn needed_as_nodes(inside: &GroupCode) -> HashSet<usize> {
    let feeds = inside.members.iter().flat_map(|it| &it.feeds);
    let taken_apart = feeds.filter_map(|feed| {
        feed.outlet().filter(|it| it.slot.is_some() || matches!(feed.source, Source::Each(_)))
    });
    taken_apart.chain(inside.outputs.iter().copied()).map(|it| it.member).collect()
}

impl Graph {
    /// Adds all that a defined group has in it, as a part of the edit under way.
    pub(crate) fn fill_group(&mut self, group: u32, definition: &NodeDefinition) {
        let Some(inside) = &code(definition).group else { return };
        let (needed, mut made) =
            (needed_as_nodes(inside), vec![Made::Node(group); inside.members.len()]);
        // Each member's id leaves room for those of all that is inside it.
        let size = |member| {
            code(&member_definition(definition, member)).group.as_ref().map_or(1, |it| it.size)
        };
        let distances: Vec<_> = inside
            .members
            .iter()
            .scan(1, |next, it| Some(mem::replace(next, *next + size(it))))
            .collect();
        for &position in &inside.order {
            let own = member_definition(definition, &inside.members[position]);
            if let Some(value) = constant(&own).filter(|_| !needed.contains(&position)) {
                made[position] = Made::Constant(value);
                continue;
            }
            let index = self.insert_member(group, distances[position], own);
            made[position] = Made::Node(index);
            for feed in &inside.members[position].feeds {
                let input_source = match feed.source {
                    Source::Wire(from) if let Made::Constant(value) = &made[from.member] => {
                        InputSource::Value(value.clone())
                    }
                    Source::Wire(from) => InputSource::Wire(self.outlet(&made, OUTPUTS, from)),
                    Source::Each(from) => InputSource::Each(self.outlet(&made, OUTPUTS, from)),
                    Source::Slots(_) => continue,
                };
                let input = self.port_at(index, INPUTS, feed.input);
                self.put(feed.slot.map_or(input, |slot| input.at(slot)), input_source);
            }
        }
        for (direction, outlets) in [(INPUTS, &inside.inputs), (OUTPUTS, &inside.outputs)] {
            for (port, &outlet) in ports_of(definition, direction).iter().zip(outlets) {
                self.push_alias(
                    group,
                    direction,
                    (port.name().into(), self.outlet(&made, direction, outlet)),
                );
            }
        }
        for (member, feed) in inside
            .members
            .iter()
            .enumerate()
            .flat_map(|(at, it)| it.feeds.iter().map(move |feed| (at, feed)))
        {
            if let Source::Slots(input) = feed.source {
                let follower =
                    self.outlet(&made, INPUTS, Outlet { member, port: feed.input, slot: None });
                self.perform(Step::Follow(
                    group,
                    follower,
                    Some(self.port_at(group, INPUTS, input)),
                ));
            }
        }
        self.hold_strays(group, definition, inside.size + 1);
    }

    fn insert_member(&mut self, group: u32, distance: usize, definition: NodeDefinition) -> u32 {
        let index = self.insert_as(self.at(group).id.derived(distance as u32), definition).index;
        self.perform(Step::Parent(index, Some(group)));
        index
    }

    fn outlet(&self, made: &[Made], direction: usize, outlet: Outlet) -> PortAddress {
        let Made::Node(node) = made[outlet.member] else {
            unreachable!("a constant is only put on inputs")
        };
        PortAddress { slot: outlet.slot, ..self.port_at(node, direction, outlet.port) }
    }

    /// Ports that only a document knows need a node to be on.
    fn hold_strays(&mut self, group: u32, definition: &NodeDefinition, distance: usize) {
        let (inputs, outputs) = port_counts(definition);
        let strays = [&definition.inputs()[inputs..], &definition.outputs()[outputs..]];
        if strays.iter().all(|it| it.is_empty()) {
            return;
        }
        let [inputs, outputs] =
            strays.map(|ports| ports.iter().map(|it| stray_port(it.name())).collect());
        let holder =
            with_overlay(blank(), Some(PortOverlay { name: None, inputs, outputs, content: None }));
        let holder = self.insert_member(group, distance, holder);
        for (direction, ports) in strays.into_iter().enumerate() {
            for (position, port) in ports.iter().enumerate() {
                self.push_alias(
                    group,
                    direction,
                    (port.name().into(), self.port_at(holder, direction, position)),
                );
            }
        }
    }

    /// Whether a defined group can run for each item of a list.
    pub(crate) fn can_run_for_each(&self, group: u32) -> bool {
        self.at(group)
            .defined()
            .and_then(|it| code(it).group.as_ref())
            .is_some_and(|it| !it.has_each)
    }

    /// A defined group runs for each item by having each member do so whose source does.
    pub(crate) fn spread_each(&mut self, group: u32) {
        let mut members = self.within(group);
        members.sort_by_key(|&it| self.at(it).rank);
        for member in members {
            let respelled = |(input, input_source): (PortAddress, &InputSource)| {
                let from = input_source.source().filter(|it| self.is_within(it.node, group))?;
                match (input_source, self.at(from.node).runs_for_each()) {
                    (InputSource::Wire(_), true) => {
                        Some(Step::Input(input, InputSource::Each(from)))
                    }
                    (InputSource::Each(_), false) => {
                        Some(Step::Input(input, InputSource::Wire(from)))
                    }
                    _ => None,
                }
            };
            let steps: Vec<_> =
                self.at(member).inputs_with_sources().filter_map(respelled).collect();
            steps.into_iter().for_each(|step| self.perform(step));
        }
    }
}
