//! Clauses, propagated with two watched literals, and the forgetting of learned ones.

use super::literals::Lit;
use super::reason::{Cause, Outcome, Reason};
use super::state::State;

/// A clause in the arena is these header words, then its literals.
const LEN: usize = 0;
/// Where the last search for a new watch ended.
const SEARCH: usize = 1;
/// The number of conflicts when the clause was last used, or `DELETED`.
const USED: usize = 2;
/// The number of decision levels it spanned when it was learned.
const GLUE: usize = 3;
const HEADER: usize = 4;
const DELETED: u32 = u32::MAX;

/// Stands in a watch for a clause of two literals, which is not stored at all.
const BINARY: u32 = u32::MAX;

/// Long clauses are forgotten sooner: the limit counts one clause for each so many literals.
const LITERALS_PER_CLAUSE: usize = 200;

#[derive(Clone, Copy)]
struct Watch {
    clause: u32,
    /// While this literal is true, the clause need not be read.
    blocker: Lit,
}

#[derive(Default)]
pub(super) struct Clauses {
    arena: Vec<u32>,
    watches: Vec<Vec<Watch>>,
    learned: Vec<u32>,
    learned_literals: usize,
    learned_binaries: usize,
    garbage: usize,
    reductions: usize,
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
}

impl State {
    /// Watches the first two literals, and returns the reason that the clause gives for the first.
    /// A learned clause has a `glue`, and may be forgotten.
    pub(super) fn attach(&mut self, lits: &[Lit], glue: Option<u32>) -> Reason {
        let clauses = &mut self.clauses;
        clauses.watches.resize_with(self.literals.len(), Vec::new);
        clauses.learned_binaries += usize::from(lits.len() == 2 && glue.is_some());
        let is_binary = lits.len() == 2
            && (glue.is_none() || clauses.learned_binaries <= self.thresholds.learned_binaries);
        let clause = if is_binary {
            BINARY
        } else {
            clauses.arena.len() as u32
        };
        clauses.watches[lits[0].index()].push(Watch {
            clause,
            blocker: lits[1],
        });
        clauses.watches[lits[1].index()].push(Watch {
            clause,
            blocker: lits[0],
        });
        if clause == BINARY {
            return Reason(Cause::Binary(lits[1]));
        }
        clauses
            .arena
            .extend([lits.len() as u32, 2, 0, glue.unwrap_or(0)]);
        clauses.arena.extend(lits.iter().map(|lit| lit.0));
        if glue.is_some() {
            clauses.learned.push(clause);
            clauses.learned_literals += lits.len();
            clauses.mark_used(clause, self.conflicts);
        }
        Reason(Cause::Clause(clause))
    }

    pub(super) fn propagate_clauses(&mut self) -> Outcome {
        while let Some(&lit) = self.literals.assigned.get(self.literals.propagated) {
            self.literals.propagated += 1;
            let Some(watches) = self
                .clauses
                .watches
                .get_mut((!lit).index())
                .filter(|list| !list.is_empty())
            else {
                continue;
            };
            let mut watches = std::mem::take(watches);
            let mut outcome = Ok(());
            watches.retain_mut(|watch| {
                outcome.is_err()
                    || self.literals.is_true(watch.blocker)
                    || self.visit(!lit, watch, &mut outcome)
            });
            self.clauses.watches[(!lit).index()] = watches;
            outcome?;
        }
        Ok(())
    }

    /// Handles a clause whose watch `falsified` is false, and says whether the watch stays.
    #[inline]
    fn visit(&mut self, falsified: Lit, watch: &mut Watch, outcome: &mut Outcome) -> bool {
        if watch.clause == BINARY {
            *outcome = self.post(
                self.literals.atom(watch.blocker),
                Reason(Cause::Binary(falsified)),
            );
            return true;
        }
        let (header, rest) = self.clauses.arena[watch.clause as usize..].split_at_mut(HEADER);
        let lits = &mut rest[..header[LEN] as usize];
        let other = Lit(lits[0] ^ lits[1] ^ falsified.0);
        watch.blocker = other;
        if self.literals.is_true(other) {
            return true;
        }
        (lits[0], lits[1]) = (other.0, falsified.0);
        let from = header[SEARCH] as usize;
        let open = |&index: &usize| !self.literals.is_false(Lit(lits[index]));
        if let Some(index) = (from..lits.len())
            .find(open)
            .or_else(|| (2..from).find(open))
        {
            header[SEARCH] = index as u32;
            lits.swap(1, index);
            self.clauses.watches[lits[1] as usize].push(*watch);
            return false;
        }
        *outcome = self.post(
            self.literals.atom(other),
            Reason(Cause::Clause(watch.clause)),
        );
        true
    }

    /// When there are too many learned clauses, forgets the half that has been unused for longest.
    pub(super) fn reduce_clauses(&mut self) {
        let clauses = &mut self.clauses;
        let weight = clauses
            .learned
            .len()
            .max(clauses.learned_literals / LITERALS_PER_CLAUSE);
        if weight
            < self.thresholds.first_clause_limit
                + self.thresholds.clause_limit_step * clauses.reductions
        {
            return;
        }
        clauses.reductions += 1;
        let reasons: hashbrown::HashSet<u32> = (self.domains.trail.iter())
            .filter_map(|entry| {
                if let Cause::Clause(clause) = entry.reason.0 {
                    Some(clause)
                } else {
                    None
                }
            })
            .collect();
        let arena = &mut clauses.arena;
        let age = |clause: u32| {
            self.conflicts
                .saturating_sub(arena[clause as usize + USED].into())
        };
        // A clause over few levels ages more slowly.
        clauses.learned.sort_by_cached_key(|&clause| {
            age(clause) * u64::from(arena[clause as usize + GLUE].clamp(1, 10)).pow(2)
        });
        let mut dirty = Vec::new();
        for clause in clauses.learned.split_off(clauses.learned.len() / 2) {
            let at = clause as usize;
            if reasons.contains(&clause) {
                clauses.learned.push(clause);
                continue;
            }
            arena[at + USED] = DELETED;
            clauses.garbage += HEADER + arena[at + LEN] as usize;
            clauses.learned_literals -= arena[at + LEN] as usize;
            dirty.extend([arena[at + HEADER], arena[at + HEADER + 1]]);
        }
        dirty.sort_unstable();
        dirty.dedup();
        for lit in dirty {
            clauses.watches[lit as usize].retain(|watch| {
                watch.clause == BINARY || arena[watch.clause as usize + USED] != DELETED
            });
        }
        if clauses.garbage > arena.len() / 2 {
            self.compact_clauses();
        }
    }

    fn compact_clauses(&mut self) {
        let clauses = &mut self.clauses;
        let mut old = std::mem::take(&mut clauses.arena);
        let mut at = 0;
        while at < old.len() {
            let end = at + HEADER + old[at + LEN] as usize;
            if old[at + USED] != DELETED {
                let moved_to = clauses.arena.len() as u32;
                clauses.arena.extend(&old[at..end]);
                old[at + SEARCH] = moved_to;
            }
            at = end;
        }
        let forward = |clause: &mut u32| *clause = old[*clause as usize + SEARCH];
        clauses.learned.iter_mut().for_each(forward);
        let watches = clauses
            .watches
            .iter_mut()
            .flatten()
            .filter(|watch| watch.clause != BINARY);
        watches.for_each(|watch| forward(&mut watch.clause));
        for entry in &mut self.domains.trail {
            if let Cause::Clause(clause) = &mut entry.reason.0 {
                forward(clause);
            }
        }
        clauses.garbage = 0;
    }
}
