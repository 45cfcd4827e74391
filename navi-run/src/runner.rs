//! The host's handle on running graphs.

use std::{
    any::{Any, TypeId},
    fmt, mem,
    sync::Arc,
};

use ahash::HashMap;
use navi_graph::{Graph, NodeId, Output};
use once_cell::sync::OnceCell;

use crate::{
    bind::{argument::States, function::NodeFn},
    cache::Cache,
    job::{Host, Job, Outcome, Schedule, Threads},
    progress::{Canceller, Event},
    results::{Index, Results},
};

/// Runs graphs, and keeps their results so that the next run does only what an edit has reached.
///
/// A node's function must give the same result for the same inputs. One that reads or writes
/// anything else has `#[meta(cache = false)]`, or is [invalidated](Self::invalidate) by the host.
pub struct Runner {
    host: Host,
    cache: Cache,
    canceller: Canceller,
    /// Only the next graph says which nodes are in these.
    invalid: Vec<NodeId>,
}

impl Default for Runner {
    fn default() -> Self {
        let host = Host {
            functions: HashMap::default(),
            states: States::new(),
            listener: None,
            is_parallel: true,
        };
        Self {
            host,
            cache: Cache::new(1 << 30),
            canceller: Canceller::default(),
            invalid: Vec::new(),
        }
    }
}

impl Runner {
    /// A runner that keeps up to 1 GiB of results. It works on threads of its own, as many as rayon's
    /// current pool has, so a node's function is free to block and to use rayon.
    pub fn new() -> Self {
        Self::default()
    }

    /// Runs everything on the calling thread, and starts no other.
    #[must_use]
    pub fn single_threaded(mut self) -> Self {
        self.host.is_parallel = false;
        self
    }

    /// Keeps at most this many bytes of results between runs. See [`weigh`](Self::weigh).
    #[must_use]
    pub fn memory_limit(mut self, bytes: usize) -> Self {
        self.cache.limit = bytes;
        self
    }

    /// Says how many bytes a value holds on the heap. Without this, only its own size counts.
    #[must_use]
    pub fn weigh<T: Any>(mut self, bytes: impl Fn(&T) -> usize + Send + Sync + 'static) -> Self {
        self.cache.weighers.insert(
            TypeId::of::<T>(),
            Box::new(move |value| value.downcast_ref().map_or(0, &bytes)),
        );
        self
    }

    /// Has this for each parameter of the type [`State<T>`](crate::State). All results are dropped.
    #[must_use]
    pub fn state<T: Any + Send + Sync>(mut self, state: T) -> Self {
        self.host.states.retain(|it| !it.is::<T>());
        self.host.states.push(Arc::new(state));
        self.cache.forget(|_| true);
        self
    }

    /// Calls this for each event, on the thread where it happens.
    #[must_use]
    pub fn on_event(mut self, listener: impl Fn(Event<'_>) + Send + Sync + 'static) -> Self {
        self.host.listener = Some(Arc::new(listener));
        self
    }

    /// Gives the nodes of this name their function, as those that are loaded from text need. All
    /// results are dropped. If it does not suit a node's ports, that is a failure of the node.
    #[must_use]
    pub fn bind<Signature>(mut self, node: &str, function: impl NodeFn<Signature>) -> Self {
        self.host.functions.insert(node.to_owned(), function.into_bound());
        self.cache.forget(|_| true);
        self
    }

    /// A handle that cancels the next run, before or after that has started.
    pub fn canceller(&self) -> Canceller {
        self.canceller.clone()
    }

    /// Has a node, or all in a group, run again when next needed, as after its file has changed.
    pub fn invalidate(&mut self, node: NodeId) {
        self.invalid.push(node);
    }

    /// Runs every node. Of a chain that runs for each item, only the last nodes' lists are kept.
    pub fn run(&mut self, graph: &Graph) -> Results {
        self.run_with(graph, None)
    }

    /// Runs only what these outputs need.
    pub fn run_for(&mut self, graph: &Graph, outputs: &[Output<'_>]) -> Results {
        self.run_with(graph, Some(outputs))
    }

    fn run_with(&mut self, graph: &Graph, outputs: Option<&[Output<'_>]>) -> Results {
        let invalid = mem::take(&mut self.invalid);
        if !invalid.is_empty() {
            let around = |node| std::iter::successors(Some(node), |&it| graph.parent(it).ok()?);
            self.cache.forget(|node| around(node).any(|it| invalid.contains(&it)));
        }
        let index = Index::new(graph);
        let targets: Option<Vec<_>> =
            outputs.map(|outputs| outputs.iter().filter_map(|&it| index.find(it)).collect());
        let kept = self.cache.recall(&index.plan);
        let schedule = Schedule::new(&index.plan, &kept, targets.as_deref());
        let known = kept.into_iter().zip(&schedule.unit_of).map(|(kept, unit)| {
            match kept.filter(|_| unit.is_none()) {
                Some(outputs) => OnceCell::with_value(Outcome {
                    outputs: Ok(outputs),
                    failures: Vec::new(),
                    is_whole: true,
                }),
                None => OnceCell::new(),
            }
        });
        let job = Job {
            plan: &index.plan,
            schedule: &schedule,
            host: &self.host,
            canceller: mem::take(&mut self.canceller),
            threads: Threads::new(self.host.is_parallel),
            outcomes: known.collect(),
        };
        job.run();
        let Job { outcomes, canceller, .. } = job;
        let used = (0..outcomes.len()).filter(|&task| schedule.uses(task));
        self.cache.keep(used.filter_map(|task| {
            Some((task, outcomes[task].get().filter(|it| it.is_whole)?.outputs.as_ref().ok()?))
        }));
        Results {
            nodes_run: schedule.unit_of.iter().flatten().count(),
            was_cancelled: canceller.is_cancelled(),
            index,
            outcomes,
        }
    }
}

impl fmt::Debug for Runner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Runner").finish_non_exhaustive()
    }
}
