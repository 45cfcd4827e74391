//! Decides which nodes must run, and joins those that run for each item into chains.

use navi_graph::plan::{Plan, Source, Supply};
use smallvec::SmallVec;

use crate::cache::Outputs;

/// A node, or a chain that goes through its nodes once for each item.
#[derive(Default)]
pub(crate) struct Unit {
    pub tasks: SmallVec<[usize; 1]>,
    pub followers: SmallVec<[usize; 2]>,
    pub waits_for: usize,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Need {
    #[default]
    Nothing,
    /// Only the rest of its chain reads it, so no item need outlive its turn.
    Items,
    Whole,
}

pub(crate) struct Schedule {
    pub units: Vec<Unit>,
    /// For each task, its unit if it runs.
    pub unit_of: Vec<Option<usize>>,
    /// For each task and output.
    pub needs: Vec<SmallVec<[Need; 4]>>,
}

fn source_of(supply: &Supply) -> Option<(Source, bool)> {
    match *supply {
        Supply::Wire(source) => Some((source, false)),
        Supply::Each(source) => Some((source, true)),
        Supply::Value(_) | Supply::Broken(_) | Supply::Missing(_) => None,
    }
}

/// For each task, one task that stands for its chain.
///
/// Whatever needs a whole list from a chain lies in a later stage. Only wires within a stage join
/// nodes, so no chain ever waits for itself.
fn chains(plan: &Plan) -> Vec<usize> {
    fn root(links: &mut [usize], mut task: usize) -> usize {
        while links[task] != task {
            (links[task], task) = (links[links[task]], links[task]);
        }
        task
    }
    let (mut stages, mut links): (Vec<usize>, Vec<_>) =
        (Vec::new(), (0..plan.tasks.len()).collect());
    let repeats: Vec<_> = plan.tasks.iter().map(|task| task.runs_for_each()).collect();
    for (position, task) in plan.tasks.iter().enumerate() {
        let wires = || task.supplies.iter().filter_map(|it| source_of(&it.1));
        let stage = wires()
            .map(|(from, is_each)| stages[from.task] + usize::from(repeats[from.task] && !is_each))
            .max()
            .unwrap_or(0);
        for (from, _) in wires()
            .filter(|&(from, is_each)| is_each && repeats[from.task] && stages[from.task] == stage)
        {
            let (own, other) = (root(&mut links, position), root(&mut links, from.task));
            links[own] = other;
        }
        stages.push(stage);
    }
    (0..links.len()).map(|task| root(&mut links, task)).collect()
}

impl Schedule {
    /// Whether a task runs, or its kept result is read.
    pub fn uses(&self, task: usize) -> bool {
        self.unit_of[task].is_some() || self.needs[task].iter().any(|&need| need != Need::Nothing)
    }

    /// Without `targets`, every node is wanted.
    pub fn new(plan: &Plan, kept: &[Option<Outputs>], targets: Option<&[Source]>) -> Self {
        let (tasks, chains) = (&plan.tasks, chains(plan));
        let wires = |task: usize| {
            tasks[task].supplies.iter().filter_map(|it| source_of(&it.1)).map(|it| it.0)
        };
        let mut needs: Vec<SmallVec<[Need; 4]>> = tasks
            .iter()
            .map(|task| SmallVec::from_elem(Need::Nothing, task.definition.outputs().len()))
            .collect();
        targets
            .into_iter()
            .flatten()
            .for_each(|target| needs[target.task][target.port] = Need::Whole);
        let (mut runs, mut feeds_its_chain) = (vec![false; tasks.len()], vec![false; tasks.len()]);
        for task in (0..tasks.len()).rev() {
            if targets.is_none() && !feeds_its_chain[task] {
                needs[task].fill(Need::Whole);
            }
            let is_lacking = |port: usize| {
                needs[task][port] != Need::Nothing
                    && kept[task]
                        .as_ref()
                        .is_none_or(|it| tasks[task].gives(port) && it[port].is_none())
            };
            runs[task] = (targets.is_none() && kept[task].is_none())
                || (0..needs[task].len()).any(is_lacking);
            for from in wires(task) {
                let is_in_chain = chains[from.task] == chains[task];
                feeds_its_chain[from.task] |= is_in_chain;
                let need = &mut needs[from.task][from.port];
                *need = (*need).max(if !runs[task] {
                    Need::Nothing
                } else if is_in_chain {
                    Need::Items
                } else {
                    Need::Whole
                });
            }
        }
        let (mut units, mut unit_of_chain) = (Vec::<Unit>::new(), vec![None; tasks.len()]);
        let mut unit_of = vec![None; tasks.len()];
        for task in (0..tasks.len()).filter(|&task| runs[task]) {
            let unit = *unit_of_chain[chains[task]].get_or_insert(units.len());
            units.resize_with(units.len().max(unit + 1), Unit::default);
            units[unit].tasks.push(task);
            unit_of[task] = Some(unit);
            for earlier in
                wires(task).filter_map(|from| unit_of[from.task]).filter(|&it| it != unit)
            {
                units[earlier].followers.push(unit);
                units[unit].waits_for += 1;
            }
        }
        Self { units, unit_of, needs }
    }
}
