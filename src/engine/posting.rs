//! Changing a domain, and recording the reason.

use super::atom::{Atom, Op, Signed, Var};
use super::domains::Entry;
use super::integers::Interval;
use super::reason::{Cause, Conflict, Outcome, Reason};
use super::state::{Failed, Rise, State};
use super::trigger::Events;

impl State {
    /// A reason that the running propagator will work out when asked.
    #[inline]
    pub fn lazy(&self, note: usize) -> Reason {
        Reason(Cause::Lazy {
            propagator: self.running,
            note: note as u32,
        })
    }

    /// Stores true atoms as a reason, which may serve for several posts at this level.
    #[inline]
    pub fn store(&mut self, atoms: &[Atom]) -> Reason {
        if !self.needs_reasons() {
            return Reason::GIVEN;
        }
        let start = self.stored.len() as u32;
        self.stored.extend_from_slice(atoms);
        Reason(Cause::Stored {
            start,
            len: atoms.len() as u32,
        })
    }

    /// Posts `atom`, which follows from the true atoms `because`.
    #[inline]
    pub fn imply(&mut self, atom: Atom, because: &[Atom]) -> Outcome {
        if self.is_true(atom) {
            return Ok(());
        }
        let reason = self.store(because);
        self.post(atom, reason)
    }

    /// Reports that the true atoms `because` cannot hold together.
    pub fn fail(&mut self, because: &[Atom]) -> Outcome {
        self.imply(Atom::FALSE, because)
    }

    #[inline]
    pub fn post(&mut self, atom: Atom, reason: Reason) -> Outcome {
        if self.is_true(atom) {
            return Ok(());
        }
        #[cfg(test)]
        self.check_at_root(atom);
        if self.is_false(atom) {
            self.failed = Failed { atom, reason };
            return Err(Conflict);
        }
        self.change(self.normalise(atom), reason);
        Ok(())
    }

    /// The root keeps no reasons for the audit, so what is posted there is checked as it stands.
    #[cfg(test)]
    fn check_at_root(&self, atom: Atom) {
        for witness in self.witnesses.iter().filter(|_| self.level() == 0) {
            let holds = atom.holds_for(witness[atom.var.index()]);
            assert!(
                holds,
                "propagator {}: {atom:?} at the root excludes the solution {witness:?}",
                self.running
            );
        }
    }

    /// Applies an open atom, and then what the domain itself implies, each as an entry of its own.
    pub(super) fn change(&mut self, atom: Atom, reason: Reason) {
        let var = atom.var;
        let old = self.interval(var);
        self.changes += 1;
        self.apply(atom, reason);
        // A bound that has landed on a hole moves on to the next value.
        let (min, max) = self.bounds(var);
        let holes = &self.holes[var.index()];
        if !holes.allows(min) {
            self.apply(var.at_least(holes.next_from(min)), Reason(Cause::Holes));
        } else if !holes.allows(max) {
            self.apply(var.at_most(holes.previous_from(max)), Reason(Cause::Holes));
        }
        // Bounds that have met are an assignment, which reasons can name with one atom.
        let new = self.interval(var);
        if new.min == new.max && atom.op != Op::Eq && !self.slots[var.index()].is_bool {
            self.apply(var.is(new.min), Reason(Cause::BoundsMet));
        }
        self.queue.notify(var, Events::of_change(old, new));
        self.log_rises(var, old, new);
    }

    #[inline]
    fn log_rises(&mut self, var: Var, old: Interval, new: Interval) {
        let Some(rises) = &mut self.rises else {
            return;
        };
        let (term, propagator) = (Signed::from(var), self.running);
        if new.min > old.min {
            rises.push(Rise {
                term,
                from: old.min,
                propagator,
            });
        }
        if new.max < old.max {
            rises.push(Rise {
                term: -term,
                from: -old.max,
                propagator,
            });
        }
    }

    /// Puts one atom on the trail, into its domain, and into the literals that it settles.
    #[inline]
    fn apply(&mut self, atom: Atom, reason: Reason) {
        let Atom { var, op, value } = atom;
        let (level, before) = (self.level(), self.slots[var.index()].bounds);
        // Position 0 stands for all that holds at the root.
        let mut position = 0;
        if self.needs_reasons() {
            position = self.now();
            self.domains.trail.push(Entry {
                atom,
                reason,
                level,
                before,
            });
        }
        if op == Op::Ne {
            self.domains.holes[var.index()].remove(
                value,
                position,
                self.domains.root_bounds[var.index()],
            );
            return self.literals.remove(var, value, value, position);
        }
        let slot = &mut self.domains.slots[var.index()];
        let bounds = &mut slot.bounds;
        if op != Op::Le && value > before.min {
            (bounds.min, bounds.min_at) = (value, position);
        }
        if op != Op::Ge && value < before.max {
            (bounds.max, bounds.max_at) = (value, position);
        }
        let old = Interval {
            min: before.min,
            max: before.max,
        };
        let new = Interval {
            min: bounds.min,
            max: bounds.max,
        };
        if op == Op::Eq {
            slot.fixed_at = position;
            self.literals.fix(var, value, position);
        }
        self.literals.narrow(var, old, new, position);
        if level == 0 {
            self.domains.root_bounds[var.index()] = new;
        }
    }
}
