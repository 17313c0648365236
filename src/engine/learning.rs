//! Answers a failure: learns a clause from it, and jumps back to where that clause propagates.

use super::analysis::{Analysis, Nogood};
use super::atom::{Atom, Var};
#[cfg(test)]
use super::audit;
use super::driver::Engine;
use super::explanation::explain_failure;
use super::lesson::Lesson;
use super::lit::Lit;
use super::reason::Reason;

/// What became of a conflict.
#[derive(Debug, PartialEq, Eq)]
pub enum Resolution {
    /// A clause was learned, and the search stands at the level where that clause propagates.
    Backjumped,
    /// The decisions up to this level, which is at or below the floor, leave no solution.
    Exhausted(u32),
}

impl Engine {
    /// Learns from the last conflict, without backjumping below `floor`.
    pub fn resolve(&mut self, floor: u32) -> Resolution {
        self.state.conflicts += 1;
        if self.state.level() == 0 {
            return Resolution::Exhausted(0);
        }
        let failure = explain_failure(&mut self.state, &mut self.roster);
        let level = failure
            .iter()
            .map(|&atom| self.state.level_of(atom))
            .max()
            .unwrap_or(0);
        if level <= floor {
            return Resolution::Exhausted(level);
        }
        let analysis = Analysis {
            state: &mut self.state,
            roster: &mut self.roster,
            notes: &mut self.notes,
        };
        let nogood = analysis.nogood(failure, level);
        #[cfg(test)]
        audit::check_nogood(&self.state, &nogood.atoms, "learning");
        if let Some(lessons) = &mut self.lessons {
            lessons.extend(Lesson::from_nogood(&nogood));
        }
        self.nogoods += 1;
        self.steps.count(&self.state, nogood.atoms[0].var);
        let clause = self.clause_against(&nogood);
        self.backjump(&nogood, &clause, floor);
        Resolution::Backjumped
    }

    /// The literals that forbid the nogood. Each of them, and its variable, is blamed once more.
    fn clause_against(&mut self, nogood: &Nogood) -> Vec<Lit> {
        let state = &mut self.state;
        self.failure_counts.resize(state.slots.len(), 0);
        // This comes first, because the new literals are in no clause yet.
        state.free_literals_if_due();
        let mut clause = Vec::with_capacity(nogood.atoms.len());
        for &atom in &nogood.atoms {
            let lit = state.literals.intern(!atom, &state.domains);
            state.literals.activity.bump(lit);
            let count = &mut self.failure_counts[atom.var.index()];
            *count = count.saturating_add(1);
            clause.push(lit);
        }
        clause
    }

    /// Goes back to where all of the clause but its first literal is false, and posts that one.
    fn backjump(&mut self, nogood: &Nogood, clause: &[Lit], floor: u32) {
        let asserted = !nogood.atoms[0];
        let state = &mut self.state;
        state.backtrack(nogood.backjump_level.max(floor));
        state
            .clauses
            .forget_if_due(&mut state.domains.trail, state.conflicts, &state.thresholds);
        let is_fact = clause.len() == 1;
        let reason = if is_fact {
            Reason::GIVEN
        } else {
            state.attach(clause, Some(nogood.glue))
        };
        state
            .post(asserted, reason)
            .expect("the asserted atom is open");
        if is_fact && floor > 0 {
            self.keep_for_root(asserted);
        }
    }

    /// A bound that is learned step by step replaces its last step, so that the list stays short.
    fn keep_for_root(&mut self, fact: Atom) {
        self.root_facts
            .pop_if(|last| last.var == fact.var && fact.implies(*last));
        self.root_facts.push(fact);
    }

    pub fn failure_count(&self, var: Var) -> u32 {
        self.failure_counts.get(var.index()).copied().unwrap_or(0)
    }

    /// How many nogoods have been learned, including those that have since been forgotten.
    pub fn nogoods(&self) -> u64 {
        self.nogoods
    }
}
