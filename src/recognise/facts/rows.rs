//! Finds the linear constraints and clauses over a few arcs, such as a cluster that must stay
//! together.

use std::collections::BTreeMap;

use super::Recogniser;
use crate::graph::ArcEnds;
use crate::model::{Condition, Constraint, Relation, VarId};
use crate::recognise::draft::Draft;
use crate::routing::{ArcRow, ArcTerm};

/// All rows together have about this many terms at most, since the LP checks each at every solve.
const MAX_TERMS: usize = 100_000;
const MAX_TERMS_IN_ROW: usize = 2_000;
/// The LP's cuts are not scaled, so their numbers must be small.
const MAX_WEIGHT: i128 = 1_000;

pub struct Rows;

impl Recogniser for Rows {
    fn name(&self) -> &'static str {
        "rows"
    }

    fn recognise(&self, draft: &mut Draft) -> bool {
        let mut terms = 0;
        for index in draft.functions.constraints(draft.usage()) {
            if terms > MAX_TERMS {
                break;
            }
            if draft.is_captured[index] {
                continue;
            }
            let Implied { rows, says_all } = implied_by(draft, index);
            draft.is_captured[index] = says_all;
            terms += rows.iter().map(|row| row.terms.len()).sum::<usize>();
            draft.problem.relations.rows.extend(rows);
        }
        terms > 0
    }
}

/// The rows that follow from one constraint.
pub struct Implied {
    pub rows: Vec<ArcRow>,
    /// The constraint also follows from the rows.
    pub says_all: bool,
}

pub fn implied_by(draft: &Draft, constraint: usize) -> Implied {
    let sides = sides(&draft.model.constraints[constraint]);
    let as_row = |side| over_arcs(draft, side);
    let rows: Vec<ArcRow> = sides.iter().filter_map(as_row).collect();
    let says_all = !sides.is_empty() && rows.len() == sides.len();
    Implied { rows, says_all }
}

/// The weighted variables add up to at least `least`.
struct Side {
    terms: Vec<(i128, VarId)>,
    least: i128,
}

fn sides(constraint: &Constraint) -> Vec<Side> {
    match constraint {
        Constraint::Linear(linear) if linear.always_bounds_sum() => {
            let side = |&sign: &i128| Side {
                terms: linear
                    .terms
                    .iter()
                    .map(|&(weight, var)| (sign * i128::from(weight), var))
                    .collect(),
                least: sign * linear.rhs,
            };
            let signs: &[i128] = if linear.relation == Relation::Eq {
                &[-1, 1]
            } else {
                &[-1]
            };
            signs.iter().map(side).collect()
        }
        Constraint::Clause {
            literals,
            condition: Condition::Always,
        } => {
            let terms = literals
                .iter()
                .map(|literal| (if literal.positive { 1 } else { -1 }, literal.var))
                .collect();
            let negative = literals.iter().filter(|literal| !literal.positive).count() as i128;
            vec![Side {
                terms,
                least: 1 - negative,
            }]
        }
        _ => Vec::new(),
    }
}

/// `None` unless one arc decides each open variable, and the row is short.
fn over_arcs(draft: &Draft, side: &Side) -> Option<ArcRow> {
    let (mut least, mut functions) = (side.least, Vec::new());
    for &(weight, var) in &side.terms {
        match draft.model.fixed_value(var) {
            Some(value) => least = least.checked_sub(weight * i128::from(value))?,
            None => functions.push((weight, draft.functions.get(var)?)),
        }
    }
    let mut weights: BTreeMap<ArcEnds, i128> = BTreeMap::new();
    for (weight, (anchor, row)) in functions {
        let arcs = (0..draft.problem.len()).map(|other| (anchor.arc(other), row.at(other)));
        let live: Vec<_> = arcs
            .filter(|&((tail, head), _)| draft.problem.arcs.has(tail, head))
            .collect();
        // One arc is used at each anchor, so the value that most of them have can move to the other
        // side.
        let mut values: Vec<i64> = live.iter().map(|&(_, value)| value).collect();
        let middle = values.len().checked_sub(1)? / 2;
        let usual = *values.select_nth_unstable(middle).1;
        least = least.checked_sub(weight * i128::from(usual))?;
        for ((tail, head), value) in live.into_iter().filter(|&(_, value)| value != usual) {
            let term = weight.checked_mul(i128::from(value) - i128::from(usual));
            *weights.entry(ArcEnds { tail, head }).or_default() +=
                term.filter(|term| term.abs() <= MAX_WEIGHT)?;
        }
        if weights.len() > MAX_TERMS_IN_ROW {
            return None;
        }
    }
    let term = |(arc, weight): (ArcEnds, i128)| {
        (weight.abs() <= MAX_WEIGHT).then_some(ArcTerm {
            arc,
            weight: weight as i32,
        })
    };
    let terms: Vec<ArcTerm> = weights.into_iter().map(term).collect::<Option<_>>()?;
    let is_small = least.unsigned_abs() <= MAX_WEIGHT as u128 * terms.len() as u128;
    (is_small && !terms.is_empty()).then_some(ArcRow {
        terms,
        least: least as i32,
    })
}
