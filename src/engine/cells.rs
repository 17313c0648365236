//! Integers that are restored on backtracking, for what a propagator remembers between its runs.

/// An integer that is restored on backtracking.
#[derive(Clone, Copy, Debug)]
pub struct Cell(u32);

struct Overwritten {
    cell: Cell,
    value: i64,
}

#[derive(Default)]
pub(super) struct Cells {
    values: Vec<i64>,
    trail: Vec<Overwritten>,
}

impl Cells {
    pub fn add(&mut self, value: i64) -> Cell {
        self.values.push(value);
        Cell(self.values.len() as u32 - 1)
    }

    #[inline]
    pub fn get(&self, cell: Cell) -> i64 {
        self.values[cell.0 as usize]
    }

    #[inline]
    pub fn set(&mut self, cell: Cell, value: i64, can_be_undone: bool) {
        let old = std::mem::replace(&mut self.values[cell.0 as usize], value);
        if old != value && can_be_undone {
            self.trail.push(Overwritten { cell, value: old });
        }
    }

    #[inline]
    pub fn trail_len(&self) -> usize {
        self.trail.len()
    }

    pub fn backtrack(&mut self, trail_len: usize) {
        for Overwritten { cell, value } in self.trail.drain(trail_len..).rev() {
            self.values[cell.0 as usize] = value;
        }
    }
}
