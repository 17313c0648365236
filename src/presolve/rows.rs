//! Finds the linear constraints and clauses over a few arcs, such as a cluster that must stay together, as rows for the LP.

use std::collections::BTreeMap;

use super::Usage;
use super::functions::Functions;
use crate::model::{ArcRow, Circuit, Condition, Constraint, Model, Relation, VarId};

/// All rows together have about this many terms at most.
const MAX_TERMS: usize = 100_000;
const MAX_TERMS_IN_ROW: usize = 2_000;
/// The LP's cuts are not scaled, so their numbers must be small.
const MAX_WEIGHT: i128 = 1_000;

pub fn find(model: &Model, usage: &Usage, functions: &Functions, circuit: &Circuit) -> Vec<ArcRow> {
    let sides = functions
        .constraints(usage)
        .into_iter()
        .filter(|&index| !functions.understood[index])
        .flat_map(|index| sides(&model.constraints[index]));
    let mut terms = 0;
    sides
        .filter_map(|(terms, least)| over_arcs(model, functions, circuit, &terms, least))
        .take_while(|row| (terms += row.terms.len(), terms <= MAX_TERMS).1)
        .collect()
}

/// The constraint as sums that are at least a constant.
fn sides(constraint: &Constraint) -> Vec<(Vec<(i128, VarId)>, i128)> {
    match constraint {
        Constraint::Linear(linear) if linear.is_plain() => {
            let side = |sign: i128| {
                (
                    linear
                        .terms
                        .iter()
                        .map(|&(weight, var)| (sign * i128::from(weight), var))
                        .collect(),
                    sign * linear.rhs,
                )
            };
            [-1, 1]
                .into_iter()
                .take(if linear.relation == Relation::Eq {
                    2
                } else {
                    1
                })
                .map(side)
                .collect()
        }
        Constraint::Clause {
            literals,
            condition: Condition::Always,
        } => {
            let terms = literals
                .iter()
                .map(|literal| (if literal.positive { 1 } else { -1 }, literal.var));
            vec![(
                terms.collect(),
                1 - literals.iter().filter(|literal| !literal.positive).count() as i128,
            )]
        }
        _ => Vec::new(),
    }
}

/// `None` unless every open variable hangs on an arc, and the row is short.
fn over_arcs(
    model: &Model,
    functions: &Functions,
    circuit: &Circuit,
    terms: &[(i128, VarId)],
    mut least: i128,
) -> Option<ArcRow> {
    let mut hanging = Vec::new();
    for &(weight, var) in terms {
        match model.fixed_value(var) {
            Some(value) => least = least.checked_sub(weight * i128::from(value))?,
            None => hanging.push((weight, functions.get(var)?)),
        }
    }
    let mut weights: BTreeMap<(usize, usize), i128> = BTreeMap::new();
    for (weight, (anchor, row)) in hanging {
        let is_allowed = |&other: &usize| {
            let (tail, head) = anchor.arc(other);
            model
                .domain(circuit.succ[tail])
                .contains(circuit.first + head as i64)
        };
        let others = || (0..functions.n).filter(is_allowed);
        // One arc is used at each anchor, so the value that most of them have can move to the other side.
        let mut values: Vec<i64> = others().map(|other| row.at(other)).collect();
        let middle = values.len().checked_sub(1)? / 2;
        let usual = i128::from(*values.select_nth_unstable(middle).1);
        least = least.checked_sub(weight * usual)?;
        for (other, value) in others()
            .map(|other| (other, i128::from(row.at(other))))
            .filter(|own| own.1 != usual)
        {
            let term = weight
                .checked_mul(value - usual)
                .filter(|term| term.abs() <= MAX_WEIGHT)?;
            *weights.entry(anchor.arc(other)).or_default() += term;
        }
        if weights.len() > MAX_TERMS_IN_ROW {
            return None;
        }
    }
    let small = |weight: i128| (weight.abs() <= MAX_WEIGHT).then_some(weight as i32);
    let terms = weights
        .into_iter()
        .map(|(arc, weight)| Some((arc, small(weight)?)))
        .collect::<Option<Vec<_>>>()?;
    let least = i32::try_from(least)
        .ok()
        .filter(|least| i128::from(*least).abs() <= MAX_WEIGHT * terms.len() as i128)?;
    (!terms.is_empty()).then_some(ArcRow { terms, least })
}
