//! Heuristics that find good routes: a routing problem in, successors out. The engine checks
//! whatever they find, so a heuristic may ignore any part of the problem.
//!
//! To add one, implement `Method` and [`Heuristic`] in a file of its own, and name it in
//! [`HEURISTICS`]. All that apply run side by side, and one that finds nothing gets less time.

mod evaluation;
mod greedy;
mod guided_tours;
mod heuristic;
mod lin_kernighan;
mod model_annealing;
mod order;
mod rotations;
mod ruin_and_recreate;
mod timed;
mod weights;

pub use heuristic::{Effort, Heuristic, News, Search, Turn};

use greedy::greedy;
use weights::Weights;

pub const HEURISTICS: &[&dyn Heuristic] = &[
    &timed::TimedTours,
    &ruin_and_recreate::RuinAndRecreate,
    &guided_tours::GuidedTours,
    &rotations::HamiltonianCycles,
    &model_annealing::ModelAnnealing,
];

#[cfg(test)]
mod tests;
