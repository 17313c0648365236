//! Forgetting learned clauses, so that propagating them stays fast.

use hashbrown::HashSet;

use super::clauses::{BINARY, Clauses, DELETED, GLUE, HEADER, LEN, SEARCH, USED, WATCHED};
use super::domains::Entry;
use super::reason::Cause;
use super::thresholds::Thresholds;

/// Long clauses are forgotten sooner: the limit counts one clause for each so many literals.
const LITERALS_PER_CLAUSE: usize = 200;

/// Above this glue all clauses age alike, or one that is in use would lose to any with less glue.
const MAX_RANKED_GLUE: u32 = 10;

impl Clauses {
    /// When there are too many learned clauses, forgets the half that has been unused for longest.
    pub fn forget_if_due(&mut self, trail: &mut [Entry], conflicts: u64, thresholds: &Thresholds) {
        let weight = self
            .learned
            .len()
            .max(self.learned_literals / LITERALS_PER_CLAUSE);
        let limit = thresholds.first_clause_limit + thresholds.clause_limit_step * self.reductions;
        if weight < limit {
            return;
        }
        self.reductions += 1;
        self.sort_learned_by_age(conflicts);
        self.delete_older_half(trail);
        if self.garbage > self.arena.len() / 2 {
            self.close_gaps(trail);
        }
    }

    /// A clause over few levels ages more slowly.
    fn sort_learned_by_age(&mut self, conflicts: u64) {
        self.learned.sort_by_cached_key(|&clause| {
            let header = &self.arena[clause as usize..];
            let age = conflicts.saturating_sub(header[USED].into());
            age * u64::from(header[GLUE].clamp(1, MAX_RANKED_GLUE)).pow(2)
        });
    }

    fn delete_older_half(&mut self, trail: &[Entry]) {
        // A clause that is the reason for an entry may still be asked to explain it.
        let mut reasons = HashSet::new();
        for entry in trail {
            if let Cause::Clause(clause) = entry.reason.0 {
                reasons.insert(clause);
            }
        }
        let mut watched: Vec<u32> = Vec::new();
        for clause in self.learned.split_off(self.learned.len() / 2) {
            if reasons.contains(&clause) {
                self.learned.push(clause);
                continue;
            }
            let words = &mut self.arena[clause as usize..];
            words[USED] = DELETED;
            self.garbage += HEADER + words[LEN] as usize;
            self.learned_literals -= words[LEN] as usize;
            watched.extend(&words[HEADER..HEADER + WATCHED]);
        }
        // Each list of watches is cleaned once, however many of its clauses went.
        watched.sort_unstable();
        watched.dedup();
        for lit in watched {
            self.watches[lit as usize].retain(|watch| {
                watch.clause == BINARY || self.arena[watch.clause as usize + USED] != DELETED
            });
        }
    }

    fn close_gaps(&mut self, trail: &mut [Entry]) {
        // Copy the live clauses, and leave each one's new address in its old header.
        let mut old = std::mem::take(&mut self.arena);
        let mut at = 0;
        while at < old.len() {
            let end = at + HEADER + old[at + LEN] as usize;
            if old[at + USED] != DELETED {
                let moved_to = self.arena.len() as u32;
                self.arena.extend(&old[at..end]);
                old[at + SEARCH] = moved_to;
            }
            at = end;
        }
        // Then send on all that refers to a clause.
        let forward = |clause: &mut u32| *clause = old[*clause as usize + SEARCH];
        self.learned.iter_mut().for_each(forward);
        let watches = self
            .watches
            .iter_mut()
            .flatten()
            .filter(|watch| watch.clause != BINARY);
        watches.for_each(|watch| forward(&mut watch.clause));
        for entry in trail {
            if let Cause::Clause(clause) = &mut entry.reason.0 {
                forward(clause);
            }
        }
        self.garbage = 0;
    }
}
