//! Turns what an edit has changed into what a client must draw again.

use std::collections::BTreeSet;

use navi_graph::{Changes, Error, Graph, NodeId};
use navi_std::Scope;

use crate::message::reply::{Patch, Problem};
use crate::message::{Id, Pin, Side};
use crate::view::{self, Viewer};

/// What the client has been told of the graph as a whole.
#[derive(Debug, Default)]
pub struct Told {
    problems: Vec<Problem>,
    data: String,
    names: Vec<(String, Side, Pin<Id>)>,
}

/// Replaces what was told, and gives that if it is news.
fn news<T: Clone + PartialEq>(told: &mut T, now: T, is_whole: bool) -> Option<T> {
    (is_whole || *told != now).then(|| {
        *told = now;
        told.clone()
    })
}

impl Told {
    /// Without `changes`, it has everything.
    pub fn patch(
        &mut self,
        graph: &Graph,
        scope: &Scope,
        changes: Option<&Changes>,
    ) -> Result<Patch, Error> {
        let names = graph
            .named_ports()
            .map(|(name, port)| (name.to_owned(), port.into(), port.into()))
            .collect();
        let has_new_names = news(&mut self.names, names, false).is_some();
        // Any formula may read differently once a name stands for something else.
        let moves_name = |changes: &Changes| {
            let named: BTreeSet<_> = graph.named_ports().map(|it| it.1).collect();
            !named.is_empty() && changes.ports().any(|it| named.contains(&it))
        };
        let changes = changes.filter(|it| !has_new_names && !moves_name(it));
        let (viewer, is_whole) = (Viewer::new(graph, scope), changes.is_none());
        let nodes = changes.map_or_else(|| view::all_nodes(graph), |it| changed_nodes(graph, it));
        Ok(Patch {
            is_whole,
            removed: changes.into_iter().flat_map(Changes::removed).map(Id).collect(),
            nodes: nodes.into_iter().map(|it| viewer.node(it)).collect::<Result<_, _>>()?,
            created: Vec::new(),
            problems: news(
                &mut self.problems,
                graph.problems().map(Into::into).collect(),
                is_whole,
            ),
            document_data: news(&mut self.data, graph.document_data().to_owned(), is_whole),
            can_undo: graph.can_undo(),
            can_redo: graph.can_redo(),
        })
    }
}

fn changed_nodes(graph: &Graph, changes: &Changes) -> Vec<NodeId> {
    let nodes: BTreeSet<_> = changes
        .ports()
        .map(|it| it.node())
        .chain(changes.added())
        .chain(changes.edited())
        .collect();
    let is_kept = |&node: &NodeId| {
        graph
            .parent(node)
            .is_ok_and(|parent| !parent.is_some_and(|it| view::is_defined_group(graph, it)))
    };
    nodes.into_iter().filter(is_kept).collect()
}
