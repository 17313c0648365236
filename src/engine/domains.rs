//! The current domains, and the trail from which their past can be read.

use std::cell::Cell;

use super::atom::{Atom, Op, Signed, Var};
use super::holes::Holes;
use super::integers::Interval;
use super::reason::Reason;
use crate::model::IntSet;

/// One change to one domain. Position 0 is a placeholder that stands for all that holds at the
/// root.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub atom: Atom,
    pub reason: Reason,
    pub level: u32,
    pub before: Bounds,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Bounds {
    pub min: i64,
    pub max: i64,
    /// The trail positions at which each bound was set.
    pub min_at: u32,
    pub max_at: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Slot {
    pub bounds: Bounds,
    /// The position of the `Eq` entry, while the variable is fixed.
    pub fixed_at: u32,
    /// A 0/1 variable has bound atoms only, and gets no `Eq` entries.
    pub is_bool: bool,
}

/// Where on the trail an atom became true.
#[derive(Clone, Copy)]
pub(super) struct Located {
    pub position: u32,
    /// The weakest atom of that entry's kind that implies the one asked for.
    pub atom: Atom,
}

pub struct Domains {
    pub(super) slots: Vec<Slot>,
    pub(super) holes: Vec<Holes>,
    pub(super) root_bounds: Vec<Interval>,
    pub(super) trail: Vec<Entry>,
    /// The entries that have been passed in search of a bound. After a climb, that is most of the work.
    pub(super) walked: Cell<u64>,
}

impl Domains {
    pub(super) fn new() -> Self {
        let root = Entry {
            atom: Atom::TRUE,
            reason: Reason::GIVEN,
            level: 0,
            before: Bounds::default(),
        };
        Self {
            slots: Vec::new(),
            holes: Vec::new(),
            root_bounds: Vec::new(),
            trail: vec![root],
            walked: Cell::new(0),
        }
    }

    pub(super) fn add(&mut self, domain: &IntSet) -> Var {
        let (min, max) = domain.bounds().expect("a new domain is not empty");
        let bounds = Bounds {
            min,
            max,
            min_at: 0,
            max_at: 0,
        };
        self.slots.push(Slot {
            bounds,
            fixed_at: 0,
            is_bool: (min, max) == (0, 1),
        });
        self.holes.push(Holes::of(domain));
        self.root_bounds.push(Interval { min, max });
        Var(self.slots.len() as u32 - 1)
    }

    pub fn vars(&self) -> impl ExactSizeIterator<Item = Var> + use<> {
        (0..self.slots.len() as u32).map(Var)
    }

    #[inline]
    pub fn bounds(&self, var: Var) -> (i64, i64) {
        let bounds = &self.slots[var.index()].bounds;
        (bounds.min, bounds.max)
    }

    #[inline]
    pub(super) fn interval(&self, var: Var) -> Interval {
        let (min, max) = self.bounds(var);
        Interval { min, max }
    }

    #[inline]
    pub fn min(&self, x: impl Into<Signed>) -> i64 {
        let x = x.into();
        let (min, max) = self.bounds(x.var);
        if x.negated { -max } else { min }
    }

    #[inline]
    pub fn max(&self, x: impl Into<Signed>) -> i64 {
        -self.min(-x.into())
    }

    pub fn root_min(&self, x: impl Into<Signed>) -> i64 {
        let x = x.into();
        let Interval { min, max } = self.root_bounds[x.var.index()];
        if x.negated { -max } else { min }
    }

    pub fn root_max(&self, x: impl Into<Signed>) -> i64 {
        -self.root_min(-x.into())
    }

    /// The atom that states the current lower bound.
    #[inline]
    pub fn lower(&self, x: impl Into<Signed>) -> Atom {
        let x = x.into();
        x.at_least(self.min(x))
    }

    #[inline]
    pub fn upper(&self, x: impl Into<Signed>) -> Atom {
        self.lower(-x.into())
    }

    #[inline]
    pub fn value(&self, var: Var) -> Option<i64> {
        let (min, max) = self.bounds(var);
        (min == max).then_some(min)
    }

    #[inline]
    pub fn is_fixed(&self, var: Var) -> bool {
        self.value(var).is_some()
    }

    #[inline]
    pub fn contains(&self, var: Var, value: i64) -> bool {
        let (min, max) = self.bounds(var);
        min <= value && value <= max && self.holes[var.index()].allows(value)
    }

    pub fn size(&self, var: Var) -> u64 {
        let (min, max) = self.bounds(var);
        self.holes[var.index()].count(min, max)
    }

    /// The smallest value that is at least `value`.
    #[inline]
    pub fn next_value(&self, var: Var, value: i64) -> Option<i64> {
        let (min, max) = self.bounds(var);
        (value <= max).then(|| self.holes[var.index()].next_from(value.max(min)))
    }

    /// The largest value that is at most `value`.
    pub fn previous_value(&self, var: Var, value: i64) -> Option<i64> {
        let (min, max) = self.bounds(var);
        (value >= min).then(|| self.holes[var.index()].previous_from(value.min(max)))
    }

    #[inline]
    pub fn values(&self, var: Var) -> impl Iterator<Item = i64> + '_ {
        let (min, max) = self.bounds(var);
        let holes = &self.holes[var.index()];
        std::iter::successors(Some(min), move |&value| {
            (value < max).then(|| holes.next_from(value + 1))
        })
    }

    pub fn ranges(&self, var: Var) -> impl Iterator<Item = (i64, i64)> + '_ {
        let (min, max) = self.bounds(var);
        let holes = &self.holes[var.index()];
        let run = move |start| (start, holes.run_end(start, max));
        std::iter::successors(Some(run(min)), move |&(_, end)| {
            (end < max).then(|| run(holes.next_from(end + 1)))
        })
    }

    #[inline]
    pub fn is_true(&self, atom: Atom) -> bool {
        let (min, max) = self.bounds(atom.var);
        match atom.op {
            Op::Ge => min >= atom.value,
            Op::Le => max <= atom.value,
            Op::Eq => min == atom.value && max == atom.value,
            Op::Ne => !self.contains(atom.var, atom.value),
        }
    }

    #[inline]
    pub fn is_false(&self, atom: Atom) -> bool {
        self.is_true(!atom)
    }

    pub fn is_open(&self, atom: Atom) -> bool {
        !self.is_true(atom) && !self.is_false(atom)
    }

    /// The decision level at which a true atom became true.
    pub fn level_of(&self, atom: Atom) -> u32 {
        self.trail[self.locate(atom).position as usize].level
    }

    /// The point in the search to which `State::past` can look back, for as long as it is not
    /// undone.
    pub fn now(&self) -> u32 {
        self.trail.len() as u32
    }

    /// Rewrites equalities on 0/1 variables as bounds.
    #[inline]
    pub(super) fn normalise(&self, atom: Atom) -> Atom {
        if matches!(atom.op, Op::Ge | Op::Le) || !self.slots[atom.var.index()].is_bool {
            return atom;
        }
        let equality = match atom.value {
            0 => atom.var.at_most(0),
            1 => atom.var.at_least(1),
            _ => Atom::FALSE,
        };
        if atom.op == Op::Eq {
            equality
        } else {
            !equality
        }
    }

    /// `atom` must be true.
    #[inline]
    pub(super) fn locate(&self, atom: Atom) -> Located {
        let mut atom = self.normalise(atom);
        let slot = &self.slots[atom.var.index()];
        if atom.op == Op::Ne {
            if let Some(position) = self.holes[atom.var.index()].removed_at(atom.value) {
                return Located { position, atom };
            }
            // The value is no hole, so a bound has passed it.
            let value = i128::from(atom.value);
            let bound = if atom.value < slot.bounds.min {
                atom.var.at_least(value + 1)
            } else {
                atom.var.at_most(value - 1)
            };
            let position = self.locate(bound).position;
            // Under an assignment, the removal of one value is the weaker fact.
            atom = if self.trail[position as usize].atom.op == Op::Eq {
                atom
            } else {
                bound
            };
            return Located { position, atom };
        }
        // Walk back to the first entry whose bound was strong enough.
        let before = |position: u32| &self.trail[position as usize].before;
        let (mut position, mut walked) = (slot.fixed_at, self.walked.get());
        if atom.op == Op::Ge {
            position = slot.bounds.min_at;
            while position != 0 && before(position).min >= atom.value {
                position = before(position).min_at;
                walked += 1;
            }
        } else if atom.op == Op::Le {
            position = slot.bounds.max_at;
            while position != 0 && before(position).max <= atom.value {
                position = before(position).max_at;
                walked += 1;
            }
        }
        self.walked.set(walked);
        Located { position, atom }
    }
}
