//! Follows a change downstream, inferring each node that it reaches once.

use std::cmp::Reverse;
use std::{iter, mem};

use navi_core::internal::base::sort;
use navi_core::internal::host::placed::Edited;
use navi_core::internal::infer::{PortIndex, Update};
use navi_core::internal::program::node_code::NodeState;

use crate::explain::problem::problem_text_at;
use crate::infer::changes::Changes;
use crate::infer::inputs::{GraphInputs, TrialStates};
use crate::infer::problems::problems_of;
use crate::infer::twins::{LEAST_NODES_FOR_TWINS, Twins};
use crate::port::address::PortAddress;
use crate::store::graph::Graph;
use crate::store::node::Node;

impl Node {
    /// Problems are not kept port by port, so a node that has some is evaluated whole.
    fn to_evaluate(&self, edited: Edited) -> Edited {
        if self.problems.is_empty() { edited } else { Edited::ALL }
    }
}

impl Graph {
    /// Brings the graph up to date, evaluating each node that the edits reach once.
    pub(crate) fn refresh(&mut self) -> Changes {
        let (mut changes, mut twins) = (Changes::default(), None);
        self.named_values.take();
        if !self.free_slots.is_empty() {
            let slots = &self.slots;
            self.touched.retain(|&index| slots[index as usize].is_some());
        }
        if self.touched.len() > 1 {
            self.sort_touched();
            changes.reserve(self.touched.len());
            twins = (self.touched.len() >= LEAST_NODES_FOR_TWINS && !self.has_muted)
                .then(Twins::default);
        }
        while let Some(index) = self.next_to_infer() {
            // A place that was freed and filled again has been touched twice.
            if self.at(index).edited == Edited::default() {
                continue;
            }
            match (self.at(index).state.is_empty(), &mut twins) {
                (true, Some(twins)) => self.infer_or_copy(index, twins, &mut changes),
                _ => self.infer(index, &mut changes),
            }
        }
        if !self.earlier_forms.is_empty() {
            self.earlier_forms.clear();
        }
        changes
    }

    /// Its place in the order in which nodes are inferred.
    fn turn(&self, index: u32) -> (i64, u32) {
        (self.at(index).rank, index)
    }

    /// Puts the first turn last.
    fn sort_touched(&mut self) {
        let mut touched = mem::take(&mut self.touched);
        // Nodes are mostly touched in turn.
        if !touched.iter().map(|&it| self.at(it).rank).is_sorted_by(|a, b| a < b) {
            sort::by(&mut touched, |&a, &b| self.turn(a).cmp(&self.turn(b)));
        }
        touched.reverse();
        self.touched = touched;
    }

    fn next_to_infer(&mut self) -> Option<u32> {
        match (self.front.peek(), self.touched.last()) {
            (Some(reached), touched) if touched.is_none_or(|&it| reached.0 < self.turn(it)) => {
                self.front.pop().map(|Reverse((_, index))| index)
            }
            _ => self.touched.pop(),
        }
    }

    fn reach(&mut self, input: PortAddress) {
        if self.mark(input.node, Edited::input(input.port as usize)) {
            self.front.push(Reverse(self.turn(input.node)));
        }
    }

    /// Such a wire changes only a fit, so this goes round no cycle.
    fn reach_delayed(&mut self, index: u32) {
        if !self.delayed.is_empty() {
            self.delayed_consumers(index)
                .into_iter()
                .filter(|it| it.node != index)
                .for_each(|input| self.reach(input));
        }
    }

    fn mark_consumers(&mut self, index: u32, port: usize) {
        for at in 0..self.at(index).output_links[port].consumers.len() {
            self.reach(self.at(index).output_links[port].consumers[at]);
        }
    }

    /// Notes the forms of the nodes that an update is about to reach, as they were with the `earlier` state.
    fn note_consumers_forms(&mut self, index: u32, earlier: NodeState, update: &Update) {
        let reached: Vec<_> =
            self.at(index).reached(update).filter(|&it| self.is_tied(it)).collect();
        let plan = TrialStates::from_iter([(index, earlier)]);
        reached.into_iter().for_each(|input| self.note_tied_forms(input, &plan));
    }

    fn infer_or_copy(&mut self, index: u32, twins: &mut Twins, changes: &mut Changes) {
        let Some(state) = twins.state_for(self, self.at(index)) else {
            self.infer(index, changes);
            return twins.keep(self.at(index));
        };
        // The consumers of a new node have been touched by their wires.
        let node = self.at_mut(index);
        (node.state, node.edited) = (state, Edited::default());
        changes.add(self, self.at(index), iter::empty(), true);
        self.reach_delayed(index);
    }

    fn infer(&mut self, index: u32, changes: &mut Changes) {
        let node = self.at_mut(index);
        let (edited, mut state) = (mem::take(&mut node.edited), mem::take(&mut node.state));
        let (node, is_new) = (self.at(index), state.ports.is_empty());
        let earlier =
            (!is_new && node.consumers().any(|it| self.is_tied(it))).then(|| state.clone());
        let mut update =
            node.update(&GraphInputs::new(self, node), node.to_evaluate(edited), false, &mut state);
        self.at_mut(index).state = state;
        if let Some(earlier) = earlier {
            self.note_consumers_forms(index, earlier, &update);
        }
        if !is_new && !self.earlier_forms.is_empty() {
            self.with_new_forms(index).for_each(|input| update.redraw(input));
        }
        let node = self.at(index);
        let node_inputs = GraphInputs::new(self, node);
        // Without names, no formula shows, so a new term alone is nothing to draw.
        let shows = |(port_index, is_retyped): &(PortIndex, bool)| {
            (*is_retyped || self.has_names()).then_some(*port_index)
        };
        if update.faults.is_empty() && node.problems.is_empty() && !node.is_inferred_whole {
            changes.add(self, node, update.changed.iter().filter_map(shows), is_new);
        } else {
            let problems = problems_of(node, &node_inputs, mem::take(&mut update.faults));
            let differs = |port_index: &PortIndex| {
                problem_text_at(&problems, *port_index)
                    != problem_text_at(&node.problems, *port_index)
            };
            let is_shown = |port_index: &PortIndex| {
                update.changed.iter().filter_map(shows).any(|it| it == *port_index)
                    || differs(port_index)
            };
            changes.add(self, node, node.port_indices().filter(is_shown), is_new);
            let id = node.id;
            _ = if problems.is_empty() {
                self.troubled.remove(&id)
            } else {
                self.troubled.insert(id)
            };
            self.at_mut(index).problems = problems.into();
        }
        let mut marked = None;
        for &(port_index, _) in &update.changed {
            if let Some(port) = port_index.output()
                && marked.replace(port) != Some(port)
            {
                self.mark_consumers(index, port);
            }
        }
        if is_new || update.changed.iter().any(|it| matches!(it.0, PortIndex::Output(_))) {
            self.reach_delayed(index);
        }
        // An output of a bypassed group may pass on an input of this node.
        if let Some(group) = self.bypassed_around(index) {
            let inner = self.at(index).consumers().filter(|it| self.is_within(it.node, group));
            inner.collect::<Vec<_>>().into_iter().for_each(|input| self.reach(input));
        }
    }
}
