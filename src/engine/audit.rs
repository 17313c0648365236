//! For tests: checks every reason and nogood against known solutions, the witnesses.

use super::Engine;
use super::atom::{Atom, Op};
use super::reason::Cause;

impl Engine {
    /// Each witness gives a value to every variable.
    pub fn audit_against(&mut self, witnesses: Vec<Vec<i64>>) {
        self.state.trails_root = true;
        self.state.witnesses = witnesses;
    }

    pub(super) fn audit_nogood(&self, atoms: &[Atom], source: &str) {
        for witness in &self.state.witnesses {
            let excluded = atoms.iter().all(|atom| atom.holds_for(witness[atom.var.index()]));
            assert!(!excluded, "{source}: the nogood {atoms:?} excludes the solution {witness:?}");
        }
    }

    /// Checks the entries from `start` on, each bound also in the weakest form in which it can be needed.
    pub(super) fn audit_entries(&mut self, start: u32, source: &str) {
        if self.state.witnesses.is_empty() {
            return;
        }
        for position in start..self.state.now() {
            let entry = self.state.trail[position as usize];
            let weakest = match entry.atom.op {
                Op::Ge => entry.atom.var.at_least(entry.before.min + 1),
                Op::Le => entry.atom.var.at_most(entry.before.max - 1),
                _ => entry.atom,
            };
            for atom in [entry.atom, weakest].into_iter().filter(|_| !matches!(entry.reason.0, Cause::Decision)) {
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
    }

    pub(super) fn audit_failure(&mut self, source: &str) {
        let atoms = self.failure();
        for &atom in &atoms {
            assert!(self.state.is_true(atom), "{source}: {atom:?} is not true in a failure");
        }
        self.audit_nogood(&atoms, source);
    }
}
