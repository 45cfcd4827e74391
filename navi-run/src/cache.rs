//! Keeps results between runs.
//!
//! A node has a version, which changes when its definition, its values or the version of a source does.
//! So what an edit reaches is known without running anything, and without keeping any value.

use std::{
    any::{Any, TypeId},
    mem,
    ops::Range,
    sync::Arc,
};

use ahash::HashMap;
use navi_core::{
    NodeDefinition, Type,
    internal::{
        infer::PortIndex,
        types::{algebra, number::integer::as_integer},
    },
};
use navi_graph::{
    NodeId,
    plan::{Plan, Source, Supply, Task},
};
use once_cell::unsync::Lazy;

use crate::bind::value::{Content, Value};

/// A node's value for each output. One that was only passed on item by item is not there.
pub(crate) type Outputs = Arc<[Option<Value>]>;

pub(crate) type Weigher = Box<dyn Fn(&dyn Any) -> usize + Send + Sync>;

pub(crate) struct Cache {
    /// One for each task of the last plan, unless some have been forgotten since.
    memos: Vec<Memo>,
    causes: Vec<(PortIndex, Cause)>,
    last_version: u64,
    runs: u64,
    pub limit: usize,
    pub weighers: HashMap<TypeId, Weigher>,
}

struct Memo {
    node: NodeId,
    definition: NodeDefinition,
    bypass: Option<Vec<Option<PortIndex>>>,
    /// In [`Cache::causes`].
    causes: Range<usize>,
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
            memos: Vec::new(),
            causes: Vec::new(),
            last_version: 0,
            runs: 0,
            limit,
            weighers: HashMap::default(),
        }
    }

    pub fn forget(&mut self, is_outdated: impl Fn(NodeId) -> bool) {
        self.memos.retain(|memo| !is_outdated(memo.node));
    }

    /// For each task, what it gave when it last ran, if that still holds.
    pub fn recall(&mut self, plan: &Plan) -> Vec<Option<Outputs>> {
        let earlier = mem::replace(&mut self.memos, Vec::with_capacity(plan.tasks.len()));
        let supplies = plan.tasks.iter().map(|task| task.supplies.len()).sum();
        let earlier_causes = mem::replace(&mut self.causes, Vec::with_capacity(supplies));
        // Most edits leave each task where it was.
        let by_node =
            Lazy::new(|| earlier.iter().map(|it| (it.node, it)).collect::<HashMap<_, _>>());
        self.runs += 1;
        for (position, task) in plan.tasks.iter().enumerate() {
            let causes = self.note_causes(task);
            let in_place = earlier.get(position).filter(|it| it.node == task.id);
            let still_true = in_place.or_else(|| by_node.get(&task.id).copied()).filter(|it| {
                it.definition == task.definition
                    && it.bypass == task.bypass
                    && earlier_causes[it.causes.clone()] == self.causes[causes.clone()]
                    && !has_side_effects(task)
            });
            self.last_version += u64::from(still_true.is_none());
            self.memos.push(Memo {
                node: task.id,
                definition: task.definition.clone(),
                bypass: task.bypass.clone(),
                causes,
                version: still_true.map_or(self.last_version, |it| it.version),
                outputs: still_true.and_then(|it| it.outputs.clone()),
            });
        }
        self.memos.iter().map(|memo| Some(Arc::clone(&memo.outputs.as_ref()?.0))).collect()
    }

    /// The task's sources must have their memos.
    fn note_causes(&mut self, task: &Task) -> Range<usize> {
        let wire =
            |from: &Source, is_each| Cause::Wire(self.memos[from.task].version, from.port, is_each);
        let cause = |supply: &Supply| match supply {
            Supply::Value(value) => Cause::Value(value.clone()),
            Supply::Wire(source) => wire(source, false),
            Supply::Each(source) => wire(source, true),
            Supply::Broken(_) | Supply::Missing(_) => Cause::Broken,
        };
        let first = self.causes.len();
        self.causes
            .extend(task.supplies.iter().map(|(port_index, supply)| (*port_index, cause(supply))));
        first..self.causes.len()
    }

    /// Keeps what this run has used, by the positions of the tasks that were just recalled. Drops what
    /// was used longest ago until the rest fits.
    pub fn keep<'o>(&mut self, used: impl Iterator<Item = (usize, &'o Outputs)>) {
        for (task, outputs) in used {
            let bytes = outputs.iter().flatten().map(|value| self.weigh(value)).sum();
            self.memos[task].outputs = Some((Arc::clone(outputs), bytes, self.runs));
        }
        let mut total: usize =
            self.memos.iter().filter_map(|memo| Some(memo.outputs.as_ref()?.1)).sum();
        if total <= self.limit {
            return;
        }
        let mut kept: Vec<_> = self
            .memos
            .iter_mut()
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
                Content::Numbers(numbers) => numbers.bytes(),
                Content::Plain | Content::Failed(_) => {
                    value.navi_type().as_str().map_or(0, str::len)
                }
            }
    }
}
