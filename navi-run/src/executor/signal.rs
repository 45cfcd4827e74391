//! A value that is set once, and that futures can wait for.

use std::{
    future::poll_fn,
    mem,
    sync::Mutex,
    task::{Poll, Waker},
};

use once_cell::sync::OnceCell;
use smallvec::SmallVec;

use crate::lock::lock;

pub(crate) struct Signal<T> {
    value: OnceCell<T>,
    waiting: Mutex<SmallVec<[Waker; 1]>>,
}

impl<T> Default for Signal<T> {
    fn default() -> Self {
        Self { value: OnceCell::new(), waiting: Mutex::default() }
    }
}

impl<T> Signal<T> {
    /// The first value stays.
    pub fn set(&self, value: T) {
        if self.value.set(value).is_ok() {
            let waiting = mem::take(&mut *lock(&self.waiting));
            waiting.into_iter().for_each(Waker::wake);
        }
    }

    pub fn get(&self) -> Option<&T> {
        self.value.get()
    }

    pub fn wait(&self) -> impl Future<Output = &T> {
        poll_fn(|context| {
            let value = self.get().or_else(|| {
                let mut waiting = lock(&self.waiting);
                self.get().or_else(|| {
                    waiting.push(context.waker().clone());
                    None
                })
            });
            value.map_or(Poll::Pending, Poll::Ready)
        })
    }
}
