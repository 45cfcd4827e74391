//! One run: which nodes it needs, in what order, and on which threads.

mod chain;
mod schedule;
mod threads;

use std::sync::atomic::{AtomicUsize, Ordering::AcqRel};

use ahash::HashMap;
use navi_graph::plan::{Plan, Source, Supply, Task};
use once_cell::sync::OnceCell;
use smallvec::SmallVec;

use crate::{
    bind::{argument::States, function::Bound, value::Value},
    cache::Outputs,
    call::{
        self,
        given::{Given, Supplied},
    },
    failure::{Failure, FailureKind, Reason},
    progress::{Canceller, Event, Listener, Progress},
};

pub(crate) use schedule::Schedule;
pub(crate) use threads::Threads;

/// What became of a node.
#[derive(Debug)]
pub(crate) struct Outcome {
    /// The error is the cause, which may lie upstream.
    pub outputs: Result<Outputs, Failure>,
    /// Its own, or those of its items.
    pub failures: Vec<Failure>,
    /// Nothing has failed, here or upstream.
    pub is_whole: bool,
}

/// What the host has told the runner.
pub(crate) struct Host {
    pub functions: HashMap<String, Bound>,
    pub states: States,
    pub listener: Option<Listener>,
    pub is_parallel: bool,
}

pub(crate) struct Job<'r> {
    pub plan: &'r Plan,
    pub schedule: &'r Schedule,
    pub host: &'r Host,
    pub canceller: Canceller,
    pub threads: Threads,
    /// Filled in beforehand for the results that were kept.
    pub outcomes: Vec<OnceCell<Outcome>>,
}

fn fail(task: &Task, item: Option<usize>, reason: Reason) -> Failure {
    Failure::new(
        Some(task.id),
        task.title.as_deref().unwrap_or(task.definition.name()),
        item,
        reason,
    )
}

impl Job<'_> {
    pub fn run(&self) {
        let waiting: Vec<_> =
            self.schedule.units.iter().map(|unit| AtomicUsize::new(unit.waits_for)).collect();
        let ready: Vec<_> =
            (0..waiting.len()).rev().filter(|&it| self.schedule.units[it].waits_for == 0).collect();
        self.threads.spread(ready, &|unit| self.run_unit(unit, &waiting));
    }

    /// Returns the units that it has made ready.
    fn run_unit(&self, unit: usize, waiting: &[AtomicUsize]) -> threads::Ready {
        let unit = &self.schedule.units[unit];
        match unit.tasks[..] {
            [only] if !self.plan.tasks[only].runs_for_each() => self.run_node(only),
            _ => self.run_chain(&unit.tasks),
        }
        unit.followers
            .iter()
            .copied()
            .filter(|&next| waiting[next].fetch_sub(1, AcqRel) == 1)
            .collect()
    }

    fn run_node(&self, position: usize) {
        let task = &self.plan.tasks[position];
        let mut inputs = SmallVec::<[_; 6]>::new();
        let outputs = self.fixed_inputs(task, |it| inputs.push(it)).and_then(|()| {
            self.tell(Event::Started(task.id));
            let outputs = self.call(task, &mut inputs, None);
            self.tell(Event::Finished(task.id));
            outputs
        });
        self.finish(position, outputs.map(Outputs::from), Vec::new(), true);
    }

    fn finish(
        &self,
        position: usize,
        outputs: Result<Outputs, Failure>,
        mut failures: Vec<Failure>,
        has_all_items: bool,
    ) {
        failures.extend(
            outputs
                .as_ref()
                .err()
                .filter(|it| self.is_own(&self.plan.tasks[position], it))
                .cloned(),
        );
        _ = self.outcomes[position].set(Outcome {
            is_whole: outputs.is_ok() && has_all_items,
            outputs,
            failures,
        });
    }

    fn is_own(&self, task: &Task, failure: &Failure) -> bool {
        failure.node() == Some(task.id) && failure.kind() != FailureKind::Cancelled
    }

    fn tell(&self, event: Event<'_>) {
        self.host.listener.iter().for_each(|listener| listener(event));
    }

    /// A failure of this node, of which the host hears at once.
    fn report(&self, task: &Task, item: Option<usize>, reason: Reason) -> Failure {
        let failure = fail(task, item, reason);
        if self.is_own(task, &failure) {
            self.tell(Event::Failed(&failure));
        }
        failure
    }

    /// The value on a wire from a node that is over. Some items of a list may have failed.
    fn carried(&self, to: &Task, source: Source) -> Result<&Value, Failure> {
        let outputs = self.outcomes[source.task]
            .get()
            .map(|it| it.outputs.as_ref().map_err(Failure::clone))
            .transpose()?;
        outputs
            .and_then(|it| it.get(source.port)?.as_ref())
            .ok_or_else(|| self.no_value(to, None, source))
    }

    fn no_value(&self, to: &Task, item: Option<usize>, source: Source) -> Failure {
        let from = &self.plan.tasks[source.task].definition;
        let message = format!(
            "its wire from `{}` of `{}` carries nothing",
            from.outputs()[source.port].name(),
            from.name()
        );
        self.report(to, item, FailureKind::MissingInput.because(message))
    }

    /// Hands out the value of each supply, but for those that differ from item to item.
    fn fixed_inputs(&self, task: &Task, mut take: impl FnMut(Supplied)) -> Result<(), Failure> {
        if task.is_placeholder {
            return Err(self.report(
                task,
                None,
                FailureKind::MissingDefinition.because("its definition is missing"),
            ));
        }
        for (port_index, supply) in &task.supplies {
            let name =
                || port_index.input().map_or("", |input| task.definition.inputs()[input].name());
            let refuse = |reason: &str| {
                self.report(
                    task,
                    None,
                    FailureKind::Refused.because(format!("on `{}`, {reason}", name())),
                )
            };
            let value = match supply {
                Supply::Value(set) => {
                    Value::only_one_in(set).map_err(|error| refuse(error.message()))?
                }
                Supply::Wire(source) => whole(self.carried(task, *source)?)?.clone(),
                Supply::Each(_) => continue,
                Supply::Broken(reason) => return Err(refuse(reason)),
                Supply::Missing(input) => {
                    return Err(self.report(task, None, call::missing_input(input)));
                }
            };
            take((*port_index, value));
        }
        Ok(())
    }

    fn call(
        &self,
        task: &Task,
        inputs: &mut [Supplied],
        item: Option<usize>,
    ) -> Result<Vec<Option<Value>>, Failure> {
        let outputs = match &task.bypass {
            _ if self.canceller.is_cancelled() => Err(call::cancelled()),
            Some(passed) => {
                let value =
                    |port_index| inputs.iter().find(|it| it.0 == port_index).map(|it| it.1.clone());
                Ok(passed.iter().map(|it| it.and_then(value)).collect())
            }
            None => {
                let given = Given::new(&task.definition, inputs);
                // The share of the items that are done is all the progress of a node that runs for each.
                let listener =
                    self.host.listener.clone().filter(|_| item.is_none()).map(|it| (it, task.id));
                let (progress, function) = (
                    Progress::new(&self.canceller, listener),
                    self.host.functions.get(task.definition.name()),
                );
                call::call(&task.definition, function, &given, &progress, &self.host.states)
                    .map(|values| values.into_iter().map(Some).collect())
            }
        };
        outputs.map_err(|reason| self.report(task, item, reason))
    }
}

pub(crate) fn whole(value: &Value) -> Result<&Value, Failure> {
    value.failure().cloned().map_or(Ok(value), Err)
}
