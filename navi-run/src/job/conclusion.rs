//! The end of a run: what each node has come to, what is kept, and what the delayed wires carry on.

use std::mem;
use std::sync::atomic::Ordering::Relaxed;

use ahash::HashMap;
use navi_core::internal::infer::PortIndex;
use navi_graph::NodeId;
use navi_graph::plan::{Source, Supply};

use super::wiring::wire_of;
use super::{Job, Made, Node};
use crate::bind::value::Value;
use crate::cache::{Cause, Kept};
use crate::failure::Failure;
use crate::lock::lock;
use crate::stream::Outputs;

/// What became of a node that was wanted.
#[derive(Debug)]
pub(crate) struct Outcome {
    /// The error is the cause, which may lie upstream.
    pub outputs: Result<Outputs, Failure>,
    /// Its own, or those of its items.
    pub failures: Vec<Failure>,
    /// It has no failed item.
    pub is_whole: bool,
    pub has_run: bool,
}

/// A delayed wire, as its input and its output.
type Wire = (NodeId, PortIndex, NodeId, usize);
pub(crate) type Carried = HashMap<Wire, (Value, Cause)>;

/// Whether another run could give more, as when a failed item works next time.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Health {
    Whole,
    /// Some items have failed, and the others are right.
    HasGaps,
    /// It is made from something with gaps, or has failed.
    Tainted,
}

impl Made {
    /// The outputs with the lists that were gathered, and the items that failed in those.
    fn gathered(&self) -> Result<(Outputs, Option<&[usize]>), Failure> {
        let (mut outputs, mut failed) = (self.outputs.clone()?, None);
        for (port, tap) in self.taps.iter().enumerate() {
            if let Some(lists) = tap.as_ref().and_then(|it| it.gathering.lists.get()) {
                let (lists, own) = lists.as_ref().map_err(Failure::clone)?;
                outputs = outputs
                    .iter()
                    .zip(&**lists)
                    .enumerate()
                    .map(|(at, (old, new))| if at == port { new } else { old }.clone())
                    .collect();
                failed = Some(&own[..]);
            }
        }
        Ok((outputs, failed))
    }
}

/// By their items, and with at most one that is of no item.
fn in_order(mut failures: Vec<Failure>) -> Vec<Failure> {
    failures.sort_by_key(Failure::item);
    failures.dedup_by(|a, b| a.item().is_none() && b.item().is_none());
    failures
}

impl Job {
    fn wire(&self, task: usize, port_index: PortIndex, from: Source) -> Wire {
        (self.plan.tasks[task].id, port_index, self.plan.tasks[from.task].id, from.port)
    }

    /// What the delayed wire at this position of a task's supplies has from the last run.
    pub(super) fn carried_to(&self, task: usize, at: usize) -> Option<&(Value, Cause)> {
        let (port_index, Supply::Delayed(from)) = self.plan.tasks[task].supplies[at] else {
            return None;
        };
        self.carried.get(&self.wire(task, port_index, from))
    }

    /// Files the results that are there.
    pub fn conclude(&self) -> Vec<Option<Outcome>> {
        let (mut cache, mut healths, mut idle) =
            (lock(&self.cache), Vec::with_capacity(self.nodes.len()), Vec::new());
        let mut all_failures = mem::take(&mut *lock(&self.failures));

        let conclude = |(task, node): (usize, &Node)| {
            let (own, has_run) = (&self.plan.tasks[task], node.has_run.load(Relaxed));
            let made = node.made.get().map(Made::gathered);
            let health =
                if let Some(Err(_)) = made { Health::Tainted } else { self.health(task, &healths) };
            healths.push(health);
            let values = made
                .as_ref()
                .and_then(|it| it.as_ref().ok())
                .filter(|it| !has_run || node.wiring.streams.is_none() || it.1.is_some());
            let kept = values.filter(|_| health == Health::Whole || own.runs_for_each());
            let kept = kept.map(|(outputs, failed)| Kept {
                outputs: outputs.clone(),
                failed_items: failed.filter(|it| !it.is_empty()).map(Into::into),
            });
            match self.shelf(task).zip(node.identity.get()).filter(|_| health != Health::Tainted) {
                Some((shelf, identity)) => cache.keep(shelf, || self.key(task), identity, kept),
                None => idle.push(self.shelves[task]),
            }
            let outputs = made?.map(|it| it.0);
            Some(Outcome {
                is_whole: outputs.is_ok() && !node.has_gaps.load(Relaxed),
                outputs,
                failures: all_failures.remove(&task).map(in_order).unwrap_or_default(),
                has_run: has_run && own.work.is_none(),
            })
        };
        let outcomes = self.nodes.iter().enumerate().map(conclude).collect();
        cache.trim(idle.into_iter());
        outcomes
    }

    fn health(&self, task: usize, earlier: &[Health]) -> Health {
        let node = &self.nodes[task];
        let supplies = self.plan.tasks[task]
            .supplies
            .iter()
            .enumerate()
            .filter(|it| node.has_run.load(Relaxed) && !node.is_off(it.0));
        let inherited = supplies.filter_map(|(_, (_, supply))| {
            match (earlier[wire_of(supply)?.task], supply) {
                (Health::Whole, _) | (Health::HasGaps, Supply::Each(_)) => None,
                _ => Some(Health::Tainted),
            }
        });
        inherited.max().unwrap_or(if node.has_gaps.load(Relaxed) {
            Health::HasGaps
        } else {
            Health::Whole
        })
    }

    /// What each delayed wire has for the next run. Where this run has no value, that is what it had.
    pub fn carry_on(&self, outcomes: &[Option<Outcome>]) -> Carried {
        let mut carried = Carried::default();
        for (task, own) in self.plan.tasks.iter().enumerate() {
            for &(port_index, ref supply) in &own.supplies {
                let &Supply::Delayed(from) = supply else { continue };
                let new = || {
                    let value = outcomes[from.task]
                        .as_ref()?
                        .outputs
                        .as_ref()
                        .ok()?
                        .get(from.port)?
                        .as_ref()?
                        .whole()
                        .ok()?;
                    let is_new = self.nodes[task].identity.get().is_some()
                        && !self.executor.canceller.is_cancelled();
                    is_new.then_some((
                        value.clone(),
                        self.nodes[from.task].identity.get()?.cause(from.port, false),
                    ))
                };
                let wire = self.wire(task, port_index, from);
                carried.extend(
                    new().or_else(|| self.carried.get(&wire).cloned()).map(|it| (wire, it)),
                );
            }
        }
        carried
    }
}
