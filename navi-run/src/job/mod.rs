//! One run. Each node asks its sources for what it needs of them, and waits for that.
//!
//! A node first finds its *identity*: what its result is filed under. Its values are only made if they are
//! not kept, and if something wants them.

mod asking;
mod chain;
mod conclusion;
mod conditions;
mod filing;
mod flows;
mod node;
mod row;
mod wiring;

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, Mutex, OnceLock};

use ahash::{HashMap, HashSet};
pub(crate) use conclusion::{Carried, Outcome};
use navi_graph::NodeId;
use navi_graph::plan::{Plan, Source, Task};

use self::flows::Tap;
use self::wiring::Wiring;
use crate::bind::argument::States;
use crate::bind::function::Bound;
use crate::cache::{Cache, Identity, Key};
use crate::call::function_of;
use crate::executor::Executor;
use crate::executor::signal::Bell;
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
    /// Where the cache has the results of each task.
    shelves: Vec<usize>,
    /// The tasks that the host hears nothing of.
    hidden: HashSet<NodeId>,
    /// The shared results that are being made, each with the task that makes it.
    under_way: Mutex<Vec<(Key, usize)>>,
    /// Those of each task, or of its items.
    failures: Mutex<HashMap<usize, Vec<Failure>>>,
}

/// What has become of one task so far.
#[derive(Default)]
struct Node {
    wiring: Wiring,
    has_started: AtomicBool,
    /// The wires from it whose ends may still ask for something.
    readers: AtomicUsize,
    is_wanted: AtomicBool,
    /// Rings for what its methods wait for.
    bell: Bell,
    identity: OnceLock<Identity>,
    made: OnceLock<Made>,
    /// For each supply, whether it is off. It stays empty unless some input has a condition.
    is_off: OnceLock<Box<[bool]>>,
    has_run: AtomicBool,
    /// Some item has failed, here or upstream.
    has_gaps: AtomicBool,
}

impl Node {
    fn is_off(&self, at: usize) -> bool {
        self.is_off.get().is_some_and(|it| it[at])
    }

    fn want(&self) {
        if !self.is_wanted.load(SeqCst) {
            self.is_wanted.store(true, SeqCst);
            self.bell.ring();
        }
    }

    /// That is decided when a reader wants its values, or when the last has gone.
    fn turns_out_wanted(&self) -> impl Future<Output = bool> {
        self.bell.until(|| {
            let (is_left, is_wanted) =
                (self.readers.load(SeqCst) == 0, self.is_wanted.load(SeqCst));
            (is_left || is_wanted).then_some(is_wanted)
        })
    }

    fn identified(&self) -> impl Future<Output = &Identity> {
        self.bell.until(|| self.identity.get())
    }

    fn finished(&self) -> impl Future<Output = &Made> {
        self.bell.until(|| self.made.get())
    }
}

struct Made {
    /// The error is the cause, which may lie upstream.
    outputs: Result<Outputs, Failure>,
    /// For each output, its stream if it has one.
    taps: Box<[Option<Tap>]>,
    link: Option<Arc<chain::Link>>,
}

impl From<Result<Outputs, Failure>> for Made {
    fn from(outputs: Result<Outputs, Failure>) -> Self {
        Self { outputs, taps: Box::default(), link: None }
    }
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
        let node = |wiring: Wiring| {
            let is_wanted =
                targets.is_none() && wiring.streams.as_ref().is_none_or(|it| it.is_always_gathered);
            Node {
                readers: wiring.readers.into(),
                is_wanted: is_wanted.into(),
                wiring,
                ..Node::default()
            }
        };
        let wiring = wiring::wiring(plan, host, targets);
        let shelves = lock(cache)
            .shelves_for(wiring.iter().zip(&plan.tasks).map(|(it, task)| it.owner(task)));
        let job = Arc::new(Self {
            shelves,
            nodes: wiring.into_iter().map(node).collect(),
            plan: Arc::clone(plan),
            host: Arc::clone(host),
            cache: Arc::clone(cache),
            executor: Executor::new(host.is_parallel, canceller),
            carried,
            is_for_all: targets.is_none(),
            hidden: plan.tasks.iter().filter(|it| it.work.is_some()).map(|it| it.id).collect(),
            under_way: Mutex::default(),
            failures: Mutex::default(),
        });
        (0..job.nodes.len())
            .rev()
            .filter(|&task| job.nodes[task].wiring.is_root)
            .for_each(|task| job.want(task));
        job
    }

    pub fn has_async_nodes(&self) -> bool {
        self.nodes.iter().any(|it| it.wiring.is_async)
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
            lock(&self.failures).entry(task).or_default().push(failure.clone());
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
