//! Spreads work over threads of the run's own.
//!
//! They are not rayon's, since a node's function is free to block and to use rayon. If all of a pool's
//! threads waited for a lock, the work that its holder gives to the pool would never be done.

use std::{
    sync::{
        Mutex, MutexGuard, PoisonError,
        atomic::{AtomicUsize, Ordering::Relaxed},
        mpsc,
    },
    thread::{self, Scope},
    time::Duration,
};

use smallvec::SmallVec;

/// The pieces of work that one has made ready.
pub(crate) type Ready = SmallVec<[usize; 2]>;

/// Counts the threads that are at work, so that there are about as many as are wanted.
pub(crate) struct Threads {
    wanted: usize,
    working: AtomicUsize,
}

struct Queue<'w> {
    threads: &'w Threads,
    /// The last is done first.
    ready: Mutex<Vec<usize>>,
    work: &'w (dyn Fn(usize) -> Ready + Sync),
}

impl Threads {
    pub fn new(is_parallel: bool) -> Self {
        let wanted = if is_parallel { rayon_core::current_num_threads() } else { 1 };
        Self { wanted, working: AtomicUsize::new(1) }
    }

    /// Does each piece of work that is `ready`, the last first, and each that those make ready.
    pub fn spread(&self, ready: Vec<usize>, work: &(dyn Fn(usize) -> Ready + Sync)) {
        let queue = Queue { threads: self, ready: Mutex::new(ready), work };
        thread::scope(|scope| {
            let is_in_pool = self.wanted > 1 && rayon_core::current_thread_index().is_some();
            if !(is_in_pool && queue.drain_elsewhere(scope)) {
                queue.drain(scope);
            }
        });
        self.working.fetch_add(1, Relaxed);
    }

    /// Counts one more thread, if there is room for it.
    fn admit(&self) -> bool {
        self.working
            .fetch_update(Relaxed, Relaxed, |it| (it < self.wanted).then_some(it + 1))
            .is_ok()
    }
}

impl Queue<'_> {
    fn ready(&self) -> MutexGuard<'_, Vec<usize>> {
        self.ready.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Works until nothing is ready, and then no longer counts as working. Whoever adds to the queue is
    /// in this loop, so nothing is left over.
    fn drain<'s>(&'s self, scope: &'s Scope<'s, '_>) {
        let mut new = Ready::new();
        while let Some((next, has_more)) = self.exchange(new) {
            // Where no thread can be started, this one does it all.
            if has_more
                && self.threads.admit()
                && thread::Builder::new().spawn_scoped(scope, || self.drain(scope)).is_err()
            {
                self.threads.working.fetch_sub(1, Relaxed);
            }
            new = (self.work)(next);
        }
        self.threads.working.fetch_sub(1, Relaxed);
    }

    /// Adds some work and takes one piece. Also returns whether more is ready.
    fn exchange(&self, new: Ready) -> Option<(usize, bool)> {
        let mut ready = self.ready();
        ready.extend(new);
        Some((ready.pop()?, !ready.is_empty()))
    }

    /// For a caller that is one of rayon's threads. It must not block, so it serves its pool while another
    /// thread takes its place. Returns whether there was one.
    fn drain_elsewhere<'s>(&'s self, scope: &'s Scope<'s, '_>) -> bool {
        let (over, is_over) = mpsc::channel::<()>();
        let stand_in = thread::Builder::new().spawn_scoped(scope, move || {
            thread::scope(|scope| self.drain(scope));
            drop(over);
        });
        let mut pause = Duration::ZERO;
        while is_over.recv_timeout(pause) == Err(mpsc::RecvTimeoutError::Timeout) {
            let has_worked = rayon_core::yield_now() == Some(rayon_core::Yield::Executed);
            pause = Duration::from_millis((!has_worked).into());
        }
        stand_in.is_ok()
    }
}
