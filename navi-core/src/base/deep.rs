//! Keeps deep recursion off the caller's stack.
//!
//! Only the set algebra and the compiler recur. Neither calls the host, so its code never changes
//! threads.

use std::{panic, thread};

use super::budget::{Budget, Exceeded};

/// Levels of recursion that run on the caller's own stack, which may be small.
pub(super) const CALLER_LEVELS: usize = 96;

/// Levels that run on each stack of ours, and the room for one level in a debug build.
const SEGMENT_LEVELS: usize = 2048;

const LEVEL_BYTES: usize = 24 << 10;

/// The price of a thread, so that bouncing across the boundary uses up the budget in time.
const SEGMENT_STEPS: usize = 500;

/// State that recursive work carries along.
pub trait Recursive: Send + Sized {
    fn budget(&mut self) -> &mut Budget;

    /// Runs `work` one level deeper, at the cost of a step.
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
    fn budget(&mut self) -> &mut Budget {
        self
    }
}

#[cold]
fn past_ceiling<S: Recursive, T: Send, E: From<Exceeded> + Send>(
    state: &mut S,
    work: impl FnOnce(&mut S) -> Result<T, E> + Send,
) -> Result<T, E> {
    let budget = state.budget();
    let ceiling = budget.ceiling;
    if ceiling >= budget.limits.call_depth {
        return Err(Exceeded::CallDepth.into());
    }
    if cfg!(target_family = "wasm") {
        return on_own_stack(state, work);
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
    result.unwrap_or_else(|| Err(Exceeded::Stack.into()))
}

/// WebAssembly has no other stack to go to. Its own grows down to the address 0, so a local tells what is
/// left. The engine has a stack too, which nothing can measure, so the levels are bounded as well.
fn on_own_stack<S: Recursive, T, E: From<Exceeded>>(
    state: &mut S,
    work: impl FnOnce(&mut S) -> Result<T, E>,
) -> Result<T, E> {
    const MOST_LEVELS: usize = 640;
    const LEAST_ROOM: usize = 128 << 10;
    let (budget, local) = (state.budget(), 0_u8);
    let has_room = budget.depth < MOST_LEVELS.min(budget.limits.call_depth)
        && (&raw const local).addr() > LEAST_ROOM;
    if !has_room && budget.limits.call_depth != usize::MAX {
        return Err(Exceeded::Stack.into());
    }
    budget.depth += 1;
    let result = work(state);
    state.budget().depth -= 1;
    result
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
