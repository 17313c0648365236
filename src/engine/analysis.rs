//! Conflict analysis: from a failure to a minimised nogood with one atom of the failing level (the
//! first UIP).

use std::cmp::Reverse;

use super::atom::{Atom, Op};
use super::domains::Located;
use super::explanation::explain;
use super::priority::Priority;
use super::reason::Cause;
use super::roster::Roster;
use super::state::State;

/// Minimising follows reasons no deeper than this, which bounds its time and its recursion.
const MAX_MINIMISE_DEPTH: u32 = 30;

#[derive(Clone, Copy, PartialEq, Default)]
enum Status {
    #[default]
    Unseen,
    Needed,
    /// The whole entry follows from the nogood's other atoms.
    Implied,
    NotImplied,
}

/// Room for an analysis, which is kept so that each conflict need not allocate it.
#[derive(Default)]
pub(super) struct Notes {
    /// By trail position.
    status: Vec<Status>,
    /// By trail position: the weakest form of the entry that the nogood needs.
    needed: Vec<Atom>,
    /// The positions whose status must be reset.
    touched: Vec<u32>,
    /// A stack of reasons under examination.
    atoms: Vec<Atom>,
    /// The positions of the nogood's atoms below the failing level.
    earlier: Vec<u32>,
    level_in_nogood: Vec<bool>,
}

/// Atoms that cannot hold together. The first is the only one of its level; the second has the next
/// highest level.
pub(super) struct Nogood {
    pub atoms: Vec<Atom>,
    pub backjump_level: u32,
    /// The number of levels among the atoms.
    pub glue: u32,
}

/// The analysis of one failure.
pub(super) struct Analysis<'a> {
    pub state: &'a mut State,
    pub roster: &'a mut Roster,
    pub notes: &'a mut Notes,
}

impl Analysis<'_> {
    /// `level` is the highest level among the atoms of `failure`, and has one decision.
    pub fn nogood(mut self, failure: Vec<Atom>, level: u32) -> Nogood {
        let length = self.state.trail.len();
        if self.notes.status.len() < length {
            self.notes.status.resize(length, Status::Unseen);
            self.notes.needed.resize(length, Atom::TRUE);
        }
        let uip = self.resolve_level(failure, level);
        self.minimise();
        let nogood = self.collect(uip);
        for position in self.notes.touched.drain(..) {
            self.notes.status[position as usize] = Status::Unseen;
        }
        self.state.literals.activity.decay();
        nogood
    }

    /// Replaces the latest atom of the failing level by its reason, until one atom of that level is
    /// left. Returns the position of that one.
    fn resolve_level(&mut self, mut atoms: Vec<Atom>, level: u32) -> usize {
        let level_start = self.state.marks[level as usize - 1].trail;
        let mut position = self.state.trail.len();
        // The needed entries of the failing level.
        let mut open = 0;
        loop {
            for atom in atoms.drain(..) {
                open += usize::from(self.need(atom, level_start));
            }
            position = self.notes.status[..position]
                .iter()
                .rposition(|&status| status == Status::Needed)
                .expect("an atom of the level");
            self.notes.status[position] = Status::Unseen;
            open -= 1;
            if open == 0 {
                return position;
            }
            let atom = self.to_explain(position as u32);
            let reason = self.state.trail[position].reason;
            explain(
                self.state,
                self.roster,
                position as u32,
                atom,
                reason,
                &mut atoms,
            );
        }
    }

    /// Only a bound can be explained in a weaker form than it was posted in.
    fn to_explain(&self, position: u32) -> Atom {
        let needed = self.notes.needed[position as usize];
        let posted = self.state.trail[position as usize].atom;
        if posted.op == needed.op {
            needed
        } else {
            posted
        }
    }

    /// Adds `atom` to the nogood, and says whether that opens a new entry of the failing level.
    #[inline]
    fn need(&mut self, atom: Atom, level_start: u32) -> bool {
        let Located { position, atom } = self.state.locate(atom);
        let at = position as usize;
        if self.state.trail[at].level == 0 {
            return false;
        }
        if self.notes.status[at] == Status::Needed {
            // Of two needs keep the stronger, or else the entry itself, which meets both.
            let needed = &mut self.notes.needed[at];
            if !needed.implies(atom) {
                *needed = if atom.implies(*needed) {
                    atom
                } else {
                    self.state.trail[at].atom
                };
            }
            return false;
        }
        (self.notes.status[at], self.notes.needed[at]) = (Status::Needed, atom);
        self.notes.touched.push(position);
        if position < level_start {
            self.notes.earlier.push(position);
        } else if let Ok(lit) = self.state.literals.find(atom) {
            self.state.literals.activity.bump(lit);
        }
        position >= level_start
    }

    /// Drops the atoms of earlier levels that follow from the others.
    fn minimise(&mut self) {
        self.notes.level_in_nogood.clear();
        self.notes
            .level_in_nogood
            .resize(self.state.level() as usize + 1, false);
        let mut earlier = std::mem::take(&mut self.notes.earlier);
        for &position in &earlier {
            self.notes.level_in_nogood[self.state.trail[position as usize].level as usize] = true;
        }
        earlier.retain(|&position| {
            let atom = self.to_explain(position);
            !self.is_implied(position, atom, 0)
        });
        self.notes.earlier = earlier;
    }

    /// Whether `atom`, at `position`, follows from atoms of the nogood that stand before it.
    fn is_implied(&mut self, position: u32, atom: Atom, depth: u32) -> bool {
        let entry = self.state.trail[position as usize];
        let too_costly = match entry.reason.0 {
            Cause::Decision => true,
            Cause::Lazy { propagator, .. } => {
                self.state.queue.priority(propagator) > Priority::Linear
            }
            _ => false,
        };
        // An entry of a level that the nogood lacks leads back to that level's decision.
        if too_costly
            || depth > MAX_MINIMISE_DEPTH
            || !self.notes.level_in_nogood[entry.level as usize]
        {
            return false;
        }
        // It follows if each atom of its reason is in the nogood, or follows in turn.
        let start = self.notes.atoms.len();
        explain(
            self.state,
            self.roster,
            position,
            atom,
            entry.reason,
            &mut self.notes.atoms,
        );
        let implied = (start..self.notes.atoms.len()).all(|index| {
            let Located { position, atom } = self.state.locate(self.notes.atoms[index]);
            let at = position as usize;
            match self.notes.status[at] {
                _ if self.state.trail[at].level == 0 => true,
                Status::Needed => self.notes.needed[at].implies(atom),
                Status::Implied => true,
                Status::NotImplied => false,
                Status::Unseen => {
                    let implied = self.is_implied(position, self.state.trail[at].atom, depth + 1);
                    self.notes.status[at] = if implied {
                        Status::Implied
                    } else {
                        Status::NotImplied
                    };
                    self.notes.touched.push(position);
                    implied
                }
            }
        });
        self.notes.atoms.truncate(start);
        implied
    }

    /// Orders the nogood, and drops each atom that a later one on the same variable implies.
    fn collect(&mut self, uip: usize) -> Nogood {
        let Notes {
            earlier, needed, ..
        } = &mut *self.notes;
        earlier.push(uip as u32);
        // Group the atoms by variable, with the latest first.
        earlier
            .sort_unstable_by_key(|&position| (needed[position as usize].var, Reverse(position)));
        let mut kept: Vec<u32> = Vec::with_capacity(earlier.len());
        for same_var in earlier.chunk_by(|&a, &b| needed[a as usize].var == needed[b as usize].var)
        {
            let mut strongest: Vec<Atom> = Vec::new();
            for &position in same_var {
                let atom = needed[position as usize];
                if !strongest.iter().any(|later| later.implies(atom)) {
                    kept.push(position);
                    // A removal implies no other atom.
                    if atom.op != Op::Ne && same_var.len() > 1 {
                        strongest.push(atom);
                    }
                }
            }
        }
        earlier.clear();
        // The clause will watch the two latest atoms.
        kept.sort_unstable_by_key(|&position| Reverse(position));
        let level = |position: &u32| self.state.trail[*position as usize].level;
        Nogood {
            atoms: kept
                .iter()
                .map(|&position| needed[position as usize])
                .collect(),
            backjump_level: kept.get(1).map_or(0, level),
            glue: kept.chunk_by(|a, b| level(a) == level(b)).count() as u32,
        }
    }
}
