//! The threads of a run. One starts when work is ready and few are busy, and stays until the run is over.

use std::{
    sync::{
        Arc, MutexGuard, PoisonError,
        atomic::{AtomicU8, Ordering::SeqCst},
    },
    task::{Context, Poll, Wake, Waker},
    thread,
    time::Duration,
};

use super::{Executor, State};

/// A brake is asked this often whether it has held for too long.
pub(super) const TICK: Duration = Duration::from_secs(1);

/// A thread in [`Executor::block_on`]. It counts as busy from the moment that it is woken.
struct Blocked {
    executor: Arc<Executor>,
    phase: AtomicU8,
}

const POLLING: u8 = 0;
const WOKEN: u8 = 1;
const ASLEEP: u8 = 2;

impl Wake for Blocked {
    fn wake(self: Arc<Self>) {
        let mut state = self.executor.state();
        if self.phase.swap(WOKEN, SeqCst) == ASLEEP {
            state.busy += 1;
            self.executor.notify(state);
        }
    }
}

impl Executor {
    /// Gets another thread for the work that is ready. Call it before anything that may take long.
    pub fn share(self: &Arc<Self>) {
        if self.ready.load(SeqCst) > 0 {
            self.share_from(self.state());
        }
    }

    fn share_from(self: &Arc<Self>, mut state: MutexGuard<'_, State>) {
        if !state.has_threads || state.busy >= self.wanted || self.ready.load(SeqCst) == 0 {
            return;
        }
        if state.idle > 0 {
            return self.notify(state);
        }
        let executor = Arc::clone(self);
        match thread::Builder::new().spawn(move || executor.serve()) {
            Ok(thread) => {
                state.threads.push(thread);
                state.idle += 1;
            }
            // Then the driver does it all.
            Err(_) => {
                state.has_threads = false;
                self.notify(state);
            }
        }
    }

    /// The life of a thread, which starts as an idle one.
    fn serve(self: &Arc<Self>) {
        let mut state = self.state();
        while !self.is_over() {
            state = match (state.busy < self.wanted)
                .then(|| self.take_work(&mut state, true))
                .flatten()
            {
                Some(work) => {
                    (state.idle, state.busy) = (state.idle - 1, state.busy + 1);
                    drop(state);
                    work.run();
                    let mut state = self.state();
                    (state.idle, state.busy) = (state.idle + 1, state.busy - 1);
                    state
                }
                None => self.sleep(state, TICK),
            };
        }
    }

    /// Waits for some change, unless everyone would. It may return for no reason.
    pub(super) fn sleep<'s>(
        &'s self,
        mut state: MutexGuard<'s, State>,
        most: Duration,
    ) -> MutexGuard<'s, State> {
        if state.is_stalled() {
            let changes = state.changes;
            drop(state);
            let has_let_go = self.release_brake(true);
            state = self.state();
            if has_let_go || state.changes != changes {
                return state;
            }
        }
        state.sleeping += 1;
        let (mut state, waited) =
            self.changed.wait_timeout(state, most).unwrap_or_else(PoisonError::into_inner);
        state.sleeping -= 1;
        if waited.timed_out() && most == TICK && !state.brakes.is_empty() {
            drop(state);
            self.release_brake(false);
            return self.state();
        }
        state
    }

    /// Lets a node's function wait for the next item of a stream. Meanwhile the thread works on rows.
    pub fn block_on<T>(self: &Arc<Self>, mut poll: impl FnMut(&mut Context<'_>) -> Poll<T>) -> T {
        let blocked =
            Arc::new(Blocked { executor: Arc::clone(self), phase: AtomicU8::new(POLLING) });
        let waker = Waker::from(Arc::clone(&blocked));
        loop {
            blocked.phase.store(POLLING, SeqCst);
            if let Poll::Ready(value) = poll(&mut Context::from_waker(&waker)) {
                self.share();
                return value;
            }
            self.wait_until_woken(&blocked);
        }
    }

    fn wait_until_woken(self: &Arc<Self>, blocked: &Blocked) {
        let mut state = self.state();
        let is_driver = state.driver_thread == Some(thread::current().id());
        while blocked.phase.load(SeqCst) != WOKEN {
            let work = match is_driver {
                true => self.take_in_turn(&mut state, Some(false)).map(|it| it.0),
                false => self.take_work(&mut state, false),
            };
            if let Some(work) = work {
                drop(state);
                work.run();
                state = self.state();
                continue;
            }
            blocked.phase.store(ASLEEP, SeqCst);
            state.busy -= 1;
            let changes = state.changes;
            self.share_from(state);
            if is_driver {
                self.drop_hosted_if_cancelled();
            }
            state = self.state();
            if state.changes == changes {
                state = self.sleep(state, TICK);
            }
            if blocked.phase.compare_exchange(ASLEEP, POLLING, SeqCst, SeqCst).is_ok() {
                state.busy += 1;
            }
        }
    }
}
