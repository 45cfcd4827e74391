//! Which tasks start, and in which futures.
//!
//! A task cannot find its identity before its sources have theirs. So one future takes a whole *line* of
//! tasks, each the source of the next, and loses no parallel work by that.

use std::iter;
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;

use navi_graph::plan::Source;
use smallvec::SmallVec;

use super::wiring::wire_of;
use super::{Job, Made, conditions};
use crate::executor::Queue;

impl Job {
    /// Has a task find its identity.
    pub(super) fn ask(self: &Arc<Self>, task: usize) {
        if self.claim(task) {
            self.executor.spawn(Queue::Nodes, Arc::clone(self).run_line(task)).detach();
        }
    }

    /// Has a task make its values.
    pub(super) fn want(self: &Arc<Self>, task: usize) {
        self.nodes[task].want();
        self.ask(task);
    }

    /// Returns whether the caller is the first to see to the task.
    fn claim(&self, task: usize) -> bool {
        !self.nodes[task].has_started.swap(true, SeqCst)
    }

    async fn run_line(self: Arc<Self>, last: usize) {
        let line: SmallVec<[_; 4]> =
            iter::successors(Some(last), |&task| self.ask_all_sources_but_one(task)).collect();
        for task in line.into_iter().rev() {
            self.identify(task).await;
            if task != last {
                self.executor.give_way().await;
            }
        }
    }

    /// Returns the one that the caller must see to. A task with conditions asks when it knows what is on.
    fn ask_all_sources_but_one(self: &Arc<Self>, task: usize) -> Option<usize> {
        if conditions::has_any(&self.plan.tasks[task]) {
            return None;
        }
        let mut sources = self.sources(task).map(|it| it.task);
        let own = sources.find(|&it| self.claim(it));
        sources.for_each(|it| self.ask(it));
        own
    }

    /// The outputs on the wires that are on.
    pub(super) fn sources(&self, task: usize) -> impl Iterator<Item = Source> + Send {
        let (node, supplies) =
            (&self.nodes[task], self.plan.tasks[task].supplies.iter().enumerate());
        supplies.filter_map(|(at, it)| wire_of(&it.1).filter(|_| !node.is_off(at)))
    }

    pub(super) fn let_sources_go(&self, task: usize) {
        self.sources(task).for_each(|source| self.let_go(source.task));
    }

    /// Says that the end of one wire from a task will ask for nothing more.
    pub(super) fn let_go(&self, task: usize) {
        let (mut next, mut pending) = (Some(task), Vec::new());
        while let Some(task) = next {
            let node = &self.nodes[task];
            if node.readers.fetch_sub(1, SeqCst) == 1 {
                if !node.is_wanted.load(SeqCst) {
                    node.bell.ring();
                }
                node.made.get().into_iter().for_each(Made::close_streams);
                if self.claim(task) {
                    pending.extend(self.sources(task).map(|it| it.task));
                }
            }
            next = pending.pop();
        }
    }
}
