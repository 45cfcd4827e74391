//! What can be told of a run before anything has run: who reads what, and how.

use navi_core::internal::host::node_definition::has_conversion;
use navi_core::internal::infer::PortIndex;
use navi_graph::plan::{Need, Plan, Source, Supply, Task};
use smallvec::{SmallVec, smallvec};

use super::Host;

#[derive(Clone, Default)]
pub(super) struct Wiring {
    /// It is asked for, whatever its readers do.
    pub is_root: bool,
    /// The wires from it to nodes that the run may need.
    pub readers: usize,
    /// Whether it gives some output item by item.
    pub streams: bool,
    /// If it does: whether anything reads each output, and whether something needs it as a whole.
    pub is_read: SmallVec<[bool; 8]>,
    pub is_gathered: SmallVec<[bool; 8]>,
    /// Whether those are gathered even if no node asks for them.
    pub is_always_gathered: bool,
    /// For a node that runs for each item and only feeds one chain of such nodes, the last of that chain.
    pub exit: Option<usize>,
}

pub(super) fn wire_of(supply: &Supply) -> Option<Source> {
    if let Supply::Wire(source) | Supply::Each(source) = *supply { Some(source) } else { None }
}

impl Host {
    /// Whether a task takes the list on a plain wire one item at a time.
    pub(super) fn takes_items(&self, task: &Task, port_index: PortIndex) -> bool {
        match (&task.bypass, port_index) {
            _ if task.runs_for_each() => false,
            (Some(passed), _) => passed.iter().filter(|&&it| it == Some(port_index)).count() == 1,
            (None, PortIndex::Input(input)) => {
                self.function(task)
                    .and_then(|it| it.parameters.get(input))
                    .is_some_and(|it| it.is_stream)
                    && !has_conversion(&task.definition, input)
            }
            _ => false,
        }
    }
}

/// Without `targets`, each node is wanted that no other reads, unless it is idle.
pub(super) fn wiring(plan: &Plan, host: &Host, targets: Option<&[Source]>) -> Vec<Wiring> {
    let (tasks, mut all) = (&plan.tasks, Vec::<Wiring>::with_capacity(plan.tasks.len()));
    for task in tasks {
        let passes_stream = || {
            task.supplies.iter().any(|(port_index, supply)| {
                wire_of(supply).is_some_and(|it| all[it.task].streams)
                    && host.takes_items(task, *port_index)
            })
        };
        let streams = task.runs_for_each()
            || match task.bypass {
                Some(_) => passes_stream(),
                None => host.function(task).is_some_and(|it| it.streams.contains(&true)),
            };
        let ports = smallvec![false; if streams { task.definition.outputs().len() } else { 0 }];
        all.push(Wiring {
            streams,
            is_read: SmallVec::clone(&ports),
            is_gathered: ports,
            ..Wiring::default()
        });
    }
    let is_needed = mark_roots(tasks, targets, &mut all);
    let mut is_read_by_item = vec![false; tasks.len()];
    for (position, task) in tasks.iter().enumerate().rev().filter(|it| is_needed[it.0]) {
        let own = &mut all[position];
        if own.is_root || !task.runs_for_each() || own.exit == Some(position) {
            own.exit = None;
        }
        if targets.is_none() && !is_read_by_item[position] {
            own.is_root |= own.readers == 0;
            own.is_always_gathered = true;
            own.is_gathered.fill(true);
            own.is_read.fill(true);
        }
        let exit = own.exit.unwrap_or(position);
        for (port_index, supply) in &task.supplies {
            let Some(from) = wire_of(supply) else { continue };
            let (source, is_each) = (&mut all[from.task], matches!(supply, Supply::Each(_)));
            // A node that is its own exit is in no other's chain.
            source.exit = Some(if is_each && source.exit.is_none_or(|it| it == exit) {
                exit
            } else {
                from.task
            });
            source.readers += 1;
            if source.streams {
                let is_by_item = is_each || host.takes_items(task, *port_index);
                is_read_by_item[from.task] |= is_by_item;
                source.is_read[from.port] = true;
                source.is_gathered[from.port] |= !is_by_item;
            }
        }
    }
    all
}

/// The source of a delayed wire is asked for with its reader, so that the next run has a value. Returns
/// which tasks the roots may need.
fn mark_roots(tasks: &[Task], targets: Option<&[Source]>, all: &mut [Wiring]) -> Vec<bool> {
    let mut is_needed = vec![false; tasks.len()];
    let (mut roots, mut pending) = (targets.unwrap_or_default().to_vec(), Vec::new());
    pending
        .extend((0..tasks.len()).filter(|&it| targets.is_none() && tasks[it].need == Need::Runs));
    loop {
        for root in roots.drain(..) {
            let own = &mut all[root.task];
            (own.is_root, own.is_always_gathered) = (true, true);
            if own.streams {
                (own.is_read[root.port], own.is_gathered[root.port]) = (true, true);
            }
            pending.push(root.task);
        }
        let Some(task) = pending.pop() else { return is_needed };
        if !std::mem::replace(&mut is_needed[task], true) {
            for (_, supply) in &tasks[task].supplies {
                pending.extend(wire_of(supply).map(|it| it.task));
                roots.extend(if let Supply::Delayed(source) = *supply {
                    Some(source)
                } else {
                    None
                });
            }
        }
    }
}
