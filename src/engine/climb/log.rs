//! Reads a climb from a log of which propagator raised which bound.

use hashbrown::HashMap;

use super::climbers::{Climb, Climber};
use crate::engine::atom::Signed;
use crate::engine::roster::Roster;
use crate::engine::state::{Rise, State};

/// What one log says about one term.
struct History {
    start: i64,
    rises: usize,
    last_rise: usize,
    /// Each once, with the latest at the end.
    raisers: Vec<u32>,
}

pub(super) fn find_climb(state: &State, roster: &Roster, log: &[Rise]) -> Climb {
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
        .filter(|(_, history)| history.rises >= state.thresholds.min_rises)
        .collect();
    rising.sort_unstable_by_key(|(_, history)| history.last_rise);
    let climbers: Vec<Climber> = rising
        .into_iter()
        .map(|(term, history)| climber(state, roster, term, &history))
        .collect();
    Climb::new(climbers, state)
}

fn climber(state: &State, roster: &Roster, term: Signed, history: &History) -> Climber {
    let rules_of = |raiser: &u32| roster.propagators[*raiser as usize].rules(state, term);
    let (last, others) = history.raisers.split_last().expect("it has been raised");
    let other_rules = others.iter().flat_map(rules_of).collect();
    Climber {
        term,
        start: history.start,
        last_rules: rules_of(last),
        other_rules,
    }
}
