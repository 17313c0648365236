//! Conflict analysis: from a failure to a minimised nogood with one atom of the failing level (the first UIP).

use super::Engine;
use super::atom::{Atom, Op};
use super::propagator::Priority;
use super::reason::{Cause, Reason};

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

#[derive(Default)]
pub(super) struct Analysis {
    /// By trail position.
    status: Vec<Status>,
    needed: Vec<Atom>,
    touched: Vec<u32>,
    /// A stack of reasons under examination.
    atoms: Vec<Atom>,
    /// The positions of the nogood's atoms below the failing level.
    earlier: Vec<u32>,
    level_in_nogood: Vec<bool>,
}

/// Atoms that cannot hold together. The first is the only one of its level; the second has the next highest level.
pub(super) struct Nogood {
    pub atoms: Vec<Atom>,
    pub backjump_level: u32,
    pub glue: u32,
}

impl Engine {
    /// Adds the reason for `atom`, which is or would have been at `position`.
    pub(super) fn explain(
        &mut self,
        position: u32,
        atom: Atom,
        reason: Reason,
        atoms: &mut Vec<Atom>,
    ) {
        let state = &mut self.state;
        match reason.0 {
            Cause::Decision => unreachable!("a decision has no reason"),
            Cause::Decisions => {
                let earlier = state
                    .decisions
                    .iter()
                    .take_while(|&&decision| decision < position);
                atoms.extend(earlier.map(|&decision| state.trail[decision as usize].atom));
            }
            Cause::Stored { start, len } => {
                atoms.extend(&state.stored[start as usize..][..len as usize])
            }
            Cause::Lazy { propagator, note } => {
                self.propagators[propagator as usize].explain(
                    state.past(position),
                    atom,
                    note,
                    atoms,
                );
            }
            Cause::Clause(clause) => {
                state.clauses.mark_used(clause, state.conflicts);
                atoms.extend(
                    state
                        .clauses
                        .literals(clause)
                        .skip(1)
                        .map(|lit| state.literals.atom(!lit)),
                );
            }
            Cause::Binary(lit) => atoms.push(state.literals.atom(!lit)),
            Cause::BoundsMet => {
                atoms.extend([atom.var.at_least(atom.value), atom.var.at_most(atom.value)])
            }
            Cause::Holes => {
                let (holes, before) = (
                    &state.holes[atom.var.index()],
                    state.trail[position as usize].before,
                );
                // A bound that fell into a gap needs only to have passed the gap's start, which is easier to explain.
                let has_fallen = state.trail[position as usize - 1].atom.op == atom.op;
                let (bound, min, max) = match atom.op {
                    Op::Ge => {
                        let start = if has_fallen {
                            holes.gap_start(before.min)
                        } else {
                            before.min
                        };
                        (atom.var.at_least(start), before.min, atom.value - 1)
                    }
                    _ => {
                        let end = if has_fallen {
                            holes.gap_end(before.max)
                        } else {
                            before.max
                        };
                        (atom.var.at_most(end), atom.value + 1, before.max)
                    }
                };
                atoms.push(bound);
                holes.visit_removed(min, max, |value, _| atoms.push(atom.var.is_not(value)));
            }
        }
    }

    /// The true atoms that the last failure found to be inconsistent.
    pub(super) fn failure(&mut self) -> Vec<Atom> {
        let (mut atom, reason) = self.state.failed;
        if matches!(reason.0, Cause::Lazy { .. }) && atom.var != super::Var::ZERO {
            // The weakest bound that still fails gives the propagator most room for a short reason.
            match atom.op {
                Op::Ge => atom = !self.state.upper(atom.var),
                Op::Le => atom = !self.state.lower(atom.var),
                _ => {}
            }
        }
        let mut atoms = vec![!atom];
        self.explain(self.state.now(), atom, reason, &mut atoms);
        atoms
    }

    /// `level` is the highest level among the atoms of `failure`, and has one decision.
    pub(super) fn analyse(&mut self, failure: Vec<Atom>, level: u32) -> Nogood {
        let mut analysis = std::mem::take(&mut self.analysis);
        let length = self.state.trail.len();
        if analysis.status.len() < length {
            analysis.status.resize(length, Status::Unseen);
            analysis.needed.resize(length, Atom::TRUE);
        }
        let level_start = self.state.marks[level as usize - 1].trail;
        let (mut atoms, mut open, mut position) = (failure, 0, length);
        loop {
            for atom in atoms.drain(..) {
                open += usize::from(self.need(&mut analysis, atom, level_start));
            }
            position = (0..position)
                .rfind(|&at| analysis.status[at] == Status::Needed)
                .expect("an atom of the level");
            analysis.status[position] = Status::Unseen;
            open -= 1;
            if open == 0 {
                break;
            }
            let atom = self.to_explain(position as u32, analysis.needed[position]);
            self.explain(
                position as u32,
                atom,
                self.state.trail[position].reason,
                &mut atoms,
            );
        }
        self.minimise(&mut analysis);
        let nogood = self.collect(&mut analysis, position);
        for position in analysis.touched.drain(..) {
            analysis.status[position as usize] = Status::Unseen;
        }
        self.analysis = analysis;
        self.state.literals.activity.decay();
        nogood
    }

    /// Only a bound can be explained in a weaker form than it was posted in.
    fn to_explain(&self, position: u32, needed: Atom) -> Atom {
        let posted = self.state.trail[position as usize].atom;
        if posted.op == needed.op {
            needed
        } else {
            posted
        }
    }

    /// Adds `atom` to the nogood, and says whether that opens a new entry of the failing level.
    #[inline]
    fn need(&mut self, analysis: &mut Analysis, atom: Atom, level_start: u32) -> bool {
        let (position, atom) = self.state.locate(atom);
        let at = position as usize;
        if self.state.trail[at].level == 0 {
            return false;
        }
        if analysis.status[at] == Status::Needed {
            let needed = &mut analysis.needed[at];
            if !needed.implies(atom) {
                *needed = if atom.implies(*needed) {
                    atom
                } else {
                    self.state.trail[at].atom
                };
            }
            return false;
        }
        (analysis.status[at], analysis.needed[at]) = (Status::Needed, atom);
        analysis.touched.push(position);
        if position < level_start {
            analysis.earlier.push(position);
        } else if let Ok(lit) = self.state.literals.find(atom) {
            self.state.literals.activity.bump(lit);
        }
        position >= level_start
    }

    fn minimise(&mut self, analysis: &mut Analysis) {
        analysis.level_in_nogood.clear();
        analysis
            .level_in_nogood
            .resize(self.state.level() as usize + 1, false);
        let mut earlier = std::mem::take(&mut analysis.earlier);
        for &position in &earlier {
            analysis.level_in_nogood[self.state.trail[position as usize].level as usize] = true;
        }
        earlier.retain(|&position| {
            let atom = self.to_explain(position, analysis.needed[position as usize]);
            !self.is_implied(analysis, position, atom, 0)
        });
        analysis.earlier = earlier;
    }

    /// Whether `atom`, at `position`, follows from atoms of the nogood that stand before it.
    fn is_implied(
        &mut self,
        analysis: &mut Analysis,
        position: u32,
        atom: Atom,
        depth: u32,
    ) -> bool {
        let entry = self.state.trail[position as usize];
        let too_costly = match entry.reason.0 {
            Cause::Decision => true,
            Cause::Lazy { propagator, .. } => {
                self.state.queue.priority(propagator) > Priority::Linear
            }
            _ => false,
        };
        if too_costly
            || depth > MAX_MINIMISE_DEPTH
            || !analysis.level_in_nogood[entry.level as usize]
        {
            return false;
        }
        let start = analysis.atoms.len();
        self.explain(position, atom, entry.reason, &mut analysis.atoms);
        let implied = (start..analysis.atoms.len()).all(|index| {
            let (position, atom) = self.state.locate(analysis.atoms[index]);
            let at = position as usize;
            match analysis.status[at] {
                _ if self.state.trail[at].level == 0 => true,
                Status::Needed => analysis.needed[at].implies(atom),
                Status::Implied => true,
                Status::NotImplied => false,
                Status::Unseen => {
                    let implied =
                        self.is_implied(analysis, position, self.state.trail[at].atom, depth + 1);
                    analysis.status[at] = if implied {
                        Status::Implied
                    } else {
                        Status::NotImplied
                    };
                    analysis.touched.push(position);
                    implied
                }
            }
        });
        analysis.atoms.truncate(start);
        implied
    }

    /// Orders the nogood, and drops each atom that a later one on the same variable implies.
    fn collect(&mut self, analysis: &mut Analysis, uip: usize) -> Nogood {
        let Analysis {
            earlier, needed, ..
        } = analysis;
        earlier.push(uip as u32);
        earlier.sort_unstable_by_key(|&position| {
            (needed[position as usize].var, std::cmp::Reverse(position))
        });
        let mut kept: Vec<u32> = Vec::with_capacity(earlier.len());
        for same_var in earlier.chunk_by(|&a, &b| needed[a as usize].var == needed[b as usize].var)
        {
            let mut strongest: Vec<Atom> = Vec::new();
            for &position in same_var {
                let atom = needed[position as usize];
                if !strongest.iter().any(|later| later.implies(atom)) {
                    kept.push(position);
                    strongest.extend((atom.op != Op::Ne && same_var.len() > 1).then_some(atom));
                }
            }
        }
        earlier.clear();
        kept.sort_unstable_by_key(|&position| std::cmp::Reverse(position));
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
