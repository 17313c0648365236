//! For tests: checks every reason, rule, nogood and fact at the root against known solutions, the witnesses.
//!
//! An audit only looks on. The search must take the same steps with it as without, or the tests would not be about the
//! program that users run. The harness in `src/testing` runs every case both ways, and compares.

use super::Engine;
use super::atom::{Atom, Op, Signed};
use super::reason::{Cause, Outcome};
use super::rule::{Claim, Rule};
use super::state::State;
use super::thresholds::Thresholds;

impl State {
    /// The root keeps no reasons, so what is posted there is checked as it stands.
    pub(super) fn audit_post(&self, atom: Atom) {
        for witness in self.witnesses.iter().filter(|_| self.level() == 0) {
            let holds = atom.holds_for(witness[atom.var.index()]);
            assert!(
                holds,
                "propagator {}: {atom:?} at the root excludes the solution {witness:?}",
                self.running
            );
        }
    }
}

impl Engine {
    /// Each witness gives a value to every variable.
    pub fn audit_against(&mut self, witnesses: Vec<Vec<i64>>) {
        self.state.witnesses = witnesses;
    }

    /// From now on the engine looks for climbs, compacts and forgets at every opportunity. This does change the search.
    pub fn lower_thresholds(&mut self) {
        self.state.thresholds = Thresholds::LOWEST;
    }

    /// Checks a propagator's rules for the bounds that it has raised since the trail position `start`.
    pub(super) fn audit_rules(&self, start: u32, propagator: u32) {
        if self.state.witnesses.is_empty() {
            return;
        }
        let propagator = &self.propagators[propagator as usize];
        for entry in self.state.trail[start as usize..]
            .iter()
            .filter(|entry| entry.atom.op != Op::Ne)
        {
            let term = Signed {
                var: entry.atom.var,
                negated: entry.atom.op == Op::Le,
            };
            for rule in propagator.rules(&self.state, term) {
                let name = propagator.name();
                assert!(
                    rule.premises.iter().all(|&atom| self.state.is_true(atom)),
                    "{name}: {rule:?} is not in force"
                );
                for witness in &self.state.witnesses {
                    assert!(
                        holds(&rule, term, witness),
                        "{name}: {rule:?} for {term:?} excludes {witness:?}"
                    );
                }
            }
        }
    }

    pub(super) fn audit_nogood(&self, atoms: &[Atom], source: &str) {
        for witness in &self.state.witnesses {
            let excluded = atoms
                .iter()
                .all(|atom| atom.holds_for(witness[atom.var.index()]));
            assert!(
                !excluded,
                "{source}: the nogood {atoms:?} excludes the solution {witness:?}"
            );
        }
    }

    /// Checks what `source` has posted since the trail position `start`, and its failure if it had one.
    pub(super) fn audit_step(&mut self, start: u32, outcome: Outcome, source: &str) {
        if self.state.witnesses.is_empty() || self.state.level() == 0 {
            return;
        }
        (start..self.state.now()).for_each(|position| self.audit_entry(position, source));
        if outcome.is_err() {
            self.audit_failure(source);
        }
    }

    /// A bound is also checked in the weakest form in which it can be needed.
    fn audit_entry(&mut self, position: u32, source: &str) {
        let entry = self.state.trail[position as usize];
        let weakest = match entry.atom.op {
            Op::Ge => entry.atom.var.at_least(entry.before.min + 1),
            Op::Le => entry.atom.var.at_most(entry.before.max - 1),
            _ => entry.atom,
        };
        for atom in [entry.atom, weakest]
            .into_iter()
            .filter(|_| !matches!(entry.reason.0, Cause::Decision))
        {
            let mut atoms = Vec::new();
            self.explain(position, atom, entry.reason, &mut atoms);
            for &cause in &atoms {
                assert!(
                    self.state.past(position).is_true(cause),
                    "{source}: {cause:?} was not true before {atom:?}"
                );
            }
            atoms.push(!atom);
            self.audit_nogood(&atoms, source);
        }
    }

    fn audit_failure(&mut self, source: &str) {
        let atoms = self.failure();
        for &atom in &atoms {
            assert!(
                self.state.is_true(atom),
                "{source}: {atom:?} is not true in a failure"
            );
        }
        self.audit_nogood(&atoms, source);
    }
}

fn holds(rule: &Rule, term: Signed, witness: &[i64]) -> bool {
    let value = |x: Signed| i128::from(x.apply(witness[x.var.index()]));
    let applies = rule
        .premises
        .iter()
        .all(|atom| atom.holds_for(witness[atom.var.index()]));
    !applies
        || match &rule.claim {
            Claim::SumAtMost { terms, limit } => {
                terms.iter().fold(0i128, |sum, part| {
                    sum.saturating_add(part.weight * value(part.term))
                }) <= *limit
            }
            Claim::ReachesOneOf(sources) => sources
                .iter()
                .any(|source| value(term) >= value(source.term) + source.offset),
        }
}
