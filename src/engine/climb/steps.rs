//! A search can climb too: where linear constraints contradict each other only once a variable is
//! fixed, each failure excludes one more value of it. After many such failures, the constraints
//! near that variable are searched for a shortcut.

use super::nearby;
use crate::engine::atom::Var;
use crate::engine::reason::Outcome;
use crate::engine::roster::Roster;
use crate::engine::state::State;

/// Counts, for each variable, the failures that have narrowed it.
#[derive(Default)]
pub struct Steps {
    counts: Vec<u64>,
    /// A variable whose steps are due to be looked into.
    due: Option<Var>,
}

impl Steps {
    /// The counts at which a look is due double, so fruitless looks cost a constant share of the
    /// search.
    pub fn count(&mut self, state: &State, var: Var) {
        self.counts.resize(state.slots.len(), 0);
        let count = &mut self.counts[var.index()];
        *count += 1;
        let width = state.root_max(var).abs_diff(state.root_min(var));
        if count.is_power_of_two() && (state.thresholds.min_steps..width).contains(count) {
            self.due = Some(var);
        }
    }

    #[inline]
    pub fn cut_short_if_due(&mut self, state: &mut State, roster: &mut Roster) -> Outcome {
        match self.due.take() {
            Some(var) => self.cut_short(var, state, roster),
            None => Ok(()),
        }
    }

    fn cut_short(&mut self, var: Var, state: &mut State, roster: &mut Roster) -> Outcome {
        let count = &mut self.counts[var.index()];
        let Some(shortcut) = nearby::shortcut(state, roster, var, *count) else {
            return Ok(());
        };
        *count = 0;
        shortcut.post(state, roster)
    }
}
