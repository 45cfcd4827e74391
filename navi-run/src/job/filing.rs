//! What the result of a task is filed under, and what the cache has there.

use navi_core::internal::host::node_definition::identity;
use navi_graph::plan::{Source, Supply, Task};

use super::Job;
use super::wiring::{Keeping, Wiring};
use crate::cache::{Cause, Identity, Kept, Key, Owner};
use crate::lock::lock;
use crate::stream::Outputs;

/// What the cache says of a task.
pub(super) enum Found {
    Values(Identity, Outputs),
    /// It must run if it is wanted. There may be the items that did not fail.
    Identity(Identity, Option<Kept>),
    /// Only running it tells its identity.
    Nothing(Identity),
    /// Another task is making the same result.
    Twin(usize),
}

impl Wiring {
    pub(super) fn owner(&self, task: &Task) -> Owner {
        match self.keeping {
            Keeping::Shared => Owner::Shared(identity(&task.definition)),
            Keeping::Never | Keeping::Own => Owner::Node(task.id),
        }
    }
}

impl Job {
    /// Its sources must have their identities.
    pub(super) fn look_up(&self, task: usize) -> Found {
        let (own, wiring, mut cache) =
            (&self.plan.tasks[task], &self.nodes[task].wiring, lock(&self.cache));
        let is_shared = wiring.keeping == Keeping::Shared;
        let is_enough = |kept: &Kept| {
            let is_read = wiring.streams.iter().flat_map(|it| &it.is_read);
            let mut read = is_read.zip(&*kept.outputs).enumerate();
            kept.failed_items.is_none()
                && read
                    .all(|(port, (is_read, value))| !is_read || value.is_some() || !own.gives(port))
        };
        match self.shelf(task).and_then(|shelf| cache.find(shelf, || self.key(task))) {
            Some((identity, Some(kept))) if is_enough(&kept) => {
                Found::Values(identity, kept.outputs)
            }
            Some((identity, kept)) if !is_shared => Found::Identity(identity, kept),
            _ if wiring.streams.is_some() => Found::Identity(cache.new_identity(), None),
            _ if is_shared && let Some(twin) = self.twin_of(task) => Found::Twin(twin),
            _ => Found::Nothing(cache.new_identity()),
        }
    }

    /// The task that is making this shared result already. If there is none, this one is.
    fn twin_of(&self, task: usize) -> Option<usize> {
        let (key, mut under_way) = (self.key(task), lock(&self.under_way));
        let twin = under_way.iter().find(|it| it.0 == key).map(|it| it.1);
        under_way.extend(twin.is_none().then_some((key, task)));
        twin
    }

    /// A task whose results are never kept has no use for one.
    pub(super) fn shelf(&self, task: usize) -> Option<usize> {
        (self.nodes[task].wiring.keeping != Keeping::Never).then(|| self.shelves[task])
    }

    pub(super) fn key(&self, task: usize) -> Key {
        let own = &self.plan.tasks[task];
        let mut key = Key {
            definition: own.definition.clone(),
            bypass: own.bypass.clone(),
            causes: Default::default(),
        };
        for (at, (port_index, _)) in own.supplies.iter().enumerate() {
            if let Some(cause) = self.cause(task, at) {
                key.causes.push((*port_index, cause));
            }
        }
        key
    }

    /// A delayed wire has none at first.
    fn cause(&self, task: usize, at: usize) -> Option<Cause> {
        let wire = |from: Source, is_each| {
            Some(self.nodes[from.task].identity.get()?.cause(from.port, is_each))
        };
        match self.plan.tasks[task].supplies[at].1 {
            _ if self.nodes[task].is_off(at) => Some(Cause::Off),
            Supply::Value(ref value) => Some(Cause::Value(value.clone())),
            Supply::Wire(from) => wire(from, false),
            Supply::Each(from) => wire(from, true),
            Supply::Delayed(_) => self.carried_to(task, at).map(|it| it.1.clone()),
            Supply::Broken(_) | Supply::Missing(_) | Supply::Silent => Some(Cause::Broken),
        }
    }
}
