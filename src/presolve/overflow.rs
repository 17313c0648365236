//! A variable without bounds is searched within 64 bits. This says when that could matter.

use crate::model::{Condition, Constraint, MAX_VALUE, Model, Operator, Relation, VarId};

/// Definitions mostly come in order, so few passes carry the sizes through.
const MAX_PASSES: usize = 10;

/// Whether some unbounded variable is defined, from bounded ones, by a result that may need more than 64 bits.
pub fn may_overflow(model: &Model) -> bool {
    let magnitude = |var: VarId| match model.domain(var).bounds().unwrap_or_default() {
        (min, max) if min == -MAX_VALUE || max == MAX_VALUE => f64::INFINITY,
        (min, max) => min.abs().max(max.abs()) as f64,
    };
    let mut sizes: Vec<f64> = model.var_ids().map(magnitude).collect();
    let mut has_changed = sizes.contains(&f64::INFINITY);
    for _ in 0..MAX_PASSES {
        if !std::mem::take(&mut has_changed) {
            break;
        }
        for constraint in &model.constraints {
            let size = |var: &VarId| sizes[var.index()];
            let (var, implied) = match constraint {
                Constraint::Arithmetic { operator: Operator::Times, left, right, result } => {
                    (*result, size(left) * size(right))
                }
                Constraint::Arithmetic { operator: Operator::Pow, left, right, result }
                    if (size(left) + size(right)).is_finite() =>
                {
                    (*result, size(left).max(1.0).powf(size(right)).min(1e30))
                }
                Constraint::Linear(linear)
                    if (linear.condition, linear.relation) == (Condition::Always, Relation::Eq) =>
                {
                    let Some(&(own, var)) = linear.terms.iter().find(|term| term.0 != 0 && size(&term.1).is_infinite())
                    else {
                        continue;
                    };
                    let others = linear
                        .terms
                        .iter()
                        .filter(|term| term.1 != var)
                        .map(|(weight, var)| weight.abs() as f64 * size(var));
                    (var, (others.sum::<f64>() + linear.rhs.abs() as f64) / own.abs() as f64)
                }
                _ => continue,
            };
            if sizes[var.index()].is_infinite() && implied.is_finite() {
                (sizes[var.index()], has_changed) = (implied, true);
            }
        }
    }
    sizes.iter().any(|&size| size.is_finite() && size > MAX_VALUE as f64)
}
