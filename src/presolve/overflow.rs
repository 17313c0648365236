//! A variable without bounds is searched within 64 bits. This says when that could matter.

use crate::model::{Condition, Constraint, MAX_VALUE, Model, Operator, Relation, VarId};

/// Definitions mostly come in order, so few passes carry the sizes through.
const MAX_PASSES: usize = 10;

/// Whether some unbounded variable is defined by a result that may need more than 64 bits: from the
/// largest values of bounded variables, or from the smallest of those that are only bounded away
/// from zero.
pub fn may_overflow(model: &Model) -> bool {
    let is_unbounded = |var: VarId| {
        model.domain(var).contains(MAX_VALUE) || model.domain(var).contains(-MAX_VALUE)
    };
    if !model.var_ids().any(is_unbounded) {
        return false;
    }
    let mut tightened = model.clone();
    super::domains::tighten(&mut tightened);
    let magnitude = |var: VarId, from_below: bool| {
        let (min, max) = model.domain(var).bounds().unwrap_or_default();
        let least = tightened
            .domain(var)
            .bounds()
            .map_or(0, |(min, max)| min.max(-max));
        match is_unbounded(var) {
            true if from_below && least > 1 => least as f64,
            true => f64::INFINITY,
            false => min.abs().max(max.abs()) as f64,
        }
    };
    [false, true].into_iter().any(|from_below| {
        exceeds(
            model,
            model
                .var_ids()
                .map(|var| magnitude(var, from_below))
                .collect(),
        )
    })
}

/// Carries the sizes through the definitions of the variables that have none.
fn exceeds(model: &Model, mut sizes: Vec<f64>) -> bool {
    let mut has_changed = sizes.contains(&f64::INFINITY);
    for _ in 0..MAX_PASSES {
        if !std::mem::take(&mut has_changed) {
            break;
        }
        for constraint in &model.constraints {
            let size = |var: &VarId| sizes[var.index()];
            let (var, implied) = match constraint {
                Constraint::Arithmetic {
                    operator: Operator::Times,
                    left,
                    right,
                    result,
                } => (*result, size(left) * size(right)),
                Constraint::Arithmetic {
                    operator: Operator::Pow,
                    left,
                    right,
                    result,
                } if (size(left) + size(right)).is_finite() => {
                    (*result, size(left).max(1.0).powf(size(right)).min(1e30))
                }
                Constraint::Linear(linear)
                    if (linear.condition, linear.relation) == (Condition::Always, Relation::Eq) =>
                {
                    let Some(&(own, var)) = linear
                        .terms
                        .iter()
                        .find(|term| term.0 != 0 && size(&term.1).is_infinite())
                    else {
                        continue;
                    };
                    let others = linear
                        .terms
                        .iter()
                        .filter(|term| term.1 != var)
                        .map(|(weight, var)| weight.abs() as f64 * size(var));
                    (
                        var,
                        (others.sum::<f64>() + linear.rhs.abs() as f64) / own.abs() as f64,
                    )
                }
                _ => continue,
            };
            if sizes[var.index()].is_infinite() && implied.is_finite() {
                (sizes[var.index()], has_changed) = (implied, true);
            }
        }
    }
    sizes
        .iter()
        .any(|&size| size.is_finite() && size > MAX_VALUE as f64)
}
