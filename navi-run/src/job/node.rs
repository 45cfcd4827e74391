//! The life of one node in a run.

use std::sync::Arc;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};

use navi_graph::plan::Supply;
use smallvec::SmallVec;

use super::filing::Found;
use super::wiring::wire_of;
use super::{Job, Made, conditions};
use crate::bind::output;
use crate::bind::value::Value;
use crate::cache::Kept;
use crate::call;
use crate::call::given::Supplied;
use crate::executor::Queue;
use crate::failure::{Failure, FailureKind};

use crate::progress::{Event, Progress};
use crate::stream::Outputs;

impl Job {
    /// Finds the identity of a task, for which it may have to run. Unless it has conditions, its sources
    /// must have been asked.
    pub(super) async fn identify(self: &Arc<Self>, task: usize) {
        let node = &self.nodes[task];
        if conditions::has_any(&self.plan.tasks[task]) {
            Box::pin(self.switch_inputs(task)).await;
            self.sources(task).for_each(|source| self.ask(source.task));
        }
        for source in self.sources(task).map(|it| &self.nodes[it.task]) {
            source.identified().await;
        }
        let identity = match self.look_up(task) {
            Found::Values(identity, outputs) => {
                self.end_without_running(task, Ok(outputs));
                identity
            }
            Found::Twin(twin) => {
                let twin = &self.nodes[twin];
                self.end_without_running(task, twin.finished().await.outputs.clone());
                twin.identified().await.clone()
            }
            Found::Identity(identity, earlier) => {
                self.executor
                    .spawn(Queue::Nodes, Arc::clone(self).make_if_wanted(task, earlier))
                    .detach();
                identity
            }
            Found::Nothing(identity) => {
                identity.knowing(self.make(task, None).await.outputs.as_deref().unwrap_or_default())
            }
        };
        _ = node.identity.set(identity);
        node.bell.ring();
    }

    fn end_without_running(&self, task: usize, outputs: Result<Outputs, Failure>) {
        self.let_sources_go(task);
        _ = self.nodes[task].made.set(outputs.into());
    }

    async fn make_if_wanted(self: Arc<Self>, task: usize, earlier: Option<Kept>) {
        let node = &self.nodes[task];
        if node.turns_out_wanted().await {
            self.make(task, earlier).await;
            node.bell.ring();
        } else {
            self.let_sources_go(task);
        }
    }

    /// The caller rings the bell.
    async fn make(self: &Arc<Self>, task: usize, earlier: Option<Kept>) -> &Made {
        let node = &self.nodes[task];
        self.sources(task).for_each(|source| self.nodes[source.task].want());
        for source in self.sources(task).map(|it| &self.nodes[it.task]) {
            source.finished().await;
        }
        node.has_run.store(true, Relaxed);
        let made = match self.plan.tasks[task].runs_for_each() {
            true => Box::pin(self.start_chain(task, earlier)).await,
            false => self.run_once(task).await,
        };
        if node.wiring.streams.as_ref().is_some_and(|it| it.is_always_gathered) {
            made.taps.iter().flatten().for_each(|tap| self.start_gathering(task, tap));
        }
        let made = node.made.get_or_init(|| made);
        if node.wiring.streams.is_some() && node.readers.fetch_add(0, SeqCst) == 0 {
            made.close_streams();
        }
        made
    }

    /// Runs what decides each condition, and lets go of what is off. An input whose condition has
    /// failed is not needed either.
    async fn switch_inputs(self: &Arc<Self>, task: usize) {
        let own = &self.plan.tasks[task];
        let (mut is_off, mut types) =
            (vec![false; own.supplies.len()], conditions::set_values(own));
        let always =
            own.supplies.iter().filter(|it| !conditions::has_condition(&own.definition, it.0));
        always.filter_map(|it| wire_of(&it.1)).for_each(|source| self.ask(source.task));
        for (input, deciding) in conditions::conditional_inputs(own) {
            let mut has_failed = false;
            for at in conditions::supplies_on(own, deciding)
                .filter(|&at| !is_off[at] && own.supplies[at].0.input() != Some(input))
            {
                let value = match own.supplies[at].1 {
                    Supply::Wire(source) => self.whole_output(source).await,
                    Supply::Delayed(_) => match self.carried_to(task, at) {
                        Some((value, _)) => Some(value.clone()),
                        None => {
                            types[at] = own.supplies[at]
                                .0
                                .input()
                                .and_then(|it| own.definition.inputs()[it].default());
                            continue;
                        }
                    },
                    _ => continue,
                };
                has_failed |= value.is_none();
                types[at] = value.map(|it| it.navi_type().clone());
            }
            conditions::decide(own, input, &types)
                .into_iter()
                .for_each(|(at, is_so)| is_off[at] = is_so || has_failed);
        }
        own.supplies
            .iter()
            .zip(&is_off)
            .filter(|it| *it.1)
            .filter_map(|it| wire_of(&it.0.1))
            .for_each(|source| self.let_go(source.task));
        _ = self.nodes[task].is_off.set(is_off.into());
    }

    async fn run_once(self: &Arc<Self>, task: usize) -> Made {
        let (own, mut inputs) = (&self.plan.tasks[task], SmallVec::<[Supplied; 4]>::new());

        let mut failure = self.refuse_placeholder(task).err();
        self.receive(task, |port_index, value| match value {
            Ok(Some(value)) => inputs.push((port_index, value)),
            Ok(None) => {}
            Err(cause) => _ = failure.get_or_insert(cause),
        })
        .await;
        if let Some(failure) = failure {
            return Err(failure).into();
        }
        self.tell(Event::Started(own.id));
        let outputs = self.call(task, &mut inputs, None).await;
        drop(inputs);
        match outputs {
            Ok(outputs) if outputs.iter().flatten().any(Value::is_stream) => {
                self.publish(task, &outputs)
            }
            outputs => {
                self.tell(Event::Finished(own.id));
                outputs.into()
            }
        }
    }

    pub(super) fn refuse_placeholder(&self, task: usize) -> Result<(), Failure> {
        match self.plan.tasks[task].is_placeholder {
            true => Err(self.report(
                task,
                None,
                FailureKind::MissingDefinition.because("its definition is missing"),
            )),
            false => Ok(()),
        }
    }

    /// Calls the function, or passes the inputs on.
    pub(super) async fn call(
        &self,
        task: usize,
        inputs: &mut [Supplied],
        item: Option<usize>,
    ) -> Result<Outputs, Failure> {
        let (own, canceller, fail) = (&self.plan.tasks[task], &self.executor.canceller, |reason| {
            self.report(task, item, reason)
        });
        if canceller.is_cancelled() {
            return Err(fail(call::cancelled()));
        }
        if let Some(passed) = &own.bypass {
            let value =
                |port_index| inputs.iter().find(|it| it.0 == port_index).map(|it| it.1.clone());
            return Ok(passed.iter().map(|it| it.and_then(value)).collect());
        }
        if let Some(work) = own.work {
            return call::helper::help(work, &own.definition, inputs).map(Into::into).map_err(fail);
        }
        // The share of the items that are done is all the progress of a node that runs for each.
        let listener = self.host.listener.clone().filter(|_| item.is_none()).map(|it| (it, own.id));
        self.executor.share();
        let (made, terms) = call::begin(
            &own.definition,
            self.host.function(own),
            inputs,
            &Progress::new(canceller, listener),
            &self.host.states,
        )
        .map_err(fail)?;
        let returned = match made {
            output::Made::Now(values) => Ok(values),
            later => Box::pin(self.executor.host(call::awaited(later)))
                .await
                .unwrap_or_else(|| Err(call::cancelled())),
        };
        let (values, streams) = (
            terms.hold(returned).map_err(fail)?,
            item.is_none() && self.nodes[task].wiring.streams.is_some(),
        );
        if streams || !values.iter().flatten().any(Value::is_stream) {
            return Ok(values);
        }
        values
            .iter()
            .flatten()
            .map(|it| call::gathered(it.clone()).map(Some))
            .collect::<Result<_, _>>()
            .map_err(fail)
    }
}
