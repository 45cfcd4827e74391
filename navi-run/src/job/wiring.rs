//! What can be told of a run before anything has run: who reads what, and how.

use navi_core::internal::host::node_definition::has_conversion;
use navi_core::internal::infer::PortIndex;
use navi_graph::plan::{Need, Plan, Source, Supply, Task};

use super::Host;

#[derive(Default)]
pub(super) struct Wiring {
    /// It is asked for, whatever its readers do.
    pub is_root: bool,
    /// The wires from it to nodes that the run may need.
    pub readers: usize,
    pub is_async: bool,
    pub keeping: Keeping,
    /// If it gives some output item by item.
    pub streams: Option<Box<Streams>>,
}

/// What `#[meta(cache = ..)]` says of a task's results.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Keeping {
    Never,
    #[default]
    Own,
    Shared,
}

pub(super) struct Streams {
    /// Whether anything reads each output, and whether something needs it as a whole.
    pub is_read: Vec<bool>,
    pub is_gathered: Vec<bool>,
    /// Whether those are gathered even if no node asks for them.
    pub is_always_gathered: bool,
    /// Whether some node reads an output one item at a time.
    is_read_by_item: bool,
    /// For a node that runs for each item and only feeds one chain of such nodes, the last of that chain.
    pub exit: Option<usize>,
}

impl Streams {
    fn unread(outputs: usize) -> Self {
        Self {
            is_read: vec![false; outputs],
            is_gathered: vec![false; outputs],
            is_always_gathered: false,
            is_read_by_item: false,
            exit: None,
        }
    }

    fn add_reader(&mut self, port: usize, is_by_item: bool) {
        self.is_read_by_item |= is_by_item;
        self.is_read[port] = true;
        self.is_gathered[port] |= !is_by_item;
    }
}

impl Wiring {
    /// What a task says of itself. `earlier` is for the tasks before it.
    fn unread(task: &Task, host: &Host, earlier: &[Self]) -> Self {
        let passes_stream = || {
            task.supplies.iter().any(|(port_index, supply)| {
                wire_of(supply).is_some_and(|it| earlier[it.task].streams.is_some())
                    && host.takes_items(task, *port_index)
            })
        };
        let (function, setting) = match task.bypass {
            Some(_) => (None, None),
            None => (host.function(task), task.definition.meta("cache")),
        };
        let streams = task.runs_for_each()
            || function.is_some_and(|it| it.streams.contains(&true))
            || (task.bypass.is_some() && passes_stream());
        Self {
            is_async: function.is_some_and(|it| it.is_async),
            keeping: match setting {
                Some(setting) if setting.as_bool() == Some(false) => Keeping::Never,
                Some(setting) if setting.as_str() == Some("shared") && !streams => Keeping::Shared,
                _ => Keeping::Own,
            },
            streams: streams.then(|| Box::new(Streams::unread(task.definition.outputs().len()))),
            ..Self::default()
        }
    }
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
    let (tasks, mut all) = (&plan.tasks, Vec::with_capacity(plan.tasks.len()));
    for task in tasks {
        all.push(Wiring::unread(task, host, &all));
    }
    let is_needed = mark_roots(tasks, targets, &mut all);
    for (position, task) in tasks.iter().enumerate().rev().filter(|it| is_needed[it.0]) {
        let (own, mut exit) = (&mut all[position], position);
        if let Some(streams) = &mut own.streams {
            streams.exit.take_if(|exit| own.is_root || !task.runs_for_each() || *exit == position);
            exit = streams.exit.unwrap_or(position);
            if targets.is_none() && !streams.is_read_by_item {
                streams.is_always_gathered = true;
                streams.is_gathered.fill(true);
                streams.is_read.fill(true);
            }
        }
        own.is_root |= targets.is_none() && own.readers == 0;
        for (port_index, supply) in &task.supplies {
            let Some(from) = wire_of(supply) else { continue };
            let (source, is_each) = (&mut all[from.task], matches!(supply, Supply::Each(_)));
            source.readers += 1;
            if let Some(streams) = &mut source.streams {
                // A node that is its own exit is in no other's chain.
                let is_in_chain = is_each && streams.exit.is_none_or(|it| it == exit);
                streams.exit = Some(if is_in_chain { exit } else { from.task });
                streams.add_reader(from.port, is_each || host.takes_items(task, *port_index));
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
            own.is_root = true;
            if let Some(streams) = &mut own.streams {
                streams.is_always_gathered = true;
                streams.add_reader(root.port, false);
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
