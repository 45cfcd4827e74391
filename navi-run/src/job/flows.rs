//! How a value gets from one node to the next: as it is, item by item, or gathered from a stream.

use std::future::poll_fn;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::task::{Context, Poll};

use navi_core::Type;
use navi_core::internal::host::placed::open_signature;
use navi_core::internal::infer::PortIndex;
use navi_core::internal::types::structs;
use navi_graph::plan::{Source, Supply};

use super::{Job, Made};
use crate::bind::value::{Content, Value};
use crate::call;
use crate::executor::Queue;
use crate::executor::signal::Signal;
use crate::failure::{Failure, FailureKind};
use crate::lock::lock;
use crate::progress::Event;
use crate::stream::{Next, Outputs, Producer, Reader, Stream};

/// One column of a stream, which is the output at that position.
#[derive(Clone)]
pub(super) struct Tap {
    pub stream: Arc<Stream>,
    pub gathering: Arc<Gathering>,
    /// That of the whole list.
    pub ty: Type,
}

/// The lists that are made of a stream, for all who need them.
#[derive(Default)]
pub(super) struct Gathering {
    has_started: AtomicBool,
    pub lists: Signal<Result<(Outputs, Vec<usize>), Failure>>,
}

impl Made {
    pub fn close_streams(&self) {
        self.taps.iter().flatten().for_each(|tap| tap.stream.close());
    }

    pub fn tap(&self, port: usize) -> Option<&Tap> {
        self.taps.get(port)?.as_ref()
    }
}

/// What a supply has for its node, once its source need no longer wait for that.
enum Offer {
    Ready(Result<Option<Value>, Failure>),
    Gathering(Arc<Gathering>, Source),
}

impl Offer {
    /// A delayed wire has no value at first.
    async fn value(self, job: &Job, task: usize) -> Result<Option<Value>, Failure> {
        match self {
            Self::Ready(value) => value,
            Self::Gathering(gathering, source) => {
                let (lists, _) = gathering.lists.wait().await.as_ref().map_err(Failure::clone)?;
                lists[source.port]
                    .as_ref()
                    .ok_or_else(|| job.no_value(task, None, source))?
                    .whole()
                    .cloned()
                    .map(Some)
            }
        }
    }
}

impl Job {
    /// Hands out what each supply has, in their order. The sources must be made, and are let go.
    pub(super) async fn receive(
        self: &Arc<Self>,
        task: usize,
        mut take: impl FnMut(PortIndex, Result<Option<Value>, Failure>),
    ) {
        let mut later = Vec::new();
        for (at, &(port_index, _)) in self.plan.tasks[task].supplies.iter().enumerate() {
            match self.offer(task, at) {
                Offer::Ready(value) if later.is_empty() => take(port_index, value),
                offer => later.push((port_index, offer)),
            }
        }
        // A stream keeps its rows for as long as a reader may still come.
        self.let_sources_go(task);
        for (port_index, offer) in later {
            take(port_index, offer.value(self, task).await);
        }
    }

    fn offer(self: &Arc<Self>, task: usize, at: usize) -> Offer {
        let own = &self.plan.tasks[task];
        let (port_index, supply) = &own.supplies[at];
        let refuse = |reason: &str| {
            let name = port_index.input().map_or("", |input| own.definition.inputs()[input].name());
            self.report(task, None, FailureKind::Refused.because(format!("on `{name}`, {reason}")))
        };
        Offer::Ready(match supply {
            _ if self.nodes[task].is_off(at) => Ok(Some(Value::plain(Type::null()))),
            Supply::Value(set) => {
                Value::only_one_in(set).map(Some).map_err(|error| refuse(error.message()))
            }
            Supply::Delayed(_) => Ok(self.carried_to(task, at).map(|it| it.0.clone())),
            Supply::Each(_) => Ok(None),
            Supply::Silent => Err(Failure::skipped(own)),
            Supply::Broken(reason) => Err(refuse(reason)),
            Supply::Missing(input) => Err(self.report(task, None, call::missing_input(input))),
            &Supply::Wire(source) => {
                let made = self.nodes[source.task]
                    .made
                    .get()
                    .filter(|_| self.plan.tasks[source.task].gives(source.port));
                match made.and_then(|it| it.tap(source.port)) {
                    Some(tap) if self.host.takes_items(own, *port_index) => {
                        Ok(Some(self.items_of(tap, source)))
                    }
                    Some(tap) => {
                        self.start_gathering(source.task, tap);
                        return Offer::Gathering(Arc::clone(&tap.gathering), source);
                    }
                    None => self.output(task, source).and_then(Value::whole).cloned().map(Some),
                }
            }
        })
    }

    /// The value on a wire from a node that is made, and has no stream there.
    pub(super) fn output(&self, task: usize, source: Source) -> Result<&Value, Failure> {
        let outputs = self.nodes[source.task]
            .made
            .get()
            .map(|it| it.outputs.as_ref().map_err(Failure::clone))
            .transpose()?;
        outputs
            .and_then(|it| it.get(source.port)?.as_ref())
            .ok_or_else(|| self.no_value(task, None, source))
    }

    /// Has an output made as a whole, unless that fails.
    pub(super) async fn whole_output(self: &Arc<Self>, source: Source) -> Option<Value> {
        self.want(source.task);
        let made = self.nodes[source.task].finished().await;
        let outputs = match made.tap(source.port) {
            Some(tap) => {
                self.start_gathering(source.task, tap);
                &tap.gathering.lists.wait().await.as_ref().ok()?.0
            }
            None => made.outputs.as_ref().ok()?,
        };
        outputs.get(source.port)?.as_ref()?.whole().ok().cloned()
    }

    /// A stream for a function to read. What ends it badly is its last item.
    fn items_of(self: &Arc<Self>, tap: &Tap, source: Source) -> Value {
        let (job, mut reader) = (Arc::downgrade(self), Some(tap.stream.read()));
        let items = std::iter::from_fn(move || {
            let (job, own) = (job.upgrade()?, reader.as_mut()?);
            match job.executor.block_on(|context| own.poll_next(context)) {
                Next::Row(row) => Some(row.and_then(|it| {
                    it[source.port].clone().ok_or_else(|| job.no_value(source.task, None, source))
                })),
                Next::End(end) => {
                    reader = None;
                    end.err().map(Err)
                }
            }
        });
        Value::stream(tap.ty.clone(), items, Arc::default())
    }

    pub(super) fn start_gathering(&self, task: usize, tap: &Tap) {
        if !tap.gathering.has_started.swap(true, SeqCst) {
            let (gathering, own) = (Arc::clone(&tap.gathering), &self.plan.tasks[task]);
            let ports =
                self.nodes[task].wiring.streams.iter().flat_map(|it| &it.is_gathered).enumerate();
            let lists = gather(
                tap.stream.read(),
                ports.map(|(port, &is_so)| (is_so && own.gives(port)).then(Vec::new)).collect(),
            );
            self.executor
                .spawn(Queue::Nodes, async move { gathering.lists.set(lists.await) })
                .detach();
        }
    }

    /// Makes the streams that a function has returned readable for all.
    pub(super) fn publish(self: &Arc<Self>, task: usize, outputs: &[Option<Value>]) -> Made {
        let at_work = Arc::new(AtWork(Arc::clone(self), task));
        let tap = |(port, value): (usize, &Option<Value>)| {
            let value = value.as_ref().filter(|it| it.is_stream())?;
            let (ty, items) = (value.navi_type().clone(), value.take_items()?);
            let stated =
                ty.field("length").ok().and_then(|it| it.as_number()).map(|it| it as usize);
            let length = stated.or(items.size_hint().1.filter(|&most| most == items.size_hint().0));
            let source = Emitter {
                at_work: Arc::clone(&at_work),
                value: value.clone(),
                items,
                port,
                count: 0,
                length,
            };
            Some(Tap {
                stream: Stream::new(source, length, &self.executor),
                gathering: Arc::default(),
                ty,
            })
        };
        let taps = outputs.iter().enumerate().map(tap).collect();
        Made {
            outputs: Ok(outputs.iter().map(|it| it.clone().filter(|it| !it.is_stream())).collect()),
            taps,
            link: None,
        }
    }

    /// The type of an output of a node that runs for each item.
    pub(super) fn list_type(&self, source: Source, length: Option<usize>) -> Type {
        let own = &self.plan.tasks[source.task];
        let signature = open_signature(&own.definition)
            .outputs
            .get(source.port)
            .filter(|_| own.bypass.is_none());
        structs::list(
            signature.map_or_else(Type::any, |it| it.set.clone()),
            length.map_or_else(Type::uint, Type::from),
        )
    }
}

/// The lists for the columns that have one, and the positions of the rows that failed.
async fn gather(
    mut reader: Reader,
    mut lists: Vec<Option<Vec<Value>>>,
) -> Result<(Outputs, Vec<usize>), Failure> {
    let mut failed = Vec::new();
    for index in 0.. {
        match poll_fn(|context| reader.poll_next(context)).await {
            Next::Row(Ok(row)) => lists
                .iter_mut()
                .zip(&*row)
                .for_each(|(list, value)| list.iter_mut().for_each(|it| it.extend(value.clone()))),
            Next::Row(Err(failure)) => {
                lists
                    .iter_mut()
                    .flatten()
                    .for_each(|list| list.push(Value::failed(failure.clone())));
                failed.push(index);
            }
            Next::End(end) => {
                end?;
                break;
            }
        }
    }
    Ok((lists.into_iter().map(|list| list.map(Value::list)).collect(), failed))
}

/// Tells the host that a node is over when its streams are.
pub(super) struct AtWork(pub Arc<Job>, pub usize);

impl Drop for AtWork {
    fn drop(&mut self) {
        self.0.tell(Event::Finished(self.0.plan.tasks[self.1].id));
    }
}

/// The rows of a stream that a function has returned.
struct Emitter {
    items: Box<dyn Iterator<Item = Result<Value, Failure>> + Send>,
    at_work: Arc<AtWork>,
    value: Value,
    port: usize,
    count: usize,
    length: Option<usize>,
}

impl Producer for Emitter {
    fn poll_next(&mut self, _: &mut Context<'_>) -> Poll<Next> {
        let AtWork(job, task) = &*self.at_work;
        let (own, index) = (&job.plan.tasks[*task], self.count);
        job.executor.share();
        let (item, is_cancelled) = match job.executor.canceller.is_cancelled() {
            true => (Some(Err(Failure::without_node(call::cancelled()))), true),
            false => (self.items.next(), false),
        };
        self.count += 1;
        Poll::Ready(match item {
            None => Next::End(Ok(())),
            Some(Ok(value)) => {
                self.length.into_iter().for_each(|length| {
                    job.tell(Event::Progress(own.id, (self.count as f64 / length as f64).min(1.0)))
                });
                Next::Row(Ok((0..own.definition.outputs().len())
                    .map(|port| (port == self.port).then(|| value.clone()))
                    .collect()))
            }
            Some(Err(failure)) => {
                job.nodes[*task].has_gaps.store(true, Relaxed);
                let is_last = is_cancelled
                    || matches!(&self.value.content, Content::Stream(flow) if lock(&flow.seen).verdict.is_some());
                let failure = failure.placed().unwrap_or_else(|reason| {
                    job.report(*task, (!is_last).then_some(index), reason)
                });
                if is_last { Next::End(Err(failure)) } else { Next::Row(Err(failure)) }
            }
        })
    }
}
