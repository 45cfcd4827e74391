//! Keeps results between runs.
//!
//! A node has a version, which changes when its definition, its values or the version of a source does.
//! So what an edit reaches is known without running anything, and without keeping any value.

use std::{
    any::{Any, TypeId},
    sync::Arc,
};

use ahash::HashMap;
use navi_core::{
    NodeDefinition, Type,
    eval::node::Side,
    types::{algebra, number::integer::as_integer},
};
use navi_graph::{
    NodeId,
    plan::{Plan, Supply, Task},
};

use crate::{Value, value::Content};

/// A node's value for each output. One that was only passed on item by item is not there.
pub(crate) type Outputs = Arc<[Option<Value>]>;

pub(crate) type Weigher = Box<dyn Fn(&dyn Any) -> usize + Send + Sync>;

pub(crate) struct Cache {
    memos: HashMap<NodeId, Memo>,
    last_version: u64,
    runs: u64,
    pub limit: usize,
    pub weighers: HashMap<TypeId, Weigher>,
}

struct Memo {
    definition: NodeDefinition,
    is_bypassed: bool,
    causes: Vec<(Side, Cause)>,
    version: u64,
    /// With their size, and the run that last had a use for them.
    outputs: Option<(Outputs, usize, u64)>,
}

enum Cause {
    Value(Type),
    /// A source's version, its port, and whether the wire is for each item.
    Wire(u64, usize, bool),
    Broken,
}

impl PartialEq for Cause {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Value(a), Self::Value(b)) => is_same(a, b),
            (&Self::Wire(a, a_port, a_each), &Self::Wire(b, b_port, b_each)) => {
                (a, a_port, a_each) == (b, b_port, b_each)
            }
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

fn has_side_effects(task: &Task) -> bool {
    task.bypass.is_none()
        && task.definition.meta("cache").and_then(|it| it.as_bool()) == Some(false)
}

impl Cache {
    pub fn new(limit: usize) -> Self {
        Self {
            memos: HashMap::default(),
            last_version: 0,
            runs: 0,
            limit,
            weighers: HashMap::default(),
        }
    }

    pub fn forget(&mut self, is_outdated: impl Fn(NodeId) -> bool) {
        self.memos.retain(|&node, _| !is_outdated(node));
    }

    /// For each task, what it gave when it last ran, if that still holds.
    pub fn recall(&mut self, plan: &Plan) -> Vec<Option<Outputs>> {
        let mut earlier = std::mem::replace(
            &mut self.memos,
            HashMap::with_capacity_and_hasher(plan.tasks.len(), Default::default()),
        );
        let mut versions = Vec::with_capacity(plan.tasks.len());
        self.runs += 1;
        let recall = |task: &Task| {
            let cause = |supply: &Supply| match supply {
                Supply::Value(value) => Cause::Value(value.clone()),
                Supply::Wire(source) => Cause::Wire(versions[source.task], source.port, false),
                Supply::Each(source) => Cause::Wire(versions[source.task], source.port, true),
                Supply::Broken(_) => Cause::Broken,
            };
            let (causes, is_bypassed): (Vec<_>, _) = (
                task.supplies.iter().map(|it| (it.0, cause(&it.1))).collect(),
                task.bypass.is_some(),
            );
            let holds = |it: &Memo| {
                it.definition == task.definition
                    && it.is_bypassed == is_bypassed
                    && it.causes == causes
                    && !has_side_effects(task)
            };
            let memo = earlier.remove(&task.id).filter(holds).unwrap_or_else(|| {
                self.last_version += 1;
                Memo {
                    definition: task.definition.clone(),
                    is_bypassed,
                    causes,
                    version: self.last_version,
                    outputs: None,
                }
            });
            versions.push(memo.version);
            let outputs = memo.outputs.as_ref().map(|it| Arc::clone(&it.0));
            self.memos.insert(task.id, memo);
            outputs
        };
        plan.tasks.iter().map(recall).collect()
    }

    /// Keeps what this run has used, and drops what was used longest ago until the rest fits.
    pub fn keep<'t>(&mut self, used: impl Iterator<Item = (&'t Task, &'t Outputs)>) {
        for (task, outputs) in used {
            let bytes = outputs.iter().flatten().map(|value| self.weigh(value)).sum();
            self.memos
                .entry(task.id)
                .and_modify(|memo| memo.outputs = Some((Arc::clone(outputs), bytes, self.runs)));
        }
        let mut total: usize =
            self.memos.values().filter_map(|memo| Some(memo.outputs.as_ref()?.1)).sum();
        if total <= self.limit {
            return;
        }
        let mut kept: Vec<_> = self
            .memos
            .values_mut()
            .filter(|memo| memo.outputs.as_ref().is_some_and(|it| it.1 > 0))
            .collect();
        // What could never fit goes first, so that it takes nothing else with it.
        kept.sort_by_key(|memo| {
            memo.outputs.as_ref().map(|it| (it.1 <= self.limit, it.2, memo.version))
        });
        for memo in kept {
            if total > self.limit {
                total -= memo.outputs.take().map_or(0, |it| it.1);
            }
        }
    }

    fn weigh(&self, value: &Value) -> usize {
        size_of::<Value>()
            + match &value.content {
                Content::Host(host) => {
                    let host: &dyn Any = &**host;
                    size_of_val(host)
                        + self.weighers.get(&host.type_id()).map_or(0, |weigh| weigh(host))
                }
                Content::List(items) => items.iter().map(|item| self.weigh(item)).sum(),
                Content::Plain | Content::Failed(_) => {
                    value.navi_type().as_str().map_or(0, str::len)
                }
            }
    }
}
