//! One item on its way through a chain. A link only runs if a later one needs it for this item.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use navi_core::Type;
use navi_graph::plan::Source;
use smallvec::{SmallVec, smallvec};

use super::chain::{Feed, Link};
use super::{Job, conditions};
use crate::bind::value::Value;
use crate::call::given::Supplied;
use crate::failure::Failure;
use crate::progress::Event;
use crate::stream::{Next, Outputs};

/// What all rows of a chain share.
pub(super) struct Rows {
    pub job: Arc<Job>,
    /// In the order of their tasks, so the exit is the last.
    pub links: Vec<Arc<Link>>,
    /// For each link, the number of streams that those before it read.
    streams_before: Vec<usize>,
}

impl Rows {
    pub fn new(job: &Arc<Job>, exit: Arc<Link>) -> Self {
        let (mut links, mut pending) = (BTreeMap::new(), vec![exit]);
        while let Some(link) = pending.pop() {
            if links.insert(link.task, Arc::clone(&link)).is_none() {
                let earlier = link.feeds.iter().filter_map(|it| {
                    if let Feed::Earlier(source) = it {
                        job.nodes[source.task].made.get()
                    } else {
                        None
                    }
                });
                pending.extend(earlier.filter_map(|made| made.link.clone()));
            }
        }
        let links: Vec<_> = links.into_values().collect();
        let streams_before = links
            .iter()
            .scan(0, |count, link| Some(std::mem::replace(count, *count + streams_in(&link.feeds))))
            .collect();
        Self { job: Arc::clone(job), links, streams_before }
    }

    pub fn exit(&self) -> &Link {
        &self.links[self.links.len() - 1]
    }

    fn position(&self, source: Source) -> usize {
        self.links.partition_point(|it| it.task < source.task)
    }
}

fn streams_in(feeds: &[Feed]) -> usize {
    feeds.iter().filter(|it| matches!(it, Feed::Stream(..))).count()
}

pub(super) struct Row {
    rows: Arc<Rows>,
    index: usize,
    /// The row of each stream that the chain reads, unless that has ended.
    streamed: Vec<Option<Result<Outputs, Failure>>>,
    /// What each link has given.
    given: Vec<Option<Next>>,
}

/// What a feed has for this item.
enum Item {
    Value(Result<Option<Value>, Failure>),
    Ended,
    /// That link must run first.
    Waits(usize),
}

impl Row {
    /// `kept` stands for the result of the last link.
    pub fn new(
        rows: &Arc<Rows>,
        index: usize,
        streamed: Vec<Option<Result<Outputs, Failure>>>,
        kept: Option<Outputs>,
    ) -> Self {
        let mut given = vec![None; rows.links.len()];
        given[rows.links.len() - 1] = kept.map(|it| Next::Row(Ok(it)));
        Self { rows: Arc::clone(rows), index, streamed, given }
    }

    pub async fn run(mut self) -> Next {
        let (rows, last) = (Arc::clone(&self.rows), self.given.len() - 1);
        let mut pending: SmallVec<[usize; 8]> = smallvec![last];
        while let Some(&position) = pending.last() {
            let (link, job) = (&rows.links[position], &rows.job);
            if self.given[position].is_some() {
                pending.pop();
                continue;
            }
            let outcome = match self.inputs(position) {
                Err(earlier) => {
                    pending.push(earlier);
                    continue;
                }
                Ok(Ok(mut inputs)) => {
                    Next::Row(job.call(link.task, &mut inputs, Some(self.index)).await)
                }
                Ok(Err(outcome)) => outcome,
            };
            if let (Next::Row(_), Some(length)) =
                (&outcome, link.length.filter(|_| link.failure.is_none()))
            {
                job.tell(Event::Progress(
                    job.plan.tasks[link.task].id,
                    (link.done.fetch_add(1, Relaxed) + 1) as f64 / length as f64,
                ));
            }
            if let Next::Row(Err(_)) | Next::End(Err(_)) = outcome {
                job.nodes[link.task].has_gaps.store(true, Relaxed);
            }
            self.given[position] = Some(outcome);
        }
        self.given[last].take().unwrap_or(Next::End(Ok(())))
    }

    fn item(&self, position: usize, at: usize) -> Item {
        let (link, index) = (&self.rows.links[position], self.index);
        let column = |row: &Result<Outputs, Failure>, source: Source| {
            let missing = || self.rows.job.no_value(link.task, Some(index), source);
            Item::Value(row.as_ref().map_err(Failure::clone).and_then(|it| {
                it.get(source.port).cloned().flatten().map(Some).ok_or_else(missing)
            }))
        };
        match link.feeds[at] {
            Feed::Fixed(ref value) => Item::Value(value.clone()),
            Feed::List(ref list) => {
                list.item(index).map_or(Item::Ended, |it| Item::Value(it.map(Some)))
            }
            Feed::Stream(source, _) => {
                let row = &self.streamed
                    [self.rows.streams_before[position] + streams_in(&link.feeds[..at])];
                row.as_ref().map_or(Item::Ended, |row| column(row, source))
            }
            Feed::Earlier(source) => match &self.given[self.rows.position(source)] {
                None => Item::Waits(self.rows.position(source)),
                Some(Next::Row(row)) => column(row, source),
                Some(Next::End(_)) => Item::Ended,
            },
        }
    }

    /// The inputs of a link, or what it gives without being called. The error is a link that must run first.
    fn inputs(&self, position: usize) -> Result<Result<SmallVec<[Supplied; 4]>, Next>, usize> {
        let (link, job) = (&self.rows.links[position], &self.rows.job);
        if let Some(failure) = &link.failure {
            let earlier = link.feeds.iter().filter_map(|it| {
                if let Feed::Earlier(source) = it {
                    Some(self.rows.position(*source))
                } else {
                    None
                }
            });
            return earlier
                .into_iter()
                .find(|&it| self.given[it].is_none())
                .map_or(Ok(Err(Next::Row(Err(failure.clone())))), Err);
        }
        let (is_off, supplies) =
            (self.switch_inputs(position)?, &job.plan.tasks[link.task].supplies);
        let (mut inputs, mut failure, mut has_ended, mut has_item) =
            (SmallVec::new(), None, false, false);
        for (at, (port_index, _)) in supplies.iter().enumerate() {
            match if is_off[at] {
                Item::Value(Ok(Some(Value::plain(Type::null()))))
            } else {
                self.item(position, at)
            } {
                Item::Waits(earlier) => return Err(earlier),
                Item::Ended => has_ended = true,
                Item::Value(value) => {
                    has_item |= !is_off[at] && !matches!(link.feeds[at], Feed::Fixed(_));
                    match value {
                        Ok(value) => inputs.extend(value.map(|it| (*port_index, it))),
                        Err(cause) => _ = failure.get_or_insert(cause),
                    }
                }
            }
        }
        Ok(match failure {
            _ if has_ended && has_item => Err(Next::End(Err(
                job.unequal_lengths(link.task, &format!("{} items and more", self.index))
            ))),
            _ if has_ended => Err(Next::End(self.cause_of_end(link))),
            Some(failure) => Err(Next::Row(Err(failure))),
            None => Ok(inputs),
        })
    }

    fn cause_of_end(&self, link: &Link) -> Result<(), Failure> {
        link.feeds.iter().try_for_each(|feed| match feed {
            Feed::Earlier(source)
                if let Some(Next::End(end)) = &self.given[self.rows.position(*source)] =>
            {
                end.clone()
            }
            _ => Ok(()),
        })
    }

    fn switch_inputs(&self, position: usize) -> Result<SmallVec<[bool; 8]>, usize> {
        let task = &self.rows.job.plan.tasks[self.rows.links[position].task];
        let (mut is_off, mut types): (SmallVec<[bool; 8]>, _) =
            (smallvec![false; task.supplies.len()], Vec::new());
        for (input, deciding) in conditions::conditional_inputs(task) {
            types.resize(task.supplies.len(), None);
            let mut has_failed = false;
            for at in conditions::supplies_on(task, deciding)
                .filter(|&at| !is_off[at] && task.supplies[at].0.input() != Some(input))
            {
                match self.item(position, at) {
                    Item::Waits(earlier) => return Err(earlier),
                    Item::Value(Ok(value)) => types[at] = value.map(|it| it.navi_type().clone()),
                    Item::Value(Err(_)) | Item::Ended => has_failed = true,
                }
            }
            conditions::decide(task, input, &types)
                .into_iter()
                .for_each(|(at, is_so)| is_off[at] = is_so || has_failed);
        }
        Ok(is_off)
    }
}
