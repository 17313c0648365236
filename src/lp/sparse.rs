//! Sparse vectors.

use super::tolerance;

/// One coefficient. In a column, `index` is its row; in a row, its column.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Entry {
    pub index: u32,
    pub value: f64,
}

impl Entry {
    #[inline]
    pub fn new(index: usize, value: f64) -> Self {
        Self {
            index: index as u32,
            value,
        }
    }
}

#[inline]
pub fn dot(entries: &[Entry], dense: &[f64]) -> f64 {
    entries
        .iter()
        .map(|entry| entry.value * dense[entry.index as usize])
        .sum()
}

/// `dense += factor * entries`
#[inline]
pub fn add(entries: &[Entry], factor: f64, dense: &mut [f64]) {
    for entry in entries {
        dense[entry.index as usize] += factor * entry.value;
    }
}

/// `dense -= factor * entries`
#[inline]
pub fn subtract(entries: &[Entry], factor: f64, dense: &mut [f64]) {
    for entry in entries {
        dense[entry.index as usize] -= factor * entry.value;
    }
}

pub fn non_zeros(dense: &[f64]) -> impl Iterator<Item = Entry> + '_ {
    dense
        .iter()
        .enumerate()
        .filter(|(_, value)| value.abs() > tolerance::CANCELLED)
        .map(|(index, &value)| Entry::new(index, value))
}

/// Makes `dense` a vector of `len` zeros, in the memory that it has.
#[inline]
pub fn set_to_zeros(dense: &mut Vec<f64>, len: usize) {
    dense.clear();
    dense.resize(len, 0.0);
}

/// Sparse vectors, stored back to back.
#[derive(Default)]
pub struct Stack {
    ends: Vec<usize>,
    entries: Vec<Entry>,
}

impl Stack {
    pub fn push(&mut self, entries: impl IntoIterator<Item = Entry>) {
        self.entries.extend(entries);
        self.ends.push(self.entries.len());
    }

    #[inline]
    pub fn get(&self, index: usize) -> &[Entry] {
        let start = if index == 0 { 0 } else { self.ends[index - 1] };
        &self.entries[start..self.ends[index]]
    }

    pub fn entry_count(&self) -> usize {
        self.entries.len()
    }

    pub fn truncate(&mut self, len: usize) {
        self.ends.truncate(len);
        let end = self.ends.last().copied().unwrap_or(0);
        self.entries.truncate(end);
    }

    pub fn renumber(&mut self, new_index: &[u32]) {
        for entry in &mut self.entries {
            entry.index = new_index[entry.index as usize];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sparse_and_dense_vectors_combine() {
        let entries: Vec<Entry> = non_zeros(&[2.0, 1e-15, -0.5]).collect();
        assert_eq!(entries, [Entry::new(0, 2.0), Entry::new(2, -0.5)]);
        let mut dense = [1.0, 5.0, 8.0];
        assert_eq!(dot(&entries, &dense), -2.0);
        add(&entries, 2.0, &mut dense);
        assert_eq!(dense, [5.0, 5.0, 7.0]);
        subtract(&entries, 4.0, &mut dense);
        assert_eq!(dense, [-3.0, 5.0, 9.0]);
    }
}
