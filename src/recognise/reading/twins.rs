//! In a sequence, every position has all n² legs to choose from, and usually the same constraints.
//! One position is probed. For the others, it is enough to find the constraints that those probes
//! relied on, over other variables.

use std::sync::Arc;

use hashbrown::HashMap;

use super::probe::Probe;
use crate::model::{Cells, Condition, Constraint, Model, VarId};

/// Repeated slots that are no twins are probed until they have had this many legs, some seconds'
/// worth.
pub const MAX_REPEATED_LEGS: usize = 3_000_000;

/// What stands in the twin for the variables and constraints of the pattern.
pub struct Twin {
    pub vars: HashMap<VarId, VarId>,
    /// In the order of the pattern's.
    pub constraints: Vec<usize>,
}

/// A variable, and its weight or polarity. Terms of equal weight may swap.
type Term = (i64, VarId);

/// Extends the pairs of variables to all of `pattern`, so that whatever follows from those
/// constraints also holds for the twin's variables. The first pair is the given variable, whose
/// domain no probe sees. That of the next is seen while only the first is assumed.
pub fn find_twin(probe: &Probe, pattern: &[usize], pairs: &[(VarId, VarId)]) -> Option<Twin> {
    let mut vars = HashMap::new();
    for (at, &(own, other)) in pairs.iter().enumerate() {
        let fits = at == 0 || may_stand_for(probe, own, other);
        if !fits || *vars.entry(own).or_insert(other) != other {
            return None;
        }
    }
    let mut twin = Twin {
        vars,
        constraints: vec![0; pattern.len()],
    };
    let mut pending: Vec<usize> = (0..pattern.len()).collect();
    while !pending.is_empty() {
        // The constraint with the fewest unknown variables is the least likely to be mistaken.
        let unknown = |at: &usize| twin.unknown_in(probe.model, pattern[pending[*at]]);
        let next = (0..pending.len()).min_by_key(unknown)?;
        let at = pending.swap_remove(next);
        twin.constraints[at] = twin.match_constraint(probe, pattern[at])?;
    }
    Some(twin)
}

fn may_stand_for(probe: &Probe, own: VarId, other: VarId) -> bool {
    let (own, other) = (probe.model.domain(own), probe.model.domain(other));
    let (Some((min, max)), Some((least, most))) = (own.bounds(), other.bounds()) else {
        return false;
    };
    // Probes go by bounds alone.
    min <= least && most <= max
}

impl Twin {
    /// More than any constraint has, if none of its variables is known yet.
    fn unknown_in(&self, model: &Model, index: usize) -> usize {
        let mut open = model.constraints[index].vars();
        open.retain(|&var| model.fixed_value(var).is_none());
        match open
            .iter()
            .filter(|var| !self.vars.contains_key(*var))
            .count()
        {
            unknown if unknown == open.len() => usize::MAX,
            unknown => unknown,
        }
    }

    fn match_constraint(&mut self, probe: &Probe, index: usize) -> Option<usize> {
        let own = &probe.model.constraints[index];
        let known = own.vars().into_iter();
        let known = known.filter_map(|var| self.vars.get(&var).copied());
        let known = known.filter(|&var| probe.model.fixed_value(var).is_none());
        let rarest = known.min_by_key(|&var| probe.usage.of_var(var).len())?;
        let own_terms = terms(own);
        probe.usage.of_var(rarest).find(|&candidate| {
            let other = &probe.model.constraints[candidate];
            has_same_shape(own, other) && self.match_terms(probe, &own_terms, terms(other))
        })
    }

    /// Changes nothing unless all terms match.
    fn match_terms(&mut self, probe: &Probe, own: &[Term], mut others: Vec<Term>) -> bool {
        if own.len() != others.len() {
            return false;
        }
        let (known, unknown): (Vec<Term>, Vec<Term>) =
            own.iter().partition(|term| self.vars.contains_key(&term.1));
        let mut added: HashMap<VarId, VarId> = HashMap::new();
        for (weight, var) in known.into_iter().chain(unknown) {
            let image = self.vars.get(&var).or(added.get(&var));
            let fits = |other: &Term| {
                other.0 == weight
                    && image.map_or_else(|| may_stand_for(probe, var, other.1), |&id| id == other.1)
            };
            let Some(at) = others.iter().position(fits) else {
                return false;
            };
            added.insert(var, others.remove(at).1);
        }
        added.retain(|&var, _| probe.model.fixed_value(var).is_none());
        self.vars.extend(added);
        true
    }
}

/// A variable with a role of its own gets a weight that no other has.
fn terms(constraint: &Constraint) -> Vec<Term> {
    let with_condition = |mut terms: Vec<Term>, condition: &Condition| {
        if let Condition::If(literal) | Condition::Iff(literal) = condition {
            terms.push((i64::MIN + i64::from(literal.positive), literal.var));
        }
        terms
    };
    match constraint {
        Constraint::Linear(linear) => with_condition(linear.terms.clone(), &linear.condition),
        Constraint::Clause {
            literals,
            condition,
        } => {
            let terms = literals.iter().map(|own| (own.positive.into(), own.var));
            with_condition(terms.collect(), condition)
        }
        Constraint::Member { var, condition, .. } => with_condition(vec![(0, *var)], condition),
        Constraint::Extremum { vars, result, .. } => {
            let arguments = vars.iter().map(|&var| (0, var));
            arguments.chain([(1, *result)]).collect()
        }
        _ => (0..).zip(constraint.vars()).collect(),
    }
}

/// Whether they agree in all but their `terms`.
fn has_same_shape(own: &Constraint, other: &Constraint) -> bool {
    use Constraint::*;
    let kind = std::mem::discriminant::<Condition>;
    match (own, other) {
        (Linear(a), Linear(b)) => {
            let has_plain_weights = a.terms.iter().all(|term| term.0 > i64::MIN + 1);
            (a.relation, a.rhs, kind(&a.condition)) == (b.relation, b.rhs, kind(&b.condition))
                && has_plain_weights
        }
        (Clause { condition: a, .. }, Clause { condition: b, .. }) => kind(a) == kind(b),
        (
            Member { set, condition, .. },
            Member {
                set: other_set,
                condition: other_condition,
                ..
            },
        ) => set == other_set && kind(condition) == kind(other_condition),
        (Arithmetic { operator: a, .. }, Arithmetic { operator: b, .. }) => a == b,
        (Abs { .. }, Abs { .. }) => true,
        (Extremum { maximum: a, .. }, Extremum { maximum: b, .. }) => a == b,
        (Table { rows: a, .. }, Table { rows: b, .. }) => are_equal(a, b),
        _ => layout(own).zip(layout(other)).is_some_and(|(a, b)| {
            a.0 == b.0
                && match (a.1, b.1) {
                    (Cells::Fixed(a), Cells::Fixed(b)) => are_equal(a, b),
                    (Cells::Vars(_), Cells::Vars(_)) => true,
                    _ => false,
                }
        }),
    }
}

fn are_equal(a: &Arc<[i64]>, b: &Arc<[i64]>) -> bool {
    Arc::ptr_eq(a, b) || a == b
}

/// The ends of an element's index ranges, and its cells.
fn layout(constraint: &Constraint) -> Option<(Vec<i64>, &Cells)> {
    match constraint {
        Constraint::Element { first, cells, .. } => Some((vec![*first], cells)),
        Constraint::Element2d {
            row, column, cells, ..
        } => Some((vec![row.1, row.2, column.1, column.2], cells)),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{IntSet, Linear, Relation};
    use crate::presolve::Usage;

    /// Whether `times[1] >= times[0] + table[cells[0]]` has a twin in the next position.
    fn has_twin(table: [i64; 2], latest: i64) -> bool {
        let mut model = Model::default();
        let times = [50, 50, latest].map(|own| model.add_auxiliary(IntSet::range(0, own)));
        let cells = [0, 1].map(|_| model.add_auxiliary(IntSet::range(0, 1)));
        for (at, table) in [[3, 4], table].into_iter().enumerate() {
            let result = model.add_auxiliary(IntSet::range(0, 9));
            let terms = vec![(1, times[at]), (1, result), (-1, times[at + 1])];
            model.constraints.extend([
                Constraint::Linear(Linear::new(terms, Relation::Le, 0)),
                Constraint::Element {
                    index: cells[at],
                    first: 0,
                    cells: Cells::Fixed(table.into()),
                    result,
                },
            ]);
        }
        let usage = Usage::of(&model);
        let probe = Probe::new(&model, &usage, cells, &[]);
        let twin = find_twin(&probe, &[0, 1], &[(cells[0], cells[1])]);
        twin.inspect(|twin| {
            assert_eq!(twin.constraints, [2, 3]);
            assert_eq!(twin.vars[&times[1]], times[2]);
        })
        .is_some()
    }

    #[test]
    fn a_twin_has_the_same_tables_and_no_wider_domains() {
        assert!(has_twin([3, 4], 50));
        assert!(has_twin([3, 4], 40));
        assert!(!has_twin([3, 4], 60));
        assert!(!has_twin([3, 5], 50));
    }
}
