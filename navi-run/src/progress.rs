//! What passes between a run and the host while it lasts.

use std::{
    fmt, mem,
    sync::{
        Arc, Mutex, Weak,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
    task::Waker,
};

use navi_graph::NodeId;

use crate::{failure::Failure, lock::lock};

/// Something that happens in a run. A node whose result was kept has none.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A node starts.
    Started(NodeId),
    /// A node has done this share of its work or of its items, from 0 to 1. A stream of unknown length
    /// has no share.
    Progress(NodeId, f64),
    /// A node or one of its items has failed.
    Failed(&'a Failure),
    /// A node that has started is over, whether or not it failed.
    Finished(NodeId),
}

pub(crate) type Listener = Arc<dyn Fn(Event<'_>) + Send + Sync>;

/// Cancels one run, from any thread. See [`Runner::canceller`](crate::Runner::canceller).
#[derive(Clone, Debug, Default)]
pub struct Canceller(Arc<Cancellation>);

#[derive(Debug, Default)]
struct Cancellation {
    is_cancelled: AtomicBool,
    watchers: Mutex<Vec<Weak<Waker>>>,
}

impl Canceller {
    /// No further node or item starts, and a running one sees it through [`Progress::is_cancelled`].
    pub fn cancel(&self) {
        self.0.is_cancelled.store(true, Relaxed);
        let watchers = mem::take(&mut *lock(&self.0.watchers));
        watchers.iter().filter_map(Weak::upgrade).for_each(|it| it.wake_by_ref());
    }

    /// Holds for as long as the result is kept.
    pub(crate) fn wake_on_cancel(&self, waker: &Waker) -> Arc<Waker> {
        let (waker, mut watchers) = (Arc::new(waker.clone()), lock(&self.0.watchers));
        watchers.retain(|it| it.strong_count() > 0);
        watchers.push(Arc::downgrade(&waker));
        waker
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        self.0.is_cancelled.load(Relaxed)
    }
}

/// A node's line to the host. Its function gets one by taking `&Progress` after its inputs.
pub struct Progress {
    canceller: Canceller,
    listener: Option<(Listener, NodeId)>,
    has_told: AtomicBool,
}

impl Progress {
    pub(crate) fn new(canceller: &Canceller, listener: Option<(Listener, NodeId)>) -> Self {
        Self { canceller: canceller.clone(), listener, has_told: AtomicBool::new(false) }
    }

    /// Says that this share of the work is done, from 0 to 1.
    pub fn report(&self, share: f64) {
        if let Some((listener, node)) = &self.listener {
            listener(Event::Progress(*node, share));
        }
    }

    /// Whether the run has been cancelled. Once this is true, whatever the function returns is dropped.
    pub fn is_cancelled(&self) -> bool {
        let is_cancelled = self.canceller.is_cancelled();
        self.has_told.fetch_or(is_cancelled, Relaxed);
        is_cancelled
    }

    pub(crate) fn has_told_to_stop(&self) -> bool {
        self.has_told.load(Relaxed)
    }
}

impl fmt::Debug for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Progress").finish_non_exhaustive()
    }
}
