//! The atoms behind one change or one failure, whatever form its reason was given in.

use super::atom::{Atom, Op, Var};
use super::domains::Domains;
use super::reason::{Cause, Reason};
use super::roster::Roster;
use super::state::{Failed, State};

/// Adds to `atoms` the reason for `atom`, which is or would have been at `position`.
pub(super) fn explain(
    state: &mut State,
    roster: &mut Roster,
    position: u32,
    atom: Atom,
    reason: Reason,
    atoms: &mut Vec<Atom>,
) {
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
            roster.propagators[propagator as usize].explain(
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
        Cause::Holes => explain_skip(state, position, atom, atoms),
    }
}

/// A bound has skipped some holes: blames the bound before, and the holes made below the root.
fn explain_skip(domains: &Domains, position: u32, atom: Atom, atoms: &mut Vec<Atom>) {
    let var = atom.var;
    let holes = &domains.holes[var.index()];
    let before = domains.trail[position as usize].before;
    // A bound that fell into a gap needs only to have passed the gap's start, which is easier to
    // explain.
    let has_fallen = domains.trail[position as usize - 1].atom.op == atom.op;
    let (first_skipped, last_skipped);
    if atom.op == Op::Ge {
        let start = if has_fallen {
            holes.gap_start(before.min)
        } else {
            before.min
        };
        atoms.push(var.at_least(start));
        (first_skipped, last_skipped) = (before.min, atom.value - 1);
    } else {
        let end = if has_fallen {
            holes.gap_end(before.max)
        } else {
            before.max
        };
        atoms.push(var.at_most(end));
        (first_skipped, last_skipped) = (atom.value + 1, before.max);
    }
    holes.visit_removed(first_skipped, last_skipped, |value, _| {
        atoms.push(var.is_not(value))
    });
}

/// The true atoms that the last failure found to be inconsistent.
pub(super) fn explain_failure(state: &mut State, roster: &mut Roster) -> Vec<Atom> {
    let Failed { mut atom, reason } = state.failed;
    if matches!(reason.0, Cause::Lazy { .. }) && atom.var != Var::ZERO {
        // The weakest bound that still fails gives the propagator most room for a short reason.
        match atom.op {
            Op::Ge => atom = !state.upper(atom.var),
            Op::Le => atom = !state.lower(atom.var),
            _ => {}
        }
    }
    let mut atoms = vec![!atom];
    explain(state, roster, state.now(), atom, reason, &mut atoms);
    atoms
}
