//! Runs a chain of nodes item by item, so that no list is ever made of what passes between them.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use navi_core::internal::{infer::PortIndex, types::brief};
use navi_graph::plan::{Source, Supply, Task};
use once_cell::sync::OnceCell;

use super::{Job, schedule::Need, threads::Ready, whole};
use crate::{
    bind::value::Value,
    failure::{Failure, FailureKind},
    progress::Event,
};

/// This many items are under way or waiting to be filed at once.
const BATCH: usize = 256;

/// A node of the chain that has all that it needs to start.
struct Link<'j> {
    task: &'j Task,
    inputs: Vec<(PortIndex, Input<'j>)>,
    length: usize,
    done: AtomicUsize,
}

enum Input<'j> {
    Fixed(Value),
    Item(&'j [Value]),
    /// From the link at this position.
    Earlier(usize, Source),
}

/// What each link gives for one item, if it has that many.
type Row = Vec<Option<Result<Vec<Option<Value>>, Failure>>>;

/// What is kept of one link's items.
struct Gathered {
    lists: Vec<Option<Vec<Value>>>,
    failures: Vec<Failure>,
    has_all_items: bool,
}

impl Job<'_> {
    pub(super) fn run_chain(&self, positions: &[usize]) {
        let mut links = Vec::with_capacity(positions.len());
        for &position in positions {
            links.push(self.link(position, positions, &links));
        }
        let started = || links.iter().flatten();
        started().for_each(|link| self.tell(Event::Started(link.task.id)));
        let mut gathered: Vec<_> =
            positions.iter().map(|&position| self.nothing_gathered(position)).collect();
        let longest = started().map(|link| link.length).max().unwrap_or(0);
        for first in (0..longest).step_by(BATCH) {
            let rows = vec![OnceCell::new(); BATCH.min(longest - first)];
            self.threads.spread((0..rows.len()).rev().collect(), &|at| {
                _ = rows[at].set(self.row(&links, positions, first + at));
                Ready::new()
            });
            let rows = rows.into_iter().filter_map(OnceCell::into_inner);
            for (at, outcome) in rows.flat_map(|row| row.into_iter().enumerate()) {
                if let (Some(outcome), Ok(link)) = (outcome, &links[at]) {
                    self.gather(link.task, outcome, &mut gathered[at]);
                }
            }
        }
        for ((&position, link), gathered) in positions.iter().zip(links).zip(gathered) {
            link.iter().for_each(|link| self.tell(Event::Finished(link.task.id)));
            let outputs = link
                .map(|_| gathered.lists.into_iter().map(|list| list.map(Value::list)).collect());
            self.finish(position, outputs, gathered.failures, gathered.has_all_items);
        }
    }

    fn link<'j>(
        &'j self,
        position: usize,
        positions: &[usize],
        earlier: &[Result<Link<'_>, Failure>],
    ) -> Result<Link<'j>, Failure> {
        let task = &self.plan.tasks[position];
        let (mut inputs, mut length) = (Vec::new(), None);
        let refuse =
            |message: String| self.report(task, None, FailureKind::Refused.because(message));
        self.fixed_inputs(task, |(port_index, value)| {
            inputs.push((port_index, Input::Fixed(value)))
        })?;
        for (place, (port_index, supply)) in task.supplies.iter().enumerate() {
            let Supply::Each(source) = *supply else { continue };
            let (input, own) = match positions.binary_search(&source.task) {
                Ok(at)
                    if earlier[at].is_ok() && !self.plan.tasks[source.task].gives(source.port) =>
                {
                    return Err(self.no_value(task, None, source));
                }
                Ok(at) => (
                    Input::Earlier(at, source),
                    earlier[at].as_ref().map_err(Failure::clone)?.length,
                ),
                Err(_) => {
                    let list = self.carried(task, source)?;
                    let items = list.items().ok_or_else(|| {
                        refuse(format!(
                            "it cannot run for each item of `{}`",
                            brief(list.navi_type())
                        ))
                    })?;
                    (Input::Item(items), items.len())
                }
            };
            if let Some(other) = length.replace(own).filter(|&other| other != own) {
                return Err(refuse(format!(
                    "the lists that it runs for have {other} and {own} items"
                )));
            }
            inputs.insert(place, (*port_index, input));
        }
        Ok(Link { task, inputs, length: length.unwrap_or(0), done: AtomicUsize::new(0) })
    }

    fn row(&self, links: &[Result<Link<'_>, Failure>], positions: &[usize], index: usize) -> Row {
        let mut row = Row::with_capacity(links.len());
        for link in links {
            let link = link.as_ref().ok().filter(|link| index < link.length);
            row.push(link.map(|link| {
                let inputs = link.inputs.iter().map(|(port_index, input)| {
                    Ok((*port_index, self.item(link, input, &row, index)?))
                });
                let outcome = inputs
                    .collect::<Result<Vec<_>, _>>()
                    .and_then(|mut inputs| self.call(link.task, &mut inputs, Some(index)));
                self.tell(Event::Progress(
                    link.task.id,
                    (link.done.fetch_add(1, Relaxed) + 1) as f64 / link.length as f64,
                ));
                outcome
            }));
        }
        for (outcome, &position) in row.iter_mut().zip(positions) {
            let values = outcome.iter_mut().flatten().flatten().zip(&self.schedule.needs[position]);
            values.filter(|it| *it.1 != Need::Whole).for_each(|it| *it.0 = None);
        }
        row
    }

    fn item(
        &self,
        link: &Link<'_>,
        input: &Input<'_>,
        row: &Row,
        index: usize,
    ) -> Result<Value, Failure> {
        match *input {
            Input::Fixed(ref value) => Ok(value.clone()),
            Input::Item(items) => whole(&items[index]).cloned(),
            Input::Earlier(at, source) => {
                let values =
                    row[at].as_ref().map(|it| it.as_ref().map_err(Failure::clone)).transpose()?;
                values
                    .and_then(|it| it.get(source.port)?.clone())
                    .ok_or_else(|| self.no_value(link.task, Some(index), source))
            }
        }
    }

    fn nothing_gathered(&self, position: usize) -> Gathered {
        let task = &self.plan.tasks[position];
        let list = |(port, need): (usize, &Need)| {
            (*need == Need::Whole && task.gives(port)).then(Vec::new)
        };
        Gathered {
            lists: self.schedule.needs[position].iter().enumerate().map(list).collect(),
            failures: Vec::new(),
            has_all_items: true,
        }
    }

    fn gather(
        &self,
        task: &Task,
        outcome: Result<Vec<Option<Value>>, Failure>,
        gathered: &mut Gathered,
    ) {
        match outcome {
            Ok(values) => {
                gathered.lists.iter_mut().zip(values).for_each(|(list, value)| {
                    list.iter_mut().for_each(|it| it.extend(value.clone()))
                })
            }
            Err(failure) => {
                gathered
                    .lists
                    .iter_mut()
                    .flatten()
                    .for_each(|list| list.push(Value::failed(failure.clone())));
                gathered.failures.extend(self.is_own(task, &failure).then_some(failure));
                gathered.has_all_items = false;
            }
        }
    }
}
