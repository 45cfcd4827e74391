//! The identity of an unknown. It is made of where the unknown arises, so it is the same each time.

/// One value that is not fixed, or a field of one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Unknown {
    node: u32,
    /// The port or `let` of the node, and how many unknowns arose there before.
    cell: u16,
    serial: u16,
    /// A leading 1, and then a field position for each step, in digits of four bits. The top bit
    /// of a digit says that more follow.
    path: u32,
}

const DIGIT_BITS: u32 = 4;
const MORE: u32 = 8;

impl Unknown {
    /// The unknown in a field of this one, unless the path gets too long to hold.
    pub fn field(mut self, mut position: usize) -> Option<Self> {
        loop {
            let digit = position as u32 % MORE;
            position /= MORE as usize;
            self.path = self.path.checked_mul(1 << DIGIT_BITS)? | digit;
            if position == 0 {
                return Some(self);
            }
            self.path |= MORE;
        }
    }

    /// The field positions that lead from `outer` to this unknown, if it lies within that.
    pub fn path_from(self, outer: Self) -> Option<Vec<usize>> {
        let extra = outer.path.leading_zeros().checked_sub(self.path.leading_zeros())?;
        if (Self { path: self.path >> extra, ..self }) != outer {
            return None;
        }
        let (mut positions, mut position, mut weight) = (Vec::new(), 0, 1);
        for shift in (0..extra / DIGIT_BITS).rev() {
            let digit = self.path >> (shift * DIGIT_BITS);
            position += weight * (digit % MORE) as usize;
            weight *= MORE as usize;
            if digit & MORE == 0 {
                positions.push(std::mem::take(&mut position));
                weight = 1;
            }
        }
        Some(positions)
    }

    /// Whether the two are parts of one value.
    pub fn has_root_of(self, other: Self) -> bool {
        self.root() == other.root()
    }

    /// The value that it is a part of.
    pub(super) fn root(self) -> Self {
        Self { path: 1, ..self }
    }

    pub fn node(self) -> u32 {
        self.node
    }

    pub(super) fn on_node(self, node: u32) -> Self {
        Self { node, ..self }
    }

    /// One bit, which other unknowns may share.
    pub(super) fn bit(self) -> u64 {
        let sum = self.node ^ u32::from(self.cell) << 20 ^ u32::from(self.serial) << 10;
        1 << ((sum.wrapping_mul(31) ^ self.path).wrapping_mul(0x9e37_79b9) >> 26)
    }
}

/// Hands out new unknowns.
#[derive(Clone, Copy, Default)]
pub struct Namer {
    node: u32,
    pub cell: Cell,
    /// Whether any unknown is in sight. If none is, every run is the same.
    pub has_unknowns: bool,
}

/// A port or a `let`, and how many unknowns have arisen there.
#[derive(Clone, Copy, Default)]
pub struct Cell {
    index: u32,
    serial: u32,
}

impl Cell {
    pub fn new(index: u32) -> Self {
        Self { index, serial: 0 }
    }
}

impl Namer {
    pub fn for_node(node: u32) -> Self {
        Self { node, cell: Cell::new(0), has_unknowns: true }
    }

    /// Each port and `let` counts on its own, so its unknowns do not depend on what ran before.
    #[must_use]
    pub fn for_cell(self, cell: u32) -> Self {
        Self { cell: Cell::new(cell), ..self }
    }

    /// The cell of the port with this slot. Those of `let`s are even.
    #[must_use]
    pub fn for_port(self, slot: u32) -> Self {
        self.for_cell(2 * slot + 1)
    }

    /// `None` once the names of this cell are used up.
    pub fn fresh(&mut self) -> Option<Unknown> {
        let (cell, serial) = (self.cell.index.try_into().ok()?, self.cell.serial.try_into().ok()?);
        self.cell.serial += 1;
        Some(Unknown { node: self.node, cell, serial, path: 1 })
    }
}
