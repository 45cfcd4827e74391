//! Lets futures wait for what another thread finds out.

use std::future::poll_fn;
use std::mem;
use std::sync::{Mutex, OnceLock};
use std::task::{Poll, Waker};

use crate::lock::lock;

/// Whoever changes something that futures wait for rings it afterwards.
#[derive(Default)]
pub(crate) struct Bell(Mutex<Vec<Waker>>);

impl Bell {
    pub fn ring(&self) {
        let waiting = mem::take(&mut *lock(&self.0));
        waiting.into_iter().for_each(Waker::wake);
    }

    /// Waits until the question has an answer.
    pub fn until<T>(&self, answer: impl Fn() -> Option<T>) -> impl Future<Output = T> {
        poll_fn(move |context| {
            let value = answer().or_else(|| {
                let mut waiting = lock(&self.0);
                answer().or_else(|| {
                    waiting.push(context.waker().clone());
                    None
                })
            });
            value.map_or(Poll::Pending, Poll::Ready)
        })
    }
}

/// A value that is set once, with a bell of its own.
pub(crate) struct Signal<T> {
    value: OnceLock<T>,
    bell: Bell,
}

impl<T> Default for Signal<T> {
    fn default() -> Self {
        Self { value: OnceLock::new(), bell: Bell::default() }
    }
}

impl<T> Signal<T> {
    /// The first value stays.
    pub fn set(&self, value: T) {
        if self.value.set(value).is_ok() {
            self.bell.ring();
        }
    }

    pub fn get(&self) -> Option<&T> {
        self.value.get()
    }

    pub fn wait(&self) -> impl Future<Output = &T> {
        self.bell.until(|| self.get())
    }
}
