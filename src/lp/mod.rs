//! Linear programs: minimise `cost · x`, with each `x[j]` and each row's activity `row · x` between
//! two finite bounds. This module knows nothing of what the columns and rows stand for.
//!
//! The method is the dual simplex. Since everything has both bounds, any basis becomes dual
//! feasible once each variable outside it sits at the bound that its reduced cost prefers. So there
//! is no first phase, nothing is unbounded, and every change to the problem is a warm start. For a
//! one-sided row, give the other side a bound that the columns cannot reach.
//!
//! The arithmetic is floating-point and the tolerances are absolute, so scale the coefficients to
//! about 1. A caller that needs a proof recomputes its bound exactly from [`Simplex::duals`].
//!
//! # Example
//!
//! Cover a demand of 3 from two sources, and then price in a third. The test below does the same.
//!
//! ```text
//! let mut simplex = Simplex::default();
//! let demand = simplex.add_row(Row { bounds: Bounds::new(3.0, 100.0), entries: Vec::new() });
//! let source = |cost, supply| Column {
//!     cost,
//!     bounds: Bounds::new(0.0, 2.0),
//!     entries: vec![Entry::new(demand, supply)],
//! };
//! simplex.add_columns(vec![source(1.0, 1.0), source(4.0, 1.0)]);
//! simplex.solve(Limits::NONE);                  // Optimal: values [2, 1], objective 6, duals [4]
//!
//! // A unit of demand is worth 4, so a source of two units that costs 5 has reduced cost -3.
//! simplex.add_columns(vec![source(5.0, 2.0)]);
//! simplex.solve(Limits::NONE);                  // Optimal: values [2, 0, 0.5], objective 4.5
//!
//! simplex.retain(|column| column != 0, |_| true);
//! simplex.solve(Limits::NONE);                  // Optimal: values [0, 1.5], objective 7.5
//!
//! simplex.set_bounds(1, Bounds::new(0.0, 0.0));
//! simplex.solve(Limits::NONE);                  // Infeasible: the one source left supplies only 2
//! ```
//!
//! # Files
//!
//! Each uses only those below it.
//!
//! | file | job |
//! |---|---|
//! | `simplex` | the interface, the start of a solve, one pivot, and probes |
//! | `pricing` | which variable leaves the basis |
//! | `ratio_test` | which variable enters it |
//! | `basis` | which variables are basic, and the solution that follows |
//! | `factor` | the LU factors of the basis, and their updates |
//! | `problem` | costs, bounds and coefficients |
//! | `sparse`, `tolerance` | sparse vectors; what counts as zero |

mod basis;
mod factor;
mod pricing;
mod problem;
mod ratio_test;
#[cfg(test)]
mod reference;
mod simplex;
mod sparse;
mod tolerance;

pub use problem::{Bounds, Column, Row};
pub use simplex::{Limits, Simplex, Status};
pub use sparse::Entry;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_example_runs_as_told() {
        let mut simplex = Simplex::default();
        let demand = simplex.add_row(Row {
            bounds: Bounds::new(3.0, 100.0),
            entries: Vec::new(),
        });
        let source = |cost, supply| Column {
            cost,
            bounds: Bounds::new(0.0, 2.0),
            entries: vec![Entry::new(demand, supply)],
        };
        simplex.add_columns(vec![source(1.0, 1.0), source(4.0, 1.0)]);
        assert_eq!(simplex.solve(Limits::NONE), Status::Optimal);
        assert_eq!(simplex.values(), [2.0, 1.0]);
        assert_eq!(simplex.objective(), 6.0);
        assert_eq!(simplex.duals(), [4.0]);
        assert_eq!(simplex.reduced_costs(), [-3.0, 0.0]);

        simplex.add_columns(vec![source(5.0, 2.0)]);
        assert_eq!(simplex.solve(Limits::NONE), Status::Optimal);
        assert_eq!(simplex.values(), [2.0, 0.0, 0.5]);
        assert_eq!(simplex.objective(), 4.5);

        simplex.retain(|column| column != 0, |_| true);
        assert_eq!(simplex.solve(Limits::NONE), Status::Optimal);
        assert_eq!(simplex.values(), [0.0, 1.5]);
        assert_eq!(simplex.objective(), 7.5);

        simplex.set_bounds(1, Bounds::new(0.0, 0.0));
        assert_eq!(simplex.solve(Limits::NONE), Status::Infeasible);
    }
}
