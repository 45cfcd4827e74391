//! Counts work against [`Limits`].

use super::deep::CALLER_LEVELS;
use super::limits::Limits;

/// The limit that was passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]

pub enum Exceeded {
    Steps,
    CallDepth,
    /// No thread could be started for a deeper one.
    Stack,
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
    pub(super) depth: usize,
    /// The depth at which the current stack or the limit ends.
    pub(super) ceiling: usize,
}

impl Budget {
    pub fn new(limits: Limits) -> Self {
        let ceiling = CALLER_LEVELS.min(limits.call_depth);
        Self { limits, ignores_rounding: false, steps_left: limits.steps, depth: 0, ceiling }
    }

    pub fn without_limits() -> Self {
        Self::new(Limits { steps: u64::MAX, call_depth: usize::MAX, ..Limits::default() })
    }

    /// Runs set operations that the host asked for directly, and that have no way to fail.
    pub fn unlimited<T>(work: impl FnOnce(&mut Self) -> Metered<T>) -> T {
        work(&mut Self::without_limits()).expect("set operations only run out of steps or depth")
    }

    pub fn steps_used(&self) -> u64 {
        self.limits.steps - self.steps_left
    }

    pub fn spend(&mut self, steps: usize) -> Metered<()> {
        self.steps_left = self.steps_left.checked_sub(steps as u64).ok_or(Exceeded::Steps)?;
        Ok(())
    }

    /// Runs `work` on at most `steps` of the steps that are left, for work that has a fallback.
    pub fn attempt<T>(&mut self, steps: u64, work: impl FnOnce(&mut Self) -> T) -> T {
        let reserved = self.steps_left.saturating_sub(steps);
        self.steps_left -= reserved;
        let result = work(self);
        self.steps_left += reserved;
        result
    }

    pub fn steps_left(&self) -> u64 {
        self.steps_left
    }
}
