//! Watches one long propagation: pauses, keeps a log, and seeks a shortcut in it, again and again.

use super::climbers::Climb;
use super::shortcut::Shortcut;
use super::{elimination, log, nearby, paths};
use crate::engine::reason::Outcome;
use crate::engine::roster::Roster;
use crate::engine::state::State;
use crate::engine::throttle::Throttle;

/// The pause grows so that a long cycle comes to fit into one log: fast while watching finds
/// nothing, and slowly while it finds shortcuts, which may be parts of that cycle. This bounds the
/// log.
const MAX_PAUSE: u64 = 1 << 21;
/// Logging slows propagation, so the pauses are this many times as long as the logs.
const PAUSE_PER_LOG: u64 = 4;
/// Once the pause has grown this many times, constraints that took no part in the climb are
/// consulted too.
const STUBBORN: u64 = 8;

/// When one propagation next starts or ends a log.
pub struct Watch {
    pause: u64,
    /// In changes to domains.
    due_at: u64,
}

impl Watch {
    pub fn new(state: &State) -> Self {
        let pause = state.thresholds.first_pause;
        Self {
            pause,
            due_at: state.changes() + pause,
        }
    }

    #[inline]
    pub fn is_due(&self, state: &State) -> bool {
        state.changes() >= self.due_at
    }

    /// Starts a log, or ends one and acts on it.
    pub fn look(
        &mut self,
        state: &mut State,
        roster: &mut Roster,
        second_opinions: &mut Throttle,
    ) -> Outcome {
        let Some(rises) = state.rises.take() else {
            state.rises = Some(Vec::new());
            self.due_at = state.changes() + self.pause / PAUSE_PER_LOG;
            return Ok(());
        };
        let first_pause = state.thresholds.first_pause;
        let climb = log::find_climb(state, roster, &rises);
        let mut shortcut = self.find_shortcut(&climb, state, roster, second_opinions);
        if shortcut.is_none()
            && self.pause >= STUBBORN * first_pause
            && let Some(last) = climb.climbers.last()
        {
            shortcut = nearby::shortcut(state, roster, last.term.var, self.pause);
        }
        let growth = if shortcut.is_some() {
            first_pause / PAUSE_PER_LOG
        } else {
            self.pause
        };
        self.pause = MAX_PAUSE.min(self.pause + growth);
        #[cfg(test)]
        if self.pause == MAX_PAUSE {
            let name = |id: u32| roster.propagators[id as usize].name();
            let last = rises.iter().rev().take(12);
            let last =
                Vec::from_iter(last.map(|rise| (name(rise.propagator), rise.term, rise.from)));
            panic!("no test propagates for this long, unless a climb is not cut short: {last:?}");
        }
        if let Some(shortcut) = shortcut {
            shortcut.post(state, roster)?;
        }
        self.due_at = state.changes() + self.pause;
        Ok(())
    }

    /// Paths are tried first, because they are cheap. The pause limits the effort of eliminating.
    fn find_shortcut(
        &self,
        climb: &Climb,
        state: &State,
        roster: &Roster,
        second_opinions: &mut Throttle,
    ) -> Option<Shortcut> {
        let eliminate = || elimination::shortcut(climb, state, roster, self.pause as usize);
        let Some(by_paths) = paths::shortcut(climb, state) else {
            return eliminate();
        };
        // Paths blame every bound at rest. If those cancel out, the search need not try their other
        // values.
        if by_paths.fails(state) && by_paths.blame(state) > 0 && second_opinions.is_due() {
            let better = eliminate()
                .filter(|other| other.fails(state) && other.blame(state) < by_paths.blame(state));
            second_opinions.record(better.is_some());
            return better.or(Some(by_paths));
        }
        Some(by_paths)
    }
}
