//! When solutions keep coming, each only a little better than the last, the next is asked to be
//! better by twice as much. Otherwise the search would take as many solutions as the objective has
//! values.

use crate::engine::{Atom, Signed, State};
use crate::search::episode::End;
use crate::search::shared::Incumbent;

/// So many solutions in a row come before the first leap. Most searches never have them.
const STREAK_BEFORE_LEAPS: u32 = 3;
/// A refuted leap is cut by more than a solution lengthens it, so that the leaps close in on the
/// optimum.
const SHORTENING: i64 = 4;

#[derive(Default)]
pub struct Leaps {
    /// How much better than the incumbent the next solution is asked to be.
    length: i64,
    /// The solutions since an episode last ran out of its budget.
    streak: u32,
}

impl Leaps {
    pub fn are_on(&self) -> bool {
        self.length > 1
    }

    pub fn streak(&self) -> u32 {
        self.streak
    }

    /// At the root. No leap goes further than halfway to the bound.
    pub fn goal(&self, state: &State, objective: Signed, best: &Incumbent) -> Option<Atom> {
        let cost = i128::from(best.cost);
        let halfway = (cost + i128::from(state.min(objective))) >> 1;
        self.are_on()
            .then(|| objective.at_most(halfway.max(cost - i128::from(self.length))))
    }

    /// `had_own_goal`: the episode had a goal that was no leap, so its refutation says nothing
    /// about the leap.
    pub fn record(&mut self, end: End, had_own_goal: bool) {
        match end {
            End::Solution => {
                self.length = if self.streak >= STREAK_BEFORE_LEAPS {
                    self.length.max(1).saturating_mul(2)
                } else {
                    0
                };
                self.streak = self.streak.saturating_add(1);
            }
            End::Refuted if self.are_on() && !had_own_goal => self.length /= SHORTENING,
            End::OutOfBudget => *self = Self::default(),
            _ => {}
        }
    }
}
