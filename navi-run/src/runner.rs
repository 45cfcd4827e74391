//! The host's handle on running graphs.

use std::any::{Any, TypeId};
use std::sync::{Arc, Mutex};
use std::{fmt, mem};

use ahash::{HashMap, HashSet};
use navi_core::internal::host::node_definition::identity;
use navi_graph::plan::{Need, Plan};
use navi_graph::{Graph, NodeId, Output};

use crate::bind::argument::States;
use crate::bind::function::NodeFn;
use crate::cache::{Cache, Owner};
use crate::job::{Carried, Host, Job};
use crate::lock::lock;
use crate::progress::{Canceller, Event};
use crate::results::{Index, Results};

/// Runs graphs, and keeps their results so that a run does only what is new.
///
/// A node's function must give the same result for the same inputs. One that reads or writes
/// anything else has `#[meta(cache = false)]`, or is [invalidated](Self::invalidate) by the host.
pub struct Runner {
    host: Arc<Host>,
    cache: Arc<Mutex<Cache>>,
    canceller: Canceller,
    carried: Carried,
    /// Each waits for a run of its own graph, which alone says what is in it and what it shares.
    invalid: HashSet<NodeId>,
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
            host: Arc::new(host),
            cache: Arc::new(Mutex::new(Cache::new(1 << 30))),
            carried: Carried::default(),
            canceller: Canceller::default(),
            invalid: HashSet::default(),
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
        Arc::make_mut(&mut self.host).is_parallel = false;
        self
    }

    /// Keeps at most this many bytes of results between runs. See [`weigh`](Self::weigh).
    #[must_use]
    pub fn memory_limit(self, bytes: usize) -> Self {
        lock(&self.cache).limit = bytes;
        self
    }

    /// Says how many bytes a value holds on the heap. Without this, a node's latest result counts
    /// with only its own size, and an earlier one as 64 MiB.
    #[must_use]
    pub fn weigh<T: Any>(self, bytes: impl Fn(&T) -> usize + Send + Sync + 'static) -> Self {
        lock(&self.cache).weighers.insert(
            TypeId::of::<T>(),
            Box::new(move |value| value.downcast_ref().map_or(0, &bytes)),
        );
        self
    }

    /// Has this for each parameter of the type [`State<T>`](crate::State). All results are dropped.
    #[must_use]
    pub fn state<T: Any + Send + Sync>(mut self, state: T) -> Self {
        Arc::make_mut(&mut self.host).states.retain(|it| !it.is::<T>());
        Arc::make_mut(&mut self.host).states.push(Arc::new(state));
        lock(&self.cache).clear();
        self
    }

    /// Calls this for each event, on the thread where it happens.
    #[must_use]
    pub fn on_event(mut self, listener: impl Fn(Event<'_>) + Send + Sync + 'static) -> Self {
        Arc::make_mut(&mut self.host).listener = Some(Arc::new(listener));
        self
    }

    /// Gives the nodes of this name their function, as those that are loaded from text need. All
    /// results are dropped. If it does not suit a node's ports, that is a failure of the node.
    #[must_use]
    pub fn bind<Signature>(mut self, node: &str, function: impl NodeFn<Signature>) -> Self {
        Arc::make_mut(&mut self.host)
            .functions
            .insert(node.to_owned(), Arc::new(function.into_bound()));
        lock(&self.cache).clear();
        self
    }

    pub(crate) fn for_call(states: States, canceller: Canceller) -> Self {
        let mut runner = Self { canceller, ..Self::new() };
        Arc::make_mut(&mut runner.host).states = states;
        runner
    }

    /// A handle that cancels the next run, before or after that has started.
    pub fn canceller(&self) -> Canceller {
        self.canceller.clone()
    }

    /// Has a node, or all in a group, run again when next needed, as after its file has changed.
    pub fn invalidate(&mut self, node: NodeId) {
        self.invalid.insert(node);
    }

    /// Has each delayed wire start over with its input's default.
    pub fn reset(&mut self) {
        self.carried.clear();
    }

    /// Runs every node, but for those that only muted nodes or inputs which are off need. A list that is only read item by
    /// item is not kept.
    pub fn run(&mut self, graph: &Graph) -> Results {
        self.run_with(graph, None)
    }

    /// Runs only what these outputs need.
    pub fn run_for(&mut self, graph: &Graph, outputs: &[Output<'_>]) -> Results {
        self.run_with(graph, Some(outputs))
    }

    /// Like [`run`](Self::run), for any executor. That polls the futures of async nodes, while the others run
    /// on threads. Dropping the future cancels the run.
    ///
    /// A [`single_threaded`](Self::single_threaded) runner does all its work when it is polled, a node at a time.
    pub async fn run_async(&mut self, graph: &Graph) -> Results {
        let mut run = self.start(graph, None);
        run.job.executor.run_async().await;
        run.results()
    }

    fn run_with(&mut self, graph: &Graph, outputs: Option<&[Output<'_>]>) -> Results {
        let mut run = self.start(graph, outputs);
        run.job.executor.run(run.job.has_async_nodes());
        run.results()
    }

    /// A node's results go with those that it shares with others of its definition.
    fn forget_invalid(&mut self, graph: &Graph, plan: &Plan) {
        let invalid = &mut self.invalid;
        let around = |node| std::iter::successors(Some(node), |&it| graph.parent(it).ok()?);
        let tasks =
            plan.tasks.iter().filter(|task| around(task.id).any(|it| invalid.contains(&it)));
        let owners =
            tasks.flat_map(|it| [Owner::Node(it.id), Owner::Shared(identity(&it.definition))]);
        lock(&self.cache).forget(&owners.chain(invalid.iter().copied().map(Owner::Node)).collect());
        invalid.retain(|&it| graph.parent(it).is_err());
    }

    fn start(&mut self, graph: &Graph, outputs: Option<&[Output<'_>]>) -> Run<'_> {
        let index = Index::new(graph);
        if !self.invalid.is_empty() {
            self.forget_invalid(graph, &index.plan);
        }
        let targets: Option<Vec<_>> = outputs.map(|outputs| {
            outputs
                .iter()
                .filter_map(|&it| index.find(it))
                .filter(|it| index.plan.tasks[it.task].need != Need::Silent)
                .collect()
        });
        let job = Job::start(
            &index.plan,
            targets.as_deref(),
            &self.host,
            &self.cache,
            self.carried.clone(),
            mem::take(&mut self.canceller),
        );
        Run { runner: self, job, index: Some(index) }
    }
}

/// A run that is under way.
struct Run<'r> {
    runner: &'r mut Runner,
    job: Arc<Job>,
    index: Option<Index>,
}

impl Run<'_> {
    fn results(&mut self) -> Results {
        let outcomes = self.job.conclude();
        self.runner.carried = self.job.carry_on(&outcomes);
        let index = self.index.take().expect("a run has its results once");
        Results { index, outcomes, was_cancelled: self.job.executor.canceller.is_cancelled() }
    }
}

/// What is done by then is kept.
impl Drop for Run<'_> {
    fn drop(&mut self) {
        if self.index.is_some() {
            self.job.executor.abandon();
            self.job.conclude();
        }
    }
}

impl fmt::Debug for Runner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Runner").finish_non_exhaustive()
    }
}
