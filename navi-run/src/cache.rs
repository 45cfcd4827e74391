//! Keeps results between runs.
//!
//! A result is filed under what went into it. A number, a text or an enum counts by its value, and anything
//! else by the *version* of the result that it is a part of. So a result is found without the values that
//! it was made from.

use std::any::{Any, TypeId};
use std::sync::Arc;

use ahash::HashMap;
use navi_core::internal::host::node_definition::identity;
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
        self.plain = outputs.iter().map(plain).collect();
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
    /// Those of its values, and the number of those that nobody has weighed.
    bytes: usize,
    unweighed: usize,
    /// The last run that had a use for its values, and the last in which it was its node's latest result.
    used: u64,
    latest: u64,
}

pub(crate) struct Cache {
    /// The latest result of each owner is the last.
    entries: HashMap<Owner, SmallVec<[Entry; 1]>>,
    last_version: u64,
    runs: u64,
    pub limit: usize,
    pub weighers: HashMap<TypeId, Weigher>,
}

impl Cache {
    pub fn new(limit: usize) -> Self {
        Self {
            entries: HashMap::default(),
            last_version: 0,
            runs: 1,
            limit,
            weighers: HashMap::default(),
        }
    }

    pub fn clear(&mut self) {
        self.entries.clear();
    }

    /// Drops the results of a node, and those that it shares with the others of a definition.
    pub fn forget(&mut self, node: NodeId, definition: Option<&NodeDefinition>) {
        self.entries.remove(&Owner::Node(node));
        definition.map(|it| self.entries.remove(&Owner::Shared(identity(it))));
    }

    pub fn new_identity(&mut self) -> Identity {
        self.last_version += 1;
        Identity { version: self.last_version, plain: SmallVec::new() }
    }

    pub fn make_room(&mut self, owners: usize) {
        self.entries.reserve(owners.saturating_sub(self.entries.len()));
    }

    pub fn find(
        &self,
        owner: Owner,
        key: impl FnOnce() -> Key,
    ) -> Option<(Identity, Option<Kept>)> {
        let (all, key) = (self.entries.get(&owner)?, key());
        let entry = all.iter().rfind(|it| it.key == key)?;
        Some((entry.identity.clone(), entry.kept.clone()))
    }

    /// Makes this its node's latest result. Without new values, any that it has stay.
    pub fn keep(&mut self, owner: Owner, key: Key, identity: Identity, kept: Option<Kept>) {
        let (mut bytes, mut unweighed) = (0, 0);
        kept.iter()
            .flat_map(|it| it.outputs.iter().flatten())
            .for_each(|it| self.weigh(it, &mut bytes, &mut unweighed));
        let all = self.entries.entry(owner).or_default();
        let earlier = all.iter().rposition(|it| it.key == key).map(|at| all.remove(at));
        if all.len() > MOST_EARLIER {
            all.remove(0);
        }
        all.push(
            match earlier.filter(|it| kept.is_none() && it.identity.version == identity.version) {
                Some(earlier) => Entry { latest: self.runs, ..earlier },
                None => Entry {
                    key,
                    identity,
                    kept,
                    bytes,
                    unweighed,
                    used: self.runs,
                    latest: self.runs,
                },
            },
        );
    }

    /// Ends a run. `idle` are the nodes of its graph that it had no use for, whose latest results stay so.
    pub fn trim(&mut self, idle: impl Iterator<Item = NodeId>) {
        let now = self.runs;
        self.runs += 1;
        for node in idle {
            self.entries
                .get_mut(&Owner::Node(node))
                .and_then(|all| all.last_mut())
                .into_iter()
                .for_each(|it| it.latest = now);
        }
        let weight = |entry: &Entry| match entry.latest == now {
            true => entry.bytes,
            false => {
                size_of::<Entry>()
                    + entry.bytes
                    + entry.unweighed.saturating_mul(UNWEIGHED).min(usize::MAX / 2)
            }
        };
        let mut total =
            self.entries.values().flatten().map(weight).fold(0, |sum: u128, it| sum + it as u128);
        if total <= self.limit as u128 {
            return;
        }
        let mut all: Vec<_> = self.entries.values_mut().flatten().collect();
        // What could never fit goes first, so that it takes nothing else with it.
        all.sort_by_key(|it| {
            (weight(it) <= self.limit, it.latest == now, it.used, it.identity.version)
        });
        for entry in all {
            if total > self.limit as u128 && weight(entry) > 0 {
                total -= weight(entry) as u128;
                (entry.kept, entry.bytes, entry.unweighed) = (None, 0, 0);
                entry.used = if entry.latest == now { entry.used } else { 0 };
            }
        }
        self.entries.retain(|_, all| {
            all.retain(|it| it.used > 0);
            !all.is_empty()
        });
    }

    fn weigh(&self, value: &Value, bytes: &mut usize, unweighed: &mut usize) {
        *bytes += size_of::<Value>();
        match &value.content {
            Content::Host(host) => {
                let host: &dyn Any = &**host;
                let weigher = self.weighers.get(&host.type_id());
                *bytes += size_of_val(host) + weigher.map_or(0, |weigh| weigh(host));
                *unweighed += usize::from(weigher.is_none());
            }
            Content::List(items) => {
                items.iter().for_each(|item| self.weigh(item, bytes, unweighed))
            }
            Content::Numbers(numbers) => *bytes += numbers.bytes(),
            Content::Plain | Content::Failed(_) | Content::Stream(_) => {
                *bytes += value.navi_type().as_str().map_or(0, str::len)
            }
        }
    }
}
