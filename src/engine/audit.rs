//! For tests: checks every reason, rule, nogood and fact at the root against known solutions, the
//! witnesses.
//!
//! An audit only looks on. The search must take the same steps with it as without, or the tests
//! would not be about the program that users run. The harness in `src/testing` runs every case both
//! ways, and compares.

use super::atom::{Atom, Op, Signed};
use super::explanation::{explain, explain_failure};
use super::reason::{Cause, Outcome};
use super::roster::Roster;
use super::rule::{Claim, Rule};
use super::state::State;

/// Checks a propagator's rules for the bounds that it has raised since the trail position `start`.
pub(super) fn check_rules(state: &State, roster: &Roster, start: u32, propagator: u32) {
    if state.witnesses.is_empty() {
        return;
    }
    let walked = state.walked.get();
    let propagator = &roster.propagators[propagator as usize];
    for entry in state.trail[start as usize..]
        .iter()
        .filter(|entry| entry.atom.op != Op::Ne)
    {
        let term = Signed {
            var: entry.atom.var,
            negated: entry.atom.op == Op::Le,
        };
        for rule in propagator.rules(state, term) {
            let name = propagator.name();
            assert!(
                rule.premises.iter().all(|&atom| state.is_true(atom)),
                "{name}: {rule:?} is not in force"
            );
            for witness in &state.witnesses {
                assert!(
                    holds(&rule, term, witness),
                    "{name}: {rule:?} for {term:?} excludes {witness:?}"
                );
            }
        }
    }
    state.walked.set(walked);
}

pub(super) fn check_nogood(state: &State, atoms: &[Atom], source: &str) {
    for witness in &state.witnesses {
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
pub(super) fn check_step(
    state: &mut State,
    roster: &mut Roster,
    start: u32,
    outcome: Outcome,
    source: &str,
) {
    if state.witnesses.is_empty() || state.level() == 0 {
        return;
    }
    // The audit must not count as work, which would change the search.
    let walked = state.walked.get();
    (start..state.now()).for_each(|position| check_entry(state, roster, position, source));
    if outcome.is_err() {
        check_failure(state, roster, source);
    }
    state.walked.set(walked);
}

/// A bound is also checked in the weakest form in which it can be needed.
fn check_entry(state: &mut State, roster: &mut Roster, position: u32, source: &str) {
    let entry = state.trail[position as usize];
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
        explain(state, roster, position, atom, entry.reason, &mut atoms);
        for &cause in &atoms {
            assert!(
                state.past(position).is_true(cause),
                "{source}: {cause:?} was not true before {atom:?}"
            );
        }
        atoms.push(!atom);
        check_nogood(state, &atoms, source);
    }
}

fn check_failure(state: &mut State, roster: &mut Roster, source: &str) {
    let atoms = explain_failure(state, roster);
    for &atom in &atoms {
        assert!(
            state.is_true(atom),
            "{source}: {atom:?} is not true in a failure"
        );
    }
    check_nogood(state, &atoms, source);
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
