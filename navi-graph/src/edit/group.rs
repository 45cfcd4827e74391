//! Groups. Their members stay nodes of the graph and keep their wires, so inference knows nothing of
//! them. A group is a node without code, whose ports are other names for ports inside it.
//!
//! Every wire that crosses a group's border has such a port, and no wires lead out of a group and
//! back into it.

use navi_core::NodeDefinition;
use navi_core::internal::host::node_definition::code;
use navi_core::internal::program::group_code::MOST_GROUP_LEVELS;
use std::collections::BTreeSet;

use once_cell::sync::OnceCell;

use crate::edit::batch::Batch;
use crate::explain::error::Error;
use crate::infer::changes::Changes;
use crate::port::id::NodeId;
use crate::store::border::{Border, portless};
use crate::store::graph::Graph;
use crate::store::group::Group;
use crate::store::node::Node;
use crate::store::step::Step;

impl Graph {
    /// Replaces nodes with one, whose ports are the wires that crossed the border.
    ///
    /// The nodes keep their ids, and are edited as before. The group's
    /// [`definition`](Self::definition) adds a copy of it, here or in another graph.
    ///
    /// ```
    /// # let scope = navi::Scope::standard().load("node Next { input n: int; output n = n + 1; }")?;
    /// let mut graph = navi::graph::Graph::new();
    /// let [a, b, c] = [(); 3].map(|()| graph.add(scope.node("Next").unwrap()));
    /// graph.connect(a.output("n"), b.input("n"))?;
    /// graph.connect(b.output("n"), c.input("n"))?;
    /// let twice = graph.group(&[a, b], "Twice")?;
    /// graph.expose(twice, a.input("n"), "start")?;
    ///
    /// let copy = graph.add(graph.definition(twice)?.clone());
    /// graph.set(copy.input("start"), 5)?;
    /// assert_eq!(graph.type_of(copy.output("n"))?.as_number(), Some(7.0));
    /// # Ok::<(), navi::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Cycle`] if wires would lead out of the group and back in. [`Error::Group`] if there
    /// are no nodes, if they are in different groups, or if groups would nest over 64 deep.
    pub fn group(&mut self, nodes: &[NodeId], name: &str) -> Result<NodeId, Error> {
        self.batch(|edit| edit.group(nodes, name)).map(|(group, _)| group)
    }

    /// Replaces a group with its members. The wires stay. If it was bypassed or muted, each member is.
    ///
    /// The members of a group that is written in Navi become nodes like any other. What its inputs or
    /// expressions do beyond passing a value on stays as nodes too, with names such as `Thumbnail.sharp.radius`.
    pub fn ungroup(&mut self, group: NodeId) -> Result<Changes, Error> {
        self.edit(|edit| edit.ungroup(group))
    }

    /// Moves a node into a group, or with `None` to the top. The wires stay.
    ///
    /// # Errors
    ///
    /// As for [`group`](Self::group), and [`Error::Group`] if a group would contain itself.
    pub fn move_into(&mut self, node: NodeId, group: Option<NodeId>) -> Result<Changes, Error> {
        self.edit(|edit| edit.move_into(node, group))
    }

    /// The index of a group whose inside and ports edits may change.
    pub(crate) fn group_index(&self, group: NodeId) -> Result<u32, Error> {
        let index = self.any_group_index(group)?;
        if self.at(index).defined().is_some() { Err(self.sealed_error(index)) } else { Ok(index) }
    }

    pub(crate) fn any_group_index(&self, group: NodeId) -> Result<u32, Error> {
        let node = self.at(self.editable(group)?);
        let refusal = || Error::Group(format!("`{}` is not a group", node.definition.name()));
        node.group().map(|_| node.id.index).ok_or_else(refusal)
    }

    /// Whether a node lies too deep. What a definition brings along has a limit of its own.
    pub(crate) fn is_too_deep(&self, node: &Node) -> bool {
        !self.is_sealed(node) && self.ancestors(node.id.index).nth(MOST_GROUP_LEVELS).is_some()
    }

    /// Adds an empty group, as a part of the edit under way.
    pub(crate) fn insert_group(
        &mut self,
        id: NodeId,
        name: &str,
        defined: Option<NodeDefinition>,
    ) -> u32 {
        let (index, border) = (self.insert_plain(id, portless(name)).index, Border::default());
        self.at_mut(index).extra_mut().group =
            Some(Group { members: BTreeSet::new(), border, defined, snapshot: OnceCell::new() });
        self.group_count += 1;
        self.outdated_groups.insert(index);
        index
    }

    /// Gives groups that a node has entered or left their ports, and checks that they may be so.
    fn mend(&mut self, groups: &[u32], moved: u32) -> Result<(), Error> {
        let moved = self.within(moved);
        let wired =
            moved.iter().flat_map(|&it| self.at(it).sources().chain(self.at(it).consumers()));
        let mut seen = ahash::HashSet::default();
        let nodes: Vec<_> = moved
            .iter()
            .copied()
            .chain(wired.map(|it| it.node))
            .filter(|&it| seen.insert(it))
            .collect();
        groups.iter().for_each(|&group| self.mend_border(group, &nodes));
        if moved.into_iter().any(|it| self.is_too_deep(self.at(it))) {
            return Err(Error::Group(format!("groups can nest at most {MOST_GROUP_LEVELS} deep")));
        }
        if groups.iter().any(|&group| self.leads_to(group, group)) {
            Err(Error::Cycle)
        } else {
            Ok(())
        }
    }
}

impl Batch<'_> {
    /// See [`Graph::group`].
    pub fn group(&mut self, nodes: &[NodeId], name: &str) -> Result<NodeId, Error> {
        self.all_or_nothing(|graph| {
            let members =
                nodes.iter().map(|&id| graph.editable(id)).collect::<Result<Vec<_>, Error>>()?;
            let parent = members.first().map(|&first| graph.at(first).parent());
            let parent =
                parent.filter(|&parent| members.iter().all(|&it| graph.at(it).parent() == parent));
            let parent = parent.ok_or_else(|| {
                Error::Group("a group is made of one or more nodes that lie side by side".into())
            })?;
            let id = graph.issuer.issue();
            let group = graph.insert_group(id, name, None);
            graph.perform(Step::Parent(group, parent));
            members.into_iter().for_each(|member| graph.perform(Step::Parent(member, Some(group))));
            graph.mend(&[group], group).map(|()| graph.at(group).id)
        })
    }

    /// See [`Graph::ungroup`].
    pub fn ungroup(&mut self, group: NodeId) -> Result<(), Error> {
        let graph = &mut *self.graph;
        let index = graph.any_group_index(group)?;
        let node = graph.at(index);
        let (parent, is_bypassed, is_muted) = (node.parent(), node.is_bypassed(), node.is_muted());
        let members: Vec<_> =
            node.group().iter().flat_map(|it| &it.members).map(|it| it.index).collect();
        let helpers: Vec<_> = members
            .iter()
            .copied()
            .filter(|&it| graph.hidden_role(graph.at(it)).is_some())
            .collect();
        if let Some(&holder) =
            helpers.iter().find(|&&it| code(&graph.at(it).definition).helper.is_none())
            && let Some(problem) = graph.at(holder).problems.first()
        {
            return Err(Error::Group(format!("{problem}; take that off first")));
        }
        let followers = graph.drop_followers(index, |_, _| true);
        for &member in &members {
            graph.perform(Step::Parent(member, parent));
            let switches = [
                is_bypassed.then_some(Step::Bypass(member, true)),
                is_muted.then_some(Step::Mute(member, true)),
            ];
            switches.into_iter().flatten().for_each(|step| graph.perform(step));
        }
        followers.into_iter().for_each(|follower| graph.release(index, follower));
        self.remove(group)?;
        self.dissolve(helpers)
    }

    /// See [`Graph::move_into`].
    pub fn move_into(&mut self, node: NodeId, group: Option<NodeId>) -> Result<(), Error> {
        self.all_or_nothing(|graph| {
            let (index, group) =
                (graph.editable(node)?, group.map(|it| graph.group_index(it)).transpose()?);
            if group.is_some_and(|group| graph.is_within(group, index)) {
                return Err(Error::Group("a group cannot contain itself".into()));
            }
            let mut groups: Vec<_> = graph.ancestors(index).collect();
            graph.perform(Step::Parent(index, group));
            groups.extend(graph.ancestors(index));
            graph.mend(&groups, index)
        })
    }
}
