//! Opening a decision level, and undoing it.

use super::atom::{Atom, Op};
use super::domains::Domains;
use super::reason::{Cause, Reason};
use super::state::{Mark, State};

impl State {
    pub(super) fn open_level(&mut self) {
        self.node += 1;
        self.marks.push(Mark {
            trail: self.now(),
            stored: self.stored.len(),
            assigned: self.literals.assigned.len(),
            cell_trail: self.cells.trail_len(),
            compact_at: self.history_size() + self.thresholds.level_room,
        });
    }

    /// `atom` must be open.
    pub(super) fn post_decision(&mut self, atom: Atom) {
        debug_assert!(self.is_open(atom));
        self.decisions.push(self.now());
        self.change(self.normalise(atom), Reason(Cause::Decision));
    }

    pub(super) fn backtrack(&mut self, level: u32) {
        let Some(&mark) = self.marks.get(level as usize) else {
            return;
        };
        self.node += 1;
        self.marks.truncate(level as usize);
        let Domains {
            trail,
            slots,
            holes,
            ..
        } = &mut self.domains;
        for entry in trail.drain(mark.trail as usize..).rev() {
            match entry.atom.op {
                Op::Ne => holes[entry.atom.var.index()].restore(entry.atom.value),
                _ => slots[entry.atom.var.index()].bounds = entry.before,
            }
        }
        self.cells.backtrack(mark.cell_trail);
        let kept = self
            .decisions
            .partition_point(|&position| position < mark.trail);
        self.decisions.truncate(kept);
        self.stored.truncate(mark.stored);
        self.literals.backtrack(mark.assigned, mark.trail);
        self.queue.clear();
    }
}
