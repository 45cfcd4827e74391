//! What a run has given.

use std::any::type_name;
use std::fmt;
use std::sync::Arc;

use ahash::HashMap;
use navi_core::internal::types::brief;
use navi_graph::plan::{self, Need, Plan, Source};
use navi_graph::{Changes, Graph, NodeId, Output};
use once_cell::sync::OnceCell;

use crate::bind::argument::Fetch;
use crate::bind::value::Value;
use crate::failure::{Failure, FailureKind};
use crate::job::Outcome;

/// The values and the failures of one run. It borrows nothing, so it can go to another thread.
pub struct Results {
    pub(crate) index: Index,
    pub(crate) outcomes: Vec<Option<Outcome>>,
    pub(crate) was_cancelled: bool,
}

/// A plan, and the means to find an output in it.
pub(crate) struct Index {
    pub plan: Arc<Plan>,
    /// The position of each task, and after those, of each group.
    positions: OnceCell<HashMap<NodeId, usize>>,
}

impl Index {
    pub fn new(graph: &Graph) -> Self {
        Self { plan: Arc::new(plan::plan(graph)), positions: OnceCell::new() }
    }

    pub fn find(&self, output: Output<'_>) -> Option<Source> {
        let Plan { tasks, groups, .. } = &*self.plan;
        let positions = self.positions.get_or_init(|| {
            tasks.iter().map(|it| it.id).chain(groups.iter().map(|it| it.0)).zip(0..).collect()
        });
        let task = *positions.get(&output.node())?;
        let group = task.checked_sub(tasks.len()).map(|at| &groups[at]);
        let port = group
            .map_or_else(|| &tasks[task].definition, |it| &it.1)
            .outputs()
            .iter()
            .position(|it| it.name() == output.name())?;
        Some(group.map_or(Source { task, port }, |it| it.2[port]))
    }
}

fn unavailable(output: Output<'_>, message: String) -> Failure {
    Failure::new(
        Some(output.node()),
        output.name(),
        None,
        FailureKind::Unavailable.because(message),
    )
}

fn fetch<'v, T: Fetch>(output: Output<'_>, value: &'v Value) -> Result<T::Fetched<'v>, Failure> {
    let refusal = || {
        unavailable(
            output,
            format!("`{}` cannot be read as `{}`", brief(value.navi_type()), type_name::<T>()),
        )
    };
    value.whole()?.get::<T>().ok_or_else(refusal)
}

impl Results {
    /// The value on an output: a reference for a [`Typed`](crate::Typed) `T`, and else a `T`. That can be
    /// a number, `bool`, `String`, a generated enum, an `Arc`, `Option` or `Vec`, `Type` or [`Value`].
    ///
    /// # Errors
    ///
    /// The failure that kept it from having one, here or upstream, or [`FailureKind::Unavailable`].
    pub fn get<T: Fetch>(&self, output: Output<'_>) -> Result<T::Fetched<'_>, Failure> {
        fetch::<T>(output, self.value(output)?)
    }

    /// Each item of a list on an output, or why the node failed for it.
    ///
    /// # Errors
    ///
    /// As for [`get`](Self::get), if there is no list at all.
    pub fn items<T: Fetch>(
        &self,
        output: Output<'_>,
    ) -> Result<Vec<Result<T::Fetched<'_>, Failure>>, Failure> {
        let items = self
            .value(output)?
            .items()
            .ok_or_else(|| unavailable(output, "it is not a list".to_owned()))?;
        Ok(items.iter().map(|item| fetch::<T>(output, item)).collect())
    }

    fn value(&self, output: Output<'_>) -> Result<&Value, Failure> {
        let source = self
            .index
            .find(output)
            .ok_or_else(|| unavailable(output, "the graph has no such output".to_owned()))?;
        let task = &self.index.plan.tasks[source.task];
        if task.need == Need::Silent {
            return Err(Failure::skipped(task));
        }
        let outputs = self.outcomes[source.task]
            .as_ref()
            .map(|it| it.outputs.as_ref().map_err(Failure::clone))
            .transpose()?;
        let reason = "this run has no value for it; ask for it with `run_for`";
        let whole = outputs
            .and_then(|it| it.get(source.port)?.as_ref())
            .ok_or_else(|| unavailable(output, reason.to_owned()))?;
        let Some(slot) = output.slot() else { return Ok(whole) };
        whole
            .items()
            .and_then(|it| it.get(slot))
            .ok_or_else(|| unavailable(output, format!("it has no slot {slot}")))
    }

    /// Each node and item that failed, upstream ones first. Those that only lacked a result of these
    /// are not listed, nor is a cancellation.
    pub fn failures(&self) -> impl Iterator<Item = &Failure> {
        self.outcomes.iter().flatten().flat_map(|outcome| &outcome.failures)
    }

    /// Whether the run was cancelled before it was over.
    pub fn was_cancelled(&self) -> bool {
        self.was_cancelled
    }

    /// How many nodes were needed and had no result from an earlier run.
    pub fn nodes_run(&self) -> usize {
        self.outcomes.iter().flatten().filter(|it| it.has_run).count()
    }

    /// Narrows each output in the graph to the type of its real value, until an edit reaches it.
    /// What an earlier run showed of a node that has now failed is forgotten.
    ///
    /// That is no edit: it is not saved or undone. If the graph has been edited since the run
    /// started, or is another one, nothing happens.
    pub fn narrow(&self, graph: &mut Graph) -> Changes {
        let outcomes = self.index.plan.tasks.iter().zip(&self.outcomes);
        let failed = outcomes.clone().filter(|it| it.1.as_ref().is_some_and(|it| !it.is_whole));
        let whole = outcomes.filter_map(|(task, it)| {
            Some((task, it.as_ref().filter(|it| it.is_whole)?.outputs.as_ref().ok()?))
        });
        let real = whole.flat_map(|(task, values)| {
            values
                .iter()
                .enumerate()
                .filter_map(|(port, value)| Some((task.id, port, value.as_ref()?.navi_type())))
        });
        plan::observe(graph, self.index.plan.revision, real, failed.map(|it| it.0.id))
    }
}

impl fmt::Debug for Results {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let failures: Vec<_> = self.failures().collect();
        f.debug_struct("Results")
            .field("nodes_run", &self.nodes_run())
            .field("failures", &failures)
            .finish_non_exhaustive()
    }
}
