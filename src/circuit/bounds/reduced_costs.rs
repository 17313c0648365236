//! Draws the conclusions from a linear bound: the total is at least a constant plus the reduced
//! costs of the links used.
//!
//! The reason consists of the links that matter: those that are forced although they cost more, and
//! those that are gone although they would cost less.

use super::target::Target;
use crate::engine::{Atom, Outcome, Reason, State};
use crate::relax::Link;
use crate::relax::lp::Range;

/// In the units of the reduced costs, apart from `least_total`.
pub struct Verdict {
    pub bound: i128,
    /// The most that a solution within the total's upper bound can have.
    pub limit: i128,
    pub least_total: i128,
}

/// `links` have their reduced costs, and must include all that were live at the root.
pub fn apply(
    state: &mut State,
    target: &Target,
    verdict: Verdict,
    links: impl Iterator<Item = (Link, i128)> + Clone,
) -> Outcome {
    let (network, room) = (&target.network, verdict.limit - verdict.bound);
    let upper = state.upper(target.total);
    let explains = target.explains && state.needs_reasons();
    let mut because = if explains {
        explain(state, target, links.clone(), -room - 1)
    } else {
        Vec::new()
    };
    let mut reason_with = |state: &mut State, extra: Atom| {
        because.push(extra);
        if explains {
            state.store(&because)
        } else {
            Reason::DECISIONS
        }
    };
    if room < 0 {
        let reason = reason_with(state, upper);
        return state.post(Atom::FALSE, reason);
    }
    let reason = reason_with(state, Atom::TRUE);
    state.post(target.total.at_least(verdict.least_total), reason)?;
    if !target.filters() {
        return Ok(());
    }
    let reason = reason_with(state, upper);
    // An edge at a depot can be used twice, and so move by two.
    let most_moves = if network.layout.has_depot { 2 } else { 1 };
    for (link, reduced) in links.filter(|(_, reduced)| most_moves * reduced.abs() > room) {
        let Range { min, max } = network.range(state, link);
        let affordable_moves = if reduced.abs() > room { 0 } else { 1 };
        if min + affordable_moves >= max {
            continue;
        }
        if reduced > 0 {
            for atom in network.at_most(link, min + affordable_moves) {
                state.post(atom, reason)?;
            }
        } else {
            let atom = network.at_least(state, link, max - affordable_moves);
            state.post(atom, reason)?;
        }
    }
    Ok(())
}

/// What the bound owes to one link's range having moved since the root.
struct Cause {
    gain: i128,
    atoms: [Atom; 2],
}

/// Leaves out the links that matter least, for as long as the bound falls by no more than `spare`.
fn explain(
    state: &mut State,
    target: &Target,
    links: impl Iterator<Item = (Link, i128)>,
    mut spare: i128,
) -> Vec<Atom> {
    let (mut causes, mut count) = (Vec::new(), 0);
    for (link, reduced) in links.filter(|(_, reduced)| *reduced != 0) {
        let (atoms, moved) = target.network.explain_range(state, link, reduced < 0);
        if moved > 0 && atoms.iter().any(|&atom| state.level_of(atom) > 0) {
            causes.push(Cause {
                gain: reduced.abs() * i128::from(moved),
                atoms,
            });
        }
        count += 1;
    }
    state.spend(10 * count);
    if spare > 0 {
        causes.sort_unstable_by_key(|cause| cause.gain);
    }
    let mut because = Vec::new();
    for Cause { gain, atoms } in causes {
        spare -= gain;
        if spare < 0 {
            because.extend(atoms.into_iter().filter(|&atom| atom != Atom::TRUE));
        }
    }
    because
}
