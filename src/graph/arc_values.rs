//! A value for each arc, such as its cost or its travel time. Only this type knows how the values
//! are stored: all other code asks for one arc at a time.

use std::fmt;
use std::sync::Arc;

/// The arc from `tail` to `head`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ArcEnds {
    pub tail: usize,
    pub head: usize,
}

impl ArcEnds {
    pub fn new(tail: usize, head: usize) -> Self {
        Self { tail, head }
    }
}

/// Cheap to clone, because the storage is shared.
#[derive(Clone)]
pub struct ArcValues {
    n: usize,
    storage: Storage,
}

#[derive(Clone)]
enum Storage {
    /// The value is `cells[tail * tail_stride + head * head_stride]`. A stride of zero lets a value
    /// that depends on one end, or on neither, do without a full matrix.
    Table {
        cells: Arc<[i64]>,
        tail_stride: usize,
        head_stride: usize,
    },
    /// For each tail, the listed arcs by rising head. The others have the value zero.
    Sparse(Arc<[Vec<Listed>]>),
    /// Worked out on demand, for example from coordinates.
    Computed(Arc<dyn Fn(usize, usize) -> i64 + Send + Sync>),
}

#[derive(Clone, Copy)]
struct Listed {
    head: usize,
    value: i64,
}

impl ArcValues {
    fn table(n: usize, cells: Arc<[i64]>, tail_stride: usize, head_stride: usize) -> Self {
        let storage = Storage::Table {
            cells,
            tail_stride,
            head_stride,
        };
        Self { n, storage }
    }

    /// From a square matrix, row by row.
    pub fn dense(n: usize, cells: Arc<[i64]>) -> Self {
        assert_eq!(cells.len(), n * n);
        Self::table(n, cells, n, 1)
    }

    /// Stores the value of every arc.
    pub fn from_fn(n: usize, mut value: impl FnMut(usize, usize) -> i64) -> Self {
        Self::filled(n, |cells| {
            for (tail, row) in cells.chunks_mut(n.max(1)).enumerate() {
                for (head, cell) in row.iter_mut().enumerate() {
                    *cell = value(tail, head);
                }
            }
        })
    }

    /// Starts from a matrix of zeros, row by row, which `fill` overwrites.
    pub fn filled(n: usize, fill: impl FnOnce(&mut [i64])) -> Self {
        let mut cells: Arc<[i64]> = std::iter::repeat_n(0, n * n).collect();
        fill(Arc::get_mut(&mut cells).expect("the cells are new"));
        Self::dense(n, cells)
    }

    /// The same value on every arc.
    pub fn uniform(n: usize, value: i64) -> Self {
        Self::table(n, [value].into(), 0, 0)
    }

    /// The same value on all arcs that leave one node, as a demand is.
    pub fn by_tail(values: Arc<[i64]>) -> Self {
        Self::table(values.len(), values, 1, 0)
    }

    /// The arcs that are not listed have the value zero. No arc may be listed twice.
    pub fn sparse(n: usize, arcs: impl IntoIterator<Item = (ArcEnds, i64)>) -> Self {
        let mut rows = vec![Vec::new(); n];
        for (ArcEnds { tail, head }, value) in arcs {
            rows[tail].push(Listed { head, value });
        }
        for row in &mut rows {
            row.sort_unstable_by_key(|listed| listed.head);
        }
        let storage = Storage::Sparse(rows.into());
        Self { n, storage }
    }

    /// Stores nothing, and calls `value` each time.
    pub fn computed(n: usize, value: impl Fn(usize, usize) -> i64 + Send + Sync + 'static) -> Self {
        let storage = Storage::Computed(Arc::new(value));
        Self { n, storage }
    }

    /// The number of nodes.
    pub fn len(&self) -> usize {
        self.n
    }

    #[inline]
    pub fn at(&self, tail: usize, head: usize) -> i64 {
        match &self.storage {
            Storage::Table {
                cells,
                tail_stride,
                head_stride,
            } => cells[tail * tail_stride + head * head_stride],
            _ => self.look_up(tail, head),
        }
    }

    /// Out of line, which keeps `at` small enough for the inner loops.
    #[inline(never)]
    fn look_up(&self, tail: usize, head: usize) -> i64 {
        match &self.storage {
            Storage::Table { .. } => self.at(tail, head),
            Storage::Sparse(rows) => {
                let row = &rows[tail];
                let found = row.binary_search_by_key(&head, |listed| listed.head);
                found.map_or(0, |at| row[at].value)
            }
            Storage::Computed(value) => value(tail, head),
        }
    }

    /// The values of the arcs that leave `tail`, by head.
    pub fn leaving(&self, tail: usize) -> impl Iterator<Item = i64> + '_ {
        (0..self.n).map(move |head| self.at(tail, head))
    }

    /// `i64::MIN` becomes `i64::MAX`.
    pub fn negated(&self) -> Self {
        if let Storage::Table {
            cells,
            tail_stride,
            head_stride,
        } = &self.storage
        {
            let negated = cells.iter().map(|cell| cell.saturating_neg()).collect();
            return Self::table(self.n, negated, *tail_stride, *head_stride);
        }
        let own = self.clone();
        Self::computed(self.n, move |tail, head| {
            own.at(tail, head).saturating_neg()
        })
    }

    /// The values of the reversed arcs.
    pub fn transposed(&self) -> Self {
        if let Storage::Table {
            cells,
            tail_stride,
            head_stride,
        } = &self.storage
        {
            return Self::table(self.n, cells.clone(), *head_stride, *tail_stride);
        }
        let own = self.clone();
        Self::computed(self.n, move |tail, head| own.at(head, tail))
    }
}

impl PartialEq for ArcValues {
    fn eq(&self, other: &Self) -> bool {
        self.n == other.n && (0..self.n).all(|tail| self.leaving(tail).eq(other.leaving(tail)))
    }
}

impl fmt::Debug for ArcValues {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let rows = (0..self.n).map(|tail| Vec::from_iter(self.leaving(tail)));
        formatter.debug_list().entries(rows).finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_storage_gives_the_same_values() {
        let dense = |cells: [i64; 4]| ArcValues::dense(2, cells.into());
        let listed = [(ArcEnds::new(1, 1), -7), (ArcEnds::new(1, 0), -7)];
        for values in [
            dense([0, 0, -7, -7]),
            ArcValues::by_tail([0, -7].into()),
            ArcValues::sparse(2, listed),
            ArcValues::computed(2, |tail, _| -7 * tail as i64),
            ArcValues::from_fn(2, |tail, _| -7 * tail as i64),
        ] {
            assert_eq!([values.at(0, 1), values.at(1, 0)], [0, -7]);
            assert_eq!(values.negated(), dense([0, 0, 7, 7]));
            assert_eq!(values.transposed(), dense([0, -7, 0, -7]));
            assert_ne!(values, values.transposed());
        }
        assert_eq!(ArcValues::uniform(2, 3), dense([3; 4]));
    }
}
