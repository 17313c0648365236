//! Decides which look-ups get a literal for each value, so that they can use the holes in a domain.

use crate::constraints::table;
use crate::engine::{Engine, Outcome, Var};
use crate::model::{Cells, Constraint, IntSet, Model};
use crate::presolve::Usage;

/// The most cells for which a constraint that can use holes gets a literal for each.
const MAX_CELLS_BY_VALUE: u64 = 20_000;
const MAX_MATRIX_CELLS_BY_VALUE: usize = 1_000;

pub fn is_by_value(model: &Model, usage: &Usage, index: usize) -> bool {
    match &model.constraints[index] {
        Constraint::Element {
            index: selector,
            cells: Cells::Fixed(_),
            result,
            ..
        } => {
            model.domain(*selector).len() <= MAX_CELLS_BY_VALUE
                && (model.domain(*result).len() <= 2 || usage.needs_values(model, *result, index))
        }
        Constraint::Element2d {
            cells: Cells::Fixed(cells),
            result,
            ..
        } => cells.len() <= MAX_MATRIX_CELLS_BY_VALUE && usage.needs_values(model, *result, index),
        _ => false,
    }
}

/// The result of an element that is propagated by value starts with the values of its cells only.
pub fn domains(model: &Model, usage: &Usage) -> Vec<IntSet> {
    let mut domains: Vec<IntSet> = model
        .variables
        .iter()
        .map(|variable| variable.domain.clone())
        .collect();
    for (index, constraint) in model.constraints.iter().enumerate() {
        if let Constraint::Element {
            cells: Cells::Fixed(cells),
            result,
            ..
        }
        | Constraint::Element2d {
            cells: Cells::Fixed(cells),
            result,
            ..
        } = constraint
            && model.domain(*result).len() > 2
            && is_by_value(model, usage, index)
        {
            domains[result.index()] =
                domains[result.index()].intersect(&IntSet::from_values(cells.iter().copied()));
        }
    }
    domains
}

/// The compiler asks for domain consistency on the sums that index a matrix. They have three terms.
pub fn post_sum_by_value(engine: &mut Engine, mut terms: Vec<(i64, Var)>, rhs: i128) -> Outcome {
    let state = &engine.state;
    terms.sort_by_key(|term| state.size(term.1));
    let [(a, x), (b, y), (c, z)] = terms[..] else {
        return Ok(());
    };
    if c == 0 || state.size(x).saturating_mul(state.size(y)) > MAX_MATRIX_CELLS_BY_VALUE as u64 {
        return Ok(());
    }
    let row = |u: i64, v: i64| {
        let rest = rhs - i128::from(a) * i128::from(u) - i128::from(b) * i128::from(v);
        Some([
            u,
            v,
            i64::try_from(rest / i128::from(c))
                .ok()
                .filter(|_| rest % i128::from(c) == 0)?,
        ])
    };
    let rows: Vec<i64> = state
        .values(x)
        .flat_map(|u| state.values(y).filter_map(move |v| row(u, v)))
        .flatten()
        .collect();
    table::post(engine, &[x, y, z], &rows)
}
