//! One run of the search between two restarts.

use super::branching::Style;
use crate::engine::{Atom, Priority};

const FAILURES_PER_NEIGHBOURHOOD: u64 = 100;

pub struct Episode {
    /// What its solutions are said to come from.
    pub source: &'static str,
    pub style: Style,
    /// Propagators of lower priority are left out.
    pub lowest: Priority,
    pub start: Start,
    /// Decided first whenever it is open. The episode ends when it is refuted.
    pub goal: Option<Atom>,
    /// Its decisions are good enough to split the proof between workers.
    pub may_split: bool,
    pub max_failures: u64,
    pub max_work: u64,
}

/// The first decisions of an episode.
pub enum Start {
    /// Decided in turn, where still open. The search may take them back, so the episode is
    /// complete.
    Follow(Vec<Atom>),
    /// The same, but then the search stays beneath them: a neighbourhood.
    Pin(Vec<Atom>),
    /// All decided at once, and kept: a proposal.
    Assume(Vec<Atom>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Solution,
    /// The goal, the neighbourhood or the proposal has no solution.
    Refuted,
    /// The worker's cube has been searched in full.
    CubeDone,
    OutOfBudget,
    /// Something has been found elsewhere that the root should know.
    Interrupted,
}

impl Episode {
    /// A short search under the `kept` atoms, in a style that changes with its `number`.
    pub fn in_neighbourhood(kept: Vec<Atom>, number: u64) -> Self {
        Self {
            source: "a neighbourhood",
            start: Start::Pin(kept),
            lowest: Priority::Structure,
            max_failures: FAILURES_PER_NEIGHBOURHOOD,
            ..Self::unlimited(if number.is_multiple_of(3) {
                Style::Annotated
            } else {
                Style::Activity
            })
        }
    }

    pub fn unlimited(style: Style) -> Self {
        Self {
            source: "the search",
            style,
            lowest: Priority::Last,
            start: Start::Follow(Vec::new()),
            goal: None,
            may_split: true,
            max_failures: u64::MAX,
            max_work: u64::MAX,
        }
    }
}
