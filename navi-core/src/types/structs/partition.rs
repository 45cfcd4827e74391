//! Splits overlapping sets into disjoint cells, each wholly inside or outside every set.

use smallvec::{SmallVec, smallvec};

use crate::{
    budget::{Budget, Metered},
    types::{Type, algebra},
};

pub struct Cell {
    pub set: Type,
    /// The positions of the sets that hold this cell.
    pub owners: SmallVec<[usize; 2]>,
}

/// The sets must be without collections. Sets that are equal or disjoint cost `n log n`.
pub fn partition(sets: &[&Type], budget: &mut Budget) -> Metered<Vec<Cell>> {
    budget.spend(sets.len())?;
    let mut positions: SmallVec<[usize; 8]> = (0..sets.len()).collect();
    positions.sort_by(|&a, &b| sets[a].order(sets[b]));
    let equal_runs = positions.chunk_by(|&a, &b| sets[a].order(sets[b]).is_eq());
    let cells = equal_runs.map(|run| Cell { set: sets[run[0]].clone(), owners: run.into() });
    separate(cells.collect(), budget)
}

fn separate(mut cells: Vec<Cell>, budget: &mut Budget) -> Metered<Vec<Cell>> {
    if cells.len() <= 1 {
        return Ok(cells);
    }
    let second_half = cells.split_off(cells.len() / 2);
    let (mut left, mut right) = (separate(cells, budget)?, separate(second_half, budget)?);
    let mut shared = Vec::new();
    split_shared(&mut left, &mut right.iter_mut().collect::<Vec<_>>(), &mut shared, budget)?;
    left.append(&mut right);
    left.append(&mut shared);
    left.retain(|cell| !cell.set.is_never());
    Ok(left)
}

/// Moves what a left and a right cell have in common to `shared`. Halving the left side, and
/// dropping the right cells that miss it, avoids comparing every pair.
fn split_shared(
    left: &mut [Cell],
    right: &mut [&mut Cell],
    shared: &mut Vec<Cell>,
    budget: &mut Budget,
) -> Metered<()> {
    let reach = algebra::union_all(&left.iter().map(|cell| &cell.set).collect::<Vec<_>>(), budget)?;
    let mut touched: Vec<&mut Cell> = Vec::new();
    budget.spend(right.len())?;
    for cell in right {
        if algebra::overlaps(&cell.set, &reach, budget)? {
            touched.push(cell);
        }
    }
    if let [own] = left {
        for other in touched {
            let set = algebra::intersection(&own.set, &other.set, budget)?;
            own.set = algebra::difference(&own.set, &set, budget)?;
            other.set = algebra::difference(&other.set, &set, budget)?;
            let mut owners = smallvec![];
            owners.extend(own.owners.iter().chain(&other.owners).copied());
            budget.spend(owners.len())?;
            shared.push(Cell { set, owners });
        }
    } else if !touched.is_empty() {
        let (first, second) = left.split_at_mut(left.len() / 2);
        split_shared(first, &mut touched, shared, budget)?;
        split_shared(second, &mut touched, shared, budget)?;
    }
    Ok(())
}
