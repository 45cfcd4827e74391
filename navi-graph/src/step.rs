//! The smallest changes to a graph. Applying one gives the step that takes it back, which is all that
//! a failed batch, undoing and redoing need. No step checks or infers anything.

use std::mem;

use navi_core::{base::few, host::node::Edited, program::node::Inputs};

use smallvec::SmallVec;

use crate::{
    Graph, NodeId,
    formula::Named,
    group::Border,
    id::usual_index,
    node::{Feed, Given, Node, Pin},
};

pub(crate) const NARROWED: Edited = Edited { inputs: Inputs::NONE, narrowings: true };

#[derive(Clone, Debug)]
pub(crate) enum Step {
    /// Fills a free place, or frees that of a node without wires, names or a parent.
    Node(u32, Option<Box<Node>>),
    Feed(Pin, Feed),
    Narrow(Pin, Option<Box<Given>>),
    Rank(u32, i64),
    Parent(u32, Option<u32>),
    Border(u32, Box<Border>),
    Bypass(u32, bool),
    Data(u32, Box<str>),
    /// Inserts a name at a position, or removes the one that is there.
    Name(usize, Option<Box<(Box<str>, Named)>>),
    /// Everything but the history. It has been inferred.
    #[cfg(feature = "serde")]
    Whole(Box<Graph>),
}

impl Graph {
    #[inline]
    pub(crate) fn apply(&mut self, step: Step) -> Step {
        match step {
            Step::Node(index, Some(node)) => {
                self.place(*node);
                Step::Node(index, None)
            }
            Step::Node(index, None) => Step::Node(index, self.take(index).map(Box::new)),
            Step::Feed(input, feed) => Step::Feed(input, self.replace_feed(input, feed)),
            Step::Narrow(output, known) => {
                self.touch(output.node, NARROWED);
                let node = self.edited_node(output.node);
                node.is_irregular |= known.as_ref().is_some_and(|it| it.value.is_err());
                Step::Narrow(
                    output,
                    mem::replace(
                        &mut node.outlets[output.port as usize].told_mut().narrowing,
                        known,
                    ),
                )
            }
            Step::Rank(index, rank) => {
                Step::Rank(index, mem::replace(&mut self.at_mut(index).rank, rank))
            }
            Step::Parent(index, parent) => Step::Parent(index, self.replace_parent(index, parent)),
            Step::Border(index, mut border) => {
                let node = self.edited_node(index);
                node.definition = border.definition.clone();
                node.group_mut()
                    .into_iter()
                    .for_each(|group| mem::swap(&mut group.border, &mut *border));
                Step::Border(index, border)
            }
            Step::Bypass(index, is_bypassed) => {
                self.touch_within(index);
                Step::Bypass(
                    index,
                    mem::replace(&mut self.edited_node(index).extra_mut().is_bypassed, is_bypassed),
                )
            }
            Step::Data(index, data) => {
                Step::Data(index, mem::replace(&mut self.edited_node(index).extra_mut().data, data))
            }
            Step::Name(position, Some(name)) => {
                self.names.insert(position, *name);
                Step::Name(position, None)
            }
            Step::Name(position, None) => {
                Step::Name(position, Some(Box::new(self.names.remove(position))))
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
        let id = node.id;
        *self.vacancy(id) = Some(node);
    }

    /// The empty place for a node, whose index must be free.
    #[inline(always)]
    pub(crate) fn vacancy(&mut self, id: NodeId) -> &mut Option<Node> {
        if id.index as usize == self.slots.len() {
            few::make_room(&mut self.slots);
            self.slots.resize_with(self.slots.len() + 1, || None);
        } else if let Some(position) = self.free_slots.iter().rposition(|&free| free == id.index) {
            self.free_slots.remove(position);
        }
        if id.index != usual_index(id) {
            self.positions.insert(id.key, id.index);
        }
        &mut self.slots[id.index as usize]
    }

    fn take(&mut self, index: u32) -> Option<Node> {
        let mut node = self.slots[index as usize].take()?;
        node.edited = Edited::default();
        self.free_slots.push(index);
        self.positions.remove(&node.id.key);
        self.troubled.remove(&node.id);
        self.group_count -= usize::from(node.group().is_some());
        Some(node)
    }

    /// A node that is about to change, and with it the definitions of the groups around it.
    #[inline]
    fn edited_node(&mut self, index: u32) -> &mut Node {
        let mut next = Some(index).filter(|_| self.group_count > 0);
        while let Some(node) = next.map(|index| self.at_mut(index)) {
            node.group_mut().map(|group| group.snapshot.take());
            next = node.parent();
        }
        self.at_mut(index)
    }

    #[inline(always)]
    pub(crate) fn replace_feed(&mut self, input: Pin, feed: Feed) -> Feed {
        let new = feed.source();
        self.touch(input.node, Edited::input(input.port as usize));
        let earlier = self.edited_node(input.node).replace_feed(input, feed);
        if let Some(old) = earlier.source() {
            self.unwire(old, input);
        }
        if let Some(new) = new {
            self.consumers_to_edit(new).push(input);
            self.at_mut(new.node).may_feed_brief |= self.at(input.node).state.is_empty();
        }
        earlier
    }

    #[inline(never)]
    fn unwire(&mut self, output: Pin, input: Pin) {
        let consumers = self.consumers_to_edit(output);
        consumers.iter().rposition(|&it| it == input).map(|at| consumers.swap_remove(at));
    }

    #[inline(always)]
    fn consumers_to_edit(&mut self, output: Pin) -> &mut SmallVec<[Pin; 2]> {
        // An output that is missing, or has nothing to pass on, is only a problem while it is used.
        if self.at(output.node).is_irregular {
            self.touch(output.node, NARROWED);
        }
        &mut self.at_mut(output.node).outlets[output.port as usize].consumers
    }

    fn replace_parent(&mut self, index: u32, parent: Option<u32>) -> Option<u32> {
        let node = self.edited_node(index);
        let (id, earlier) = (node.id, mem::replace(&mut node.extra_mut().parent, parent));
        earlier.and_then(|group| self.at_mut(group).group_mut()).map(|it| it.members.remove(&id));
        parent
            .and_then(|group| self.edited_node(group).group_mut())
            .map(|it| it.members.insert(id));
        self.touch_within(index);
        earlier
    }

    /// The groups around a node decide whether it is bypassed, and how its problems read.
    fn touch_within(&mut self, index: u32) {
        for index in self.within(index) {
            self.at_mut(index).is_irregular = true;
            self.touch(index, NARROWED);
        }
    }
}
