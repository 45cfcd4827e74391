//! The smallest changes to a graph. Applying one gives the step that takes it back, which is all that
//! a failed batch, undoing and redoing need. No step checks or infers anything.

use std::mem;

use navi_core::internal::host::placed::Edited;
use navi_core::internal::infer::PortIndex;
use navi_core::internal::program::node_code::Inputs;
use smallvec::SmallVec;

use super::border::OUTPUTS;
use super::journal::Fate;
use crate::port::address::PortAddress;
use crate::port::id::{NodeId, usual_index};
use crate::store::border::Alias;
use crate::store::graph::Graph;
use crate::store::input_source::{Given, InputSource};
use crate::store::name_list::{Entry, Serial};
use crate::store::names::Named;
use crate::store::node::Node;

/// So many consumers of one output are searched one by one.
const FEW_CONSUMERS: usize = 32;

pub(crate) const NARROWED: Edited = Edited { inputs: Inputs::NONE, narrowings: true };

#[derive(Clone, Debug)]
pub(crate) enum Step {
    /// Fills a free place, or frees that of a node without wires, names or a parent.
    Node(u32, Option<Box<Node>>),
    Input(PortAddress, InputSource),
    Narrow(PortAddress, Option<Box<Given>>),
    Rank(u32, i64),
    Parent(u32, Option<u32>),
    /// Puts an alias among the inputs or the outputs of a group, or takes it out.
    Alias(u32, u8, Serial, Option<Box<Alias>>),
    /// Has an input in a group follow another, or none.
    Follow(u32, PortAddress, Option<PortAddress>),
    Bypass(u32, bool),
    Mute(u32, bool),
    Data(u32, Box<str>),
    GraphData(Box<str>),
    Name(Serial, Option<Box<Entry<Named>>>),
    /// Everything but the history. It has been inferred.
    #[cfg(feature = "serde")]
    Whole(Box<Graph>),
}

impl Graph {
    pub(crate) fn apply(&mut self, step: Step) -> Step {
        match step {
            Step::Node(index, Some(node)) => {
                self.place(*node);
                Step::Node(index, None)
            }
            Step::Node(index, None) => Step::Node(index, self.take(index).map(Box::new)),
            Step::Input(input, input_source) => {
                Step::Input(input, self.replace_input_source(input, input_source))
            }
            Step::Narrow(output, known) => {
                self.touch(output.node, NARROWED);
                let node = self.edited_node(output.node);
                node.is_inferred_whole |= known.as_ref().is_some_and(|it| it.value.is_err());
                Step::Narrow(
                    output,
                    mem::replace(
                        &mut node.output_links[output.port as usize].knowledge_mut().narrowing,
                        known,
                    ),
                )
            }
            Step::Rank(index, rank) => {
                let earlier = mem::replace(&mut self.at_mut(index).rank, rank);
                self.note_rank(index);
                Step::Rank(index, earlier)
            }
            Step::Parent(index, parent) => Step::Parent(index, self.replace_parent(index, parent)),
            Step::Alias(index, direction, serial, alias) => {
                self.edited_node(index);
                self.outdated_groups.insert(index);
                let aliases = &mut self.border_mut(index).aliases[usize::from(direction)];
                let inner = alias.as_ref().map(|it| it.1.node);
                let earlier = aliases.replace(serial, alias.map(|it| *it));
                let inner = inner
                    .or(earlier.as_ref().map(|it| it.1.node))
                    .filter(|_| usize::from(direction) == OUTPUTS);
                inner.into_iter().for_each(|inner| self.note_consumers(inner));
                Step::Alias(index, direction, serial, earlier.map(Box::new))
            }
            Step::Bypass(index, is_bypassed) => {
                self.touch_within(index);
                Step::Bypass(
                    index,
                    mem::replace(&mut self.edited_node(index).extra_mut().is_bypassed, is_bypassed),
                )
            }
            Step::Follow(group, follower, leader) => {
                self.edited_node(group);
                self.has_sharing = true;
                let leaders = &mut self.border_mut(group).leaders;
                Step::Follow(
                    group,
                    follower,
                    match leader {
                        Some(leader) => leaders.insert(follower, leader),
                        None => leaders.remove(&follower),
                    },
                )
            }
            Step::Mute(index, is_muted) => {
                self.has_muted |= is_muted;
                self.touch_within(index);
                Step::Mute(
                    index,
                    mem::replace(&mut self.edited_node(index).extra_mut().is_muted, is_muted),
                )
            }
            Step::GraphData(data) => Step::GraphData(mem::replace(&mut self.data, data)),
            Step::Data(index, data) => {
                Step::Data(index, mem::replace(&mut self.edited_node(index).extra_mut().data, data))
            }
            Step::Name(serial, name) => {
                self.named_values.take();
                Step::Name(serial, self.names.replace(serial, name.map(|it| *it)).map(Box::new))
            }
            #[cfg(feature = "serde")]
            Step::Whole(mut other) => {
                self.swap_content(&mut other);
                Step::Whole(other)
            }
        }
    }

    fn place(&mut self, node: Node) {
        if !node.problems.is_empty() {
            self.troubled.insert(node.id);
        }
        self.group_count += usize::from(node.group().is_some());
        self.free_input_slots += node.free_input_slots();
        self.outdated_groups.extend(node.group().map(|_| node.id.index));
        self.has_muted |= node.is_muted();
        let id = node.id;
        *self.vacancy(id) = Some(node);
    }

    /// The empty place for a node, whose index must be free.
    pub(crate) fn vacancy(&mut self, id: NodeId) -> &mut Option<Node> {
        if id.index as usize == self.slots.len() {
            self.slots.push(None);
        } else if let Some(position) = self.free_slots.iter().rposition(|&free| free == id.index) {
            self.free_slots.remove(position);
        }
        self.journal.note(id, Fate::Added);
        if id.index != usual_index(id) {
            self.positions.insert(id.key, id.index);
        }
        &mut self.slots[id.index as usize]
    }

    fn take(&mut self, index: u32) -> Option<Node> {
        let mut node = self.slots[index as usize].take()?;
        node.edited = Edited::default();
        self.free_slots.push(index);
        self.journal.note(node.id, Fate::Removed);
        let own_forms = (index, PortIndex::Input(0))..(index, PortIndex::Output(0));
        self.earlier_forms.extract_if(own_forms, |_, _| true).for_each(drop);
        self.positions.remove(&node.id.key);
        self.troubled.remove(&node.id);
        self.group_count -= usize::from(node.group().is_some());
        self.free_input_slots -= node.free_input_slots();
        Some(node)
    }

    /// A node that is about to change, and with it the definitions of the groups around it.
    fn edited_node(&mut self, index: u32) -> &mut Node {
        self.note_edit(index);
        let mut next = Some(index).filter(|_| self.group_count > 0);
        while let Some(node) = next.map(|index| self.at_mut(index)) {
            node.group_mut().map(|group| group.snapshot.take());
            next = node.parent();
        }
        self.at_mut(index)
    }

    pub(crate) fn replace_input_source(
        &mut self,
        input: PortAddress,
        input_source: InputSource,
    ) -> InputSource {
        let (new, delayed) = (input_source.source(), input_source.delayed());
        self.touch(input.node, Edited::input(input.port as usize));
        // Handing over an unknown changes nothing that the host has put there.
        let node = match input_source.is_nothing()
            && self.at(input.node).input_source(input).is_nothing()
        {
            true => self.at_mut(input.node),
            false => self.edited_node(input.node),
        };
        let slots = |node: &Node| node.input_sources[input.port as usize].leaves().len();
        let (before, is_used) = (slots(node), !input_source.is_nothing());
        let earlier = node.replace_input_source(input, input_source);
        let after = slots(node);
        if input.slot.is_some() {
            let gained = after + usize::from(!earlier.is_nothing());
            self.free_input_slots = self.free_input_slots + gained - before - usize::from(is_used);
        }

        earlier.delayed().map(|old| self.delayed.remove(&(old.node, input)));
        self.delayed.extend(delayed.map(|new| (new.node, input)));
        if let Some(old) = earlier.source() {
            self.unwire(old, input);
        }
        if let Some(new) = new {
            self.wire(new, input);
        }
        earlier
    }

    fn wire(&mut self, output: PortAddress, input: PortAddress) {
        let consumers = self.consumers_to_edit(output);
        let position = consumers.len();
        consumers.push(input);
        if position >= FEW_CONSUMERS {
            self.consumer_positions.insert(input, position);
        }
    }

    fn unwire(&mut self, output: PortAddress, input: PortAddress) {
        let known = self.consumer_positions.remove(&input);
        let consumers = self.consumers_to_edit(output);
        let Some(position) = known.or_else(|| consumers.iter().position(|&it| it == input)) else {
            return;
        };
        consumers.swap_remove(position);
        if let Some(&moved) = consumers.get(position) {
            self.consumer_positions.entry(moved).and_modify(|it| *it = position);
        }
    }

    fn consumers_to_edit(&mut self, output: PortAddress) -> &mut SmallVec<[PortAddress; 2]> {
        // An output that is missing, or has nothing to pass on, is only a problem while it is used.
        if self.at(output.node).is_inferred_whole {
            self.touch(output.node, NARROWED);
        }
        &mut self.at_mut(output.node).output_links[output.port as usize].consumers
    }

    fn replace_parent(&mut self, index: u32, parent: Option<u32>) -> Option<u32> {
        let was_sealed = self.is_sealed(self.at(index));
        let node = self.edited_node(index);
        let (id, earlier) = (node.id, mem::replace(&mut node.extra_mut().parent, parent));
        earlier.and_then(|group| self.at_mut(group).group_mut()).map(|it| it.members.remove(&id));
        parent
            .and_then(|group| self.edited_node(group).group_mut())
            .map(|it| it.members.insert(id));
        self.note_rank(index);
        self.touch_within(index);
        // To the host, what is sealed is no node of its own.
        match (was_sealed, self.is_sealed(self.at(index))) {
            (true, false) => self.journal.note(id, Fate::Added),
            (_, true) => self.journal.note(id, Fate::Removed),
            (false, false) => {}
        }
        for inner in self.within(index) {
            self.note_edit(inner);
            self.note_consumers(inner);
        }
        earlier
    }

    /// The groups around a node decide whether it is bypassed or muted, and how its problems read.
    pub(crate) fn touch_within(&mut self, index: u32) {
        for index in self.within(index) {
            self.at_mut(index).is_inferred_whole = true;
            self.touch(index, NARROWED);
            // What a bypassed group cannot pass on is only a problem while it is used outside.
            let in_bypassed = |source: &u32| self.bypassed_around(*source).is_some();
            let sources = self.at(index).sources().map(|it| it.node).filter(in_bypassed);
            sources.collect::<Vec<_>>().into_iter().for_each(|source| self.touch(source, NARROWED));
        }
    }

    /// Notes that something on a node has changed. Returns whether that is the first thing.
    pub(crate) fn mark(&mut self, index: u32, edited: Edited) -> bool {
        let own = &mut self.at_mut(index).edited;
        let is_first = *own == Edited::default();
        *own = Edited {
            inputs: own.inputs | edited.inputs,
            narrowings: own.narrowings | edited.narrowings,
        };
        is_first
    }

    /// Has a node evaluated by the next [`refresh`](Self::refresh).
    pub(crate) fn touch(&mut self, index: u32, edited: Edited) {
        if self.mark(index, edited) {
            self.touched.push(index);
        }
    }

    pub(crate) fn new_origin(&mut self) -> u32 {
        self.next_origin = self.next_origin.wrapping_add(1);
        self.next_origin
    }

    #[cfg(feature = "serde")]
    pub(crate) fn swap_content(&mut self, other: &mut Self) {
        mem::swap(self, other);
        mem::swap(&mut self.history, &mut other.history);
        mem::swap(&mut self.issuer, &mut other.issuer);
    }
}
