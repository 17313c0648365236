//! Chooses the variable that enters the basis.
//!
//! As the duals move along the leaving row, the objective rises at a *slope* that starts as the
//! violation. Whenever a reduced cost passes zero, its variable must flip to its other bound, which
//! lowers the slope. The step goes on for as long as the slope stays positive, and the variable at
//! which it ends enters. Near ties are passed as one group (Harris), to have a choice of pivots.

use super::basis::Basis;
use super::problem::Bounds;
use super::tolerance;

/// The work of looking at one candidate for one group.
const STEPS_PER_CANDIDATE: usize = 3;

/// A ray is followed this many times as far as it needs to be, so that the bound still holds after
/// a caller has rounded the duals.
const RAY_OVERSHOOT: f64 = 2.0;

/// A variable whose reduced cost the step moves towards zero.
#[derive(Clone, Copy)]
struct Candidate {
    variable: u32,
    /// How fast the reduced cost moves, and how far it has to go.
    rate: f64,
    slack: f64,
}

impl Candidate {
    #[inline]
    fn longest_step(&self) -> f64 {
        (self.slack + tolerance::DUAL) / self.rate
    }

    #[inline]
    fn is_passed_by(&self, step: f64) -> bool {
        self.slack <= step * self.rate * (1.0 + tolerance::ROUND_TRIP)
    }
}

#[derive(Default)]
pub struct RatioTest {
    candidates: Vec<Candidate>,
    flips: Vec<u32>,
}

impl RatioTest {
    /// The entering variable. `None` if the slope never ends, so that the problem is infeasible.
    pub fn choose_entering(
        &mut self,
        basis: &Basis,
        bounds: &[Bounds],
        tableau_row: &[f64],
        violation: f64,
        steps: &mut usize,
    ) -> Option<usize> {
        self.find_candidates(basis, tableau_row, violation.signum());
        self.flips.clear();
        let mut slope = violation.abs();
        while !self.candidates.is_empty() {
            *steps += STEPS_PER_CANDIDATE * self.candidates.len();
            // The next group is what the longest step within the tolerance passes.
            let limits = self.candidates.iter().map(Candidate::longest_step);
            let step = limits.fold(f64::INFINITY, f64::min);
            let group = self.candidates.iter().filter(|own| own.is_passed_by(step));
            let loss = |own: &Candidate| own.rate * bounds[own.variable as usize].width();
            slope -= group.clone().map(loss).sum::<f64>();
            if slope <= tolerance::PRIMAL {
                // The largest pivot is the most stable.
                let largest = group.max_by(|a, b| a.rate.total_cmp(&b.rate));
                return largest.map(|own| own.variable as usize);
            }
            self.flips.extend(group.map(|own| own.variable));
            self.candidates.retain(|own| !own.is_passed_by(step));
        }
        None
    }

    fn find_candidates(&mut self, basis: &Basis, tableau_row: &[f64], sign: f64) {
        self.candidates.clear();
        for (variable, (entry, direction)) in tableau_row.iter().zip(&basis.direction).enumerate() {
            let rate = sign * entry * direction;
            if rate > tolerance::PIVOT {
                self.candidates.push(Candidate {
                    variable: variable as u32,
                    rate,
                    slack: basis.dual_slack(variable),
                });
            }
        }
    }

    /// The variables that the last step passes, which must go to their other bounds.
    pub fn flips(&self) -> &[u32] {
        &self.flips
    }

    /// After no variable could enter: a dual step that raises the objective by more than `rise`.
    pub fn step_along_ray(
        &self,
        basis: &Basis,
        bounds: &[Bounds],
        tableau_row: &[f64],
        violation: f64,
        rise: f64,
    ) -> f64 {
        // The objective does not fall up to the last flip, and from there on its slope is constant.
        let mut slope = violation.abs();
        let mut last_flip = 0.0f64;
        for &variable in &self.flips {
            let variable = variable as usize;
            let rate = tableau_row[variable].abs();
            slope -= rate * bounds[variable].width();
            last_flip = last_flip.max(basis.reduced_cost[variable].abs() / rate);
        }
        violation.signum() * (last_flip + RAY_OVERSHOOT * rise / slope.max(tolerance::PRIMAL))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lp::basis::{DOWN, UP};

    /// Variable 1 is passed at step 1 and takes 1 from the slope. Variables 0 and 2 are passed
    /// together at step 3, and take 6. Variable 3 moves away from zero.
    #[test]
    fn the_step_flips_variables_until_the_violation_is_used_up() {
        let mut basis = Basis::default();
        basis.direction = vec![UP, DOWN, UP, UP];
        basis.reduced_cost = vec![12.0, -1.0, 6.0, 0.0];
        let tableau_row = [4.0, -1.0, 2.0, -5.0];
        let bounds = [Bounds::new(0.0, 1.0); 4];
        let mut test = RatioTest::default();
        let mut check = |violation, entering, flips: &[u32]| {
            let chosen = test.choose_entering(&basis, &bounds, &tableau_row, violation, &mut 0);
            assert_eq!(chosen, entering);
            assert_eq!(test.flips(), flips);
        };
        check(0.5, Some(1), &[]);
        check(2.0, Some(0), &[1]);
        check(-2.0, Some(3), &[]);
        check(9.0, None, &[1, 0, 2]);
        // A slope of 2 is left after step 3, and a rise of 10 is aimed at twice over.
        let step = test.step_along_ray(&basis, &bounds, &tableau_row, 9.0, 10.0);
        assert_eq!(step, 13.0);
    }
}
