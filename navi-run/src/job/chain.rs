//! Runs a chain of nodes item by item, so that no list is ever made of what passes between them.
//!
//! The last node of a chain has a stream. Each row of that is a future, and a few are under way at once.

use std::collections::VecDeque;
use std::pin::Pin;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll};

use async_task::Task;
use navi_core::Type;
use navi_core::internal::infer::PortIndex;
use navi_core::internal::types::brief;
use navi_graph::plan::{Source, Supply};

use super::flows::{AtWork, Tap};
use super::row::{Row, Rows};
use super::{Job, Made, conditions};
use crate::bind::value::Value;
use crate::cache::Kept;
use crate::call;
use crate::executor::Queue;
use crate::failure::{Failure, FailureKind};
use crate::lock::lock;
use crate::progress::Event;
use crate::stream::{Next, Outputs, Producer, Reader, Stream};

/// The rows that are under way for each thread, and in all if some node waits without one.
const ROWS_PER_THREAD: usize = 4;
const ROWS_THAT_WAIT: usize = 256;

/// A node of a chain, with all that is the same for each item.
pub(super) struct Link {
    pub task: usize,
    /// One for each supply.
    pub feeds: Vec<Feed>,
    /// Why it can run for no item.
    pub failure: Option<Failure>,
    pub length: Option<usize>,
    pub done: AtomicUsize,
}

pub(super) enum Feed {
    /// A failure here only counts for the items that have the input on.
    Fixed(Result<Option<Value>, Failure>),
    List(Value),
    /// The chain takes the reader over.
    Stream(Source, Mutex<Option<Reader>>),
    /// Another link.
    Earlier(Source),
}

impl Job {
    pub(super) async fn start_chain(self: &Arc<Self>, task: usize, earlier: Option<Kept>) -> Made {
        let link = Arc::new(self.link(task).await);
        let (own, streams) = (&self.plan.tasks[task], self.nodes[task].wiring.streams.as_deref());
        let outputs = link
            .failure
            .clone()
            .map_or_else(|| Ok(vec![None; own.definition.outputs().len()].into()), Err);
        if streams.is_some_and(|it| it.exit.is_some()) {
            return Made { outputs, taps: Box::default(), link: Some(link) };
        }
        let has_lists = |kept: &Kept| {
            streams
                .iter()
                .flat_map(|it| &it.is_read)
                .zip(&*kept.outputs)
                .all(|(is_read, list)| !is_read || list.is_some())
        };
        let (length, chain) = (link.length, Chain::new(self, link, earlier.filter(has_lists)));
        let tap = Tap {
            stream: Stream::new(chain, length, &self.executor),
            gathering: Arc::default(),
            ty: Type::never(),
        };
        if outputs.is_err() {
            // The links before it run all the same, if all nodes are wanted.
            self.is_for_all.then(|| self.start_gathering(task, &tap));
            tap.stream.close();
            return outputs.into();
        }
        // A node without outputs has a tap too, through which it is run.
        let taps = (0..own.definition.outputs().len().max(1)).map(|port| {
            Some(Tap { ty: self.list_type(Source { task, port }, length), ..tap.clone() })
        });
        Made { outputs, taps: taps.collect(), link: None }
    }

    async fn link(self: &Arc<Self>, task: usize) -> Link {
        let own = &self.plan.tasks[task];
        let each = |(at, (_, supply)): (usize, &(PortIndex, Supply))| match *supply {
            Supply::Each(source) if !self.nodes[task].is_off(at) => Some(self.feed(task, source)),
            _ => None,
        };
        let lists: Vec<_> = own.supplies.iter().enumerate().map(each).collect();
        let (mut feeds, mut length, mut failure) =
            (Vec::new(), None, self.refuse_placeholder(task).err());
        let mut values = Vec::new();
        self.receive(task, |port_index, value| values.push((port_index, value))).await;
        for ((port_index, value), list) in values.into_iter().zip(lists) {
            let (feed, own_length) = list.unwrap_or((Feed::Fixed(value), Ok(None)));
            let fixed =
                if let Feed::Fixed(Err(cause)) = &feed { Some(cause.clone()) } else { None };
            let is_needed =
                own.bypass.is_some() || !conditions::has_condition(&own.definition, port_index);
            match (own_length, length) {
                _ if failure.is_some() => {}
                (Err(cause), _) => failure = Some(cause),
                (Ok(Some(own)), Some(other)) if own != other => {
                    failure = Some(self.unequal_lengths(task, &format!("{other} and {own} items")))
                }
                (Ok(own), _) => (length, failure) = (own.or(length), fixed.filter(|_| is_needed)),
            }
            feeds.push(feed);
        }
        if failure.is_none() && feeds.iter().all(|it| matches!(it, Feed::Fixed(_))) {
            failure = Some(
                self.report(
                    task,
                    None,
                    FailureKind::Refused
                        .because("the lists that it runs for are all on inputs that are off"),
                ),
            );
        }
        Link { task, feeds, failure, length, done: AtomicUsize::new(0) }
    }

    pub(super) fn unequal_lengths(&self, task: usize, lengths: &str) -> Failure {
        self.report(
            task,
            None,
            FailureKind::Refused.because(format!("the lists that it runs for have {lengths}")),
        )
    }

    /// What a wire for each item brings, and its length if that is known.
    fn feed(&self, task: usize, source: Source) -> (Feed, Result<Option<usize>, Failure>) {
        let (made, gives) =
            (self.nodes[source.task].made.get(), self.plan.tasks[source.task].gives(source.port));
        let checked =
            |length| if gives { Ok(length) } else { Err(self.no_value(task, None, source)) };
        if let Some(link) = made.and_then(|it| it.link.as_ref()) {
            return (
                Feed::Earlier(source),
                link.failure.clone().map_or_else(|| checked(link.length), Err),
            );
        }
        if let Some(reader) = made.and_then(|it| it.tap(source.port)).map(|tap| tap.stream.read()) {
            let length = checked(reader.length());
            return (Feed::Stream(source, Mutex::new(Some(reader))), length);
        }
        let refusal = |list: &Value| {
            self.report(
                task,
                None,
                FailureKind::Refused.because(format!(
                    "it cannot run for each item of `{}`",
                    brief(list.navi_type())
                )),
            )
        };
        match self
            .output(task, source)
            .and_then(|list| Ok((list, list.item_count().ok_or_else(|| refusal(list))?)))
        {
            Ok((list, length)) => (Feed::List(list.clone()), Ok(Some(length))),
            Err(failure) => (Feed::Fixed(Ok(None)), Err(failure)),
        }
    }
}

/// Makes the rows of a chain's stream.
struct Chain {
    rows: Arc<Rows>,
    /// Each stream that it reads, with its row for the next one of ours.
    streams: Vec<(Reader, Option<Next>)>,
    longest_list: usize,
    under_way: VecDeque<Task<Next>>,
    window: usize,
    next: usize,
    end: Option<Result<(), Failure>>,
    earlier: Option<Kept>,
    at_work: Vec<AtWork>,
}

impl Chain {
    fn new(job: &Arc<Job>, exit: Arc<Link>, earlier: Option<Kept>) -> Self {
        let rows = Rows::new(job, exit);
        let feeds = || rows.links.iter().flat_map(|link| &link.feeds);
        let streams = feeds()
            .filter_map(|it| {
                if let Feed::Stream(_, reader) = it {
                    Some((lock(reader).take()?, None))
                } else {
                    None
                }
            })
            .collect();
        let longest_list = feeds()
            .filter_map(|it| if let Feed::List(list) = it { list.item_count() } else { None })
            .max()
            .unwrap_or(0);
        let window = match rows.links.iter().any(|link| job.nodes[link.task].wiring.is_async) {
            true => ROWS_THAT_WAIT,
            false if job.executor.wanted > 1 => ROWS_PER_THREAD * job.executor.wanted,
            false => 1,
        };
        Self {
            rows: Arc::new(rows),
            streams,
            longest_list,
            under_way: VecDeque::new(),
            window,
            next: 0,
            end: None,
            earlier,
            at_work: Vec::new(),
        }
    }

    /// Starts one more row, if what it needs is there.
    fn start_row(&mut self, context: &mut Context<'_>) -> bool {
        for (reader, next) in self.streams.iter_mut().filter(|it| it.1.is_none()) {
            if let Poll::Ready(row) = reader.poll_next(context) {
                *next = Some(row);
            }
        }
        let (job, index, nexts) =
            (&self.rows.job, self.next, || self.streams.iter().map(|it| it.1.as_ref()));
        if job.executor.canceller.is_cancelled() {
            self.end = Some(Err(job.report(self.rows.exit().task, None, call::cancelled())));
        } else if let Some(failure) = nexts().find_map(|it| {
            if let Some(Next::End(Err(failure))) = it { Some(failure) } else { None }
        }) {
            self.end = Some(Err(failure.clone()));
        } else if index >= self.longest_list && nexts().all(|it| matches!(it, Some(Next::End(_)))) {
            self.end = Some(Ok(()));
        }
        if self.end.is_some() || nexts().any(|it| it.is_none()) {
            return false;
        }
        let take = |next: &mut Option<Next>| match next.take_if(|it| matches!(it, Next::Row(_))) {
            Some(Next::Row(row)) => Some(row),
            _ => None,
        };
        let streamed = self.streams.iter_mut().map(|it| take(&mut it.1)).collect();
        let row = Row::new(&self.rows, index, streamed, self.earlier_row(index));
        self.under_way.push_back(self.rows.job.executor.spawn(Queue::Rows, row.run()));
        self.next += 1;
        true
    }

    /// What the last run made of an item that did not fail.
    fn earlier_row(&self, index: usize) -> Option<Outputs> {
        let Kept { outputs, failed_items } = self.earlier.as_ref()?;
        failed_items.as_ref()?.binary_search(&index).err()?;
        outputs
            .iter()
            .map(|list| list.as_ref().map_or(Some(None), |list| list.item(index)?.ok().map(Some)))
            .collect()
    }
}

impl Producer for Chain {
    fn poll_next(&mut self, context: &mut Context<'_>) -> Poll<Next> {
        if self.at_work.is_empty() {
            for link in self.rows.links.iter().filter(|it| it.failure.is_none()) {
                self.rows.job.tell(Event::Started(self.rows.job.plan.tasks[link.task].id));
                self.at_work.push(AtWork(Arc::clone(&self.rows.job), link.task));
            }
        }
        while self.end.is_none() && self.under_way.len() < self.window && self.start_row(context) {}
        let next = match self.under_way.front_mut() {
            Some(first) => std::task::ready!(Pin::new(first).poll(context)),
            None if let Some(end) = &self.end => Next::End(end.clone()),
            None => return Poll::Pending,
        };
        self.under_way.pop_front();
        if let Next::End(Err(_)) = next {
            self.rows.job.nodes[self.rows.exit().task].has_gaps.store(true, Relaxed);
        }
        Poll::Ready(next)
    }
}
