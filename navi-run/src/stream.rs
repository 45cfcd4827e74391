//! A list that is made once, row by row, as its readers ask for it.
//!
//! A row is kept until the last reader has had it. The first one is held back, so that those are few.

use std::{
    collections::VecDeque,
    mem,
    sync::{Arc, Mutex, MutexGuard, Weak},
    task::{Context, Poll, Wake, Waker},
};

use smallvec::SmallVec;

use crate::{
    bind::value::Value,
    executor::{Brake, Executor},
    failure::Failure,
    lock::lock,
};

/// How many rows one reader may be ahead of another.
const LEAD: usize = 16;

/// A node's value for each output. One that was not kept is not there.
pub(crate) type Outputs = Arc<[Option<Value>]>;

#[derive(Clone)]
pub(crate) enum Next {
    /// One item of each column, or why that has failed.
    Row(Result<Outputs, Failure>),
    /// An error here is one of the whole list.
    End(Result<(), Failure>),
}

pub(crate) trait Producer: Send {
    fn poll_next(&mut self, context: &mut Context<'_>) -> Poll<Next>;
}

pub(crate) struct Stream {
    state: Mutex<State>,
    /// Where that is known beforehand.
    pub length: Option<usize>,
}

#[derive(Default)]
struct State {
    /// It is taken out while someone polls it, and dropped when no one can any more.
    producer: Option<Box<dyn Producer>>,
    /// It has been woken since that poll began.
    is_stale: bool,
    rows: VecDeque<Result<Outputs, Failure>>,
    first: usize,
    end: Option<Result<(), Failure>>,
    /// Where each reader is, unless it is gone. The first stands for those that may still come.
    positions: Vec<Option<usize>>,
    waiting: Vec<Waker>,
    is_holding: bool,
    /// The lead does not count until the last reader moves.
    has_relented: bool,
    /// For how many ticks it has held, and may hold.
    ticks: u32,
    patience: u32,
}

/// Wakes all who wait for a stream.
struct Readers(Weak<Stream>);

impl Wake for Readers {
    fn wake(self: Arc<Self>) {
        if let Some(stream) = self.0.upgrade() {
            let mut state = lock(&stream.state);
            state.is_stale = true;
            wake_all(state);
        }
    }
}

fn wake_all(mut state: MutexGuard<'_, State>) {
    let waiting = mem::take(&mut state.waiting);
    state.is_holding = false;
    drop(state);
    waiting.into_iter().for_each(Waker::wake);
}

impl Stream {
    pub fn new(
        producer: impl Producer + 'static,
        length: Option<usize>,
        executor: &Executor,
    ) -> Arc<Self> {
        let state = State {
            producer: Some(Box::new(producer)),
            positions: vec![Some(0)],
            patience: 1,
            ..State::default()
        };
        let stream = Arc::new(Self { state: Mutex::new(state), length });
        executor.add_brake(Arc::downgrade(&stream) as _);
        stream
    }

    /// A reader at the first row. There can be none after [`close`](Self::close).
    pub fn read(self: &Arc<Self>) -> Reader {
        let mut state = lock(&self.state);
        state.positions.push(Some(0));
        Reader {
            stream: Arc::clone(self),
            index: state.positions.len() - 1,
            for_producer: Arc::new(Readers(Arc::downgrade(self))).into(),
        }
    }

    /// Says that no further reader will come.
    pub fn close(&self) {
        self.move_reader(lock(&self.state), 0, None);
    }

    fn move_reader(
        &self,
        mut state: MutexGuard<'_, State>,
        reader: usize,
        position: Option<usize>,
    ) {
        state.positions[reader] = position;
        let last = state.positions.iter().flatten().min().copied();
        let passed = last.map_or(state.rows.len(), |it| it - state.first);
        let _unread = (
            state.rows.drain(..passed).collect::<SmallVec<[_; 1]>>(),
            last.is_none().then(|| state.producer.take()),
        );
        state.first += passed;
        if passed > 0 {
            (state.has_relented, state.ticks) = (false, 0);
        }
        if passed > 0 && state.is_holding { wake_all(state) } else { drop(state) }
    }
}

impl Brake for Stream {
    /// The last reader may be waiting for the first one's result, or for a lock that it holds.
    fn relent(&self, is_stalled: bool) -> bool {
        let mut state = lock(&self.state);
        state.ticks += u32::from(state.is_holding && !is_stalled);
        if !state.is_holding || !(is_stalled || state.ticks > state.patience) {
            return false;
        }
        // It may only be slow.
        state.patience = state.patience.saturating_mul(if is_stalled { 1 } else { 2 });
        state.has_relented = true;
        wake_all(state);
        true
    }
}

pub(crate) struct Reader {
    stream: Arc<Stream>,
    index: usize,
    for_producer: Waker,
}

impl Reader {
    pub fn length(&self) -> Option<usize> {
        self.stream.length
    }

    pub fn poll_next(&mut self, context: &mut Context<'_>) -> Poll<Next> {
        let stream = &*self.stream;
        let mut state = lock(&stream.state);
        loop {
            let position = state.positions[self.index].unwrap_or_default();
            if let Some(row) = state.rows.get(position - state.first).cloned() {
                stream.move_reader(state, self.index, Some(position + 1));
                return Poll::Ready(Next::Row(row));
            }
            if let Some(end) = &state.end {
                return Poll::Ready(Next::End(end.clone()));
            }
            let is_ahead = state.rows.len() >= LEAD && !state.has_relented;
            state.is_holding |= is_ahead;
            let Some(mut producer) = state.producer.take_if(|_| !is_ahead) else { break };
            state.is_stale = false;
            drop(state);
            let next = producer.poll_next(&mut Context::from_waker(&self.for_producer));
            let producer = Some(producer).filter(|_| !matches!(next, Poll::Ready(Next::End(_))));
            state = lock(&stream.state);
            state.producer = producer;
            match next {
                Poll::Ready(Next::Row(row)) => state.rows.push_back(row),
                Poll::Ready(Next::End(end)) => state.end = Some(end),
                Poll::Pending if state.is_stale => continue,
                Poll::Pending => break,
            }
            wake_all(state);
            state = lock(&stream.state);
        }
        if !state.waiting.iter().any(|it| it.will_wake(context.waker())) {
            state.waiting.push(context.waker().clone());
        }
        Poll::Pending
    }
}

impl Drop for Reader {
    fn drop(&mut self) {
        self.stream.move_reader(lock(&self.stream.state), self.index, None);
    }
}
