//! Where a climb ends.

use hashbrown::HashSet;

use crate::engine::atom::Atom;
#[cfg(test)]
use crate::engine::audit;
use crate::engine::domains::Domains;
use crate::engine::reason::Outcome;
use crate::engine::roster::Roster;
use crate::engine::state::State;

/// Bounds that follow from the true atoms `because`.
pub(super) struct Shortcut {
    pub bounds: Vec<Atom>,
    pub because: Vec<Atom>,
}

impl Shortcut {
    pub fn fails(&self, domains: &Domains) -> bool {
        self.bounds.iter().any(|&bound| domains.is_false(bound))
    }

    /// How many atoms of the reason do not hold at the root.
    pub fn blame(&self, domains: &Domains) -> usize {
        let blamed: HashSet<&Atom> = self
            .because
            .iter()
            .filter(|&&atom| domains.level_of(atom) > 0)
            .collect();
        blamed.len()
    }

    #[cfg_attr(
        not(test),
        expect(unused_variables, reason = "only the audit needs the roster")
    )]
    pub fn post(mut self, state: &mut State, roster: &mut Roster) -> Outcome {
        self.because.sort_unstable();
        self.because.dedup();
        #[cfg(test)]
        let start = state.now();
        let reason = state.store(&self.because);
        let outcome = self
            .bounds
            .into_iter()
            .try_for_each(|bound| state.post(bound, reason));
        #[cfg(test)]
        audit::check_step(state, roster, start, outcome, "a climb");
        outcome
    }
}
