//! Finds the costs on the values of resources: latency, lateness, makespan and duration. Each is a
//! chain of sums and maxima that leads from a value up to the objective.

use super::Recogniser;
use crate::model::{Constraint, Model, SignedVar, VarId};
use crate::presolve::Push;
use crate::recognise::draft::Draft;
use crate::routing::Problem;
use crate::routing::resource::{Hinge, Place};

pub struct ValueCosts;

impl Recogniser for ValueCosts {
    fn name(&self) -> &'static str {
        "costs on resources"
    }

    fn applies(&self, problem: &Problem) -> bool {
        !problem.resources.is_empty()
    }

    fn recognise(&self, draft: &mut Draft) -> bool {
        for index in 0..draft.problem.resources.len() {
            let variables = &draft.variables.resources[index];
            let nodes = variables
                .values
                .iter()
                .enumerate()
                .map(|(node, &value)| (Place::Node(node), value));
            let mut hinges = Vec::new();
            for (place, value) in
                nodes.chain(variables.finish.map(|finish| (Place::Finish, finish)))
            {
                if let Some(Rise { threshold, slope }) = rise(draft, value) {
                    hinges.push(Hinge {
                        place,
                        threshold,
                        slope,
                    });
                }
                if let Some(Rise { threshold, slope }) = rise(draft, -value) {
                    hinges.push(Hinge {
                        place,
                        threshold: -threshold,
                        slope: -slope,
                    });
                }
            }
            draft.problem.resources[index].costs = hinges;
        }
        draft
            .problem
            .resources
            .iter()
            .any(|resource| !resource.costs.is_empty())
    }
}

/// From the threshold on, the objective rises by this much for each unit.
struct Rise {
    threshold: i64,
    slope: i64,
}

/// Follows the chain from a value up to the objective. `None` if there is none, or if it passes
/// through the steps of the resource itself.
fn rise(draft: &Draft, value: SignedVar) -> Option<Rise> {
    let model = &*draft.model;
    let (earliest, latest) = model.signed_bounds(value);
    if earliest == latest {
        return None;
    }
    let (mut threshold, mut slope) = (earliest, 1i64);
    // While each link only adds a constant: how far the current term lies above the value.
    let mut offset = Some(0);
    let mut term = value;
    while let Push::Through { constraint, parent } = draft.minimised().push(term)? {
        if draft.is_definition[constraint] || draft.encoded_steps.binary_search(&constraint).is_ok()
        {
            return None;
        }
        match &model.constraints[constraint] {
            Constraint::Linear(linear) => {
                let weight = |of: SignedVar| {
                    linear
                        .terms
                        .iter()
                        .find(|own| own.1 == of.var)
                        .map_or(1, |own| own.0)
                };
                let (own, parents) = (weight(term), weight(parent));
                slope = slope
                    .saturating_mul(own.saturating_abs() / parents.saturating_abs().max(1))
                    .max(1);
                let others = linear
                    .terms
                    .iter()
                    .filter(|other| other.1 != term.var && other.1 != parent.var);
                let constant = fixed_sum(model, others)
                    .filter(|_| own.unsigned_abs() == 1 && parents.unsigned_abs() == 1);
                let sign = i128::from(own) * i128::from(term.sign());
                offset = offset
                    .zip(constant)
                    .map(|(offset, constant)| offset + sign * (constant - linear.rhs));
            }
            Constraint::Extremum { maximum, vars, .. } if *maximum != term.negated => {
                let constants = vars.iter().filter_map(|&var| model.fixed_value(var));
                let floor = constants
                    .map(|constant| i128::from(constant * term.sign()))
                    .max();
                if let Some((floor, offset)) = floor.zip(offset) {
                    threshold = threshold.max(floor - offset);
                }
            }
            _ => offset = None,
        }
        term = parent;
    }
    (threshold < latest).then_some(Rise {
        threshold: threshold as i64,
        slope,
    })
}

/// `None` unless all the variables are fixed.
fn fixed_sum<'a>(model: &Model, mut terms: impl Iterator<Item = &'a (i64, VarId)>) -> Option<i128> {
    terms.try_fold(0i128, |sum, &(weight, var)| {
        sum.checked_add(i128::from(weight) * i128::from(model.fixed_value(var)?))
    })
}
