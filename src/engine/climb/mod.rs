//! Cuts short a climb: bounds that raise each other in small steps, as under `x < y` and `y < x`. Left alone, a climb
//! takes as many steps as the domains are wide.
//!
//! During a long propagation the engine logs, now and then, which propagator raises which bound. It asks those
//! propagators for their [`Rule`]s, and works out where the climb ends: by shortest paths if each step adds a constant,
//! and by eliminating variables if the steps are linear. What it posts follows from the rules and the current bounds.
//! The log only chooses the rules, so it cannot make a conclusion wrong.

mod elimination;
mod paths;
mod steps;
#[cfg(test)]
mod tests;

use hashbrown::{HashMap, HashSet};

pub(super) use steps::Steps;

use super::Engine;
use super::atom::{Atom, Signed, Var};
use super::domains::Domains;
use super::reason::{Cause, Outcome};
use super::rule::Rule;
use super::state::{Rise, State};

/// The pause grows so that a long cycle comes to fit into one log: fast while watching finds nothing, and slowly while
/// it finds shortcuts, which may be parts of that cycle. This bounds the log.
const MAX_PAUSE: u64 = 1 << 21;
/// Logging slows propagation, so the pauses are this many times as long as the logs.
const PAUSE_PER_LOG: u64 = 4;
/// Once the pause has grown this many times, constraints that took no part in the climb are consulted too.
const STUBBORN: u64 = 8;

/// When one propagation next starts or ends a log.
pub(super) struct Watch {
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
}

/// A term whose lower bound keeps rising.
struct Climber {
    term: Signed,
    /// Its lower bound when the log began.
    start: i64,
    /// The rules of the propagator that raised it last.
    last_rules: Vec<Rule>,
    /// Those of the others that raised it.
    other_rules: Vec<Rule>,
}

struct Climb {
    /// In the order of their last rises.
    climbers: Vec<Climber>,
    positions: HashMap<Signed, usize>,
    min_speedup: i128,
    /// A variable whose bounds are wanted, so it is eliminated last.
    focus: Option<Var>,
}

/// Bounds that follow from the true atoms `because`.
struct Shortcut {
    bounds: Vec<Atom>,
    because: Vec<Atom>,
}

impl Shortcut {
    fn fails(&self, domains: &Domains) -> bool {
        self.bounds.iter().any(|&bound| domains.is_false(bound))
    }

    /// How many atoms of the reason do not hold at the root.
    fn blame(&self, domains: &Domains) -> usize {
        let blamed: HashSet<&Atom> = self
            .because
            .iter()
            .filter(|&&atom| domains.level_of(atom) > 0)
            .collect();
        blamed.len()
    }
}

impl Climb {
    fn new(climbers: Vec<Climber>, state: &State) -> Self {
        let positions = climbers
            .iter()
            .enumerate()
            .map(|(position, climber)| (climber.term, position))
            .collect();
        Self {
            climbers,
            positions,
            min_speedup: state.thresholds.min_speedup,
            focus: None,
        }
    }

    fn position(&self, term: Signed) -> Option<usize> {
        self.positions.get(&term).copied()
    }

    /// Whether raising `term` to `bound` fails, or gains more than propagation would before the next log. A smaller
    /// gain is left to the propagators, whose reasons are shorter.
    fn is_worthwhile(&self, domains: &Domains, term: Signed, bound: i128) -> bool {
        let now = i128::from(domains.min(term));
        let outruns = |at: usize| {
            bound - now > self.min_speedup * (now - i128::from(self.climbers[at].start))
        };
        bound > domains.max(term).into()
            || (bound > now && self.position(term).is_some_and(outruns))
    }
}

/// What one log says about one term.
struct History {
    start: i64,
    rises: usize,
    last_rise: usize,
    /// Each once, with the latest at the end.
    raisers: Vec<u32>,
}

impl Engine {
    /// Starts a log, or ends one and acts on it.
    pub(super) fn watch_for_climbs(&mut self, watch: &mut Watch) -> Outcome {
        let Some(log) = self.state.rises.take() else {
            self.state.rises = Some(Vec::new());
            watch.due_at = self.state.changes() + watch.pause / PAUSE_PER_LOG;
            return Ok(());
        };
        let climb = self.find_climb(&log);
        let mut shortcut = self.find_shortcut(&climb, watch.pause);
        if shortcut.is_none() && watch.pause >= STUBBORN * self.state.thresholds.first_pause {
            shortcut = climb
                .climbers
                .last()
                .and_then(|last| self.shortcut_around(last.term.var, watch.pause));
        }
        let growth = if shortcut.is_some() {
            self.state.thresholds.first_pause / PAUSE_PER_LOG
        } else {
            watch.pause
        };
        watch.pause = MAX_PAUSE.min(watch.pause + growth);
        #[cfg(test)]
        assert!(
            watch.pause < MAX_PAUSE,
            "no test propagates for this long, unless a climb is not cut short"
        );
        if let Some(shortcut) = shortcut {
            self.take(shortcut)?;
        }
        watch.due_at = self.state.changes() + watch.pause;
        Ok(())
    }

    /// `pause` limits the effort.
    fn find_shortcut(&mut self, climb: &Climb, pause: u64) -> Option<Shortcut> {
        let eliminate = |engine: &Self| elimination::shortcut(climb, engine, pause as usize);
        let Some(by_paths) = paths::shortcut(climb, &self.state) else {
            return eliminate(self);
        };
        // Paths blame every bound at rest. If those cancel out, the search need not try their other values.
        if by_paths.fails(&self.state)
            && by_paths.blame(&self.state) > 0
            && self.second_opinions.is_due()
        {
            let state = &self.state;
            let better = eliminate(self)
                .filter(|other| other.fails(state) && other.blame(state) < by_paths.blame(state));
            self.second_opinions.record(better.is_some());
            return better.or(Some(by_paths));
        }
        Some(by_paths)
    }

    /// The rules of the propagator that set the present lower bound of `term`, if the trail names one.
    fn rules_behind(&self, term: Signed) -> Vec<Rule> {
        let (position, _) = self.state.locate(self.state.lower(term));
        match self.state.trail[position as usize].reason.0 {
            Cause::Lazy { propagator, .. } => {
                self.propagators[propagator as usize].rules(&self.state, term)
            }
            _ => Vec::new(),
        }
    }

    fn find_climb(&self, log: &[Rise]) -> Climb {
        let mut histories: HashMap<Signed, History> = HashMap::new();
        for (index, rise) in log.iter().enumerate() {
            let new = History {
                start: rise.from,
                rises: 0,
                last_rise: 0,
                raisers: Vec::new(),
            };
            let history = histories.entry(rise.term).or_insert(new);
            history.rises += 1;
            history.last_rise = index;
            history.raisers.retain(|&raiser| raiser != rise.propagator);
            history.raisers.push(rise.propagator);
        }
        let mut rising: Vec<_> = histories
            .into_iter()
            .filter(|(_, history)| history.rises >= self.state.thresholds.min_rises)
            .collect();
        rising.sort_unstable_by_key(|(_, history)| history.last_rise);
        let climbers: Vec<Climber> = rising
            .into_iter()
            .map(|(term, history)| self.climber(term, &history))
            .collect();
        Climb::new(climbers, &self.state)
    }

    fn climber(&self, term: Signed, history: &History) -> Climber {
        let rules_of = |raiser: &u32| self.propagators[*raiser as usize].rules(&self.state, term);
        let (last, others) = history.raisers.split_last().expect("it has been raised");
        let other_rules = others.iter().flat_map(rules_of).collect();
        Climber {
            term,
            start: history.start,
            last_rules: rules_of(last),
            other_rules,
        }
    }

    fn take(
        &mut self,
        Shortcut {
            bounds,
            mut because,
        }: Shortcut,
    ) -> Outcome {
        because.sort_unstable();
        because.dedup();
        #[cfg(test)]
        let start = self.state.now();
        let reason = self.state.store(&because);
        let outcome = bounds
            .into_iter()
            .try_for_each(|bound| self.state.post(bound, reason));
        #[cfg(test)]
        self.audit_step(start, outcome, "a climb");
        outcome
    }
}
