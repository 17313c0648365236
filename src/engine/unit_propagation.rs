//! Adding clauses, and posting the last open literal of each, found with two watched literals.

use super::atom::Atom;
use super::clauses::{BINARY, HEADER, LEN, SEARCH, WATCHED, Watch};
use super::lit::Lit;
use super::reason::{Cause, Outcome, Reason};
use super::state::State;

impl State {
    /// At the root only. A clause with a `glue` counts as learned.
    pub(super) fn add_clause(
        &mut self,
        atoms: impl IntoIterator<Item = Atom>,
        glue: Option<u32>,
    ) -> Outcome {
        // What is settled at the root stays so.
        let open: Vec<Atom> = atoms
            .into_iter()
            .filter(|&atom| !self.is_false(atom))
            .collect();
        if open.iter().any(|&atom| self.is_true(atom)) {
            return Ok(());
        }
        let mut lits: Vec<Lit> = open
            .iter()
            .map(|&atom| self.literals.intern(atom, &self.domains))
            .collect();
        lits.sort_unstable();
        lits.dedup();
        if lits.len() < WATCHED {
            return self.post(open.first().copied().unwrap_or(Atom::FALSE), Reason::GIVEN);
        }
        // Sorting has put each literal next to its negation.
        let always_holds = lits.windows(2).any(|pair| pair[0] == !pair[1]);
        if !always_holds {
            self.attach(&lits, glue);
        }
        Ok(())
    }

    /// Watches the first two literals, and returns the reason that the clause gives for the first.
    pub(super) fn attach(&mut self, lits: &[Lit], glue: Option<u32>) -> Reason {
        self.clauses
            .watches
            .resize_with(self.literals.len(), Vec::new);
        self.clauses
            .add(lits, glue, self.conflicts, &self.thresholds)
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
            // The list is taken out while its clauses post. After a failure, the rest just stay.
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
        // The falsified literal is one of the first two, so this leaves the other.
        let other = Lit(lits[0] ^ lits[1] ^ falsified.0);
        watch.blocker = other;
        if self.literals.is_true(other) {
            return true;
        }
        // A reason expects the literal that it implies to stand first.
        (lits[0], lits[1]) = (other.0, falsified.0);
        // Seek a new watch from where the last search ended, which saves rereading false literals.
        let from = header[SEARCH] as usize;
        let open = |&index: &usize| !self.literals.is_false(Lit(lits[index]));
        if let Some(index) = (from..lits.len())
            .find(open)
            .or_else(|| (WATCHED..from).find(open))
        {
            header[SEARCH] = index as u32;
            lits.swap(1, index);
            self.clauses.watches[lits[1] as usize].push(*watch);
            return false;
        }
        // There is none, so the other watch must hold.
        *outcome = self.post(
            self.literals.atom(other),
            Reason(Cause::Clause(watch.clause)),
        );
        true
    }
}
