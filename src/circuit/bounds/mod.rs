//! The bounds: redundant propagators that bound a cost from below, and remove and force links by
//! what they would cost. `--bound` chooses from them.
//!
//! To add one, implement [`Method`] and [`Bound`] in a file of its own, and name it in [`BOUNDS`].
//! The mathematics goes into `relax`, which knows no engine.

mod assignment;
mod lp;
mod n_path;
mod ng_route;
mod pace;
mod reduced_costs;
mod steiner;
mod subsets;
mod target;
mod tree;

use super::attachment::Attachment;
use crate::engine::Outcome;
use crate::routing::{Method, Problem, Use};

pub trait Bound: Method {
    fn post(&self, attachment: &mut Attachment, usage: Use) -> Outcome;

    /// Whether it also supplies solutions, which not every search accepts.
    fn proposes_tours(&self) -> bool {
        false
    }
}

/// The first that has a solution to show leads the search.
pub const BOUNDS: &[&dyn Bound] = &[
    &lp::Lp,
    &tree::Tree::OnEdges,
    &tree::Tree::Directed,
    &tree::Tree::Bounding,
    &tree::Tree::Additive,
    &assignment::ORDINARY,
    &assignment::EXACT,
    &n_path::PLAIN,
    &n_path::LAGRANGIAN,
    &steiner::EachTour,
    &steiner::AllTours,
    &subsets::Subsets,
    &ng_route::NgRoute,
];

/// With two nodes, a tour uses one edge twice, which the relaxations do not foresee.
fn has_cost_to_bound(problem: &Problem) -> bool {
    !problem.costs.is_empty() && problem.len() >= 3
}
