//! Seeks a shortcut without a log: the busiest constraints near one variable, and their variables'
//! bounds, are added up in the same way as the rules of a climb.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::climbers::{Climb, Climber};
use super::elimination;
use super::shortcut::Shortcut;
use crate::engine::atom::{Signed, Var};
use crate::engine::roster::Roster;
use crate::engine::rule::{Claim, Rule, Scaled};
use crate::engine::state::State;

/// Elimination can square the number of rows with each variable, so a larger system would only
/// exhaust the budget.
const MAX_PROPAGATORS: usize = 32;
const MAX_VARS: usize = 16;

/// Which bounds of the variables join the sum.
#[derive(Clone, Copy)]
enum Bounds {
    /// These need no blame.
    AtRoot,
    Present,
}

/// A contradiction, or a bound that saves many more than `steps`, from the constraints near `var`.
pub(super) fn shortcut(state: &State, roster: &Roster, var: Var, steps: u64) -> Option<Shortcut> {
    let mut climb = climb_around(state, roster, var, steps);
    [Bounds::AtRoot, Bounds::Present]
        .into_iter()
        .find_map(|bounds| {
            for climber in &mut climb.climbers {
                climber.other_rules = vec![floor_of(state, climber.term, bounds)];
            }
            elimination::shortcut(&climb, state, roster, steps as usize)
        })
}

/// Treats both bounds of every variable that rules connect to `var` as having just climbed by
/// `steps`.
fn climb_around(state: &State, roster: &Roster, var: Var, steps: u64) -> Climb {
    let propagators = busiest_propagators(roster);
    let mut climbers = Vec::new();
    let mut seen = BTreeSet::from([var]);
    let mut waiting = vec![var];
    while let Some(var) = waiting.pop() {
        for term in [Signed::from(var), -Signed::from(var)] {
            let rules: Vec<Rule> = propagators
                .iter()
                .flat_map(|&id| roster.propagators[id].rules(state, term))
                .collect();
            for source in rules.iter().flat_map(|rule| rule.sources(term)) {
                if seen.len() < MAX_VARS && seen.insert(source.var) {
                    waiting.push(source.var);
                }
            }
            let start = state.min(term).saturating_sub_unsigned(steps);
            climbers.push(Climber {
                term,
                start,
                last_rules: rules,
                other_rules: Vec::new(),
            });
        }
    }
    let mut climb = Climb::new(climbers, state);
    climb.focus = Some(var);
    climb
}

fn busiest_propagators(roster: &Roster) -> Vec<usize> {
    let results = |id: usize| roster.efforts[id].prunings + roster.efforts[id].failures;
    let mut ids: Vec<usize> = (0..roster.propagators.len()).collect();
    ids.sort_by_key(|&id| Reverse(results(id)));
    ids.truncate(MAX_PROPAGATORS);
    ids
}

/// The lower bound of `term`, as a rule.
fn floor_of(state: &State, term: Signed, bounds: Bounds) -> Rule {
    let min = match bounds {
        Bounds::AtRoot => state.root_min(term),
        Bounds::Present => state.min(term),
    };
    let claim = Claim::SumAtMost {
        terms: vec![Scaled::new(-1, term)],
        limit: -i128::from(min),
    };
    Rule {
        premises: vec![term.at_least(min)],
        claim,
    }
}
