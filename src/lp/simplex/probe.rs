//! Tries other bounds for a few pivots and then takes them back, as strong branching does.

use super::{Limits, MAX_UPDATES, Simplex};
use crate::lp::problem::Bounds;

/// Every probe pays for the updates that it starts with, so new factors are worth it sooner.
const MAX_UPDATES_BEFORE_PROBES: usize = MAX_UPDATES / 4;

impl Simplex {
    /// Makes the current solution the starting point of `probe`, until the next change or solve.
    pub fn start_probing(&mut self) {
        if self.factor.update_count() > MAX_UPDATES_BEFORE_PROBES {
            self.is_factored = false;
        }
        self.refresh();
        self.saved.clone_from(&self.basis);
    }

    /// A lower bound on the objective with narrower bounds on a column. It leaves the problem and
    /// the solution as they were. For a column that is not basic, it is just the present objective.
    pub fn probe(&mut self, column: usize, bounds: Bounds, limits: Limits) -> f64 {
        let Some(position) = self.basis.position_of(column) else {
            return self.basis.objective;
        };
        let update_count = self.factor.update_count();
        let own_bounds = std::mem::replace(&mut self.problem.bounds[column], bounds);
        self.basis.basic_bounds[position] = bounds;
        for _ in 0..limits.max_pivots {
            // New factors could not be rewound, so a probe that needs them ends.
            if !self.is_factored || self.pivot(limits.cutoff).is_some() {
                break;
            }
        }
        let objective = self.basis.objective;

        self.problem.bounds[column] = own_bounds;
        self.factor.rewind(update_count);
        self.basis.clone_from(&self.saved);
        self.is_factored = true;
        self.has_reduced_costs = true;
        objective
    }
}

#[cfg(test)]
mod tests {
    use crate::lp::reference::{Mirrored, assert_near, covering_example};
    use crate::lp::{Bounds, Limits, Status};
    use crate::testing::for_seeds;

    #[test]
    fn probes_round_a_column_both_ways_and_change_nothing() {
        let mut simplex = covering_example();
        simplex.solve(Limits::NONE);
        simplex.start_probing();
        assert_eq!(simplex.probe(1, Bounds::new(0.0, 0.0), Limits::NONE), 3.0);
        assert_eq!(simplex.probe(1, Bounds::new(1.0, 1.0), Limits::NONE), 2.5);
        assert_eq!(simplex.values(), [1.0, 0.5, 0.0]);
        assert_eq!(simplex.bounds(1), Bounds::new(0.0, 1.0));
    }

    #[test]
    fn a_probe_without_limits_agrees_with_a_solve() {
        for_seeds(30, |rng| {
            let mut twin = Mirrored::random(20, 12, &mut rng.clone());
            let mut lp = Mirrored::random(20, 12, rng);
            assert_eq!(lp.solve_and_check(Limits::NONE), Status::Optimal);
            lp.simplex.start_probing();
            let basic = Vec::from_iter((0..20).filter(|&at| lp.simplex.is_basic_column(at)));
            assert!(!basic.is_empty());
            for column in basic {
                let own = lp.simplex.bounds(column);
                let fixed = Bounds::new(own.lower, own.lower);
                let probed = lp.simplex.probe(column, fixed, Limits::NONE);
                twin.set_bounds(column, fixed);
                match twin.solve_and_check(Limits::NONE) {
                    Status::Optimal => assert_near(probed, twin.simplex.objective()),
                    _ => assert!(probed >= twin.highest_cost() - 1e-6),
                }
                twin.set_bounds(column, own);
            }
            assert_eq!(lp.solve_and_check(Limits::NONE), Status::Optimal);
        });
    }
}
