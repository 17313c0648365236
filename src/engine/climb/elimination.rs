//! Where the steps of a climb are linear, adding up their inequalities cancels the climbers one by
//! one (Fourier-Motzkin elimination). What is left is a contradiction, or the bound at which the
//! climb ends. Each sum is divided by the common factor of its weights and rounded, which also
//! refutes `x = 2a` with `x = 2b + 1`.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::climbers::Climb;
use super::row::{Origin, Row, Weights};
use super::shortcut::Shortcut;
use crate::engine::atom::{Atom, Signed, Var};
use crate::engine::domains::Domains;
use crate::engine::reason::Cause;
use crate::engine::roster::Roster;
use crate::engine::rule::{Claim, Rule, Scaled};

/// The terms that may be read or written for each change that propagation makes between two
/// attempts.
const TERMS_PER_CHANGE: usize = 8;
/// The most rules that are added to a contradiction to rid it of bounds at rest.
const MAX_GENERALISATIONS: usize = 16;

/// What becomes of the variables that do not climb.
#[derive(Clone, Copy, PartialEq)]
enum Resting {
    /// They may cancel too, and then the conclusion holds whatever their bounds.
    Kept,
    /// That leaves more common factors to round by.
    ReplacedByBounds,
}

/// `changes` is the length of the last pause, and limits the effort.
pub(super) fn shortcut(
    climb: &Climb,
    domains: &Domains,
    roster: &Roster,
    changes: usize,
) -> Option<Shortcut> {
    [Resting::Kept, Resting::ReplacedByBounds]
        .into_iter()
        .find_map(|resting| {
            let mut system = System::new(climb, domains, roster, TERMS_PER_CHANGE * changes);
            for climber in &climb.climbers {
                for rule in climber.last_rules.iter().chain(&climber.other_rules) {
                    if let Some(row) = system.row_of(climber.term, rule, resting) {
                        system.add(row);
                    }
                }
            }
            system.solve()
        })
}

/// The live rows in which a variable has a positive and a negative weight.
#[derive(Default)]
struct Column {
    positive: Vec<usize>,
    negative: Vec<usize>,
}

struct System<'a> {
    climb: &'a Climb,
    roster: &'a Roster,
    domains: &'a Domains,
    climbing: BTreeSet<Var>,
    rows: Vec<Row>,
    /// For each left side that is still in play, the number of its tightest row.
    live: BTreeMap<Weights, usize>,
    budget: usize,
}

impl<'a> System<'a> {
    fn new(climb: &'a Climb, domains: &'a Domains, roster: &'a Roster, budget: usize) -> Self {
        let climbing = climb
            .climbers
            .iter()
            .map(|climber| climber.term.var)
            .collect();
        Self {
            climb,
            roster,
            domains,
            climbing,
            rows: Vec::new(),
            live: BTreeMap::new(),
            budget,
        }
    }

    /// A rule about `term` as a row, if it is linear and the budget allows.
    fn row_of(&mut self, term: Signed, rule: &Rule, resting: Resting) -> Option<Row> {
        let (terms, limit) = match &rule.claim {
            Claim::SumAtMost { terms, limit } => (terms.as_slice(), *limit),
            Claim::ReachesOneOf(sources) => {
                // A choice between different terms is not linear.
                let source = *sources.iter().min_by_key(|source| source.offset)?;
                if sources.iter().any(|other| other.term != source.term) {
                    return None;
                }
                (
                    &[Scaled::new(1, source.term), Scaled::new(-1, term)][..],
                    -source.offset,
                )
            }
        };
        self.budget = self.budget.checked_sub(terms.len())?;
        let mut row = Row::new(limit, Origin::Premises(Vec::new()));
        let mut premises = rule.premises.clone();
        for &part in terms {
            if resting == Resting::Kept || self.climbing.contains(&part.term.var) {
                row.add_term(part)?;
            } else {
                row.limit = row.limit.checked_sub(self.least(part)?)?;
                premises.push(self.domains.lower(part.term));
            }
        }
        row.origin = Origin::Premises(premises);
        Some(row)
    }

    /// The present lower bound of a weighted term, unless that overflows.
    fn least(&self, part: Scaled) -> Option<i128> {
        part.weight.checked_mul(self.domains.min(part.term).into())
    }

    /// Puts a row in play, unless a tighter one with the same left side is.
    fn add(&mut self, mut row: Row) {
        row.reduce();
        if self
            .live
            .get(&row.weights)
            .is_none_or(|&known| row.limit < self.rows[known].limit)
        {
            self.live.insert(row.weights.clone(), self.rows.len());
            self.rows.push(row);
        }
    }

    fn solve(mut self) -> Option<Shortcut> {
        let mut examined = 0;
        loop {
            // Stop at the first new row that says enough.
            for number in examined..self.rows.len() {
                if let Some(shortcut) = self.conclusion(number) {
                    return self.generalise(number).or(Some(shortcut));
                }
            }
            examined = self.rows.len();
            // Replace the rows of one climber by all their sums in which it cancels.
            let (var, column) = self.next_to_eliminate()?;
            self.live.retain(|weights, _| !weights.contains_key(&var));
            for &first in &column.positive {
                for &second in &column.negative {
                    let size = self.rows[first].weights.len() + self.rows[second].weights.len();
                    self.budget = self.budget.checked_sub(size)?;
                    if let Some(row) = Row::cancelling(var, &self.rows, [first, second]) {
                        self.add(row);
                    }
                }
            }
        }
    }

    /// The climber that makes the fewest new rows. One whose weights on one side are all 1 comes
    /// first, because eliminating it loses no rounding. `None` when no climber or no budget is
    /// left.
    fn next_to_eliminate(&mut self) -> Option<(Var, Column)> {
        let mut columns: BTreeMap<Var, Column> = BTreeMap::new();
        for (weights, &number) in &self.live {
            self.budget = self.budget.checked_sub(weights.len())?;
            for (&var, &weight) in weights
                .iter()
                .filter(|(var, _)| self.climbing.contains(var))
            {
                let column = columns.entry(var).or_default();
                let side = if weight > 0 {
                    &mut column.positive
                } else {
                    &mut column.negative
                };
                side.push(number);
            }
        }
        columns.into_iter().min_by_key(|(var, column)| {
            let is_scaled = |side: &[usize]| {
                side.iter()
                    .any(|&number| self.rows[number].weights[var].abs() > 1)
            };
            let loses_rounding = is_scaled(&column.positive) && is_scaled(&column.negative);
            (
                self.climb.focus == Some(*var),
                loses_rounding,
                column.positive.len() * column.negative.len(),
            )
        })
    }

    /// What a row with at most one climber says, given the bounds of its other variables, if that
    /// is worth posting.
    fn conclusion(&self, number: usize) -> Option<Shortcut> {
        let row = &self.rows[number];
        let mut climber = None;
        let mut room = row.limit;
        let mut because = Vec::new();
        // The terms at rest take their share of the limit, and the climber has the room that is
        // left.
        for part in row.terms() {
            if !self.climbing.contains(&part.term.var) {
                room = room.checked_sub(self.least(part)?)?;
                because.push(self.domains.lower(part.term));
            } else if climber.is_some() {
                return None;
            } else {
                climber = Some(part);
            }
        }
        let bound = match climber {
            None => (room < 0).then_some(Atom::FALSE)?,
            Some(Scaled { weight, term }) => {
                // A bound beyond 64 bits says the same as one just beyond them.
                let least = -room
                    .div_euclid(weight)
                    .clamp(i64::MIN.into(), i64::MAX.into());
                self.climb
                    .is_worthwhile(self.domains, -term, least)
                    .then(|| (-term).at_least(least))?
            }
        };
        because.extend(self.premises(number));
        Some(Shortcut {
            bounds: vec![bound],
            because,
        })
    }

    /// A contradiction that blames bounds at rest would come back at their next values. Adding the
    /// rules that set those bounds may leave one that blames none.
    fn generalise(&mut self, mut number: usize) -> Option<Shortcut> {
        for _ in 0..MAX_GENERALISATIONS {
            let terms = self.rows[number].terms().map(|part| part.term);
            let mut blamed: Vec<Signed> = terms
                .filter(|&term| self.domains.min(term) > self.domains.root_min(term))
                .collect();
            if blamed.is_empty() {
                return self.conclusion(number);
            }
            // The latest bound goes first, as in the analysis of a conflict.
            blamed.sort_by_key(|&term| Reverse(self.position_of_bound(term)));
            number = blamed
                .into_iter()
                .find_map(|term| self.add_rule_behind(number, term))?;
        }
        None
    }

    /// The number of a new row without `term`, which is a contradiction too.
    fn add_rule_behind(&mut self, number: usize, term: Signed) -> Option<usize> {
        self.rules_behind(term).iter().find_map(|rule| {
            let row = self
                .row_of(term, rule, Resting::Kept)
                .filter(|row| row.has(-term))?;
            self.rows.push(row);
            let sum = Row::cancelling(term.var, &self.rows, [number, self.rows.len() - 1])?;
            self.rows.push(sum);
            let sum = self.rows.len() - 1;
            self.conclusion(sum)?.fails(self.domains).then_some(sum)
        })
    }

    fn position_of_bound(&self, term: Signed) -> u32 {
        self.domains.locate(self.domains.lower(term)).position
    }

    /// The rules of the propagator that set the present lower bound of `term`, if the trail names
    /// one.
    fn rules_behind(&self, term: Signed) -> Vec<Rule> {
        let entry = &self.domains.trail[self.position_of_bound(term) as usize];
        match entry.reason.0 {
            Cause::Lazy { propagator, .. } => {
                self.roster.propagators[propagator as usize].rules(self.domains, term)
            }
            _ => Vec::new(),
        }
    }

    /// The premises of all the rules that were added up to make a row.
    fn premises(&self, number: usize) -> Vec<Atom> {
        let mut is_used = vec![false; number + 1];
        is_used[number] = true;
        let mut premises = Vec::new();
        for at in (0..=number).rev() {
            match &self.rows[at].origin {
                _ if !is_used[at] => {}
                Origin::Premises(atoms) => premises.extend(atoms),
                Origin::SumOf(pair) => pair.iter().for_each(|&earlier| is_used[earlier] = true),
            }
        }
        premises
    }
}
