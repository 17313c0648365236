//! Reads the model's constraints in terms of arcs. The encodings and the recognisers build on these.
//!
//! `slots` say how a model chooses its arcs. A `probe` assumes one choice, and from all the probes
//! come the `steps` of times and loads, and the `sums` along routes. `functions` is a faster way to
//! the variables that one successor decides.

mod functions;
pub mod probe;
pub mod slots;
pub mod steps;
pub mod sums;
mod twins;

pub use functions::{Anchor, Functions, Row};

use crate::model::{Constraint, Linear, Model};

/// The constraint with this index, if it is an equation or an inequality that always holds.
pub fn bounding_linear(model: &Model, index: usize) -> Option<&Linear> {
    match &model.constraints[index] {
        Constraint::Linear(linear) if linear.always_bounds_sum() => Some(linear),
        _ => None,
    }
}
