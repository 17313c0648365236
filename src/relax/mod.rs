//! Lower bounds on the cost of routes: a graph or a routing problem in, numbers out. Nothing here
//! knows the engine.

pub mod assignment;
pub mod cuts;
pub mod density;
pub mod extended_subgraph;
pub mod labels;
mod link;
mod link_layout;
pub mod lp;
pub mod n_path;
pub mod one_tree;
mod scale;
mod solution;
pub mod subgradient;
pub mod subsets;

pub use link::{Degrees, Link};
pub use link_layout::{LinkLayout, Symmetry};
pub use scale::Scale;
pub use solution::{RelaxedLink, RelaxedSolution, Solutions};

#[cfg(test)]
mod tests;

/// The extra cost of an alternative that does not exist. Sums with it do not overflow.
pub const IMPOSSIBLE: i64 = i64::MAX / 4;
