//! The bounds that take part in a climb, with the rules that raise them.

use hashbrown::HashMap;

use crate::engine::atom::{Signed, Var};
use crate::engine::domains::Domains;
use crate::engine::rule::Rule;
use crate::engine::state::State;

/// A term whose lower bound keeps rising.
pub(super) struct Climber {
    pub term: Signed,
    /// Its lower bound when the log began.
    pub start: i64,
    /// The rules of the propagator that raised it last.
    pub last_rules: Vec<Rule>,
    /// Those of the others that raised it.
    pub other_rules: Vec<Rule>,
}

pub(super) struct Climb {
    /// In the order of their last rises.
    pub climbers: Vec<Climber>,
    positions: HashMap<Signed, usize>,
    min_speedup: i128,
    /// A variable whose bounds are wanted, so it is eliminated last.
    pub focus: Option<Var>,
}

impl Climb {
    pub fn new(climbers: Vec<Climber>, state: &State) -> Self {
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

    pub fn position(&self, term: Signed) -> Option<usize> {
        self.positions.get(&term).copied()
    }

    /// Whether raising `term` to `bound` fails, or gains more than propagation would before the
    /// next log. A smaller gain is left to the propagators, whose reasons are shorter.
    pub fn is_worthwhile(&self, domains: &Domains, term: Signed, bound: i128) -> bool {
        let now = i128::from(domains.min(term));
        let outruns = |at: usize| {
            bound - now > self.min_speedup * (now - i128::from(self.climbers[at].start))
        };
        bound > domains.max(term).into()
            || (bound > now && self.position(term).is_some_and(outruns))
    }
}
