//! The filters: redundant reasoning on the graph, which `--filter` chooses from.
//!
//! To add one, implement [`Method`] and [`Filter`] in a file of its own, and name it in
//! [`FILTERS`].

mod all_different;
mod cutsets;
mod distance;
mod dominators;
mod order;
mod positions;
mod predecessors;
mod reduced_path;
mod timed_path;

pub use cutsets::Cutsets;

use super::attachment::Attachment;
use crate::engine::Outcome;
use crate::routing::{Method, Problem, Use};

pub trait Filter: Method {
    fn post(&self, attachment: &mut Attachment, usage: Use) -> Outcome;
}

pub const FILTERS: &[&dyn Filter] = &[
    &all_different::AllDifferent,
    &dominators::Dominators,
    &reduced_path::FROM_SCRATCH,
    &reduced_path::INCREMENTAL,
    &positions::Positions,
    &Cutsets,
    &order::Order,
    &predecessors::Predecessors,
    &distance::Distance,
];

/// Beside a strong bound that sees the whole problem, reasoning on the graph costs more than it
/// prunes.
fn graph_reasoning_pays(problem: &Problem) -> bool {
    problem.costs.is_empty() || problem.has_side_rules()
}

/// With two nodes, a tour uses one edge twice, which the rules on edges and paths do not foresee.
fn is_proper_tour(problem: &Problem) -> bool {
    problem.is_hamiltonian() && problem.len() >= 3
}
