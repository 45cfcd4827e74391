//! One run. Each node that it may need is a future, which asks its sources for what it needs of them.
//!
//! A node first finds its *identity*: what its result is filed under. Its values are only made if they are
//! not kept, and if something wants them.

mod chain;
mod conclusion;
mod conditions;
mod flows;
mod node;
mod row;
mod wiring;

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, Mutex};

use ahash::{HashMap, HashSet};
pub(crate) use conclusion::{Carried, Outcome};
use navi_graph::NodeId;
use navi_graph::plan::{Plan, Source, Task};
use smallvec::SmallVec;

use self::flows::Tap;
use self::wiring::{Wiring, wire_of};
use crate::bind::argument::States;
use crate::bind::function::Bound;
use crate::cache::{Cache, Identity, Key};
use crate::call::function_of;
use crate::executor::signal::Signal;
use crate::executor::{Executor, Queue};
use crate::failure::{Failure, FailureKind, Reason};
use crate::lock::lock;
use crate::progress::{Canceller, Event, Listener};
use crate::stream::Outputs;

/// What the host has told the runner.
#[derive(Clone)]
pub(crate) struct Host {
    pub functions: HashMap<String, Arc<Bound>>,
    pub states: States,
    pub listener: Option<Listener>,
    pub is_parallel: bool,
}

impl Host {
    fn function<'h>(&'h self, task: &'h Task) -> Option<&'h Bound> {
        let own = (!self.functions.is_empty())
            .then(|| self.functions.get(task.definition.name()))
            .flatten();
        function_of(&task.definition, own.map(|it| &**it))
    }

    fn is_async(&self, task: &Task) -> bool {
        task.bypass.is_none() && self.function(task).is_some_and(|it| it.is_async)
    }
}

pub(crate) struct Job {
    plan: Arc<Plan>,
    host: Arc<Host>,
    cache: Arc<Mutex<Cache>>,
    pub executor: Arc<Executor>,
    /// What the delayed wires have from the last run.
    carried: Carried,
    /// Whether all nodes are wanted, and not just what some outputs need.
    is_for_all: bool,
    nodes: Vec<Node>,
    /// The tasks that the host hears nothing of.
    hidden: HashSet<NodeId>,
    /// The shared results that are being made, each with the task that makes it.
    under_way: Mutex<Vec<(Key, usize)>>,
}

/// What has become of one task so far.
#[derive(Default)]
struct Node {
    wiring: Wiring,
    has_started: AtomicBool,
    /// The wires from it whose ends may still ask for something.
    readers: AtomicUsize,
    /// Whether its values are wanted. That is decided when a reader asks, or when the last has gone.
    is_wanted: Signal<bool>,
    identity: Signal<Identity>,
    made: Signal<Made>,
    record: Mutex<Record>,
}

struct Made {
    /// The error is the cause, which may lie upstream.
    outputs: Result<Outputs, Failure>,
    /// For each output, its stream if it has one.
    taps: Vec<Option<Tap>>,
    link: Option<Arc<chain::Link>>,
}

impl From<Result<Outputs, Failure>> for Made {
    fn from(outputs: Result<Outputs, Failure>) -> Self {
        Self { outputs, taps: Vec::new(), link: None }
    }
}

#[derive(Default)]
struct Record {
    /// What to file it under, if it may be kept.
    key: Option<Key>,
    is_off: SmallVec<[bool; 8]>,
    has_run: bool,
    /// Its own, or those of its items.
    failures: Vec<Failure>,
    /// Some item has failed, here or upstream.
    has_gaps: bool,
}

impl Job {
    pub fn start(
        plan: &Arc<Plan>,
        targets: Option<&[Source]>,
        host: &Arc<Host>,
        cache: &Arc<Mutex<Cache>>,
        carried: Carried,
        canceller: Canceller,
    ) -> Arc<Self> {
        let node =
            |wiring: Wiring| Node { readers: wiring.readers.into(), wiring, ..Node::default() };
        let job = Arc::new(Self {
            nodes: wiring::wiring(plan, host, targets).into_iter().map(node).collect(),
            plan: Arc::clone(plan),
            host: Arc::clone(host),
            cache: Arc::clone(cache),
            executor: Executor::new(host.is_parallel, canceller),
            carried,
            is_for_all: targets.is_none(),
            hidden: plan.tasks.iter().filter(|it| it.work.is_some()).map(|it| it.id).collect(),
            under_way: Mutex::default(),
        });
        (0..job.nodes.len())
            .rev()
            .filter(|&task| job.nodes[task].wiring.is_root)
            .for_each(|task| job.want(task));
        job
    }

    pub fn has_async_nodes(&self) -> bool {
        self.plan.tasks.iter().any(|task| self.host.is_async(task))
    }

    /// Has a task find its identity.
    fn ask(self: &Arc<Self>, task: usize) {
        let node = &self.nodes[task];
        if self.is_for_all && (!node.wiring.streams || node.wiring.is_always_gathered) {
            node.is_wanted.set(true);
        }
        self.spawn(task);
    }

    /// Has a task make its values.
    fn want(self: &Arc<Self>, task: usize) {
        self.nodes[task].is_wanted.set(true);
        self.spawn(task);
    }

    fn spawn(self: &Arc<Self>, task: usize) {
        if !self.nodes[task].has_started.swap(true, SeqCst) {
            self.executor.spawn(Queue::Nodes, Arc::clone(self).run_node(task)).detach();
        }
    }

    /// Says that the end of one wire from a task will ask for nothing more.
    fn let_go(&self, task: usize) {
        let mut pending = SmallVec::<[usize; 4]>::from_slice(&[task]);
        while let Some(task) = pending.pop() {
            let node = &self.nodes[task];
            if node.readers.fetch_sub(1, SeqCst) == 1 {
                node.is_wanted.set(false);
                node.made.get().into_iter().for_each(Made::close_streams);
                if !node.has_started.swap(true, SeqCst) {
                    pending.extend(
                        self.plan.tasks[task]
                            .supplies
                            .iter()
                            .filter_map(|it| Some(wire_of(&it.1)?.task)),
                    );
                }
            }
        }
    }

    fn tell(&self, event: Event<'_>) {
        let is_hidden = || matches!(event, Event::Started(id) | Event::Finished(id) | Event::Progress(id, _) if self.hidden.contains(&id));
        if let Some(listener) = self.host.listener.as_ref().filter(|_| !is_hidden()) {
            self.executor.guarded(|| listener(event));
        }
    }

    /// A failure of this task, of which the host hears at once.
    fn report(&self, task: usize, item: Option<usize>, reason: Reason) -> Failure {
        let failure = Failure::of_task(&self.plan.tasks[task], item, reason);
        if failure.kind() != FailureKind::Cancelled {
            lock(&self.nodes[task].record).failures.push(failure.clone());
            self.tell(Event::Failed(&failure));
        }
        failure
    }

    fn no_value(&self, task: usize, item: Option<usize>, source: Source) -> Failure {
        let from = &self.plan.tasks[source.task].definition;
        let message = format!(
            "its wire from `{}` of `{}` carries nothing",
            from.outputs()[source.port].name(),
            from.name()
        );
        self.report(task, item, FailureKind::MissingInput.because(message))
    }
}
