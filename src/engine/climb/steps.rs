//! A search can climb too: where linear constraints contradict each other only once a variable is fixed, each failure
//! excludes one more value of it. After many such failures, the busiest constraints and the variables' bounds are
//! added up in the same way as the rules of a climb.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::{Climb, Climber, Shortcut, elimination};
use crate::engine::Engine;
use crate::engine::atom::{Signed, Var};
use crate::engine::reason::Outcome;
use crate::engine::rule::{Claim, Rule, Scaled};

/// Elimination can square the number of rows with each variable, so a larger system would only exhaust the budget.
const MAX_PROPAGATORS: usize = 32;
const MAX_VARS: usize = 16;

/// Counts, for each variable, the failures that have narrowed it.
#[derive(Default)]
pub(in crate::engine) struct Steps {
    counts: Vec<u64>,
    /// A variable whose steps are due to be looked into.
    due: Option<Var>,
}

/// Which bounds of the variables join the sum.
#[derive(Clone, Copy)]
enum Bounds {
    /// These need no blame.
    AtRoot,
    Present,
}

impl Engine {
    /// The counts at which a look is due double, so fruitless looks cost a constant share of the search.
    pub(in crate::engine) fn count_step(&mut self, var: Var) {
        self.steps.counts.resize(self.state.slots.len(), 0);
        let count = &mut self.steps.counts[var.index()];
        *count += 1;
        let width = self.state.root_max(var).abs_diff(self.state.root_min(var));
        if count.is_power_of_two() && (self.state.thresholds.min_steps..width).contains(count) {
            self.steps.due = Some(var);
        }
    }

    #[inline]
    pub(in crate::engine) fn cut_steps_short_if_due(&mut self) -> Outcome {
        self.steps
            .due
            .take()
            .map_or(Ok(()), |var| self.cut_steps_short(var))
    }

    fn cut_steps_short(&mut self, var: Var) -> Outcome {
        let Some(shortcut) = self.shortcut_around(var, self.steps.counts[var.index()]) else {
            return Ok(());
        };
        self.steps.counts[var.index()] = 0;
        self.take(shortcut)
    }

    /// A contradiction, or a bound that saves many more than `steps`, from the constraints near `var`.
    pub(super) fn shortcut_around(&self, var: Var, steps: u64) -> Option<Shortcut> {
        let mut climb = self.climb_around(var, steps);
        [Bounds::AtRoot, Bounds::Present]
            .into_iter()
            .find_map(|bounds| {
                for climber in &mut climb.climbers {
                    climber.other_rules = vec![self.floor_of(climber.term, bounds)];
                }
                elimination::shortcut(&climb, self, steps as usize)
            })
    }

    /// Treats both bounds of every variable that rules connect to `var` as having just climbed by `steps`.
    fn climb_around(&self, var: Var, steps: u64) -> Climb {
        let propagators = self.busiest_propagators();
        let mut climbers = Vec::new();
        let mut seen = BTreeSet::from([var]);
        let mut waiting = vec![var];
        while let Some(var) = waiting.pop() {
            for term in [Signed::from(var), -Signed::from(var)] {
                let rules: Vec<Rule> = propagators
                    .iter()
                    .flat_map(|&id| self.propagators[id].rules(&self.state, term))
                    .collect();
                for source in rules.iter().flat_map(|rule| rule.sources(term)) {
                    if seen.len() < MAX_VARS && seen.insert(source.var) {
                        waiting.push(source.var);
                    }
                }
                let start = self.state.min(term).saturating_sub_unsigned(steps);
                climbers.push(Climber {
                    term,
                    start,
                    last_rules: rules,
                    other_rules: Vec::new(),
                });
            }
        }
        Climb {
            focus: Some(var),
            ..Climb::new(climbers, &self.state)
        }
    }

    fn busiest_propagators(&self) -> Vec<usize> {
        let results = |id: usize| self.efforts[id].prunings + self.efforts[id].failures;
        let mut ids: Vec<usize> = (0..self.propagators.len()).collect();
        ids.sort_by_key(|&id| Reverse(results(id)));
        ids.truncate(MAX_PROPAGATORS);
        ids
    }

    /// The lower bound of `term`, as a rule.
    fn floor_of(&self, term: Signed, bounds: Bounds) -> Rule {
        let min = match bounds {
            Bounds::AtRoot => self.state.root_min(term),
            Bounds::Present => self.state.min(term),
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
}
