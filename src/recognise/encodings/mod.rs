//! Gives successor variables and a circuit to routes that the model writes in another way.
//!
//! An encoding shows that its variables form routes, and says how they choose their legs, as
//! [`Slots`](super::reading::slots::Slots). `tour` then reads the times, loads and sums, and states
//! them over new successors, which the encoding ties to its variables. To add one, implement
//! [`Encoding`] in a file of its own, and name it in [`ENCODINGS`].

mod arcs;
mod clusters;
mod optional_successors;
mod predecessors;
mod ranks;
mod rows;
mod subcircuits;
mod successors;
mod tour;

use super::encoded::Encoded;
use crate::model::Model;
use crate::presolve::Usage;

pub trait Encoding: Sync {
    /// Adds only what the model implies. The constraints keep their indices.
    fn add_circuits(&self, model: &mut Model, usage: &Usage) -> Vec<Encoded>;
}

const ENCODINGS: &[&dyn Encoding] = &[
    &subcircuits::Subcircuits,
    &successors::RankedSuccessors,
    &rows::Rows,
    &optional_successors::OptionalSuccessors,
    &ranks::VehiclesAndRanks,
    &arcs::Arcs,
    &predecessors::Predecessors,
];

/// The first encoding that finds any routes has the model, since a second one would be another view
/// of the same. The domains must have been tightened.
pub fn add_circuits(model: &mut Model, usage: &Usage) -> Vec<Encoded> {
    let mut all = ENCODINGS
        .iter()
        .map(|encoding| encoding.add_circuits(model, usage));
    all.find(|found| !found.is_empty()).unwrap_or_default()
}
