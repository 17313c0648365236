//! The data of a linear program.
//!
//! The *variables* are the columns, and then one for each row: its activity. A row thus reads
//! `row · x - activity = 0`, and its bounds are those of a variable like any other.

use super::sparse::{self, Entry};

/// Both are finite, and `lower <= upper`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub lower: f64,
    pub upper: f64,
}

impl Bounds {
    #[inline]
    pub fn new(lower: f64, upper: f64) -> Self {
        debug_assert!(lower.is_finite() && upper.is_finite() && lower <= upper);
        Self { lower, upper }
    }

    #[inline]
    pub fn width(self) -> f64 {
        self.upper - self.lower
    }

    #[inline]
    pub fn is_fixed(self) -> bool {
        self.lower == self.upper
    }
}

pub struct Column {
    pub cost: f64,
    pub bounds: Bounds,
    /// By row, in any order. Entries in the same row add up.
    pub entries: Vec<Entry>,
}

pub struct Row {
    pub bounds: Bounds,
    /// By column, in any order. Entries in the same column add up.
    pub entries: Vec<Entry>,
}

/// Which variables stay, and their numbers afterwards.
pub struct Selection {
    new_index: Vec<Option<u32>>,
}

impl Selection {
    pub fn new(stays: impl Iterator<Item = bool>) -> Self {
        let mut numbers = 0..;
        let new_index = stays.map(|stays| if stays { numbers.next() } else { None });
        Self {
            new_index: new_index.collect(),
        }
    }

    #[inline]
    pub fn new_index(&self, variable: usize) -> Option<u32> {
        self.new_index[variable]
    }

    /// Drops the items of the variables that go. The first item belongs to variable `first`.
    pub fn filter<T>(&self, first: usize, items: &mut Vec<T>) {
        let mut fates = self.new_index[first..].iter();
        items.retain(|_| fates.next().is_some_and(Option::is_some));
    }

    /// Updates entries whose indices count from variable `old_first`, to count from `new_first`.
    fn renumber(&self, old_first: usize, new_first: usize, entries: &mut Vec<Entry>) {
        entries.retain_mut(|entry| {
            let Some(variable) = self.new_index(old_first + entry.index as usize) else {
                return false;
            };
            entry.index = variable - new_first as u32;
            true
        });
    }
}

#[derive(Default)]
pub struct Problem {
    /// The matrix, held both ways, without zeros or repeated indices.
    columns: Vec<Vec<Entry>>,
    rows: Vec<Vec<Entry>>,
    /// The one entry in the column of each row's variable.
    activities: Vec<Entry>,
    /// By variable.
    pub costs: Vec<f64>,
    pub bounds: Vec<Bounds>,
}

impl Problem {
    #[inline]
    pub fn column_count(&self) -> usize {
        self.columns.len()
    }

    #[inline]
    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    #[inline]
    pub fn variable_count(&self) -> usize {
        self.costs.len()
    }

    #[inline]
    pub fn variable_of_row(&self, row: usize) -> usize {
        self.columns.len() + row
    }

    #[inline]
    pub fn column(&self, variable: usize) -> &[Entry] {
        match variable.checked_sub(self.columns.len()) {
            None => &self.columns[variable],
            Some(row) => std::slice::from_ref(&self.activities[row]),
        }
    }

    pub fn add_columns(&mut self, columns: Vec<Column>) {
        let first = self.columns.len();
        let costs = columns.iter().map(|column| column.cost);
        let bounds = columns.iter().map(|column| column.bounds);
        self.costs.splice(first..first, costs);
        self.bounds.splice(first..first, bounds);
        for column in columns {
            append_line(column.entries, &mut self.columns, &mut self.rows);
        }
    }

    pub fn add_row(&mut self, row: Row) {
        self.costs.push(0.0);
        self.bounds.push(row.bounds);
        self.activities.push(Entry::new(self.rows.len(), -1.0));
        append_line(row.entries, &mut self.rows, &mut self.columns);
    }

    pub fn retain(&mut self, selection: &Selection) {
        let old_column_count = self.columns.len();
        selection.filter(0, &mut self.costs);
        selection.filter(0, &mut self.bounds);
        selection.filter(0, &mut self.columns);
        selection.filter(old_column_count, &mut self.rows);
        self.activities.truncate(self.rows.len());
        let new_column_count = self.columns.len();
        for column in &mut self.columns {
            selection.renumber(old_column_count, new_column_count, column);
        }
        for row in &mut self.rows {
            selection.renumber(0, 0, row);
        }
    }

    /// Sets `sum`, by variable, to the rows times their `factors`. Returns the steps that it took.
    pub fn combine_rows(&self, factors: &[f64], sum: &mut Vec<f64>) -> usize {
        let mut steps = 0;
        sparse::set_to_zeros(sum, self.columns.len());
        for (row, &factor) in self.rows.iter().zip(factors) {
            if factor != 0.0 {
                sparse::add(row, factor, sum);
                steps += row.len() / 2;
            }
        }
        sum.extend(factors.iter().map(|factor| -factor));
        steps
    }

    /// The greatest cost within the bounds of the columns, whatever the rows say.
    pub fn highest_cost(&self) -> f64 {
        let variables = self.costs.iter().zip(&self.bounds);
        variables
            .map(|(cost, bounds)| f64::max(cost * bounds.lower, cost * bounds.upper))
            .sum()
    }
}

/// Appends a column to the columns and enters it in the rows that cross it, or the other way round.
fn append_line(mut entries: Vec<Entry>, lines: &mut Vec<Vec<Entry>>, crossing: &mut [Vec<Entry>]) {
    let line = lines.len();
    let is_own = |entry: &Entry| entry.index as usize == line;
    // The new line comes last in each crossing one, so that is where repeated indices meet.
    let mut is_tidy = true;
    for entry in &entries {
        let other = &mut crossing[entry.index as usize];
        if let Some(last) = other.last_mut().filter(|last| is_own(last)) {
            last.value += entry.value;
            is_tidy = false;
        } else {
            other.push(Entry::new(line, entry.value));
            is_tidy &= entry.value != 0.0;
        }
    }
    if is_tidy {
        lines.push(entries);
        return;
    }
    // Take each sum back once, and start again with those that are not zero.
    for entry in &mut entries {
        let sum = crossing[entry.index as usize].pop_if(|last| is_own(last));
        entry.value = sum.map_or(0.0, |sum| sum.value);
    }
    entries.retain(|entry| entry.value != 0.0);
    append_line(entries, lines, crossing);
}

#[cfg(test)]
mod tests {
    use super::*;

    fn problem_with_rows(count: usize) -> Problem {
        let mut problem = Problem::default();
        for row in 0..count {
            problem.add_row(Row {
                bounds: Bounds::new(0.0, row as f64),
                entries: Vec::new(),
            });
        }
        problem
    }

    fn column(cost: f64, entries: impl IntoIterator<Item = (usize, f64)>) -> Column {
        let entries = entries.into_iter();
        Column {
            cost,
            bounds: Bounds::new(-1.0, 2.0),
            entries: entries.map(|(row, value)| Entry::new(row, value)).collect(),
        }
    }

    #[test]
    fn repeated_entries_add_up_and_zeros_go() {
        let mut problem = problem_with_rows(3);
        let entries = [(2, 1.0), (0, 4.0), (1, 0.0), (2, 0.5), (0, -4.0)];
        problem.add_columns(vec![column(1.0, entries)]);
        assert_eq!(problem.column(0), [Entry::new(2, 1.5)]);
        assert_eq!(problem.rows, [vec![], vec![], vec![Entry::new(0, 1.5)]]);
    }

    #[test]
    fn what_stays_is_renumbered() {
        let mut problem = problem_with_rows(2);
        problem.add_columns(vec![
            column(5.0, [(0, 1.0), (1, 2.0)]),
            column(-7.0, [(0, 3.0), (1, 4.0)]),
        ]);
        assert_eq!(problem.highest_cost(), 17.0);
        let mut sum = Vec::new();
        problem.combine_rows(&[1.0, 10.0], &mut sum);
        assert_eq!(sum, [21.0, 43.0, -1.0, -10.0]);

        problem.retain(&Selection::new([false, true, false, true].into_iter()));
        assert_eq!(problem.costs, [-7.0, 0.0]);
        assert_eq!(problem.bounds[1], Bounds::new(0.0, 1.0));
        assert_eq!(problem.rows, [[Entry::new(0, 4.0)]]);
        assert_eq!(problem.column(0), [Entry::new(0, 4.0)]);
        assert_eq!(problem.column(1), [Entry::new(0, -1.0)]);
    }
}
