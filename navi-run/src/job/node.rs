//! The life of one node in a run.

use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;

use navi_core::Type;
use navi_core::internal::host::node_definition::identity;
use navi_graph::plan::{Source, Supply};
use smallvec::{SmallVec, smallvec};

use super::wiring::wire_of;
use super::{Job, Made, conditions};
use crate::bind::output;
use crate::bind::value::Value;
use crate::cache::{Cause, Identity, Kept, Key, Owner};
use crate::call::given::Supplied;
use crate::call::{self};
use crate::failure::{Failure, FailureKind};
use crate::lock::lock;
use crate::progress::{Event, Progress};
use crate::stream::Outputs;

/// For each supply, whether it is off.
pub(super) type Off = SmallVec<[bool; 8]>;

/// What the cache says of a task.
enum Found {
    Values(Identity, Outputs),
    /// It must run if it is wanted. There may be the items that did not fail.
    Identity(Identity, Option<Kept>),
    /// Only running it tells its identity.
    Nothing(Identity),
    /// Another task is making the same result.
    Twin(usize),
}

impl Job {
    pub(super) async fn run_node(self: Arc<Self>, task: usize) {
        let (node, supplies) = (&self.nodes[task], &self.plan.tasks[task].supplies);
        let is_off = match conditions::conditional_inputs(&self.plan.tasks[task]).next() {
            Some(_) => Box::pin(self.switch_inputs(task)).await,
            None => smallvec![false; supplies.len()],
        };
        self.sources(task, &is_off).for_each(|source| self.ask(source.task));
        for source in self.sources(task, &is_off) {
            self.nodes[source.task].identity.wait().await;
        }
        let (identity, earlier) = match self.look_up(task, &is_off) {
            Found::Values(identity, outputs) => {
                return self.end_without_running(task, &is_off, identity, Ok(outputs));
            }
            Found::Twin(twin) => {
                let (identity, made) =
                    (self.nodes[twin].identity.wait().await, self.nodes[twin].made.wait().await);
                return self.end_without_running(
                    task,
                    &is_off,
                    identity.clone(),
                    made.outputs.clone(),
                );
            }
            Found::Identity(identity, earlier) => {
                node.identity.set(identity);
                if !*node.is_wanted.wait().await {
                    return self.let_sources_go(task, &is_off);
                }
                (None, earlier)
            }
            Found::Nothing(identity) => (Some(identity), None),
        };
        self.sources(task, &is_off).for_each(|source| self.want(source.task));
        for source in self.sources(task, &is_off) {
            self.nodes[source.task].made.wait().await;
        }
        lock(&node.record).has_run = true;
        let made = match self.plan.tasks[task].runs_for_each() {
            true => Box::pin(self.start_chain(task, &is_off, earlier)).await,
            false => self.run_once(task, &is_off).await,
        };
        let identity = identity.map(|it| it.knowing(made.outputs.as_deref().unwrap_or_default()));
        if node.wiring.is_always_gathered {
            made.taps.iter().flatten().for_each(|tap| self.start_gathering(task, tap));
        }
        node.made.set(made);
        identity.into_iter().for_each(|it| node.identity.set(it));
        if node.wiring.streams && node.readers.fetch_add(0, SeqCst) == 0 {
            node.made.get().into_iter().for_each(Made::close_streams);
        }
    }

    /// The outputs on the wires that are on.
    fn sources<'j>(
        &'j self,
        task: usize,
        is_off: &'j Off,
    ) -> impl Iterator<Item = Source> + Send + 'j {
        self.plan.tasks[task]
            .supplies
            .iter()
            .zip(is_off)
            .filter(|it| !it.1)
            .filter_map(|it| wire_of(&it.0.1))
    }

    pub(super) fn let_sources_go(&self, task: usize, is_off: &Off) {
        self.sources(task, is_off).for_each(|source| self.let_go(source.task));
    }

    fn end_without_running(
        &self,
        task: usize,
        is_off: &Off,
        identity: Identity,
        outputs: Result<Outputs, Failure>,
    ) {
        self.let_sources_go(task, is_off);
        self.nodes[task].made.set(outputs.into());
        self.nodes[task].identity.set(identity);
    }

    /// Runs what decides each condition, and lets go of what is off. An input whose condition has
    /// failed is not needed either.
    async fn switch_inputs(self: &Arc<Self>, task: usize) -> Off {
        let own = &self.plan.tasks[task];
        let (mut is_off, mut types): (Off, _) =
            (smallvec![false; own.supplies.len()], conditions::set_values(own));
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
        lock(&self.nodes[task].record).is_off = Off::clone(&is_off);
        is_off
    }

    fn look_up(&self, task: usize, is_off: &Off) -> Found {
        let (own, node) = (&self.plan.tasks[task], &self.nodes[task]);
        let setting = own.bypass.is_none().then(|| own.definition.meta("cache")).flatten();
        let is_shared =
            !node.wiring.streams && setting.as_ref().and_then(Type::as_str) == Some("shared");
        let key = Key {
            owner: if is_shared {
                Owner::Shared(identity(&own.definition))
            } else {
                Owner::Node(own.id)
            },
            definition: own.definition.clone(),
            bypass: own.bypass.clone(),
            causes: (0..own.supplies.len())
                .filter_map(|at| {
                    Some((
                        own.supplies[at].0,
                        if is_off[at] { Cause::Off } else { self.cause(task, at)? },
                    ))
                })
                .collect(),
        };
        let (mut cache, is_kept) =
            (lock(&self.cache), setting.and_then(|it| it.as_bool()) != Some(false));
        let is_enough = |kept: &Kept| {
            let mut read = node.wiring.is_read.iter().zip(&*kept.outputs).enumerate();
            kept.failed_items.is_none()
                && read
                    .all(|(port, (is_read, value))| !is_read || value.is_some() || !own.gives(port))
        };
        let found = match is_kept.then(|| cache.find(&key)).flatten() {
            Some((identity, Some(kept))) if is_enough(&kept) => {
                Found::Values(identity, kept.outputs)
            }
            Some((identity, kept)) if !is_shared => Found::Identity(identity, kept),
            _ if node.wiring.streams => Found::Identity(cache.new_identity(), None),
            _ if is_shared && let Some(twin) = self.twin_of(&key, task) => {
                return Found::Twin(twin);
            }
            _ => Found::Nothing(cache.new_identity()),
        };
        lock(&node.record).key = is_kept.then_some(key);
        found
    }

    /// The task that is making this shared result already. If there is none, this one is.
    fn twin_of(&self, key: &Key, task: usize) -> Option<usize> {
        let mut under_way = lock(&self.under_way);
        let twin = under_way.iter().find(|it| it.0 == *key).map(|it| it.1);
        under_way.extend(twin.is_none().then(|| (key.clone(), task)));
        twin
    }

    /// A delayed wire has none at first.
    fn cause(&self, task: usize, at: usize) -> Option<Cause> {
        let wire = |from: Source, is_each| {
            Some(self.nodes[from.task].identity.get()?.cause(from.port, is_each))
        };
        match self.plan.tasks[task].supplies[at].1 {
            Supply::Value(ref value) => Some(Cause::Value(value.clone())),
            Supply::Wire(from) => wire(from, false),
            Supply::Each(from) => wire(from, true),
            Supply::Delayed(_) => self.carried_to(task, at).map(|it| it.1.clone()),
            Supply::Broken(_) | Supply::Missing(_) | Supply::Silent => Some(Cause::Broken),
        }
    }

    async fn run_once(self: &Arc<Self>, task: usize, is_off: &Off) -> Made {
        let (own, mut inputs) = (&self.plan.tasks[task], SmallVec::<[Supplied; 4]>::new());
        let offers = self.offers(task, is_off);
        let mut failure = self.refuse_placeholder(task).err();
        for (offer, (port_index, _)) in offers.into_iter().zip(&own.supplies) {
            match offer.value(self, task).await {
                Ok(value) => inputs.extend(value.map(|it| (*port_index, it))),
                Err(cause) => _ = failure.get_or_insert(cause),
            }
        }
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
            item.is_none() && self.nodes[task].wiring.streams,
        );
        if streams || !values.iter().any(Value::is_stream) {
            return Ok(values.into_iter().map(Some).collect());
        }
        values
            .into_iter()
            .map(|it| call::gathered(it).map(Some))
            .collect::<Result<_, _>>()
            .map_err(fail)
    }
}
