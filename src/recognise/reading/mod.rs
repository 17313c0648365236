//! Reads the model's constraints in terms of arcs. The recognisers build on these.

mod functions;
mod inequalities;
mod steps;

pub use functions::{Anchor, Functions, Row};
pub use inequalities::Reader;
pub use steps::{MAX_STEP, Steps, find_arrays};

use crate::graph::ArcValues;
use crate::model::{Constraint, Linear, Model, as_value};

/// The constraint with this index, if it is an equation or an inequality that always holds.
pub fn bounding_linear(model: &Model, index: usize) -> Option<&Linear> {
    match &model.constraints[index] {
        Constraint::Linear(linear) if linear.always_bounds_sum() => Some(linear),
        _ => None,
    }
}

/// From a square matrix, row by row. `None` if a cell is too large to be the value of a variable.
pub fn narrowed(n: usize, cells: &[i128]) -> Option<ArcValues> {
    let cells = cells.iter().copied().map(as_value).collect::<Option<_>>()?;
    Some(ArcValues::dense(n, cells))
}
