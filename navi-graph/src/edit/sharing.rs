//! One input of a group that feeds several members.

use super::batch::Batch;
use crate::explain::error::Error;
use crate::infer::changes::Changes;
use crate::port::address::PortAddress;
use crate::port::name::Input;
use crate::store::border::INPUTS;
use crate::store::graph::Graph;
use crate::store::input_source::InputSource;
use crate::store::step::Step;

impl Graph {
    /// Has one input of a group also feed the members that another feeds, and takes that other off the group.
    /// From then on, a wire or a value must suit them all. To part them again, [`conceal`](Self::conceal)
    /// the input.
    ///
    /// # Errors
    ///
    /// [`Error::Group`] unless they are two inputs of one group that was made by edits, both without `...`.
    pub fn merge_inputs(&mut self, kept: Input<'_>, merged: Input<'_>) -> Result<Changes, Error> {
        self.edit(|edit| edit.merge_inputs(kept, merged))
    }

    /// Puts something on an input that others follow, and on each of those.
    pub(crate) fn put_shared(&mut self, leader: PortAddress, input_source: &InputSource) {
        for input in self.with_followers(leader) {
            // A wire from outside the group can close no cycle that the one to the leader does not.
            let ranks = input_source
                .source()
                .and_then(|from| self.ranks_between(from.node, input.node).ok());
            self.set_ranks(ranks.unwrap_or_default());
            self.put_on_one(input, input_source.clone());
        }
    }

    /// Lets each input go its own way that has left the group, or whose leader is no port of it any more.
    pub(crate) fn release_followers(&mut self, group: u32) {
        let border = self.border(group);
        let is_over = |(follower, leader): &(&PortAddress, &PortAddress)| {
            !self.is_within(follower.node, group) || border.find(INPUTS, **leader).is_none()
        };
        let released: Vec<_> = border.leaders.iter().filter(is_over).map(|it| *it.0).collect();
        released.into_iter().for_each(|follower| self.release(group, follower));
    }

    /// Ends the following of some inputs in a group, and gives those. No border is mended for them.
    pub(crate) fn drop_followers(
        &mut self,
        group: u32,
        is_dropped: impl Fn(&Self, PortAddress) -> bool,
    ) -> Vec<PortAddress> {
        let followers: Vec<_> =
            self.border(group).leaders.keys().copied().filter(|&it| is_dropped(self, it)).collect();
        followers.iter().for_each(|&it| self.perform(Step::Follow(group, it, None)));
        followers
    }

    /// It keeps what is on it, so a wire may need ports now.
    pub(crate) fn release(&mut self, group: u32, follower: PortAddress) {
        self.perform(Step::Follow(group, follower, None));
        let own = self
            .at(follower.node)
            .inputs_with_sources()
            .filter(|it| it.0 == follower || it.0.whole() == follower);
        let wires: Vec<_> = own.filter_map(|it| Some((it.1.source()?, it.0))).collect();
        wires.into_iter().for_each(|(from, to)| self.mend_borders_for(from, to));
    }
}

impl Batch<'_> {
    /// See [`Graph::merge_inputs`].
    pub fn merge_inputs(&mut self, kept: Input<'_>, merged: Input<'_>) -> Result<(), Error> {
        let graph = &mut *self.graph;
        let group = graph.group_index(kept.node())?;
        let (leader, follower) = (graph.next_address(kept)?, graph.next_address(merged)?);
        let is_own = |input| {
            graph.border(group).find(INPUTS, input).is_some() && graph.leader_of(input) == input
        };
        if merged.node() != kept.node()
            || leader == follower
            || !is_own(leader)
            || !is_own(follower)
        {
            return Err(Error::Group(
                "only two inputs of one group can be merged, and none with `...`".into(),
            ));
        }
        if graph
            .at(leader.node)
            .input_source(leader)
            .source()
            .is_some_and(|it| graph.is_within(it.node, group))
        {
            return Err(Error::Cycle);
        }
        for outer in graph.ancestors(group).chain([group]).collect::<Vec<_>>() {
            let followers =
                graph.border(outer).leaders.iter().filter(|it| *it.1 == follower).map(|it| *it.0);
            for follower in followers.collect::<Vec<_>>() {
                if outer == group {
                    graph.perform(Step::Follow(group, follower, Some(leader)))
                } else {
                    graph.release(outer, follower)
                }
            }
            while let Some(serial) = graph.border(outer).find(INPUTS, follower) {
                graph.put_alias(outer, INPUTS, serial, None);
            }
        }
        graph.perform(Step::Follow(group, follower, Some(leader)));
        let input_source = match graph.at(leader.node).input_source(leader) {
            InputSource::Unwired(_) => InputSource::Nothing,
            other => other.clone(),
        };
        graph.put(leader, input_source);
        Ok(())
    }
}
