//! The LU factors of a basis matrix `B`, with Forrest-Tomlin updates.
//!
//! Each pivot has a *slot*, and in the order of the slots L and U are triangular. An update retires
//! one slot and appends another, and changes nothing else, so going back to an earlier basis is a
//! truncation.

mod elimination;

use super::sparse::{self, Entry, Stack};
use super::tolerance;
use elimination::Elimination;

const NO_SLOT: u32 = u32::MAX;

/// What keeps a matrix from being a basis. Without these columns, and with a unit column for each
/// of these rows, it is one. Both lists ascend.
#[derive(Debug, PartialEq)]
pub struct Defect {
    pub dependent_positions: Vec<usize>,
    pub uncovered_rows: Vec<usize>,
}

/// What an update has overwritten.
struct Retired {
    slot: u32,
    inverse_diagonal: f64,
}

#[derive(Default)]
pub struct Factor {
    /// The row of each original slot.
    rows: Vec<u32>,
    /// By slot: the basis position, the reciprocal of U's diagonal (0 once retired), and the column
    /// of U above it.
    positions: Vec<u32>,
    inverse_diagonal: Vec<f64>,
    upper: Stack,
    slot_of_position: Vec<u32>,
    /// The columns of L that are not empty, and their slots.
    lower: Stack,
    lower_slots: Vec<u32>,
    /// By update: the combination of equations that replaces the retired one.
    combinations: Stack,
    retired: Vec<Retired>,
    /// The vector being solved, by slot.
    work: Vec<f64>,
    /// The next update's column of U, from `solve_entering`, and its combination, from
    /// `solve_leaving`.
    next_column: Vec<Entry>,
    next_combination: Vec<Entry>,
    elimination: Elimination,
}

impl Factor {
    /// Factors the matrix that has `column(position)` at each position.
    pub fn compute<'a>(
        &mut self,
        row_count: usize,
        position_count: usize,
        column: impl Fn(usize) -> &'a [Entry],
    ) -> Result<(), Defect> {
        self.clear(position_count);
        self.elimination.load(row_count, position_count, column);
        let mut slot_of_row = vec![NO_SLOT; row_count];
        let mut multipliers = Vec::new();
        for slot in 0..row_count {
            let Some(pivot) = self.elimination.choose_pivot() else {
                break;
            };
            let diagonal = self.elimination.eliminate(pivot, slot, &mut multipliers);
            let above = self.elimination.above_pivot(pivot.column);
            self.inverse_diagonal.push(diagonal.recip());
            self.upper.push(above.iter().copied());
            self.rows.push(pivot.row);
            self.positions.push(pivot.column);
            slot_of_row[pivot.row as usize] = slot as u32;
            self.slot_of_position[pivot.column as usize] = slot as u32;
            if !multipliers.is_empty() {
                self.lower.push(multipliers.iter().copied());
                self.lower_slots.push(slot as u32);
            }
        }
        if self.rows.len() < row_count.max(position_count) {
            let is_dependent = |&position: &usize| !self.elimination.has_pivot(position);
            let is_uncovered = |&row: &usize| slot_of_row[row] == NO_SLOT;
            return Err(Defect {
                dependent_positions: (0..position_count).filter(is_dependent).collect(),
                uncovered_rows: (0..row_count).filter(is_uncovered).collect(),
            });
        }
        // L was stored by row, since its rows had no slots yet.
        self.lower.renumber(&slot_of_row);
        Ok(())
    }

    fn clear(&mut self, position_count: usize) {
        self.rows.clear();
        self.positions.clear();
        self.inverse_diagonal.clear();
        self.upper.truncate(0);
        self.slot_of_position.resize(position_count, NO_SLOT);
        self.lower.truncate(0);
        self.lower_slots.clear();
        self.combinations.truncate(0);
        self.retired.clear();
    }

    pub fn update_count(&self) -> usize {
        self.retired.len()
    }

    /// The number of steps that one solve takes at most.
    pub fn size(&self) -> usize {
        self.positions.len()
            + self.upper.entry_count()
            + self.lower.entry_count()
            + self.combinations.entry_count()
    }

    /// Replaces `vector`, given by row, with `B⁻¹ vector`, by position.
    pub fn solve(&mut self, vector: &mut [f64]) {
        self.solve_lower(vector);
        self.solve_upper(vector);
    }

    /// The same for the column that the next update brings in.
    pub fn solve_entering(&mut self, vector: &mut [f64]) {
        self.solve_lower(vector);
        self.next_column.clear();
        self.next_column.extend(sparse::non_zeros(&self.work));
        self.solve_upper(vector);
    }

    /// Replaces `vector`, given by position, with `vector B⁻¹`, by row.
    pub fn solve_transposed(&mut self, vector: &mut [f64]) {
        let by_slot = self.positions.iter().map(|&at| vector[at as usize]);
        self.work.clear();
        self.work.extend(by_slot);
        self.solve_upper_transposed(0);
        self.solve_lower_transposed(vector);
    }

    /// Writes the row of `B⁻¹` for the position that the next update replaces.
    pub fn solve_leaving(&mut self, position: usize, vector: &mut [f64]) {
        let slot = self.slot_of_position[position] as usize;
        sparse::set_to_zeros(&mut self.work, self.positions.len());
        self.work[slot] = 1.0;
        self.solve_upper_transposed(slot);
        // This combination of the rows of U is zero in every column but the leaving one.
        let scale = self.work[slot].recip();
        let combination = sparse::non_zeros(&self.work[slot..])
            .map(|entry| Entry::new(slot + entry.index as usize, entry.value * scale));
        self.next_combination.clear();
        self.next_combination.extend(combination);
        self.solve_lower_transposed(vector);
    }

    /// Exchanges a column, after `solve_leaving` and `solve_entering`. `pivot` is the entry of the
    /// solved entering column at `position`.
    pub fn update(&mut self, position: usize, pivot: f64) {
        // Retire the slot of the leaving column.
        let slot = self.slot_of_position[position];
        let inverse_diagonal = std::mem::take(&mut self.inverse_diagonal[slot as usize]);
        self.retired.push(Retired {
            slot,
            inverse_diagonal,
        });
        // Append one for the entering column. Its equation has no entry in any earlier column.
        self.slot_of_position[position] = self.positions.len() as u32;
        self.positions.push(position as u32);
        self.inverse_diagonal.push(inverse_diagonal / pivot);
        let above = self.next_column.iter().filter(|entry| entry.index != slot);
        self.upper.push(above.copied());
        self.combinations
            .push(self.next_combination.iter().copied());
    }

    /// Undoes all but the first `count` updates.
    pub fn rewind(&mut self, count: usize) {
        for retired in self.retired.drain(count..).rev() {
            let slot = retired.slot as usize;
            self.inverse_diagonal[slot] = retired.inverse_diagonal;
            self.slot_of_position[self.positions[slot] as usize] = retired.slot;
        }
        let slots = self.rows.len() + count;
        self.positions.truncate(slots);
        self.inverse_diagonal.truncate(slots);
        self.upper.truncate(slots);
        self.combinations.truncate(count);
    }

    /// From `vector`, by row, to `work`.
    fn solve_lower(&mut self, vector: &[f64]) {
        let work = &mut self.work;
        work.clear();
        work.extend(self.rows.iter().map(|&row| vector[row as usize]));
        for (index, &slot) in self.lower_slots.iter().enumerate() {
            let value = work[slot as usize];
            if value != 0.0 {
                sparse::subtract(self.lower.get(index), value, work);
            }
        }
        // Each update trades the retired equation for its combination, in a new slot.
        for (index, retired) in self.retired.iter().enumerate() {
            let value = sparse::dot(self.combinations.get(index), work);
            work[retired.slot as usize] = 0.0;
            work.push(value);
        }
    }

    /// From `work` to `vector`, by position.
    fn solve_upper(&mut self, vector: &mut [f64]) {
        vector.fill(0.0);
        for slot in (0..self.positions.len()).rev() {
            let value = self.work[slot] * self.inverse_diagonal[slot];
            if value.abs() > tolerance::CANCELLED {
                vector[self.positions[slot] as usize] = value;
                sparse::subtract(self.upper.get(slot), value, &mut self.work);
            }
        }
    }

    /// Within `work`, which is zero before `first_slot`.
    fn solve_upper_transposed(&mut self, first_slot: usize) {
        for slot in first_slot..self.positions.len() {
            let known = sparse::dot(self.upper.get(slot), &self.work);
            self.work[slot] = (self.work[slot] - known) * self.inverse_diagonal[slot];
        }
    }

    /// From `work` to `vector`, by row.
    fn solve_lower_transposed(&mut self, vector: &mut [f64]) {
        let work = &mut self.work;
        // Each appended slot hands its value back to the equations that it combines.
        for index in (0..self.retired.len()).rev() {
            let value = work[self.rows.len() + index];
            if value.abs() > tolerance::CANCELLED {
                sparse::add(self.combinations.get(index), value, work);
            }
        }
        for (index, &slot) in self.lower_slots.iter().enumerate().rev() {
            work[slot as usize] -= sparse::dot(self.lower.get(index), work);
        }
        for (&row, &value) in self.rows.iter().zip(work.iter()) {
            let is_kept = value.abs() > tolerance::CANCELLED;
            vector[row as usize] = if is_kept { value } else { 0.0 };
        }
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::lp::reference::{assert_near, dot, random_vector};
    use crate::testing::for_seeds;

    fn factored(columns: &[Vec<f64>]) -> Result<Factor, Defect> {
        let to_sparse = |column: &Vec<f64>| Vec::from_iter(sparse::non_zeros(column));
        let entries: Vec<Vec<Entry>> = columns.iter().map(to_sparse).collect();
        let mut factor = Factor::default();
        factor.compute(columns[0].len(), columns.len(), |at| &entries[at])?;
        Ok(factor)
    }

    /// Multiplies a solution in each direction by the matrix again.
    fn assert_inverts(factor: &mut Factor, columns: &[Vec<f64>], rng: &mut Rng) {
        let wanted = random_vector(columns.len(), rng);
        let mut solution = wanted.clone();
        factor.solve(&mut solution);
        let mut transposed = wanted.clone();
        factor.solve_transposed(&mut transposed);
        for (index, &value) in wanted.iter().enumerate() {
            let row: Vec<f64> = columns.iter().map(|column| column[index]).collect();
            assert_near(dot(&row, &solution), value);
            assert_near(dot(&columns[index], &transposed), value);
        }
    }

    #[test]
    fn the_factors_invert_the_matrix_through_updates_and_back() {
        for_seeds(100, |rng| {
            let size = rng.usize(1..10);
            let mut columns = Vec::new();
            let mut factor = loop {
                columns.clear();
                columns.extend((0..size).map(|_| random_vector(size, rng)));
                if let Ok(factor) = factored(&columns) {
                    break factor;
                }
            };
            let mut history = vec![columns.clone()];
            while history.len() < 12 {
                assert_inverts(&mut factor, &columns, rng);
                let position = rng.usize(..size);
                let entering = random_vector(size, rng);
                let mut solved = entering.clone();
                factor.solve_leaving(position, &mut vec![0.0; size]);
                factor.solve_entering(&mut solved);
                if solved[position].abs() > 0.1 {
                    factor.update(position, solved[position]);
                    columns[position] = entering;
                    history.push(columns.clone());
                }
            }
            for count in [7, 0] {
                factor.rewind(count);
                assert_inverts(&mut factor, &history[count], rng);
            }
        });
    }

    #[test]
    fn a_matrix_that_is_no_basis_says_what_to_exchange() {
        let assert_defect = |columns: &[Vec<f64>], positions: &[usize], rows: &[usize]| {
            let defect = factored(columns).err().unwrap();
            assert_eq!(defect.dependent_positions, positions);
            assert_eq!(defect.uncovered_rows, rows);
        };
        assert_defect(&[vec![1.0, 2.0], vec![2.0, 4.0]], &[1], &[1]);
        assert_defect(&[vec![0.0, 3.0, 0.0]], &[], &[0, 2]);
        assert_defect(&[vec![0.0], vec![2.0]], &[0], &[]);
    }
}
