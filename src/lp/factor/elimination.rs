//! Sparse Gaussian elimination: chooses pivots that are stable and create few new entries
//! (Markowitz's rule with a threshold), and applies them to the part of the matrix that is left.

use crate::lp::sparse::Entry;
use crate::lp::tolerance;

/// A pivot is at least this share of the largest entry in its column. More would be safer against
/// rounding, but would leave less choice for sparsity.
const PIVOT_THRESHOLD: f64 = 0.1;

/// How many of the shortest columns are compared for a pivot. Searching all gains little.
const COMPARED_COLUMNS: usize = 3;

/// Once the singletons are gone, no column is shorter than this, so the search can stop.
const SHORTEST_POSSIBLE: usize = 2;

/// The better pivot is the lesser.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Pivot {
    /// The most entries that it can create.
    fill: usize,
    pub row: u32,
    pub column: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct ShortColumn {
    len: usize,
    column: u32,
}

#[derive(Default)]
pub struct Elimination {
    /// By column: its entries in the rows that have no pivot yet.
    columns: Vec<Vec<Entry>>,
    /// By column: its entries in the other rows, by the slots of their pivots. They belong to U.
    finished: Vec<Vec<Entry>>,
    /// By row: the columns without a pivot in which it has entries.
    rows: Vec<Vec<u32>>,
    /// The columns without a pivot, and some that have got one since the last search.
    open: Vec<u32>,
    has_pivot: Vec<bool>,
    /// Columns and rows that have been down to one entry. Such a pivot creates no entries.
    single_columns: Vec<u32>,
    single_rows: Vec<u32>,
    /// By row: where its entry is in the column being updated. It may be stale.
    place: Vec<u32>,
}

fn clear_each<T>(lists: &mut Vec<Vec<T>>, len: usize) {
    lists.resize_with(len, Vec::new);
    lists.iter_mut().for_each(Vec::clear);
}

fn singles<T>(lists: &[Vec<T>]) -> Vec<u32> {
    let is_single = |&index: &u32| lists[index as usize].len() == 1;
    (0..lists.len() as u32).filter(is_single).collect()
}

/// Removes the entry in a row, and returns its value.
fn take(entries: &mut Vec<Entry>, row: u32) -> f64 {
    let at = entries.iter().position(|entry| entry.index == row);
    at.map_or(0.0, |at| entries.swap_remove(at).value)
}

impl Elimination {
    pub fn load<'a>(
        &mut self,
        row_count: usize,
        column_count: usize,
        entries_of: impl Fn(usize) -> &'a [Entry],
    ) {
        clear_each(&mut self.columns, column_count);
        clear_each(&mut self.finished, column_count);
        clear_each(&mut self.rows, row_count);
        for column in 0..column_count {
            let entries = entries_of(column);
            self.columns[column].extend(entries);
            for entry in entries {
                self.rows[entry.index as usize].push(column as u32);
            }
        }
        self.open = (0..column_count as u32).collect();
        self.has_pivot = vec![false; column_count];
        self.place = vec![0; row_count];
        self.single_columns = singles(&self.columns);
        self.single_rows = singles(&self.rows);
    }

    pub fn has_pivot(&self, column: usize) -> bool {
        self.has_pivot[column]
    }

    /// The entries of U above a column's pivot, by slot.
    pub fn above_pivot(&self, column: u32) -> &[Entry] {
        &self.finished[column as usize]
    }

    /// `None` if all that is left of the matrix is zero.
    pub fn choose_pivot(&mut self) -> Option<Pivot> {
        if let Some(pivot) = self.choose_singleton() {
            return Some(pivot);
        }
        let shortest = self.shortest_columns();
        let found = shortest.iter().filter(|short| short.len != usize::MAX);
        let best = found.filter_map(|short| self.best_in(short.column)).min();
        // The short columns may hold nothing but noise.
        best.or_else(|| self.open.iter().find_map(|&column| self.best_in(column)))
    }

    fn choose_singleton(&mut self) -> Option<Pivot> {
        while let Some(column) = self.single_columns.pop() {
            if let Some(pivot @ Pivot { fill: 0, .. }) = self.best_in(column) {
                return Some(pivot);
            }
        }
        while let Some(row) = self.single_rows.pop() {
            if let [column] = self.rows[row as usize][..]
                && let Some(pivot @ Pivot { fill: 0, .. }) = self.best_in(column)
            {
                return Some(pivot);
            }
        }
        None
    }

    /// By rising length. Places for which there is no column have the length `usize::MAX`.
    fn shortest_columns(&mut self) -> [ShortColumn; COMPARED_COLUMNS] {
        const LAST: usize = COMPARED_COLUMNS - 1;
        let missing = ShortColumn {
            len: usize::MAX,
            column: 0,
        };
        let mut shortest = [missing; COMPARED_COLUMNS];
        let mut at = 0;
        while at < self.open.len() && shortest[LAST].len > SHORTEST_POSSIBLE {
            let column = self.open[at];
            if self.has_pivot[column as usize] {
                self.open.swap_remove(at);
                continue;
            }
            let len = self.columns[column as usize].len();
            if len < shortest[LAST].len && len > 0 {
                shortest[LAST] = ShortColumn { len, column };
                shortest.sort_unstable();
            }
            at += 1;
        }
        shortest
    }

    /// Of the entries of a column that are large enough, the one with the least fill.
    fn best_in(&self, column: u32) -> Option<Pivot> {
        let entries = &self.columns[column as usize];
        let sizes = entries.iter().map(|entry| entry.value.abs());
        let least = (sizes.fold(0.0, f64::max) * PIVOT_THRESHOLD).max(tolerance::SINGULAR);
        let stable = entries.iter().filter(|entry| entry.value.abs() >= least);
        let pivots = stable.map(|entry| Pivot {
            fill: (self.rows[entry.index as usize].len() - 1) * (entries.len() - 1),
            row: entry.index,
            column,
        });
        pivots.min()
    }

    /// Applies the pivot and returns its value. Leaves its column of L in `multipliers`, by row.
    pub fn eliminate(&mut self, pivot: Pivot, slot: usize, multipliers: &mut Vec<Entry>) -> f64 {
        // The rest of the pivot's column says how much of the pivot's row each other row loses.
        let entries = &mut self.columns[pivot.column as usize];
        let value = take(entries, pivot.row);
        multipliers.clear();
        multipliers.extend(entries.drain(..).map(|entry| Entry {
            value: entry.value / value,
            ..entry
        }));
        self.has_pivot[pivot.column as usize] = true;
        for multiplier in multipliers.iter() {
            self.unlink(multiplier.index, pivot.column);
        }
        // The rest of the pivot's row moves to U, and those losses are taken column by column.
        while let Some(column) = self.rows[pivot.row as usize].pop() {
            if column == pivot.column {
                continue;
            }
            let factor = take(&mut self.columns[column as usize], pivot.row);
            self.finished[column as usize].push(Entry::new(slot, factor));
            if !multipliers.is_empty() {
                self.subtract(column, factor, multipliers);
                self.drop_cancelled(column);
            }
            if self.columns[column as usize].len() == 1 {
                self.single_columns.push(column);
            }
        }
        value
    }

    /// `column -= factor * multipliers`
    fn subtract(&mut self, column: u32, factor: f64, multipliers: &[Entry]) {
        let entries = &mut self.columns[column as usize];
        for (at, entry) in entries.iter().enumerate() {
            self.place[entry.index as usize] = at as u32;
        }
        for multiplier in multipliers {
            let row = multiplier.index as usize;
            match entries.get_mut(self.place[row] as usize) {
                Some(entry) if entry.index == multiplier.index => {
                    entry.value -= factor * multiplier.value;
                }
                _ => {
                    entries.push(Entry::new(row, -factor * multiplier.value));
                    self.rows[row].push(column);
                }
            }
        }
    }

    fn drop_cancelled(&mut self, column: u32) {
        let is_cancelled = |entry: &Entry| entry.value.abs() <= tolerance::CANCELLED;
        while let Some(at) = self.columns[column as usize].iter().position(is_cancelled) {
            let cancelled = self.columns[column as usize].swap_remove(at);
            self.unlink(cancelled.index, column);
        }
    }

    /// Notes that the row no longer has an entry in the column.
    fn unlink(&mut self, row: u32, column: u32) {
        let columns = &mut self.rows[row as usize];
        if let Some(at) = columns.iter().position(|&own| own == column) {
            columns.swap_remove(at);
        }
        if columns.len() == 1 {
            self.single_rows.push(row);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lp::sparse::non_zeros;

    fn loaded(columns: [[f64; 3]; 3]) -> Elimination {
        let columns = columns.map(|column| Vec::from_iter(non_zeros(&column)));
        let mut elimination = Elimination::default();
        elimination.load(3, 3, |column| &columns[column]);
        elimination
    }

    #[test]
    fn the_full_row_and_column_of_an_arrow_are_not_taken_first() {
        let mut elimination = loaded([[9.0, 1.0, 1.0], [1.0, 2.0, 0.0], [1.0, 0.0, 4.0]]);
        let pivot = elimination.choose_pivot().unwrap();
        assert_eq!([pivot.row, pivot.column], [1, 1]);
        let mut multipliers = Vec::new();
        assert_eq!(elimination.eliminate(pivot, 0, &mut multipliers), 2.0);
        assert_eq!(multipliers, [Entry::new(0, 0.5)]);
        assert_eq!(elimination.above_pivot(0), [Entry::new(0, 1.0)]);
        let rest = [Entry::new(0, 8.5), Entry::new(2, 1.0)];
        assert_eq!(elimination.columns[0], rest);
    }

    #[test]
    fn a_small_entry_is_no_pivot_however_little_it_fills() {
        let mut elimination = loaded([[9.0, 1.0, 1.0], [1.0, 0.01, 0.0], [1.0, 0.0, 4.0]]);
        let pivot = elimination.choose_pivot().unwrap();
        assert_eq!([pivot.row, pivot.column], [2, 2]);
    }
}
