//! A square matrix of arc values, cheap to share.

use std::sync::Arc;

use crate::model::as_value;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Matrix {
    n: usize,
    /// The distance between rows: `n`, or 0 if they all share one.
    stride: usize,
    cells: Arc<[i64]>,
}

impl Matrix {
    pub fn new(n: usize, cells: Arc<[i64]>) -> Self {
        assert_eq!(cells.len(), n * n);
        Self {
            n,
            stride: n,
            cells,
        }
    }

    /// All zeros, in the memory of one row.
    pub fn uniform(n: usize) -> Self {
        Self {
            n,
            stride: 0,
            cells: vec![0; n].into(),
        }
    }

    pub fn from_fn(n: usize, mut value: impl FnMut(usize, usize) -> i64) -> Self {
        let (mut row, mut column) = (0, 0);
        let cells = (0..n * n).map(|_| {
            let cell = value(row, column);
            (row, column) = if column + 1 == n {
                (row + 1, 0)
            } else {
                (row, column + 1)
            };
            cell
        });
        Self {
            n,
            stride: n,
            cells: cells.collect(),
        }
    }

    /// `None` if a cell is too large to be the value of a variable.
    pub fn narrowed(n: usize, cells: &[i128]) -> Option<Self> {
        Some(Self::new(
            n,
            cells.iter().copied().map(as_value).collect::<Option<_>>()?,
        ))
    }

    /// Starts from zeros, which `fill` overwrites row by row.
    pub fn filled(n: usize, fill: impl FnOnce(&mut [i64])) -> Self {
        let mut cells: Arc<[i64]> = std::iter::repeat_n(0, n * n).collect();
        fill(Arc::get_mut(&mut cells).expect("the cells are new"));
        Self {
            n,
            stride: n,
            cells,
        }
    }

    /// Row by row. Not for a uniform matrix.
    pub fn into_cells(self) -> Arc<[i64]> {
        self.cells
    }

    pub fn len(&self) -> usize {
        self.n
    }

    #[inline]
    pub fn at(&self, row: usize, column: usize) -> i64 {
        self.cells[row * self.stride + column]
    }

    #[inline]
    pub fn row(&self, row: usize) -> &[i64] {
        &self.cells[row * self.stride..][..self.n]
    }
}
