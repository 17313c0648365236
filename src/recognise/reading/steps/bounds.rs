//! What the inequalities on an arc say of the difference between the values at its ends.

use crate::graph::ArcValues;
use crate::model::{Model, SignedVar};
use crate::recognise::reading::inequalities::{self, ArcInequality};

/// Steps are kept well inside 64 bits, so that sums of them cannot overflow.
pub const MAX_STEP: i64 = 1 << 44;

/// What one inequality says of the difference between two variables.
pub struct StepBounds {
    /// The inequality implies at least this difference.
    pub implied: i128,
    /// A difference of at least this implies the inequality.
    sufficient: i128,
}

pub fn step_bounds(
    model: &Model,
    inequality: &ArcInequality,
    from: SignedVar,
    to: SignedVar,
) -> StepBounds {
    // What is left of the inequality once `from - to` is taken out is bounded by the domains.
    let mut residue = vec![
        (i128::from(from.sign()), from.var),
        (-i128::from(to.sign()), to.var),
    ];
    residue.extend(inequality.terms.iter().map(|&(weight, var)| (-weight, var)));
    let mut bounds = StepBounds {
        implied: -inequality.rhs,
        sufficient: -inequality.rhs,
    };
    for (weight, var) in inequalities::merged(residue) {
        let (min, max) = model.term_bounds(weight, var);
        bounds.implied -= max;
        bounds.sufficient -= min;
    }
    bounds
}

pub fn clamp_step(step: i128) -> i64 {
    step.clamp((-i64::MAX).into(), MAX_STEP.into()) as i64
}

/// The steps of `values`. Marks the inequalities that follow from them.
pub fn steps_of(
    model: &Model,
    values: &[SignedVar],
    implied: &[ArcInequality],
    is_covered: &mut [bool],
) -> ArcValues {
    let n = values.len();
    let (least, most): (Vec<_>, Vec<_>) = values
        .iter()
        .map(|&value| model.signed_bounds(value))
        .unzip();
    ArcValues::filled(n, |cells| {
        // The bounds alone give a step for every arc.
        for (at, cell) in cells.iter_mut().enumerate() {
            let (tail, head) = (at / n, at % n);
            *cell = if tail == head {
                0
            } else {
                clamp_step(least[head] - most[tail])
            };
        }
        // Each inequality may raise the step of its arc.
        let mut needs = Vec::with_capacity(implied.len());
        for inequality in implied {
            let (tail, head) = inequality.arc;
            let at = tail * n + head;
            let bounds = step_bounds(model, inequality, values[tail], values[head]);
            cells[at] = cells[at].max(clamp_step(bounds.implied));
            needs.push((at, bounds.sufficient));
        }
        // Only the final steps show which inequalities follow from them.
        for ((at, sufficient), is_covered) in needs.into_iter().zip(is_covered) {
            *is_covered |= i128::from(cells[at]) >= sufficient;
        }
    })
}
