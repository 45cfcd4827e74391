//! Moves a graph to other definitions, by way of its document.

use std::mem;

use ahash::HashSet;
use navi_core::internal::host::node_definition::identity;
use navi_core::internal::infer::PortIndex;
use navi_std::Scope;

use crate::explain::error::Error;
use crate::explain::problem::problem_text_at;
use crate::infer::changes::Changes;
use crate::port::name::port_of;
use crate::store::graph::Graph;
use crate::store::history::{Earlier, History, Undone};
use crate::store::input_source::InputSource;
use crate::store::journal::Fate;
use crate::store::node::Node;
use crate::store::step::Step;

/// The history reaches back through this many reloads with edits between them.
const MOST_RELOADS: usize = 8;

impl Graph {
    /// Binds every node and value anew, by name, to the definitions in `scope`. Needs the `serde` feature.
    ///
    /// Ids stay, and as with [`open`](Self::open), nothing is lost. It is no edit: earlier ones can still
    /// be undone, under the new definitions and each at the cost of a reload. What has been undone can no
    /// longer be redone.
    pub fn reload(&mut self, scope: &Scope) -> Result<Changes, Error> {
        let mut earlier = self.reloaded(scope)?;
        self.swap_content(&mut earlier);
        let changes = self.changes_from(&earlier);
        earlier.history = mem::take(&mut self.history);
        self.history.limit = earlier.history.limit;
        earlier.history.undone.clear();
        let graph = match earlier.history.has_own_edits() {
            true => Some(earlier),
            false => earlier.history.earlier.map(|it| it.graph),
        };
        self.history.earlier = graph.map(|graph| Box::new(Earlier { graph, scope: scope.clone() }));
        let oldest = (0..MOST_RELOADS).try_fold(&mut self.history, |it: &mut History, _| {
            Some(&mut it.earlier.as_mut()?.graph.history)
        });
        oldest.map(|history| history.earlier.take());
        Ok(changes)
    }

    fn reloaded(&self, scope: &Scope) -> Result<Self, Error> {
        let nodes = self.slots.iter().flatten();
        let given = nodes.flat_map(|node| {
            let fed = node.inputs_with_sources().filter_map(|it| {
                if let InputSource::Given(given) = it.1 { Some(&**given) } else { None }
            });
            fed.chain(node.output_links.iter().filter_map(|links| links.narrowing()))
        });
        let trusted: HashSet<_> = given
            .filter(|it| it.is_formula && it.value.is_ok())
            .filter_map(|it| it.text.as_deref())
            .collect();
        Self::open_trusting(&self.to_document(), scope, &trusted)
    }

    /// Takes back one more of the edits from before the last reload.
    pub(crate) fn undo_before_reload(&mut self) -> Option<Changes> {
        let (replaced, changes) = self.step_before_reload(Self::undo)?;
        // Steps only fit the very graph that they were made on, so the first of a row of these undos
        // keeps it. For the others it can be made again, and keeping each would fill the memory.
        let is_first = match self.history.undone.last() {
            Some(Undone::Steps(steps)) => !matches!(steps[..], [Step::Whole(_)]),
            Some(Undone::BeforeReload) => false,
            None => true,
        };
        self.history.undone.push(match is_first {
            true => Undone::Steps(vec![Step::Whole(Box::new(replaced))]),
            false => Undone::BeforeReload,
        });
        Some(changes)
    }

    /// Undoes or redoes an edit under the earlier definitions. Also gives the graph that this replaces.
    pub(crate) fn step_before_reload(
        &mut self,
        step: fn(&mut Self) -> Option<Changes>,
    ) -> Option<(Self, Changes)> {
        let Earlier { graph, scope } = &mut **self.history.earlier.as_mut()?;
        step(graph)?;
        let mut other = graph.reloaded(scope).ok()?;
        self.swap_content(&mut other);
        let changes = self.changes_from(&other);
        Some((other, changes))
    }

    /// The ports that look different than in a graph with other definitions.
    pub(crate) fn changes_from(&self, other: &Self) -> Changes {
        let mut nodes: Vec<_> = self.slots.iter().flatten().collect();
        nodes.sort_by_key(|node| node.rank);
        let mut changes = Changes::default();
        for node in nodes {
            let differs = |&port_index: &PortIndex| {
                let before = other.locate(port_of(node.id, &node.definition, port_index));
                !before.is_ok_and(|(before, own)| {
                    other.look(before, own) == self.look(node, port_index)
                })
            };
            changes.add(self, node, node.port_indices().filter(differs), false);
        }
        for node in self.slots.iter().flatten().filter(|it| !self.is_sealed(it)) {
            match other.editable(node.id).map(|it| other.at(it)) {
                Err(_) => changes.journal.note(node.id, Fate::Added),
                Ok(before) if !self.is_set_up_like(node, other, before) => {
                    changes.journal.note(node.id, Fate::Edited)
                }
                Ok(_) => {}
            }
        }
        let gone = other
            .slots
            .iter()
            .flatten()
            .filter(|it| !other.is_sealed(it) && self.editable(it.id).is_err());
        gone.for_each(|node| changes.journal.note(node.id, Fate::Removed));
        changes
    }

    /// Types of different definitions are never equal, so this has them as text.
    fn look(&self, node: &Node, port_index: PortIndex) -> impl PartialEq + use<> {
        let port = node.port(port_index);
        (
            port.value.set.to_string(),
            port.fit,
            port.activity,
            problem_text_at(&node.problems, port_index),
        )
    }

    fn is_set_up_like(&self, node: &Node, other: &Self, before: &Node) -> bool {
        let setup = |graph: &Self, node: &Node| {
            let definition = identity(node.original_definition());
            let ports: Vec<_> = node
                .definition
                .inputs()
                .iter()
                .chain(node.definition.outputs())
                .map(|it| it.name().to_owned())
                .collect();
            (
                definition,
                ports,
                graph.saved(node),
                node.is_muted(),
                node.parent().map(|it| graph.at(it).id),
            )
        };
        // A group that was made by edits counts with anything in it, and so do the wires from it.
        let is_plain = |graph: &Self, node: &Node| {
            !node.is_group_made_by_edits()
                && graph
                    .own_inputs(node)
                    .filter_map(|it| it.1.far_end())
                    .all(|it| graph.at(graph.owner(it.node)).parent().is_none())
        };
        setup(self, node) == setup(other, before) && is_plain(self, node) && is_plain(other, before)
    }
}
