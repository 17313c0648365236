//! Finds inequalities that every solution meets and the LP's solution does not.
//!
//! To add a family of cuts, implement `Method` and [`CutFamily`] in a file of its own, and name it
//! in [`CUT_FAMILIES`].

mod blossom;
mod capacity;
mod comb;
mod exchange;
mod family;
mod optional;
mod paths;
mod pool;
mod precedence;
mod side_rows;
mod star;
mod subtour;
mod support;

pub use exchange::Exchange;
pub use family::{CutFamily, Effort, Separators};
pub use pool::Pool;
pub use support::Support;

/// A cut is worth adding only if it is violated by more than this.
const MIN_VIOLATION: f64 = 1e-3;

/// In the order in which they are asked: the cuts that hold the routes together come first.
pub const CUT_FAMILIES: &[&dyn CutFamily] = &[
    &subtour::Subtours,
    &optional::OptionalSubtours,
    &capacity::Capacities,
    &precedence::Precedences,
    &paths::InfeasiblePaths,
    &comb::Combs,
    &side_rows::SideRows,
];

#[cfg(test)]
mod tests;
