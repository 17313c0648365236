//! The start of a solve: makes the basis fit whatever has changed, and makes it dual feasible.

use super::Simplex;
use crate::lp::basis::{DOWN, STILL, UP};
use crate::lp::{sparse, tolerance};

/// The work of factoring, for each entry of the result, and of placing one variable.
const STEPS_PER_FACTOR_ENTRY: usize = 20;
const STEPS_PER_VARIABLE: usize = 4;

impl Simplex {
    pub(super) fn refresh(&mut self) {
        if !self.is_factored {
            self.refactor();
        }
        if !self.has_reduced_costs {
            self.compute_reduced_costs();
        }
        self.inverse_row.resize(self.problem.row_count(), 0.0);
        self.compute_values();
        let terms = self.problem.costs.iter().zip(&self.basis.value);
        self.basis.objective = terms.map(|(cost, value)| cost * value).sum();
        self.steps += STEPS_PER_VARIABLE * self.problem.variable_count() + self.factor.size();
    }

    /// Removals and rounding can leave too many basic variables, too few, or dependent ones. Then
    /// the independent ones stay, and the variables of rows fill the gaps.
    fn refactor(&mut self) {
        let problem = &self.problem;
        loop {
            let basis = &self.basis;
            let column = |position| problem.column(basis.variable_at(position));
            let Err(defect) = self
                .factor
                .compute(problem.row_count(), basis.len(), column)
            else {
                break;
            };
            let rows = defect.uncovered_rows.into_iter();
            let entering: Vec<usize> = rows.map(|row| problem.variable_of_row(row)).collect();
            self.basis.repair(&defect.dependent_positions, &entering);
            self.has_reduced_costs = false;
        }
        self.steps += STEPS_PER_FACTOR_ENTRY * self.factor.size();
        self.is_factored = true;
    }

    fn compute_reduced_costs(&mut self) {
        let costs = &self.problem.costs;
        // The duals are the prices of the rows at which each basic variable just pays its cost.
        let duals = &mut self.inverse_row;
        duals.clear();
        duals.extend(self.basis.variables().map(|variable| costs[variable]));
        self.factor.solve_transposed(duals);
        let paid = &mut self.tableau_row;
        self.steps += self.problem.combine_rows(duals, paid);
        for (variable, (cost, paid)) in costs.iter().zip(paid.iter()).enumerate() {
            let is_basic = self.basis.is_basic(variable);
            self.basis.reduced_cost[variable] = if is_basic { 0.0 } else { cost - paid };
        }
        self.has_reduced_costs = true;
    }

    fn compute_values(&mut self) {
        let basis = &mut self.basis;
        sparse::set_to_zeros(&mut basis.basic_value, self.problem.row_count());
        // Each variable outside the basis goes to the bound that its reduced cost prefers.
        for (variable, &bounds) in self.problem.bounds.iter().enumerate() {
            if basis.is_basic(variable) {
                basis.direction[variable] = STILL;
                continue;
            }
            let reduced_cost = basis.reduced_cost[variable];
            let is_at_upper = if reduced_cost.abs() > tolerance::CLEAR_REDUCED_COST {
                reduced_cost < 0.0
            } else {
                basis.value[variable] >= bounds.upper
            };
            let (value, inward) = if is_at_upper {
                (bounds.upper, DOWN)
            } else {
                (bounds.lower, UP)
            };
            basis.value[variable] = value;
            basis.direction[variable] = if bounds.is_fixed() { STILL } else { inward };
            if value != 0.0 {
                sparse::subtract(self.problem.column(variable), value, &mut basis.basic_value);
            }
        }
        // The basic variables make up what the rows then lack.
        self.factor.solve(&mut basis.basic_value);
        basis.copy_basic_bounds(&self.problem.bounds);
        basis.publish_values();
    }
}

#[cfg(test)]
mod tests {
    use crate::lp::reference::covering_example;
    use crate::lp::{Bounds, Limits};

    #[test]
    fn a_change_of_cost_sends_a_variable_to_its_other_bound() {
        let mut simplex = covering_example();
        simplex.solve(Limits::NONE);
        // The second column is basic at a price of 2, so the third now gains 1 for each unit.
        simplex.set_cost(2, 1.0);
        simplex.set_bounds(0, Bounds::new(0.0, 0.75));
        simplex.refresh();
        assert_eq!(simplex.reduced_costs(), [-1.0, 0.0, -1.0]);
        assert_eq!(simplex.values(), [0.75, -0.25, 1.0]);
        assert_eq!(simplex.objective(), 1.25);
    }
}
