//! All that a propagator may read and change: the domains, and through them the trail, clauses and queue.

use super::atom::{Atom, Op, Signed, Var};
use super::clauses::Clauses;
use super::domains::{Domains, Entry, Past};
use super::literals::Literals;
use super::queue::{Events, Queue};
use super::reason::{Cause, Conflict, Outcome, Reason};
use super::thresholds::Thresholds;
use crate::model::IntSet;

/// An integer that is restored on backtracking.
#[derive(Clone, Copy, Debug)]
pub struct Cell(u32);

/// The lengths of the stacks when a decision level was opened.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    pub trail: u32,
    stored: usize,
    pub assigned: usize,
    cell_trail: usize,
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

pub struct State {
    pub(super) domains: Domains,
    pub(super) literals: Literals,
    pub(super) clauses: Clauses,
    pub(super) queue: Queue,
    pub(super) marks: Vec<Mark>,
    /// The trail positions of the decisions.
    pub(super) decisions: Vec<u32>,
    pub(super) stored: Vec<Atom>,
    cells: Vec<i64>,
    cell_trail: Vec<(Cell, i64)>,
    /// The atom that could not be posted, and its reason.
    pub(super) failed: (Atom, Reason),
    pub(super) running: u32,
    /// A log, which is kept only while the engine watches for a climb.
    pub(super) rises: Option<Vec<Rise>>,
    pub(super) thresholds: Thresholds,
    /// The number of literals that were left when the unused ones were last freed.
    pub(super) literals_kept: usize,
    pub(super) conflicts: u64,
    pub(super) changes: u64,
    node: u64,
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
            cells: Vec::new(),
            cell_trail: Vec::new(),
            failed: (Atom::FALSE, Reason::GIVEN),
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
        state.new_var(&IntSet::range(0, 0));
        state
    }

    /// The domain must not be empty.
    pub fn new_var(&mut self, domain: &IntSet) -> Var {
        self.literals.add_variable();
        self.queue.add_variable();
        self.domains.add(domain)
    }

    /// A new Boolean that stands for `a or b`. It may be made during the search, while that is still open.
    /// It wakes the propagators that listen to the variable of `a` and have at least the priority `Structure`.
    pub fn new_disjunction(&mut self, a: Atom, b: Atom) -> Atom {
        debug_assert!(
            !(self.is_true(a) || self.is_true(b) || self.is_false(a) && self.is_false(b))
        );
        let either = self.new_var(&IntSet::range(0, 1)).at_least(1);
        #[cfg(test)]
        for witness in &mut self.witnesses {
            witness.push(i64::from(
                a.holds_for(witness[a.var.index()]) || b.holds_for(witness[b.var.index()]),
            ));
        }
        let listeners: Vec<u32> = self.queue.listeners(a.var).collect();
        for propagator in listeners {
            if self.queue.priority(propagator) >= super::Priority::Structure {
                self.queue
                    .listen(propagator, either.var.on(Events::FIXED), true);
            }
        }
        let (open, other) = if self.is_false(a) { (b, a) } else { (a, b) };
        let [lit, open, other] =
            [either, open, other].map(|atom| self.literals.intern(atom, &self.domains));
        for clause in [&[!lit, open, other][..], &[lit, !open], &[lit, !other]] {
            self.attach(clause, None);
        }
        either
    }

    pub fn new_cell(&mut self, value: i64) -> Cell {
        self.cells.push(value);
        Cell(self.cells.len() as u32 - 1)
    }

    #[inline]
    pub fn get(&self, cell: Cell) -> i64 {
        self.cells[cell.0 as usize]
    }

    #[inline]
    pub fn set(&mut self, cell: Cell, value: i64) {
        let old = std::mem::replace(&mut self.cells[cell.0 as usize], value);
        if old != value && self.level() > 0 {
            self.cell_trail.push((cell, old));
        }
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

    /// Counts elementary steps, of a few nanoseconds each. The search shares out its effort by this count rather
    /// than by the clock, so that runs repeat exactly.
    #[inline]
    pub fn spend(&mut self, steps: usize) {
        self.spent += steps as u64;
    }

    pub fn work(&self) -> u64 {
        self.spent + 30 * self.changes + 500 * self.conflicts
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
        self.trail.len()
            + (self.stored.len() + self.cell_trail.len()) / (size_of::<Entry>() / size_of::<Atom>())
    }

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
        self.audit_post(atom);
        if self.is_false(atom) {
            self.failed = (atom, reason);
            return Err(Conflict);
        }
        self.change(self.normalise(atom), reason);
        Ok(())
    }

    /// Applies an open atom, and then what the domain itself implies, each as an entry of its own.
    fn change(&mut self, atom: Atom, reason: Reason) {
        let (var, v) = (atom.var, atom.var.index());
        let old = self.bounds(var);
        self.changes += 1;
        self.apply(atom, reason);
        let (min, max) = self.bounds(var);
        if !self.holes[v].allows(min) {
            self.apply(
                var.at_least(self.holes[v].next_from(min)),
                Reason(Cause::Holes),
            );
        } else if !self.holes[v].allows(max) {
            self.apply(
                var.at_most(self.holes[v].previous_from(max)),
                Reason(Cause::Holes),
            );
        }
        let (min, max) = self.bounds(var);
        if min == max && atom.op != Op::Eq && !self.slots[v].is_bool {
            self.apply(var.is(min), Reason(Cause::BoundsMet));
        }
        let flag = |happened: bool, event: Events| if happened { event.0 } else { 0 };
        let events = flag(min > old.0, Events::MIN)
            | flag(max < old.1, Events::MAX)
            | flag(min == max, Events::FIXED);
        self.queue.notify(var, Events(events | Events::HOLE.0));
        if let Some(rises) = &mut self.rises {
            let (term, propagator) = (Signed::from(var), self.running);
            rises.extend((min > old.0).then_some(Rise {
                term,
                from: old.0,
                propagator,
            }));
            rises.extend((max < old.1).then_some(Rise {
                term: -term,
                from: -old.1,
                propagator,
            }));
        }
    }

    #[inline]
    fn apply(&mut self, atom: Atom, reason: Reason) {
        let Atom { var, op, value } = atom;
        let (level, before) = (self.level(), self.slots[var.index()].bounds);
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
        let new = (bounds.min, bounds.max);
        if op == Op::Eq {
            slot.fixed_at = position;
            self.literals.fix(var, value, position);
        }
        self.literals
            .narrow(var, (before.min, before.max), new, position);
        if level == 0 {
            self.domains.root_bounds[var.index()] = new;
        }
    }

    pub(super) fn open_level(&mut self) {
        self.node += 1;
        self.marks.push(Mark {
            trail: self.now(),
            stored: self.stored.len(),
            assigned: self.literals.assigned.len(),
            cell_trail: self.cell_trail.len(),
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
        for (cell, value) in self.cell_trail.drain(mark.cell_trail..).rev() {
            self.cells[cell.0 as usize] = value;
        }
        self.decisions.truncate(
            self.decisions
                .partition_point(|&position| position < mark.trail),
        );
        self.stored.truncate(mark.stored);
        self.literals.backtrack(mark.assigned, mark.trail);
        self.queue.clear();
    }
}
