//! The part of whoever asked for the run: it polls the host's futures, and works where there are no threads.

use std::future::poll_fn;
use std::sync::{Arc, Mutex};
use std::task::{Poll, Wake};
use std::time::Duration;
use std::{mem, panic, thread};

use async_task::Runnable;

use super::signal::Signal;
use super::threads::TICK;
use super::{Executor, Queue, State};
use crate::lock::lock;

/// So many of the host's futures are polled before its executor gets a turn.
const MOST_IN_A_ROW: usize = 128;

impl Wake for Executor {
    fn wake(self: Arc<Self>) {
        self.notify(self.state());
    }
}

/// Says that a future is over, also if it has been dropped.
struct Farewell(Arc<Signal<()>>);

impl Drop for Farewell {
    fn drop(&mut self) {
        self.0.set(());
    }
}

impl Executor {
    /// Has the driver poll one of the host's futures. If the run is cancelled first, there is no result.
    pub async fn host<T: Send + 'static>(
        self: &Arc<Self>,
        future: impl Future<Output = T> + Send + 'static,
    ) -> Option<T> {
        let (over, result) = (Arc::<Signal<()>>::default(), Arc::new(Mutex::new(None)));
        let (farewell, sent) = (Farewell(Arc::clone(&over)), Arc::clone(&result));
        let task = self.spawn(Queue::Host, async move {
            let (_farewell, value) = (farewell, future.await);
            *lock(&sent) = Some(value);
        });
        let _entry = Hosted::new(self, task);
        self.drop_hosted_if_cancelled();
        over.wait().await;
        lock(&result).take()
    }

    /// The host's futures and ours take turns, so that one which always wakes itself starves nothing.
    /// With `takes_nodes`, the driver does work of ours too.
    pub(super) fn take_in_turn(
        &self,
        state: &mut State,
        takes_nodes: Option<bool>,
    ) -> Option<(Runnable, Queue)> {
        let is_ours = state.host.is_empty() || state.was_host_last;
        let ours = takes_nodes.filter(|_| is_ours).and_then(|it| self.take_work(state, it));
        state.was_host_last = ours.is_none();
        ours.map(|it| (it, Queue::Nodes)).or_else(|| Some((state.host.pop_front()?, Queue::Host)))
    }

    pub(super) fn drop_hosted_if_cancelled(&self) {
        if self.canceller.is_cancelled() {
            let hosted = mem::take(&mut self.state().hosted);
            drop(hosted);
        }
    }

    /// Does one thing, and returns which sort it was.
    fn turn(self: &Arc<Self>, works: bool) -> Option<Queue> {
        self.drop_hosted_if_cancelled();
        let mut state = self.state();
        let works = (works && state.busy < self.wanted) || !state.has_threads;
        let (work, queue) = self.take_in_turn(&mut state, works.then_some(true))?;
        state.busy += 1;
        drop(state);
        work.run();
        self.state().busy -= 1;
        Some(queue)
    }

    /// Returns when all is over. With `has_hosted`, the caller stays free for the host's futures.
    pub fn run(self: &Arc<Self>, has_hosted: bool) {
        let _watch = self.canceller.wake_on_cancel(&Arc::clone(self).into());
        self.state().driver_thread = Some(thread::current().id());
        // One of rayon's threads must not block, so it serves its pool meanwhile.
        let is_in_pool = self.state().has_threads && rayon_core::current_thread_index().is_some();
        let works = !has_hosted && !is_in_pool;
        loop {
            let changes = self.state().changes;
            while let Some(queue) = self.turn(works) {
                if queue == Queue::Host {
                    self.share();
                }
            }
            self.share();
            if self.is_over() {
                break;
            }
            if is_in_pool && rayon_core::yield_now() == Some(rayon_core::Yield::Executed) {
                continue;
            }
            let mut state = self.state();
            if state.changes == changes {
                state.idle += usize::from(works);
                state = self.sleep(state, if is_in_pool { Duration::from_millis(1) } else { TICK });
                state.idle -= usize::from(works);
            }
        }
        let threads = mem::take(&mut self.state().threads);
        threads.into_iter().for_each(|thread| _ = thread.join());
        self.pass_on_panic();
    }

    /// Ends when all is over. Without threads, it does one piece of work each time that it is polled.
    pub async fn run_async(self: &Arc<Self>) {
        let _watch = self.canceller.wake_on_cancel(&Arc::clone(self).into());
        poll_fn(|context| {
            {
                let mut state = self.state();
                (state.driver, state.driver_thread) =
                    (Some(context.waker().clone()), Some(thread::current().id()));
            }
            let has_more =
                (0..MOST_IN_A_ROW).map(|_| self.turn(false)).find(|it| *it != Some(Queue::Host))
                    != Some(None);
            self.state().driver_thread = None;
            self.share();
            if self.is_over() {
                return Poll::Ready(());
            }
            let is_stalled = self.state().is_stalled();
            if has_more || (is_stalled && self.release_brake(true)) {
                context.waker().wake_by_ref();
            }
            Poll::Pending
        })
        .await;
        self.pass_on_panic();
    }

    /// Cancels the run for a driver that goes away. A node that is at work ends in its own time.
    pub fn abandon(self: &Arc<Self>) {
        if !self.is_over() {
            self.canceller.cancel();
            self.state().is_abandoned = true;
            while self.turn(false).is_some() {}
            self.share();
        }
    }

    fn pass_on_panic(&self) {
        let payload = self.state().panic.take();
        if let Some(payload) = payload {
            panic::resume_unwind(payload);
        }
    }
}

/// Keeps one of the host's futures where cancelling finds it.
struct Hosted<'e>(&'e Executor, u64);

impl<'e> Hosted<'e> {
    fn new(executor: &'e Executor, task: async_task::Task<()>) -> Self {
        let mut state = executor.state();
        state.last_hosted += 1;
        let key = state.last_hosted;
        state.hosted.insert(key, task);
        Self(executor, key)
    }
}

impl Drop for Hosted<'_> {
    fn drop(&mut self) {
        let task = self.0.state().hosted.remove(&self.1);
        drop(task);
    }
}
