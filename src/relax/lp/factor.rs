//! The LU factors of a simplex basis, with Forrest-Tomlin updates.
//!
//! Each pivot has a slot. An update retires one slot and appends another, and changes nothing else, so going back to
//! an earlier basis is a truncation.

const TINY: f64 = 1e-12;
/// A pivot is at least this share of the largest entry in its column.
const PIVOT_THRESHOLD: f64 = 0.1;
/// How many of the shortest columns are compared for a pivot.
const CANDIDATES: usize = 3;

pub type Entry = (u32, f64);

/// Sparse vectors, stored back to back.
#[derive(Clone, Default)]
struct Stack {
    ends: Vec<usize>,
    entries: Vec<Entry>,
}

impl Stack {
    fn push(&mut self, entries: impl IntoIterator<Item = Entry>) {
        self.entries.extend(entries);
        self.ends.push(self.entries.len());
    }

    #[inline]
    fn get(&self, index: usize) -> &[Entry] {
        &self.entries[if index == 0 { 0 } else { self.ends[index - 1] }..self.ends[index]]
    }

    fn truncate(&mut self, len: usize) {
        self.ends.truncate(len);
        self.entries
            .truncate(self.ends.last().copied().unwrap_or(0));
    }
}

#[inline]
fn dot(entries: &[Entry], dense: &[f64]) -> f64 {
    entries
        .iter()
        .map(|&(at, value)| value * dense[at as usize])
        .sum()
}

#[inline]
fn subtract(entries: &[Entry], factor: f64, dense: &mut [f64]) {
    entries
        .iter()
        .for_each(|&(at, value)| dense[at as usize] -= factor * value);
}

fn non_zeros(dense: &[f64]) -> impl Iterator<Item = Entry> + '_ {
    dense
        .iter()
        .enumerate()
        .filter(|(_, value)| value.abs() > TINY)
        .map(|(at, &value)| (at as u32, value))
}

#[derive(Default)]
pub struct Factor {
    /// The row of each original slot.
    rows: Vec<u32>,
    /// By slot: the basis position, the reciprocal of the diagonal (0 once retired), and the column of U above it.
    positions: Vec<u32>,
    inverse_diagonal: Vec<f64>,
    upper: Stack,
    slot_of_position: Vec<u32>,
    /// The columns of L that are not empty, with their slots.
    lower: Stack,
    lower_slots: Vec<u32>,
    /// For each update: the equation that replaces the retired one, that slot, and its inverse diagonal.
    updates: Stack,
    retired: Vec<(u32, f64)>,
    work: Vec<f64>,
    /// Left for the next update by `solve_entering` and `solve_unit`.
    spike: Vec<Entry>,
    eliminator: Vec<Entry>,
    active: Active,
}

/// The part of the matrix that has no pivot yet.
#[derive(Default)]
struct Active {
    columns: Vec<Vec<Entry>>,
    finished: Vec<Vec<Entry>>,
    rows: Vec<Vec<u32>>,
    open: Vec<u32>,
    is_done: Vec<bool>,
    single_columns: Vec<u32>,
    single_rows: Vec<u32>,
    place: Vec<u32>,
}

fn clear_each<T>(lists: &mut Vec<Vec<T>>, len: usize) {
    lists.resize_with(len, Vec::new);
    lists.iter_mut().for_each(Vec::clear);
}

impl Active {
    fn load<'a>(&mut self, m: usize, column: impl Fn(usize) -> &'a [Entry]) {
        clear_each(&mut self.columns, m);
        clear_each(&mut self.finished, m);
        clear_each(&mut self.rows, m);
        for position in 0..m {
            self.columns[position].extend(column(position));
            column(position)
                .iter()
                .for_each(|&(row, _)| self.rows[row as usize].push(position as u32));
        }
        self.open = (0..m as u32).collect();
        self.is_done = vec![false; m];
        self.place = vec![0; m];
        self.single_columns = (0..m as u32)
            .filter(|&column| self.columns[column as usize].len() == 1)
            .collect();
        self.single_rows = (0..m as u32)
            .filter(|&row| self.rows[row as usize].len() == 1)
            .collect();
    }

    /// The best acceptable entry of a column by Markowitz's rule, with its fill-in.
    fn best_in(&self, column: u32) -> Option<(usize, u32, u32)> {
        let entries = &self.columns[column as usize];
        let least = (entries
            .iter()
            .map(|entry| entry.1.abs())
            .fold(0.0, f64::max)
            * PIVOT_THRESHOLD)
            .max(1e-9);
        let acceptable = entries.iter().filter(|entry| entry.1.abs() >= least);
        acceptable
            .map(|&(row, _)| {
                (
                    (self.rows[row as usize].len() - 1) * (entries.len() - 1),
                    row,
                    column,
                )
            })
            .min()
    }

    fn choose(&mut self) -> Option<(u32, u32)> {
        while let Some(column) = self.single_columns.pop() {
            if let Some((0, row, _)) = self.best_in(column) {
                return Some((row, column));
            }
        }
        while let Some(row) = self.single_rows.pop() {
            if let [column] = self.rows[row as usize][..]
                && let Some((0, row, _)) = self.best_in(column)
            {
                return Some((row, column));
            }
        }
        let mut shortest = [(usize::MAX, 0); CANDIDATES];
        let mut at = 0;
        while let Some(&column) = self.open.get(at).filter(|_| shortest[CANDIDATES - 1].0 > 2) {
            if self.is_done[column as usize] {
                self.open.swap_remove(at);
                continue;
            }
            let len = self.columns[column as usize].len();
            if len < shortest[CANDIDATES - 1].0 && len > 0 {
                shortest[CANDIDATES - 1] = (len, column);
                shortest.sort_unstable();
            }
            at += 1;
        }
        let found = shortest
            .iter()
            .filter(|candidate| candidate.0 != usize::MAX)
            .filter_map(|candidate| self.best_in(candidate.1))
            .min();
        found
            .or_else(|| self.open.iter().find_map(|&column| self.best_in(column)))
            .map(|(_, row, column)| (row, column))
    }

    fn unlink(&mut self, row: u32, column: u32) {
        let columns = &mut self.rows[row as usize];
        if let Some(at) = columns.iter().position(|&own| own == column) {
            columns.swap_remove(at);
        }
        self.single_rows.extend((columns.len() == 1).then_some(row));
    }

    /// Eliminates with the pivot, leaves the column of L in `multipliers`, and returns the pivot's value.
    fn eliminate(&mut self, row: u32, column: u32, slot: u32, multipliers: &mut Vec<Entry>) -> f64 {
        let take = |entries: &mut Vec<Entry>| {
            entries
                .iter()
                .position(|entry| entry.0 == row)
                .map_or(0.0, |at| entries.swap_remove(at).1)
        };
        let pivot = take(&mut self.columns[column as usize]);
        self.is_done[column as usize] = true;
        multipliers.clear();
        multipliers.extend(
            self.columns[column as usize]
                .drain(..)
                .map(|(row, value)| (row, value / pivot)),
        );
        multipliers
            .iter()
            .for_each(|&(row, _)| self.unlink(row, column));
        while let Some(other) = self.rows[row as usize].pop() {
            if other == column {
                continue;
            }
            let entries = &mut self.columns[other as usize];
            let factor = take(entries);
            self.finished[other as usize].push((slot, factor));
            if !multipliers.is_empty() {
                entries
                    .iter()
                    .enumerate()
                    .for_each(|(at, entry)| self.place[entry.0 as usize] = at as u32);
                for &(target, multiplier) in multipliers.iter() {
                    match entries
                        .get_mut(self.place[target as usize] as usize)
                        .filter(|entry| entry.0 == target)
                    {
                        Some(entry) => entry.1 -= factor * multiplier,
                        None => {
                            entries.push((target, -factor * multiplier));
                            self.rows[target as usize].push(other);
                        }
                    }
                }
                while let Some(at) = self.columns[other as usize]
                    .iter()
                    .position(|entry| entry.1.abs() <= TINY)
                {
                    let (cancelled, _) = self.columns[other as usize].swap_remove(at);
                    self.unlink(cancelled, other);
                }
            }
            self.single_columns
                .extend((self.columns[other as usize].len() == 1).then_some(other));
        }
        pivot
    }
}

impl Factor {
    /// Factors the `m` columns. If they are dependent, returns positions and the rows whose slacks should take them.
    pub fn compute<'a>(
        &mut self,
        m: usize,
        column: impl Fn(usize) -> &'a [Entry],
    ) -> Result<(), Vec<(usize, usize)>> {
        self.active.load(m, column);
        [&mut self.upper, &mut self.lower, &mut self.updates]
            .into_iter()
            .for_each(|stack| stack.truncate(0));
        [&mut self.rows, &mut self.positions, &mut self.lower_slots]
            .into_iter()
            .for_each(Vec::clear);
        self.inverse_diagonal.clear();
        self.retired.clear();
        self.slot_of_position.resize(m, 0);
        let (mut slot_of_row, mut multipliers) = (vec![u32::MAX; m], Vec::new());
        for slot in 0..m as u32 {
            let Some((row, column)) = self.active.choose() else {
                let positions = (0..m).filter(|&position| !self.active.is_done[position]);
                return Err(positions
                    .zip((0..m).filter(|&row| slot_of_row[row] == u32::MAX))
                    .collect());
            };
            self.inverse_diagonal.push(
                self.active
                    .eliminate(row, column, slot, &mut multipliers)
                    .recip(),
            );
            self.upper
                .push(self.active.finished[column as usize].iter().copied());
            self.rows.push(row);
            self.positions.push(column);
            (
                slot_of_row[row as usize],
                self.slot_of_position[column as usize],
            ) = (slot, slot);
            if !multipliers.is_empty() {
                self.lower.push(multipliers.iter().copied());
                self.lower_slots.push(slot);
            }
        }
        self.lower
            .entries
            .iter_mut()
            .for_each(|entry| entry.0 = slot_of_row[entry.0 as usize]);
        Ok(())
    }

    pub fn update_count(&self) -> usize {
        self.retired.len()
    }

    /// The number of steps that one solve takes at most.
    pub fn size(&self) -> usize {
        self.positions.len()
            + self.upper.entries.len()
            + self.lower.entries.len()
            + self.updates.entries.len()
    }

    fn solve_lower(&mut self, vector: &[f64]) {
        let work = &mut self.work;
        work.clear();
        work.extend(self.rows.iter().map(|&row| vector[row as usize]));
        for (index, &slot) in self.lower_slots.iter().enumerate() {
            let value = work[slot as usize];
            if value != 0.0 {
                subtract(self.lower.get(index), value, work);
            }
        }
        for (index, &(slot, _)) in self.retired.iter().enumerate() {
            let value = dot(self.updates.get(index), work);
            work[slot as usize] = 0.0;
            work.push(value);
        }
    }

    fn solve_upper(&mut self, vector: &mut [f64]) {
        vector.fill(0.0);
        for slot in (0..self.positions.len()).rev() {
            let value = self.work[slot] * self.inverse_diagonal[slot];
            if value.abs() > TINY {
                vector[self.positions[slot] as usize] = value;
                subtract(self.upper.get(slot), value, &mut self.work);
            }
        }
    }

    /// Replaces `vector`, given by row, with `B⁻¹ vector`, by basis position.
    pub fn solve(&mut self, vector: &mut [f64]) {
        self.solve_lower(vector);
        self.solve_upper(vector);
    }

    /// The same for the column that the next update brings in.
    pub fn solve_entering(&mut self, vector: &mut [f64]) {
        self.solve_lower(vector);
        self.spike.clear();
        self.spike.extend(non_zeros(&self.work));
        self.solve_upper(vector);
    }

    fn solve_upper_transposed(&mut self, from: usize) {
        for slot in from..self.positions.len() {
            self.work[slot] = (self.work[slot] - dot(self.upper.get(slot), &self.work))
                * self.inverse_diagonal[slot];
        }
    }

    fn solve_lower_transposed(&mut self, vector: &mut [f64]) {
        let (m, work) = (self.rows.len(), &mut self.work);
        for index in (0..self.retired.len()).rev() {
            let value = work[m + index];
            if value.abs() > TINY {
                subtract(self.updates.get(index), -value, work);
            }
        }
        for (index, &slot) in self.lower_slots.iter().enumerate().rev() {
            work[slot as usize] -= dot(self.lower.get(index), work);
        }
        self.rows
            .iter()
            .zip(work.iter())
            .for_each(|(&row, &value)| {
                vector[row as usize] = if value.abs() > TINY { value } else { 0.0 }
            });
    }

    /// Replaces `vector`, given by basis position, with `vector B⁻¹`, by row.
    pub fn solve_transposed(&mut self, vector: &mut [f64]) {
        self.work.clear();
        self.work.extend(
            self.positions
                .iter()
                .map(|&position| vector[position as usize]),
        );
        self.solve_upper_transposed(0);
        self.solve_lower_transposed(vector);
    }

    /// Writes the row of `B⁻¹` for the position that the next update replaces.
    pub fn solve_unit(&mut self, position: usize, vector: &mut [f64]) {
        let slot = self.slot_of_position[position] as usize;
        self.work.clear();
        self.work.resize(self.positions.len(), 0.0);
        self.work[slot] = 1.0;
        self.solve_upper_transposed(slot);
        let scale = self.work[slot].recip();
        self.eliminator.clear();
        self.eliminator.extend(
            non_zeros(&self.work[slot..]).map(|(at, value)| (at + slot as u32, value * scale)),
        );
        self.solve_lower_transposed(vector);
    }

    /// Exchanges the column at `position`. `pivot` is the entering column's solved entry there.
    pub fn update(&mut self, position: usize, pivot: f64) {
        let slot = std::mem::replace(
            &mut self.slot_of_position[position],
            self.positions.len() as u32,
        );
        let inverse = std::mem::take(&mut self.inverse_diagonal[slot as usize]);
        self.retired.push((slot, inverse));
        self.updates.push(self.eliminator.iter().copied());
        self.upper
            .push(self.spike.iter().copied().filter(|entry| entry.0 != slot));
        self.positions.push(position as u32);
        self.inverse_diagonal.push(inverse / pivot);
    }

    /// Undoes all but the first `count` updates.
    pub fn rewind(&mut self, count: usize) {
        for (slot, inverse) in self.retired.drain(count..).rev() {
            self.inverse_diagonal[slot as usize] = inverse;
            self.slot_of_position[self.positions[slot as usize] as usize] = slot;
        }
        let slots = self.rows.len() + count;
        self.positions.truncate(slots);
        self.inverse_diagonal.truncate(slots);
        self.upper.truncate(slots);
        self.updates.truncate(count);
    }
}
