//! The solver as its callers see it: change the problem, solve it, and read the solution.

mod pivot;
mod probe;
mod refresh;

use super::basis::Basis;
use super::factor::Factor;
use super::pricing;
use super::problem::{Bounds, Column, Problem, Row, Selection};
use super::ratio_test::RatioTest;
use super::sparse::Entry;

/// Each update makes the factors longer and less exact. After this many, new ones are cheaper.
const MAX_UPDATES: usize = 64;

/// When a solve may stop short of the optimum.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// Solutions that cost more than this are of no interest. It may be infinite.
    pub cutoff: f64,
    pub max_pivots: usize,
}

impl Limits {
    pub const NONE: Self = Self {
        cutoff: f64::INFINITY,
        max_pivots: usize::MAX,
    };
}

/// How a solve ended. In every case the duals prove that no solution costs less than the objective.
/// Only an optimal solve leaves values that meet all bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Optimal,
    /// The objective has passed the cutoff. There may be no solution at all.
    Cutoff,
    /// There is no solution. The duals prove a bound above the cutoff or, if that is infinite,
    /// above the cost of any values within the bounds of the columns.
    Infeasible,
    /// The pivots ran out, or rounding left no safe one.
    Unfinished,
}

/// A linear program with its last basis. Columns and rows are numbered from 0 in the order in which
/// they were added. What is read of the solution is that of the last solve, whatever changed since.
#[derive(Default)]
pub struct Simplex {
    problem: Problem,
    basis: Basis,
    /// Where probes start.
    saved: Basis,
    factor: Factor,
    ratio_test: RatioTest,
    /// Whether the factors, and the reduced costs, are those of the basis.
    is_factored: bool,
    has_reduced_costs: bool,
    /// The leaving position's row of the basis inverse, and of the tableau.
    inverse_row: Vec<f64>,
    tableau_row: Vec<f64>,
    /// The entering variable's column of the tableau.
    entering_column: Vec<f64>,
    /// What the bound flips of a pivot take from the basic values.
    flip_column: Vec<f64>,
    steps: usize,
}

/// Changing the problem.
impl Simplex {
    /// Appends columns, whose entries must lie in rows that exist. One call with many is cheaper
    /// than many calls.
    pub fn add_columns(&mut self, columns: Vec<Column>) {
        let first = self.problem.column_count();
        self.basis.insert_columns(first, &columns);
        self.problem.add_columns(columns);
        self.has_reduced_costs = false;
    }

    /// Appends a row, whose entries must lie in columns that exist, and returns its number.
    pub fn add_row(&mut self, row: Row) -> usize {
        let weight = pricing::weight_of_new_row(row.entries.len());
        self.basis.push_row(row.bounds, weight);
        self.problem.add_row(row);
        self.is_factored = false;
        self.problem.row_count() - 1
    }

    /// Removes the columns and rows that are not kept, and numbers the rest in order without gaps.
    /// Any may go. Columns that are not basic, and rows that are, go without changing the basis.
    pub fn retain(
        &mut self,
        keep_column: impl Fn(usize) -> bool,
        keep_row: impl Fn(usize) -> bool,
    ) {
        let columns = 0..self.problem.column_count();
        let rows = 0..self.problem.row_count();
        let loses_basic_column = columns
            .clone()
            .any(|column| self.is_basic_column(column) && !keep_column(column));
        let loses_binding_row = rows
            .clone()
            .any(|row| !self.is_basic_row(row) && !keep_row(row));
        if loses_basic_column || loses_binding_row {
            self.has_reduced_costs = false;
        }
        let selection = Selection::new(columns.map(keep_column).chain(rows.map(keep_row)));
        self.problem.retain(&selection);
        self.basis.retain(&selection);
        self.is_factored = false;
    }

    pub fn set_bounds(&mut self, column: usize, bounds: Bounds) {
        debug_assert!(column < self.problem.column_count());
        self.problem.bounds[column] = bounds;
    }

    pub fn set_row_bounds(&mut self, row: usize, bounds: Bounds) {
        let variable = self.problem.variable_of_row(row);
        self.problem.bounds[variable] = bounds;
    }

    #[cfg_attr(not(test), allow(dead_code, reason = "no relaxation needs it yet"))]
    pub fn set_cost(&mut self, column: usize, cost: f64) {
        debug_assert!(column < self.problem.column_count());
        self.problem.costs[column] = cost;
        self.has_reduced_costs = false;
    }
}

/// Solving it.
impl Simplex {
    /// Pivots on from the last basis.
    pub fn solve(&mut self, limits: Limits) -> Status {
        self.refresh();
        let mut status = Status::Unfinished;
        for _ in 0..limits.max_pivots {
            if self.factor.update_count() >= MAX_UPDATES || !self.is_factored {
                // Computing everything anew also sheds the rounding errors of the updates.
                self.is_factored = false;
                self.has_reduced_costs = false;
                self.refresh();
            }
            if let Some(end) = self.pivot(limits.cutoff) {
                status = end;
                break;
            }
        }
        self.basis.publish_values();
        status
    }

    /// The work done since the last call, in steps of about one multiplication each.
    pub fn take_steps(&mut self) -> usize {
        std::mem::take(&mut self.steps)
    }
}

/// Reading the problem and its solution.
impl Simplex {
    /// The entries of a column, each row once and none of them zero.
    pub fn entries(&self, column: usize) -> &[Entry] {
        self.problem.column(column)
    }

    pub fn column_count(&self) -> usize {
        self.problem.column_count()
    }

    pub fn bounds(&self, column: usize) -> Bounds {
        self.problem.bounds[column]
    }

    pub fn objective(&self) -> f64 {
        self.basis.objective
    }

    /// By column.
    pub fn values(&self) -> &[f64] {
        &self.basis.value[..self.problem.column_count()]
    }

    /// By column: its cost, less its entries times the duals.
    pub fn reduced_costs(&self) -> &[f64] {
        &self.basis.reduced_cost[..self.problem.column_count()]
    }

    /// By row. A positive dual holds its row at the lower bound, and a negative one at the upper.
    pub fn duals(&self) -> &[f64] {
        &self.basis.reduced_cost[self.problem.column_count()..]
    }

    /// The row's entries times the values.
    pub fn activity(&self, row: usize) -> f64 {
        self.basis.value[self.problem.variable_of_row(row)]
    }

    pub fn is_basic_column(&self, column: usize) -> bool {
        self.basis.is_basic(column)
    }

    /// A basic row does not hold the solution in place: its dual is zero.
    pub fn is_basic_row(&self, row: usize) -> bool {
        self.basis.is_basic(self.problem.variable_of_row(row))
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;
    use crate::lp::reference::{Mirrored, assert_near};
    use crate::testing::for_seeds;

    /// Counts how solves end, to show that the random problems are of both kinds.
    #[derive(Default)]
    struct Tally {
        optimal: Cell<usize>,
        infeasible: Cell<usize>,
    }

    impl Tally {
        fn count(&self, status: Status) {
            match status {
                Status::Optimal => self.optimal.update(|count| count + 1),
                Status::Infeasible => self.infeasible.update(|count| count + 1),
                _ => panic!("a solve without limits ended as {status:?}"),
            }
        }

        fn assert_both_reach(&self, least: usize) {
            let counts = [self.optimal.get(), self.infeasible.get()];
            assert!(counts.iter().all(|&count| count >= least), "{counts:?}");
        }
    }

    #[test]
    fn small_problems_agree_with_their_vertices_through_any_changes() {
        let tally = Tally::default();
        for_seeds(300, |rng| {
            let mut lp = Mirrored::random(rng.usize(..=4), rng.usize(..=4), rng);
            for _ in 0..10 {
                let status = lp.solve_and_check(Limits::NONE);
                let optimum = (status == Status::Optimal).then(|| lp.simplex.objective());
                match (optimum, lp.best_vertex()) {
                    (Some(optimum), Some(best)) => assert_near(optimum, best),
                    (optimum, best) => assert_eq!(optimum, best),
                }
                tally.count(status);
                for _ in 0..rng.usize(1..4) {
                    lp.change(4, rng);
                }
            }
        });
        tally.assert_both_reach(300);
    }

    #[test]
    fn larger_problems_prove_their_answers_through_any_changes() {
        let tally = Tally::default();
        for_seeds(40, |rng| {
            let mut lp = Mirrored::random(rng.usize(20..70), rng.usize(10..60), rng);
            for _ in 0..30 {
                tally.count(lp.solve_and_check(Limits::NONE));
                for _ in 0..rng.usize(1..4) {
                    lp.change(70, rng);
                }
            }
        });
        tally.assert_both_reach(50);
    }

    #[test]
    fn a_solve_that_stops_early_has_a_true_bound_and_can_go_on() {
        for_seeds(50, |rng| {
            let mut twin = Mirrored::random(30, 20, &mut rng.clone());
            let mut lp = Mirrored::random(30, 20, rng);
            assert_eq!(twin.solve_and_check(Limits::NONE), Status::Optimal);
            let optimum = twin.simplex.objective();
            let one_pivot = Limits {
                max_pivots: 1,
                ..Limits::NONE
            };
            assert_eq!(lp.solve_and_check(one_pivot), Status::Unfinished);
            let too_low = Limits {
                cutoff: optimum - 0.5,
                ..Limits::NONE
            };
            assert_eq!(lp.solve_and_check(too_low), Status::Cutoff);
            assert_eq!(lp.solve_and_check(Limits::NONE), Status::Optimal);
            assert_near(lp.simplex.objective(), optimum);
        });
    }

    #[test]
    fn what_does_not_bind_is_removed_without_a_pivot() {
        for_seeds(50, |rng| {
            let mut lp = Mirrored::random(30, 20, rng);
            assert_eq!(lp.solve_and_check(Limits::NONE), Status::Optimal);
            let simplex = &lp.simplex;
            let optimum = simplex.objective();
            let is_used = |at| simplex.is_basic_column(at) || simplex.values()[at] != 0.0;
            let columns: Vec<bool> = (0..30).map(is_used).collect();
            let rows: Vec<bool> = (0..20).map(|row| !simplex.is_basic_row(row)).collect();
            lp.retain(&columns, &rows);
            assert_eq!(lp.solve_and_check(Limits::NONE), Status::Optimal);
            assert_eq!(lp.simplex.factor.update_count(), 0);
            assert_near(lp.simplex.objective(), optimum);
        });
    }
}
