//! Refuses what no graph could hold: a cycle of wires, a group within itself, and too many nodes.

use std::sync::Arc;

use super::parts::Parts;
use super::wires::Wiring;
use crate::compile::Compiler;
use crate::error::{Error, ErrorKind};
use crate::program::group_code::{GroupCode, MOST_GROUP_LEVELS, Member, Source};
use crate::syntax::tree::Name;

/// A group holds at most this many nodes, with those in its groups.
const MOST_NODES: usize = 100_000;

/// The vertices, each after those that its edges lead to, and each cycle that was met on the way.
fn sorted(edges: &[Vec<usize>]) -> (Vec<usize>, Vec<Vec<usize>>) {
    const MOST_CYCLES: usize = 16;
    let (mut order, mut cycles, mut path) = (Vec::new(), Vec::new(), Vec::new());
    let (mut followed, mut is_done, mut is_open) =
        (vec![0; edges.len()], vec![false; edges.len()], vec![false; edges.len()]);
    for start in 0..edges.len() {
        path.extend((!is_done[start]).then_some(start));
        while let Some(&vertex) = path.last() {
            (is_open[vertex], followed[vertex]) = (true, followed[vertex] + 1);
            match edges[vertex].get(followed[vertex] - 1) {
                Some(&next) if is_open[next] => cycles.extend(
                    (cycles.len() < MOST_CYCLES)
                        .then(|| path.iter().copied().skip_while(|&it| it != next).collect()),
                ),
                Some(&next) => path.extend((!is_done[next]).then_some(next)),
                None => {
                    (is_open[vertex], is_done[vertex]) = (false, true);
                    order.extend(path.pop());
                }
            }
        }
    }
    (order, cycles)
}

/// "`a` needs `b`, which needs `a`".
fn round<'n>(names: impl Iterator<Item = &'n str>, verb: &str) -> String {
    const MOST_NAMED: usize = 8;
    let names: Vec<_> = names.take(MOST_NAMED + 1).collect();
    let way: String = names[1..].iter().map(|it| format!("`{it}`, which {verb} ")).collect();
    format!(
        "`{}` {verb} {way}{}`{0}`",
        names[0],
        if names.len() > MOST_NAMED { "in the end " } else { "" }
    )
}

impl Wiring<'_, '_> {
    /// Returns whether there is no cycle.
    pub fn put_in_order(&mut self) -> bool {
        let members = &self.code.members;
        let edges: Vec<Vec<_>> = members
            .iter()
            .map(|it| it.feeds.iter().filter_map(|feed| Some(feed.outlet()?.member)).collect())
            .collect();
        let (order, cycles) = sorted(&edges);
        if let Some(cycle) = cycles.first() {
            let closing = members[cycle[0]]
                .feeds
                .iter()
                .find(|it| it.outlet().is_some_and(|it| it.member == cycle[1 % cycle.len()]));
            let written = cycle
                .iter()
                .map(|&it| &members[it])
                .filter(|it| self.compiler.member_node(it).helper.is_none());
            let error = Error::new(
                ErrorKind::Cycle,
                format!("this wire makes a cycle: {}", round(written.map(|it| &*it.name), "needs")),
            );
            self.compiler.refuse(error, closing.map_or(members[cycle[0]].span, |it| it.span));
        }
        self.code.order = order;
        cycles.is_empty()
    }
}

impl<'a> Compiler<'a> {
    fn inside(&self, index: usize) -> &GroupCode {
        self.code.nodes[index].group.as_ref().expect("it is a group")
    }

    fn inside_mut(&mut self, index: usize) -> &mut GroupCode {
        Arc::get_mut(&mut self.code.nodes[index])
            .and_then(|it| it.group.as_mut())
            .expect("nothing shares a node yet")
    }

    /// A group that has one with a mistake in it is emptied too, without another error.
    pub(super) fn measure_groups(&mut self, groups: &[Parts<'a>]) {
        let position = |member: &Member| {
            groups
                .binary_search_by_key(&member.node, |it| it.index)
                .ok()
                .filter(|_| member.module.is_none())
        };
        let edges: Vec<Vec<_>> = groups
            .iter()
            .map(|it| self.inside(it.index).members.iter().filter_map(position).collect())
            .collect();
        let (order, cycles) = sorted(&edges);
        for cycle in cycles {
            let closing = self
                .inside(groups[cycle[0]].index)
                .members
                .iter()
                .find(|it| position(it) == Some(cycle[1 % cycle.len()]));
            let message = format!(
                "a group cannot contain itself: {}",
                round(cycle.iter().map(|&it| groups[it].group.name.0), "contains")
            );
            self.refuse(
                Error::new(ErrorKind::Cycle, message),
                closing.map_or(groups[cycle[0]].group.name.1, |it| it.definition_span),
            );
        }
        for parts in order.into_iter().map(|it| &groups[it]) {
            match self.measures(parts) {
                Some(measures) => {
                    let inside = self.inside_mut(parts.index);
                    (inside.size, inside.depth, inside.has_each) = measures;
                }
                None => *self.inside_mut(parts.index) = GroupCode::default(),
            }
        }
    }

    /// Its size, its depth and whether it has `each`. An inner group that is not measured yet is on a cycle.
    fn measures(&mut self, parts: &Parts<'a>) -> Option<(usize, usize, bool)> {
        let own = Some(self.inside(parts.index)).filter(|it| it.size > 0)?;
        let (mut size, mut depth, mut has_each, mut twice) =
            (own.members.len() + 1, 1, false, None);
        for member in &own.members {
            let each = member.feeds.iter().find(|it| matches!(it.source, Source::Each(_)));
            has_each |= each.is_some()
                || member.feeds.iter().any(|it| it.outlet().is_some_and(|it| it.slot.is_some()));
            if let Some(inner) = &self.member_node(member).group {
                (size, depth, has_each) = (
                    size + inner.size,
                    depth.max(1 + Some(inner.depth).filter(|&it| it > 0)?),
                    has_each || inner.has_each,
                );
                twice = twice.or(each.filter(|_| inner.has_each).map(|it| it.span));
            }
        }
        let Name(name, span) = parts.group.name;
        let (kind, message, span) = match twice {
            Some(span) => (
                ErrorKind::WrongKind,
                "a group that has `each` or a slot of an output in it cannot run for each item"
                    .to_owned(),
                span,
            ),
            None if depth > MOST_GROUP_LEVELS => (
                ErrorKind::Limit,
                format!("groups can nest at most {MOST_GROUP_LEVELS} deep"),
                span,
            ),
            None if size > MOST_NODES => (
                ErrorKind::Limit,
                format!(
                    "`{name}` has {size} nodes with those in its groups; the limit is {MOST_NODES}"
                ),
                span,
            ),
            None => return Some((size, depth, has_each)),
        };
        self.refuse(Error::new(kind, message), span);
        None
    }
}
