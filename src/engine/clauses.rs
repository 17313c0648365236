//! The clauses, stored end to end in one arena, and the two literals that each watches.

use super::lit::Lit;
use super::reason::{Cause, Reason};
use super::thresholds::Thresholds;

/// A clause in the arena is these header words, then its literals.
pub(super) const LEN: usize = 0;
/// Where the last search for a new watch ended.
pub(super) const SEARCH: usize = 1;
/// The number of conflicts when the clause was last used, or `DELETED`.
pub(super) const USED: usize = 2;
/// The number of decision levels it spanned when it was learned.
pub(super) const GLUE: usize = 3;
pub(super) const HEADER: usize = 4;
pub(super) const DELETED: u32 = u32::MAX;

/// Stands in a watch for a clause of two literals, which is not stored at all.
pub(super) const BINARY: u32 = u32::MAX;

/// The first two literals of a clause are the watched ones.
pub(super) const WATCHED: usize = 2;

#[derive(Clone, Copy)]
pub(super) struct Watch {
    pub clause: u32,
    /// While this literal is true, the clause need not be read.
    pub blocker: Lit,
}

#[derive(Default)]
pub(super) struct Clauses {
    pub arena: Vec<u32>,
    /// By literal.
    pub watches: Vec<Vec<Watch>>,
    /// The clauses that may be forgotten, and the sum of their lengths.
    pub learned: Vec<u32>,
    pub learned_literals: usize,
    learned_binaries: usize,
    /// The words of the arena that belong to deleted clauses.
    pub garbage: usize,
    pub reductions: usize,
}

impl Clauses {
    pub fn literals(&self, clause: u32) -> impl Iterator<Item = Lit> + '_ {
        let start = clause as usize + HEADER;
        self.arena[start..start + self.arena[clause as usize + LEN] as usize]
            .iter()
            .map(|&lit| Lit(lit))
    }

    pub fn mark_used(&mut self, clause: u32, conflicts: u64) {
        self.arena[clause as usize + USED] = conflicts.min(u64::from(DELETED) - 1) as u32;
    }

    /// Visits the literals of all clauses, some more than once.
    pub fn visit_literals(&self, mut visit: impl FnMut(Lit)) {
        for watch in self.watches.iter().flatten() {
            if watch.clause == BINARY {
                visit(watch.blocker);
            } else {
                self.literals(watch.clause).for_each(&mut visit);
            }
        }
    }

    /// Watches the first two literals, and returns the reason that the clause gives for the first.
    /// A learned clause has a `glue`, and may be forgotten.
    pub fn add(
        &mut self,
        lits: &[Lit],
        glue: Option<u32>,
        conflicts: u64,
        thresholds: &Thresholds,
    ) -> Reason {
        self.learned_binaries += usize::from(lits.len() == 2 && glue.is_some());
        let is_binary = lits.len() == 2
            && (glue.is_none() || self.learned_binaries <= thresholds.learned_binaries);
        let clause = if is_binary {
            BINARY
        } else {
            self.arena.len() as u32
        };
        self.watches[lits[0].index()].push(Watch {
            clause,
            blocker: lits[1],
        });
        self.watches[lits[1].index()].push(Watch {
            clause,
            blocker: lits[0],
        });
        if clause == BINARY {
            return Reason(Cause::Binary(lits[1]));
        }
        self.arena
            .extend([lits.len() as u32, WATCHED as u32, 0, glue.unwrap_or(0)]);
        self.arena.extend(lits.iter().map(|lit| lit.0));
        if glue.is_some() {
            self.learned.push(clause);
            self.learned_literals += lits.len();
            self.mark_used(clause, conflicts);
        }
        Reason(Cause::Clause(clause))
    }
}
