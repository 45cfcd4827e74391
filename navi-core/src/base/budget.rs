//! Counts work against [`Limits`], and keeps deep recursion off the caller's stack.
//!
//! Only the set algebra and the compiler recur. Neither calls the host, so its code never changes
//! threads.

use std::{panic, thread};

use super::limits::Limits;

/// Levels of recursion that run on the caller's own stack, which may be small.
const CALLER_LEVELS: usize = 96;
/// Levels that run on each stack of ours, and the room for one level in a debug build.
const SEGMENT_LEVELS: usize = 2048;
const LEVEL_BYTES: usize = 24 << 10;
/// The price of a thread, so that bouncing across the boundary uses up the budget in time.
const SEGMENT_STEPS: usize = 500;

/// The limit that was passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u64)] // A result is then copied in the same pieces in which a type is written, which is faster.
pub enum Exceeded {
    Steps,
    CallDepth,
    TypeSize,
    TypeDepth,
}

pub type Metered<T> = Result<T, Exceeded>;

#[derive(Debug)]
pub struct Budget {
    pub limits: Limits,
    /// Ranges leave out what only rounding reaches, as they did in version 0.1.
    pub ignores_rounding: bool,
    steps_left: u64,
    depth: usize,
    /// The depth at which the current stack or the limit ends.
    ceiling: usize,
}

impl Budget {
    #[inline]
    pub fn new(limits: Limits) -> Self {
        let ceiling = CALLER_LEVELS.min(limits.call_depth);
        Self { limits, ignores_rounding: false, steps_left: limits.steps, depth: 0, ceiling }
    }

    #[inline]
    pub fn without_limits() -> Self {
        Self::new(Limits { steps: u64::MAX, call_depth: usize::MAX, ..Limits::default() })
    }

    /// Runs set operations that the host asked for directly, and that have no way to fail.
    #[inline(always)]
    pub fn unlimited<T>(work: impl FnOnce(&mut Self) -> Metered<T>) -> T {
        work(&mut Self::without_limits()).expect("set operations only run out of steps or depth")
    }

    pub fn steps_used(&self) -> u64 {
        self.limits.steps - self.steps_left
    }

    #[inline]
    pub fn spend(&mut self, steps: usize) -> Metered<()> {
        self.steps_left = self.steps_left.checked_sub(steps as u64).ok_or(Exceeded::Steps)?;
        Ok(())
    }

    /// Runs `work` on at most `steps` of the steps that are left, for work that has a fallback.
    #[inline(always)]
    pub fn attempt<T>(&mut self, steps: u64, work: impl FnOnce(&mut Self) -> T) -> T {
        let reserved = self.steps_left.saturating_sub(steps);
        self.steps_left -= reserved;
        let result = work(self);
        self.steps_left += reserved;
        result
    }

    #[inline]
    pub fn steps_left(&self) -> u64 {
        self.steps_left
    }

    /// Takes back what has been spent since this many steps were left.
    pub fn refund_to(&mut self, steps_left: u64) {
        self.steps_left = steps_left;
    }
}

/// State that recursive work carries along.
pub trait Recursive: Send + Sized {
    fn budget(&mut self) -> &mut Budget;

    /// Runs `work` one level deeper, at the cost of a step.
    #[inline]
    fn nested<T: Send, E: From<Exceeded> + Send>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, E> + Send,
    ) -> Result<T, E> {
        let budget = self.budget();
        budget.spend(1)?;
        if budget.depth >= budget.ceiling {
            return past_ceiling(self, work);
        }
        budget.depth += 1;
        let result = work(self);
        self.budget().depth -= 1;
        result
    }
}

impl Recursive for Budget {
    #[inline]
    fn budget(&mut self) -> &mut Budget {
        self
    }
}

#[cold]
#[inline(never)]
fn past_ceiling<S: Recursive, T: Send, E: From<Exceeded> + Send>(
    state: &mut S,
    work: impl FnOnce(&mut S) -> Result<T, E> + Send,
) -> Result<T, E> {
    let budget = state.budget();
    let ceiling = budget.ceiling;
    if ceiling >= budget.limits.call_depth {
        return Err(Exceeded::CallDepth.into());
    }
    budget.spend(SEGMENT_STEPS)?;
    budget.ceiling = (ceiling + SEGMENT_LEVELS).min(budget.limits.call_depth);
    let (mut work, mut result) = (Some(work), None);
    on_new_stack(&mut || result = work.take().map(|work| work(state)));
    // Where there are no threads, the caller's stack is the limit, if there may be one at all.
    if state.budget().limits.call_depth == usize::MAX {
        result = result.or_else(|| work.map(|work| work(state)));
    }
    state.budget().ceiling = ceiling;
    result.unwrap_or_else(|| Err(Exceeded::CallDepth.into()))
}

/// Runs `work` on a new thread and waits for it. Does nothing if no thread can be started.
fn on_new_stack(work: &mut (dyn FnMut() + Send)) {
    thread::scope(|scope| {
        let builder = thread::Builder::new().stack_size(SEGMENT_LEVELS * LEVEL_BYTES);
        if let Ok(Err(payload)) = builder.spawn_scoped(scope, work).map(|thread| thread.join()) {
            panic::resume_unwind(payload);
        }
    });
}
