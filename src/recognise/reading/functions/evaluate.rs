//! Computes one variable of a constraint from the values of the others.

use crate::model::{Cells, Condition, Constraint, Operator, Relation, VarId};

/// Whether the constraint leaves `target`, which occurs in it once, at most one value.
pub fn determines(constraint: &Constraint, target: VarId) -> bool {
    let is_result = |condition: &Condition| match condition {
        Condition::Iff(literal) => literal.var == target,
        _ => false,
    };
    match constraint {
        Constraint::Linear(linear) if linear.condition == Condition::Always => {
            linear.relation == Relation::Eq
                && linear
                    .terms
                    .iter()
                    .any(|&(weight, var)| var == target && weight.abs() == 1)
        }
        Constraint::Linear(linear) => is_result(&linear.condition),
        Constraint::Clause { condition, .. } | Constraint::Member { condition, .. } => {
            is_result(condition)
        }
        Constraint::Element { result, .. }
        | Constraint::Element2d { result, .. }
        | Constraint::Abs { result, .. }
        | Constraint::Extremum { result, .. }
        | Constraint::Arithmetic {
            operator: Operator::Times | Operator::Div | Operator::Mod,
            result,
            ..
        } => *result == target,
        _ => false,
    }
}

/// The value of `target` in a constraint that `determines` it. `None` if it has none.
pub fn evaluate(constraint: &Constraint, target: VarId, values: &mut [i64]) -> Option<i128> {
    // For the last case: a flag is 1 exactly if its constraint holds with the flag at 1.
    values[target.index()] = 1;
    let value = |var: &VarId| i128::from(values[var.index()]);
    let position = |var: &VarId, first: i64, len: i128| {
        Some(value(var) - i128::from(first)).filter(|at| (0..len).contains(at))
    };
    let cell = |cells: &Cells, at: i128| match cells {
        Cells::Fixed(cells) => i128::from(cells[at as usize]),
        Cells::Vars(vars) => value(&vars[at as usize]),
    };
    match constraint {
        Constraint::Linear(linear) if linear.condition == Condition::Always => {
            let mut rest = linear.rhs;
            let mut sign = None;
            for &(weight, var) in &linear.terms {
                if var == target {
                    sign = sign.or(Some(weight));
                } else {
                    rest = rest.checked_sub(i128::from(weight) * value(&var))?;
                }
            }
            // The target's weight is 1 or -1, so multiplying by it divides by it.
            rest.checked_mul(sign?.into())
        }
        Constraint::Element {
            index,
            first,
            cells,
            ..
        } => Some(cell(cells, position(index, *first, cells.len() as i128)?)),
        Constraint::Element2d {
            row: (row, first_row, last_row),
            column: (column, first_column, last_column),
            cells,
            ..
        } => {
            let height = i128::from(last_row - first_row + 1);
            let row = position(row, *first_row, height)?;
            let width = i128::from(last_column - first_column + 1);
            let column = position(column, *first_column, width)?;
            Some(cell(cells, row * width + column))
        }
        Constraint::Abs { var, .. } => Some(value(var).abs()),
        Constraint::Extremum {
            maximum: true,
            vars,
            ..
        } => vars.iter().map(value).max(),
        Constraint::Extremum { vars, .. } => vars.iter().map(value).min(),
        Constraint::Arithmetic {
            operator: Operator::Times,
            left,
            right,
            ..
        } => Some(value(left) * value(right)),
        Constraint::Arithmetic {
            operator: Operator::Div,
            left,
            right,
            ..
        } => value(left).checked_div(value(right)),
        Constraint::Arithmetic { left, right, .. } => value(left).checked_rem(value(right)),
        _ => Some(constraint.holds(values).into()),
    }
}
