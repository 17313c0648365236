//! Arrays of doubles, and the integer variables that select from them.

use std::sync::Arc;

use super::interval::Interval;
use super::numbers::{common_denominator, denominator, is_whole_at, quantile};
use crate::model::{Cells, Constraint, VarId};

/// No variable can take the value of a cell that is infinite or NaN.
#[derive(Debug)]
pub struct Table {
    pub values: Vec<f64>,
    /// Around the finite values.
    pub range: Interval,
    pub is_finite: bool,
    /// The median size, unless all values are zero.
    pub typical: Option<f64>,
}

impl Table {
    pub fn new(values: Vec<f64>) -> Arc<Self> {
        let finite = || values.iter().copied().filter(|value| value.is_finite());
        Arc::new(Self {
            range: finite()
                .next()
                .map_or(Interval::ZERO, |_| Interval::around(finite())),
            is_finite: finite().count() == values.len(),
            typical: quantile(finite(), 0.5),
            values,
        })
    }

    /// The least scale at which each value times `weight` is an integer.
    pub fn denominator(&self, weight: f64) -> Option<u128> {
        let mut least = 1;
        for value in self.values.iter().filter(|value| value.is_finite()) {
            if !is_whole_at(weight * value, least as f64) {
                least = common_denominator(Some(least), denominator(weight * value))?;
            }
        }
        Some(least)
    }
}

/// A table times a factor, as a key. It is valid for as long as the table is kept.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Multiple {
    address: usize,
    factor: u64,
}

impl Multiple {
    pub fn new(table: &Arc<Table>, factor: f64) -> Self {
        Self {
            address: Arc::as_ptr(table).addr(),
            factor: factor.to_bits(),
        }
    }
}

/// An integer variable, and the range of the positions that it chooses from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Axis {
    pub var: VarId,
    pub first: i64,
    pub last: i64,
}

impl Axis {
    pub fn len(self) -> usize {
        let len = i128::from(self.last) - i128::from(self.first) + 1;
        usize::try_from(len.max(0)).unwrap_or(usize::MAX)
    }

    fn position(self, value: i64) -> Option<usize> {
        let is_inside = (self.first..=self.last).contains(&value);
        is_inside.then(|| value.abs_diff(self.first) as usize)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Index {
    List(Axis),
    /// The cells are stored row by row.
    Matrix {
        row: Axis,
        column: Axis,
    },
}

impl Index {
    pub fn axes(self) -> Vec<Axis> {
        match self {
            Self::List(axis) => vec![axis],
            Self::Matrix { row, column } => vec![row, column],
        }
    }

    /// The number of cells.
    pub fn len(self) -> usize {
        match self {
            Self::List(axis) => axis.len(),
            Self::Matrix { row, column } => row.len().saturating_mul(column.len()),
        }
    }

    /// The cell that the values of the variables select.
    pub fn position(self, value_of: impl Fn(VarId) -> i64) -> Option<usize> {
        let along = |axis: Axis| axis.position(value_of(axis.var));
        match self {
            Self::List(axis) => along(axis),
            Self::Matrix { row, column } => Some(along(row)? * column.len() + along(column)?),
        }
    }

    /// The value that `var` has where the cell is selected, if it is one of the axes.
    pub fn value_at(self, cell: usize, var: VarId) -> Option<i64> {
        let along = |axis: Axis, steps: usize| (axis.var == var).then(|| axis.first + steps as i64);
        match self {
            Self::List(axis) => along(axis, cell),
            Self::Matrix { row, column } => {
                along(row, cell / column.len()).or_else(|| along(column, cell % column.len()))
            }
        }
    }

    /// The integer constraint that selects `result` from `cells` in the same way.
    pub fn element(self, cells: Cells, result: VarId) -> Constraint {
        match self {
            Self::List(axis) => Constraint::Element {
                index: axis.var,
                first: axis.first,
                cells,
                result,
            },
            Self::Matrix { row, column } => Constraint::Element2d {
                row: (row.var, row.first, row.last),
                column: (column.var, column.first, column.last),
                cells,
                result,
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{Axis, Index, Table};
    use crate::model::VarId;

    #[test]
    fn a_weight_can_cancel_the_denominator() {
        let quarters = Table::new(vec![0.25, 1.5, f64::INFINITY]);
        assert_eq!(quarters.denominator(1.0), Some(4));
        assert_eq!(quarters.denominator(4.0), Some(1));
        assert_eq!(quarters.denominator(2f64.sqrt()), None);
    }

    #[test]
    fn each_cell_of_a_matrix_is_selected_by_its_own_values() {
        let axis = |var, first, last| Axis {
            var: VarId(var),
            first,
            last,
        };
        let index = Index::Matrix {
            row: axis(0, -1, 0),
            column: axis(1, 5, 7),
        };
        for cell in 0..index.len() {
            let position = index.position(|var| index.value_at(cell, var).unwrap());
            assert_eq!(position, Some(cell));
        }
        assert_eq!(index.position(|_| 0), None);
    }
}
