//! All that a propagator may read and change: the domains, and through them the trail, clauses and
//! queue. This file holds the data. `posting` changes it, and `levels` undoes the changes.

use super::atom::{Atom, Signed, Var};
use super::cells::{Cell, Cells};
use super::clauses::Clauses;
use super::domains::{Domains, Entry};
use super::literals::Literals;
use super::past::Past;
use super::queue::Queue;
use super::reason::Reason;
use super::thresholds::Thresholds;
use crate::model::IntSet;

/// A change also costs its trail entry, its clauses and its undoing, which nobody counts in steps.
const STEPS_PER_CHANGE: u64 = 30;
/// A conflict costs its analysis, which reads many reasons.
const STEPS_PER_CONFLICT: u64 = 500;
/// For an entry of the trail that is passed in search of a bound.
const STEPS_PER_ENTRY: u64 = 2;

/// The lengths of the stacks when a decision level was opened.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    pub trail: u32,
    pub stored: usize,
    pub assigned: usize,
    pub cell_trail: usize,
    /// The size of the history past which the level may be compacted.
    pub compact_at: usize,
}

/// A lower bound was raised.
pub(super) struct Rise {
    pub term: Signed,
    pub from: i64,
    /// The one that ran last, even if a clause did the raising.
    pub propagator: u32,
}

/// The atom that could not be posted, and the reason that it was given.
#[derive(Clone, Copy)]
pub(super) struct Failed {
    pub atom: Atom,
    pub reason: Reason,
}

pub struct State {
    pub(super) domains: Domains,
    pub(super) literals: Literals,
    pub(super) clauses: Clauses,
    pub(super) queue: Queue,
    pub(super) marks: Vec<Mark>,
    /// The trail positions of the decisions.
    pub(super) decisions: Vec<u32>,
    /// The atoms of the reasons that are not lazy.
    pub(super) stored: Vec<Atom>,
    pub(super) cells: Cells,
    pub(super) failed: Failed,
    /// The propagator that runs, or that ran last.
    pub(super) running: u32,
    /// A log, which is kept only while the engine watches for a climb.
    pub(super) rises: Option<Vec<Rise>>,
    pub(super) thresholds: Thresholds,
    /// The number of literals that were left when the unused ones were last freed.
    pub(super) literals_kept: usize,
    pub(super) conflicts: u64,
    pub(super) changes: u64,
    pub(super) node: u64,
    spent: u64,
    #[cfg(test)]
    pub witnesses: Vec<Vec<i64>>,
}

impl std::ops::Deref for State {
    type Target = Domains;

    fn deref(&self) -> &Domains {
        &self.domains
    }
}

impl State {
    pub(super) fn new() -> Self {
        let mut state = Self {
            domains: Domains::new(),
            literals: Literals::default(),
            clauses: Clauses::default(),
            queue: Queue::default(),
            marks: Vec::new(),
            decisions: Vec::new(),
            stored: Vec::new(),
            cells: Cells::default(),
            failed: Failed {
                atom: Atom::FALSE,
                reason: Reason::GIVEN,
            },
            running: 0,
            rises: None,
            thresholds: Thresholds::USUAL,
            literals_kept: 0,
            conflicts: 0,
            changes: 0,
            node: 0,
            spent: 0,
            #[cfg(test)]
            witnesses: Vec::new(),
        };
        // The first variable is `Var::ZERO`.
        state.new_var(&IntSet::range(0, 0));
        state
    }

    /// The domain must not be empty.
    pub fn new_var(&mut self, domain: &IntSet) -> Var {
        self.literals.add_variable();
        self.queue.add_variable();
        self.domains.add(domain)
    }

    pub fn new_cell(&mut self, value: i64) -> Cell {
        self.cells.add(value)
    }

    #[inline]
    pub fn get(&self, cell: Cell) -> i64 {
        self.cells.get(cell)
    }

    #[inline]
    pub fn set(&mut self, cell: Cell, value: i64) {
        self.cells.set(cell, value, self.level() > 0);
    }

    #[inline]
    pub fn level(&self) -> u32 {
        self.marks.len() as u32
    }

    /// The domains as they are at the root.
    pub fn root(&self) -> Past<'_> {
        self.past(self.marks.first().map_or(self.now(), |mark| mark.trail))
    }

    /// Changes with every decision and every backtrack.
    pub fn node(&self) -> u64 {
        self.node
    }

    /// Grows with every change to a domain.
    pub fn changes(&self) -> u64 {
        self.changes
    }

    /// Counts elementary steps, of a few nanoseconds each. The search shares out its effort by this
    /// count rather than by the clock, so that runs repeat exactly.
    #[inline]
    pub fn spend(&mut self, steps: usize) {
        self.spent += steps as u64;
    }

    pub fn work(&self) -> u64 {
        self.spent
            + STEPS_PER_ENTRY * self.domains.walked.get()
            + STEPS_PER_CHANGE * self.changes
            + STEPS_PER_CONFLICT * self.conflicts
    }

    pub fn conflicts(&self) -> u64 {
        self.conflicts
    }

    /// The tag of a trigger of the running propagator that has fired since it was last taken.
    pub fn take_woken(&mut self) -> Option<usize> {
        self.queue.take_tag(self.running)
    }

    /// False at the root, where changes are never undone or explained, and leave no trail.
    #[inline]
    pub fn needs_reasons(&self) -> bool {
        self.level() > 0
    }

    /// The memory that is kept for backtracking and explaining, in units of one entry of the trail.
    #[inline]
    pub(super) fn history_size(&self) -> usize {
        const ATOMS_PER_ENTRY: usize = size_of::<Entry>() / size_of::<Atom>();
        self.trail.len() + (self.stored.len() + self.cells.trail_len()) / ATOMS_PER_ENTRY
    }
}
