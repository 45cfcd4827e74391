//! Runs the futures of one run. It knows nothing of nodes.
//!
//! Ours may block, so they run on threads of the run's own. Those are not rayon's: if all of a pool's threads
//! waited for a lock, the work that its holder gives to the pool would never be done. The host's futures
//! are polled by the *driver*, which is whoever asked for the run, so that they find their own runtime.

mod driver;
pub(crate) mod signal;
mod threads;

use std::any::Any;
use std::collections::VecDeque;
use std::future::poll_fn;
use std::mem;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, Weak};
use std::task::{Poll, Waker};
use std::thread::{JoinHandle, ThreadId};

use ahash::HashMap;
use async_task::{Runnable, Task};

use crate::lock::lock;
use crate::progress::Canceller;

/// Something that holds work back to save memory, and can be told to stop that.
pub(crate) trait Brake: Send + Sync {
    /// `is_stalled` says that nothing else can go on, and otherwise a while has passed. Returns whether it let go.
    fn relent(&self, is_stalled: bool) -> bool;
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Queue {
    /// May wait for a stream, and so never runs inside such a wait.
    Nodes,
    Rows,
    Host,
}

pub(crate) struct Executor {
    state: Mutex<State>,
    changed: Condvar,
    /// About this many threads should be at work.
    pub wanted: usize,
    /// The driver does all the work, and may have other things to do.
    is_alone: bool,
    /// The futures that are not over yet, and those that are ready for a thread.
    unfinished: AtomicUsize,
    ready: AtomicUsize,
    pub canceller: Canceller,
}

#[derive(Default)]
struct State {
    /// The last is done first, which follows a chain while its values are fresh.
    nodes: Vec<Runnable>,
    rows: VecDeque<Runnable>,
    host: VecDeque<Runnable>,
    was_host_last: bool,
    /// The host's futures. Dropping one ends it.
    hosted: HashMap<u64, Task<()>>,
    last_hosted: u64,
    has_threads: bool,
    threads: Vec<JoinHandle<()>>,
    /// The threads that are at work, those that wait for any, and all that wait for something.
    busy: usize,
    idle: usize,
    sleeping: usize,
    /// Counts what a thread could wait for, so that it misses none while it does not hold the lock.
    changes: u64,
    driver: Option<Waker>,
    driver_thread: Option<ThreadId>,
    is_abandoned: bool,
    brakes: Vec<Weak<dyn Brake>>,
    /// One from the host's listener, which the driver passes on.
    panic: Option<Box<dyn Any + Send>>,
}

/// Counts a future until it ends or is dropped.
struct Unfinished(Arc<Executor>);

impl Drop for Unfinished {
    fn drop(&mut self) {
        if self.0.unfinished.fetch_sub(1, SeqCst) == 1 {
            self.0.notify(self.0.state());
        }
    }
}

impl Executor {
    pub fn new(is_parallel: bool, canceller: Canceller) -> Arc<Self> {
        let has_threads =
            is_parallel && cfg!(not(all(target_family = "wasm", target_os = "unknown")));
        Arc::new(Self {
            state: Mutex::new(State { has_threads, ..State::default() }),
            changed: Condvar::new(),
            is_alone: !has_threads,
            wanted: if is_parallel { rayon_core::current_num_threads() } else { 1 },
            unfinished: AtomicUsize::new(0),
            ready: AtomicUsize::new(0),
            canceller,
        })
    }

    fn state(&self) -> MutexGuard<'_, State> {
        lock(&self.state)
    }

    fn is_over(&self) -> bool {
        self.unfinished.load(SeqCst) == 0
    }

    /// Dropping the result ends the future.
    pub fn spawn<T: Send + 'static>(
        self: &Arc<Self>,
        queue: Queue,
        future: impl Future<Output = T> + Send + 'static,
    ) -> Task<T> {
        self.unfinished.fetch_add(1, SeqCst);
        let (executor, count) = (Arc::clone(self), Unfinished(Arc::clone(self)));
        let counted = async move {
            let _count = count;
            future.await
        };
        let (runnable, task) =
            async_task::spawn(counted, move |runnable| executor.schedule(queue, runnable));
        self.schedule(queue, runnable);
        task
    }

    /// Between two pieces of work of one future, this gives a driver without threads its turn.
    pub fn give_way(&self) -> impl Future<Output = ()> {
        let mut is_due = self.is_alone;
        poll_fn(move |context| {
            if !mem::take(&mut is_due) {
                return Poll::Ready(());
            }
            context.waker().wake_by_ref();
            Poll::Pending
        })
    }

    fn schedule(&self, queue: Queue, runnable: Runnable) {
        let mut state = self.state();
        match queue {
            Queue::Host if state.is_abandoned => {
                drop(state);
                return drop(runnable);
            }
            Queue::Host => state.host.push_back(runnable),
            Queue::Nodes => state.nodes.push(runnable),
            Queue::Rows => state.rows.push_back(runnable),
        }
        self.ready.fetch_add(usize::from(queue != Queue::Host), SeqCst);
        // A thread that is at work sees to the rest, before it does anything long.
        if queue == Queue::Host || state.busy == 0 {
            self.notify(state);
        }
    }

    fn take_work(&self, state: &mut State, takes_nodes: bool) -> Option<Runnable> {
        let work = state.rows.pop_front().or_else(|| takes_nodes.then(|| state.nodes.pop())?)?;
        self.ready.fetch_sub(1, SeqCst);
        Some(work)
    }

    fn notify(&self, mut state: MutexGuard<'_, State>) {
        state.changes += 1;
        let (driver, has_sleepers) = (state.driver.take(), state.sleeping > 0);
        drop(state);
        if has_sleepers {
            self.changed.notify_all();
        }
        driver.into_iter().for_each(Waker::wake);
    }

    /// Calls the host's listener. A panic there cancels the run, and comes out where that was asked for.
    pub fn guarded(&self, work: impl FnOnce()) {
        if let Err(payload) = panic::catch_unwind(AssertUnwindSafe(work)) {
            self.state().panic.get_or_insert(payload);
            self.canceller.cancel();
        }
    }

    pub fn add_brake(&self, brake: Weak<dyn Brake>) {
        self.state().brakes.push(brake);
    }

    /// Returns whether some brake has let go.
    fn release_brake(&self, is_stalled: bool) -> bool {
        let brakes = self.state().brakes.clone();
        brakes.iter().filter_map(Weak::upgrade).any(|brake| brake.relent(is_stalled))
    }
}

impl State {
    /// Whether only a brake can be what all are waiting for.
    fn is_stalled(&self) -> bool {
        !self.brakes.is_empty()
            && self.busy == 0
            && self.hosted.is_empty()
            && self.rows.is_empty()
            && (self.nodes.is_empty() || !self.has_threads)
    }
}
