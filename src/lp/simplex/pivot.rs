//! One iteration of the dual simplex: a basic variable that is outside its bounds goes to the bound
//! that it violates, and another takes its place. The objective never falls.

use super::{Simplex, Status};
use crate::lp::basis::STILL;
use crate::lp::pricing::{self, Leaving};
use crate::lp::{sparse, tolerance};

/// The work of a pivot's solves, for each entry of the factors. They skip most entries.
const STEPS_PER_FACTOR_ENTRY: usize = 2;

/// How far a ray aims above its target, so that it passes a target that it starts on.
const RAY_MARGIN: f64 = 1.0;

impl Simplex {
    /// Returns a status if the solve ends here. May instead ask for new factors, and do nothing.
    pub(super) fn pivot(&mut self, cutoff: f64) -> Option<Status> {
        if self.basis.objective > cutoff {
            return Some(Status::Cutoff);
        }
        let Some(leaving) = pricing::choose_leaving(&self.basis) else {
            return Some(Status::Optimal);
        };
        self.compute_tableau_row(leaving.position);
        let Some(entering) = self.ratio_test.choose_entering(
            &self.basis,
            &self.problem.bounds,
            &self.tableau_row,
            leaving.violation,
            &mut self.steps,
        ) else {
            self.follow_ray(leaving.violation, cutoff);
            return Some(Status::Infeasible);
        };
        self.compute_entering_column(entering);

        // The pivot is now known from its row and from its column, which tests the factors.
        let pivot = self.entering_column[leaving.position];
        let disagreement = (pivot - self.tableau_row[entering]).abs();
        if disagreement > tolerance::PIVOT_DISAGREEMENT * pivot.abs()
            && self.factor.update_count() > 0
        {
            self.is_factored = false;
            return None;
        }
        if pivot.abs() < tolerance::VANISHED_PIVOT {
            return Some(Status::Unfinished);
        }

        self.flip_bounds();
        self.update_weights(leaving.position);
        self.exchange(leaving, entering, pivot);
        self.factor.update(leaving.position, pivot);
        None
    }

    /// How the basic variable at `position` depends on all the others.
    fn compute_tableau_row(&mut self, position: usize) {
        let problem = &self.problem;
        self.steps += STEPS_PER_FACTOR_ENTRY * self.factor.size() + problem.variable_count();
        self.factor.solve_leaving(position, &mut self.inverse_row);
        self.steps += problem.combine_rows(&self.inverse_row, &mut self.tableau_row);
    }

    /// How all the basic variables depend on `entering`.
    fn compute_entering_column(&mut self, entering: usize) {
        let column = &mut self.entering_column;
        sparse::set_to_zeros(column, self.problem.row_count());
        sparse::add(self.problem.column(entering), 1.0, column);
        self.factor.solve_entering(column);
    }

    /// Sends the variables that the ratio test passed to their other bounds.
    fn flip_bounds(&mut self) {
        if self.ratio_test.flips().is_empty() {
            return;
        }
        let basis = &mut self.basis;
        sparse::set_to_zeros(&mut self.flip_column, self.problem.row_count());
        for &variable in self.ratio_test.flips() {
            let variable = variable as usize;
            let bounds = self.problem.bounds[variable];
            let change = basis.direction[variable] * bounds.width();
            let rises = change > 0.0;
            basis.value[variable] = if rises { bounds.upper } else { bounds.lower };
            basis.direction[variable] = -basis.direction[variable];
            basis.objective += change * basis.reduced_cost[variable];
            sparse::add(self.problem.column(variable), change, &mut self.flip_column);
        }
        // One solve gives the effect of them all on the basic variables.
        self.factor.solve(&mut self.flip_column);
        basis.step_values(1.0, &self.flip_column);
    }

    /// Uses up `inverse_row`.
    fn update_weights(&mut self, position: usize) {
        let weight = self.inverse_row.iter().map(|value| value * value).sum();
        let overlaps = &mut self.inverse_row;
        self.factor.solve(overlaps);
        let weights = &mut self.basis.weight;
        pricing::update_weights(weights, position, weight, overlaps, &self.entering_column);
    }

    fn exchange(&mut self, leaving: Leaving, entering: usize, pivot: f64) {
        let basis = &mut self.basis;
        let position = leaving.position;
        let departing = basis.variable_at(position);

        // The duals move until the entering variable's reduced cost is zero. One that the tolerance
        // has let past zero counts as zero, or the step would go backward.
        let entering_cost = basis.dual_slack(entering) * basis.direction[entering];
        let dual_step = entering_cost / pivot;
        basis.step_duals(dual_step, &self.tableau_row);
        basis.reduced_cost[entering] = 0.0;
        basis.reduced_cost[departing] = -dual_step;

        // The entering variable moves until the leaving one reaches the bound that it violates.
        let bounds = basis.basic_bounds[position];
        let is_above = leaving.violation > 0.0;
        let target = if is_above { bounds.upper } else { bounds.lower };
        let step = (basis.basic_value[position] - target) / pivot;
        basis.step_values(step, &self.entering_column);
        basis.objective += step * entering_cost;

        // The two trade places.
        basis.replace(position, entering);
        basis.basic_value[position] = basis.value[entering] + step;
        basis.basic_bounds[position] = self.problem.bounds[entering];
        basis.direction[entering] = STILL;
        basis.value[departing] = target;
        let inward = -leaving.violation.signum();
        basis.direction[departing] = if bounds.is_fixed() { STILL } else { inward };
    }

    /// The problem is infeasible, so the duals can prove any bound. Moves them past the cutoff.
    fn follow_ray(&mut self, violation: f64, cutoff: f64) {
        let target = if cutoff.is_finite() {
            cutoff
        } else {
            self.problem.highest_cost().max(self.basis.objective)
        };
        let step = self.ratio_test.step_along_ray(
            &self.basis,
            &self.problem.bounds,
            &self.tableau_row,
            violation,
            target - self.basis.objective + RAY_MARGIN,
        );
        self.basis.step_duals(step, &self.tableau_row);
        self.basis.objective = target;
        self.has_reduced_costs = false;
    }
}

#[cfg(test)]
mod tests {
    use crate::lp::reference::covering_example;
    use crate::lp::{Bounds, Limits, Status};

    #[test]
    fn one_pivot_flips_the_cheapest_column_and_brings_in_the_next() {
        let mut simplex = covering_example();
        simplex.refresh();
        assert_eq!(simplex.pivot(f64::INFINITY), None);
        simplex.basis.publish_values();
        assert_eq!(simplex.values(), [1.0, 0.5, 0.0]);
        assert_eq!(simplex.reduced_costs(), [-1.0, 0.0, 2.0]);
        assert_eq!(simplex.duals(), [2.0]);
        assert_eq!(simplex.objective(), 2.0);
        assert_eq!(simplex.pivot(1.5), Some(Status::Cutoff));
        assert_eq!(simplex.pivot(2.0), Some(Status::Optimal));
    }

    /// Three columns cannot cover 4. A dual `y >= 4` proves the bound `4y + (7 - 3y)`.
    #[test]
    fn the_duals_of_an_infeasible_problem_prove_more_than_the_cutoff() {
        let mut simplex = covering_example();
        simplex.set_row_bounds(0, Bounds::new(4.0, 10.0));
        let limits = Limits {
            cutoff: 1000.0,
            ..Limits::NONE
        };
        assert_eq!(simplex.solve(limits), Status::Infeasible);
        assert!(simplex.duals()[0] + 7.0 > 1000.0);
    }
}
