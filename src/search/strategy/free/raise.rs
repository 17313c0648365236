//! The goals of the search that raises the bound: each lies a step above it, and each that is
//! refuted lengthens the step.

use crate::engine::{Atom, Signed, State};

/// The first step, as a share of the bound.
const FIRST_STEP: f64 = 5e-4;
/// A goal near the incumbent is as hard as the whole proof, so the gap takes at least so many
/// steps.
const MIN_STEPS_IN_GAP: f64 = 3.0;
/// The work grows steeply with the step, so the step grows slowly once refuting takes effort.
const FAST_GROWTH: f64 = 2.0;
const SLOW_GROWTH: f64 = 1.2;

#[derive(Default)]
pub struct Raise {
    step: f64,
    goal: Option<Atom>,
}

impl Raise {
    /// At the root. A goal stays until it is decided, so that its search can resume.
    pub fn goal(&mut self, state: &State, objective: Signed) -> Atom {
        let (min, max) = (state.min(objective), state.max(objective));
        let shortest = FIRST_STEP * (min as f64).abs();
        let longest = max.abs_diff(min) as f64 / MIN_STEPS_IN_GAP;
        self.step = self.step.max(shortest).max(1.0).min(longest);
        self.goal = self.goal.filter(|&goal| state.is_open(goal));
        let next = objective.at_most(i128::from(min) + self.step as i128);
        *self.goal.get_or_insert(next)
    }

    pub fn record_refutation(&mut self, was_easy: bool) {
        self.step *= if was_easy { FAST_GROWTH } else { SLOW_GROWTH };
        self.goal = None;
    }
}
