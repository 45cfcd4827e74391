//! Keeps results between runs.
//!
//! A result is filed under what went into it. A number, a text or an enum counts by its value, and anything
//! else by the *version* of the result that it is a part of. So a result is found without the values that
//! it was made from.

use std::any::{Any, TypeId};
use std::sync::Arc;

use ahash::{HashMap, HashMapExt, HashSet};
use navi_core::internal::infer::PortIndex;
use navi_core::internal::types::algebra;
use navi_core::internal::types::number::integer::as_integer;
use navi_core::{NodeDefinition, Type};
use navi_graph::NodeId;
use smallvec::SmallVec;

use crate::bind::value::{Content, Value};
use crate::stream::Outputs;

/// So many earlier results of one node are kept at most.
const MOST_EARLIER: usize = 64;
/// What a value that nobody has weighed counts as, once it is only an earlier result: a picture of 4096 by 4096.
const UNWEIGHED: usize = 64 << 20;

pub(crate) type Weigher = Box<dyn Fn(&dyn Any) -> usize + Send + Sync>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Owner {
    Node(NodeId),
    /// All nodes of a definition.
    Shared(usize),
}

#[derive(PartialEq)]
pub(crate) struct Key {
    pub definition: NodeDefinition,
    pub bypass: Option<Vec<Option<PortIndex>>>,
    pub causes: SmallVec<[(PortIndex, Cause); 2]>,
}

#[derive(Clone)]
pub(crate) enum Cause {
    Value(Type),
    /// A version, an output of that, and whether the wire is for each item.
    Made(u64, usize, bool),
    Off,
    /// It equals nothing.
    Broken,
}

impl PartialEq for Cause {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Value(a), Self::Value(b)) => is_same(a, b),
            (&Self::Made(a, a_port, a_each), &Self::Made(b, b_port, b_each)) => {
                (a, a_port, a_each) == (b, b_port, b_each)
            }
            (Self::Off, Self::Off) => true,
            _ => false,
        }
    }
}

/// Two long integers can have one set.
fn is_same(a: &Type, b: &Type) -> bool {
    let are_items_same = || {
        a.items().zip(b.items()).is_none_or(|(a, b)| a.iter().zip(&b).all(|(a, b)| is_same(a, b)))
    };
    algebra::is_stored_alike(a, b) && as_integer(a) == as_integer(b) && are_items_same()
}

/// What the nodes downstream go by. It outlives the values.
#[derive(Clone)]
pub(crate) struct Identity {
    version: u64,
    /// The outputs that their types say all about.
    plain: SmallVec<[Option<Type>; 1]>,
}

impl Identity {
    pub fn knowing(mut self, outputs: &[Option<Value>]) -> Self {
        let plain = |value: &Option<Value>| {
            value
                .as_ref()
                .filter(|it| matches!(it.content, Content::Plain))
                .map(|it| it.navi_type().clone())
        };
        outputs.iter().for_each(|it| self.plain.push(plain(it)));
        self
    }

    pub fn cause(&self, port: usize, is_each: bool) -> Cause {
        let plain = self.plain.get(port).cloned().flatten().filter(|_| !is_each);
        plain.map_or(Cause::Made(self.version, port, is_each), Cause::Value)
    }
}

/// The values of a result. Some items may have failed, if the node runs for each.
#[derive(Clone)]
pub(crate) struct Kept {
    pub outputs: Outputs,
    pub failed_items: Option<Arc<[usize]>>,
}

struct Entry {
    key: Key,
    identity: Identity,
    kept: Option<Kept>,
    weight: Weight,
    /// The last run that had a use for its values, and the last in which it was its node's latest result.
    used: u64,
    latest: u64,
}

#[derive(Default)]
struct Weight {
    bytes: usize,
    /// The number of the values that nobody has weighed.
    unweighed: usize,
}

/// The results of one owner, with the latest last.
struct Shelf {
    owner: Owner,
    entries: SmallVec<[Entry; 1]>,
}

pub(crate) struct Cache {
    /// A position here holds until the run ends.
    shelves: Vec<Shelf>,
    last_version: u64,
    runs: u64,
    pub limit: usize,
    pub weighers: HashMap<TypeId, Weigher>,
}

impl Cache {
    pub fn new(limit: usize) -> Self {
        Self { shelves: Vec::new(), last_version: 0, runs: 1, limit, weighers: HashMap::default() }
    }

    pub fn clear(&mut self) {
        self.shelves.clear();
    }

    /// Drops the results of these.
    pub fn forget(&mut self, owners: &HashSet<Owner>) {
        self.shelves.retain(|it| !owners.contains(&it.owner));
    }

    /// Starts a run, with the position of a shelf for each owner.
    pub fn shelves_for(&mut self, owners: impl ExactSizeIterator<Item = Owner>) -> Vec<usize> {
        let mut positions = HashMap::with_capacity(owners.len());
        positions.extend(self.shelves.iter().map(|it| it.owner).zip(0..));
        self.shelves.reserve(owners.len().saturating_sub(self.shelves.len()));
        let position = |owner| {
            *positions.entry(owner).or_insert_with(|| {
                self.shelves.push(Shelf { owner, entries: SmallVec::new() });
                self.shelves.len() - 1
            })
        };
        owners.map(position).collect()
    }

    pub fn new_identity(&mut self) -> Identity {
        self.last_version += 1;
        Identity { version: self.last_version, plain: SmallVec::new() }
    }

    /// A node of an abandoned run may still ask, when its shelf has gone.
    pub fn find(
        &self,
        shelf: usize,
        key: impl FnOnce() -> Key,
    ) -> Option<(Identity, Option<Kept>)> {
        let (all, key) =
            (&self.shelves.get(shelf).filter(|it| !it.entries.is_empty())?.entries, key());
        let entry = all.iter().rfind(|it| it.key == key)?;
        Some((entry.identity.clone(), entry.kept.clone()))
    }

    /// Makes this its node's latest result. Without new values, any that it has stay.
    pub fn keep(
        &mut self,
        shelf: usize,
        key: impl FnOnce() -> Key,
        identity: &Identity,
        kept: Option<Kept>,
    ) {
        let mut weight = Weight::default();
        kept.iter()
            .flat_map(|it| it.outputs.iter().flatten())
            .for_each(|it| self.weigh(it, &mut weight));
        let (all, now) = (&mut self.shelves[shelf].entries, self.runs);
        if let Some(at) = all.iter().rposition(|it| it.identity.version == identity.version) {
            let entry = &mut all[at];
            entry.latest = now;
            if kept.is_some() {
                (entry.kept, entry.weight, entry.used) = (kept, weight, now);
            }
            return all[at..].rotate_left(1);
        }
        let key = key();
        all.retain(|it| it.key != key);
        if all.len() > MOST_EARLIER {
            all.remove(0);
        }
        all.push(Entry { key, identity: identity.clone(), kept, weight, used: now, latest: now });
    }

    /// Ends a run. `idle` are the shelves of the nodes that it had no use for, whose latest results stay so.
    pub fn trim(&mut self, idle: impl Iterator<Item = usize>) {
        for shelf in idle {
            let Shelf { owner, entries } = &mut self.shelves[shelf];
            if let (Owner::Node(_), Some(latest)) = (owner, entries.last_mut()) {
                latest.latest = self.runs;
            }
        }
        self.keep_within_limit();
        self.shelves.retain(|it| !it.entries.is_empty());
        self.runs += 1;
    }

    fn keep_within_limit(&mut self) {
        let now = self.runs;
        let weight = |entry: &Entry| match entry.latest == now {
            true => entry.weight.bytes,
            false => {
                size_of::<Entry>()
                    + entry.weight.bytes
                    + entry.weight.unweighed.saturating_mul(UNWEIGHED).min(usize::MAX / 2)
            }
        };
        let mut total = self
            .shelves
            .iter()
            .flat_map(|it| &it.entries)
            .map(|it| weight(it) as u128)
            .sum::<u128>();
        if total <= self.limit as u128 {
            return;
        }
        let mut all: Vec<_> = self.shelves.iter_mut().flat_map(|it| &mut it.entries).collect();
        // What could never fit goes first, so that it takes nothing else with it.
        all.sort_by_key(|it| {
            (weight(it) <= self.limit, it.latest == now, it.used, it.identity.version)
        });
        for entry in all {
            if total > self.limit as u128 && weight(entry) > 0 {
                total -= weight(entry) as u128;
                (entry.kept, entry.weight) = (None, Weight::default());
                entry.used = if entry.latest == now { entry.used } else { 0 };
            }
        }
        self.shelves.iter_mut().for_each(|it| it.entries.retain(|it| it.used > 0));
    }

    fn weigh(&self, value: &Value, weight: &mut Weight) {
        weight.bytes += size_of::<Value>();
        match &value.content {
            Content::Host(host) => {
                let host: &dyn Any = &**host;
                let weigher = self.weighers.get(&host.type_id());
                weight.bytes += size_of_val(host) + weigher.map_or(0, |weigh| weigh(host));
                weight.unweighed += usize::from(weigher.is_none());
            }
            Content::List(items) => items.iter().for_each(|item| self.weigh(item, weight)),
            Content::Numbers(numbers) => weight.bytes += numbers.bytes(),
            Content::Plain | Content::Failed(_) | Content::Stream(_) => {
                weight.bytes += value.navi_type().as_str().map_or(0, str::len)
            }
        }
    }
}
