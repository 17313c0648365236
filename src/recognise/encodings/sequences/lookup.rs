//! Variables that are read from a table of constants.

use crate::model::{Cells, Constraint, Model, VarId};

/// One index into a table.
#[derive(Clone, Copy)]
pub struct Axis {
    pub var: VarId,
    /// The value that picks the first row or column.
    pub first: i64,
    /// How many cells lie between one value and the next.
    pub stride: usize,
}

/// How a variable is read from a table, by one or two variables of the sequence.
pub struct Lookup<'a> {
    /// The indices that are not fixed.
    pub axes: Vec<Axis>,
    offset: usize,
    pub cells: &'a [i64],
}

impl<'a> Lookup<'a> {
    /// The result of the constraint, and how it is read. Fixed indices become part of the offset.
    pub fn of(model: &Model, constraint: &'a Constraint) -> Option<(VarId, Self)> {
        let axis = |var, first, stride| Axis { var, first, stride };
        let (all_axes, cells, result) = match constraint {
            Constraint::Element {
                index,
                first,
                cells: Cells::Fixed(cells),
                result,
            } => (vec![axis(*index, *first, 1)], cells, result),
            Constraint::Element2d {
                row: (row, first_row, _),
                column: (column, first_column, last_column),
                cells: Cells::Fixed(cells),
                result,
            } => {
                let width = (last_column - first_column + 1) as usize;
                let axes = vec![
                    axis(*row, *first_row, width),
                    axis(*column, *first_column, 1),
                ];
                (axes, cells, result)
            }
            _ => return None,
        };
        let mut lookup = Self {
            axes: Vec::new(),
            offset: 0,
            cells,
        };
        for axis in all_axes {
            match model.fixed_value(axis.var) {
                Some(value) => lookup.offset += (value - axis.first) as usize * axis.stride,
                None => lookup.axes.push(axis),
            }
        }
        Some((*result, lookup))
    }

    /// Arbitrary for values that an index cannot take.
    pub fn at(&self, value_of: impl Fn(VarId) -> i64) -> i64 {
        self.cell(value_of).unwrap_or(0)
    }

    fn cell(&self, value_of: impl Fn(VarId) -> i64) -> Option<i64> {
        let mut position = self.offset;
        for axis in &self.axes {
            let index = usize::try_from(value_of(axis.var).checked_sub(axis.first)?).ok()?;
            position = position.checked_add(index.checked_mul(axis.stride)?)?;
        }
        self.cells.get(position).copied()
    }
}
