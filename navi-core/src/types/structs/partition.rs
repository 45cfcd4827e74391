//! Splits overlapping sets into disjoint cells, each wholly inside or outside every set.

use smallvec::SmallVec;

use crate::{
    base::{
        budget::{Budget, Metered},
        sort,
    },
    types::{Repr, Type, algebra},
};

/// Up to this many cells are compared pair by pair.
const FEW_CELLS: usize = 4;

pub struct Cell {
    pub set: Type,
    /// The positions of the sets that hold this cell.
    pub owners: SmallVec<[usize; 2]>,
}

/// The sets must be without collections. Sets that are equal or disjoint cost `n log n`.
pub fn partition(sets: &[&Type], budget: &mut Budget) -> Metered<Vec<Cell>> {
    budget.spend(sets.len())?;
    let mut positions: SmallVec<[usize; 8]> = (0..sets.len()).collect();
    sort::by_rank(&mut positions, |&it| sets[it].rank(), |&a, &b| sets[a].order(sets[b]));
    let equal_runs = positions.chunk_by(|&a, &b| sets[a].order(sets[b]).is_eq());
    let cells = equal_runs.map(|run| Cell { set: sets[run[0]].clone(), owners: run.into() });
    let cells: Vec<_> = cells.collect();
    if cells.iter().all(|cell| matches!(cell.set.0, Repr::Number(_) | Repr::String(_))) {
        return Ok(cells);
    }
    separate(cells, budget)
}

fn separate(mut cells: Vec<Cell>, budget: &mut Budget) -> Metered<Vec<Cell>> {
    if cells.len() <= FEW_CELLS {
        return separate_one_by_one(cells, budget);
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

fn separate_one_by_one(cells: Vec<Cell>, budget: &mut Budget) -> Metered<Vec<Cell>> {
    let mut apart: Vec<Cell> = Vec::with_capacity(2 * cells.len());
    for mut cell in cells {
        for at in 0..apart.len() {
            if algebra::overlaps(&apart[at].set, &cell.set, budget)? {
                let shared = take_shared(&mut apart[at], &mut cell, budget)?;
                apart.push(shared);
            }
        }
        apart.push(cell);
    }
    apart.retain(|cell| !cell.set.is_never());
    Ok(apart)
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
            shared.push(take_shared(own, other, budget)?);
        }
    } else if !touched.is_empty() {
        let (first, second) = left.split_at_mut(left.len() / 2);
        split_shared(first, &mut touched, shared, budget)?;
        split_shared(second, &mut touched, shared, budget)?;
    }
    Ok(())
}

fn take_shared(own: &mut Cell, other: &mut Cell, budget: &mut Budget) -> Metered<Cell> {
    let set = algebra::intersection(&own.set, &other.set, budget)?;
    own.set = algebra::difference(&own.set, &set, budget)?;
    other.set = algebra::difference(&other.set, &set, budget)?;
    budget.spend(own.owners.len() + other.owners.len())?;
    Ok(Cell { set, owners: own.owners.iter().chain(&other.owners).copied().collect() })
}
