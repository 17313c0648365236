//! Spells the counting globals out as flags and sums. Each step then has one result, a move only
//! touches the sums that it changes, and a load that is too great counts by its excess.

use std::borrow::Cow;

use crate::model::{Constraint, IntSet, Model, Relation, VarId};

/// An `all_different_except` that would need more flags is only checked as a whole.
const MAX_FLAGS: u64 = 2_000_000;

/// The model's own variables keep their numbers.
pub fn spelled_out(model: &Model) -> Cow<'_, Model> {
    let mut spelled = Cow::Borrowed(model);
    for (index, constraint) in model.constraints.iter().enumerate().rev() {
        if let Some(tally) = Tally::of(model, constraint) {
            let spelled = spelled.to_mut();
            spelled.constraints.swap_remove(index);
            tally.add_to(spelled);
        }
    }
    spelled
}

/// For each value, the weight of the variables that have it equals a total, or else is at most one.
struct Tally {
    weighted: Vec<(i64, VarId)>,
    totals: Vec<(i64, Option<VarId>)>,
}

impl Tally {
    fn of(model: &Model, constraint: &Constraint) -> Option<Self> {
        let unweighted = |vars: &[VarId]| vars.iter().map(|&var| (1, var)).collect();
        let some = |totals: &[VarId]| Vec::from_iter(totals.iter().copied().map(Some));
        Some(match constraint {
            Constraint::Cardinality {
                vars,
                values,
                counts,
            } => Self {
                weighted: unweighted(vars),
                totals: values.iter().copied().zip(some(counts)).collect(),
            },
            Constraint::BinPacking {
                bins,
                first,
                weights,
                loads,
            } => Self {
                weighted: weights.iter().copied().zip(bins.iter().copied()).collect(),
                totals: (*first..).zip(some(loads)).collect(),
            },
            Constraint::AllDifferentExcept { vars, except } => {
                let ranges = vars.iter().flat_map(|&var| model.domain(var).ranges());
                let values = IntSet::from_ranges(ranges.copied()).intersect(&except.complement());
                if values.len().saturating_mul(vars.len() as u64) > MAX_FLAGS {
                    return None;
                }
                Self {
                    weighted: unweighted(vars),
                    totals: values.values().map(|value| (value, None)).collect(),
                }
            }
            _ => return None,
        })
    }

    fn add_to(self, model: &mut Model) {
        for (value, total) in self.totals {
            let sum = model.add_flags(self.weighted.iter().copied(), value);
            let linear = match total {
                Some(total) => sum.compared(Relation::Eq, total),
                None => sum.compared(Relation::Le, model.constant(1)),
            };
            model.constraints.push(Constraint::Linear(linear));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Condition;

    /// Whether the values of the model's own variables, with the flags that follow, are a solution.
    fn accepts(spelled: &Model, own: &[i64]) -> bool {
        let added = spelled.var_ids().skip(own.len());
        let mut values = own.to_vec();
        values.extend(added.map(|var| spelled.fixed_value(var).unwrap_or(0)));
        for constraint in &spelled.constraints {
            if let Constraint::Linear(linear) = constraint
                && let Condition::Iff(flag) = linear.condition
            {
                values[flag.var.index()] = (!constraint.holds(&values)).into();
            }
        }
        spelled.check(&values).is_ok()
    }

    #[test]
    fn the_sums_have_the_same_solutions() {
        let mut model = Model::default();
        let [x, y, z, a, b] = [(); 5].map(|()| model.add_auxiliary(IntSet::range(0, 2)));
        for constraint in [
            Constraint::AllDifferentExcept {
                vars: vec![x, y, z, a, a],
                except: IntSet::range(1, 1),
            },
            Constraint::Cardinality {
                vars: vec![x, y, z, x],
                values: vec![2, 0, 2],
                counts: vec![a, b, a],
            },
            Constraint::BinPacking {
                bins: vec![x, y, z],
                first: 0,
                weights: vec![2, 0, 1],
                loads: vec![a, b, y],
            },
        ] {
            model.constraints = vec![constraint];
            let spelled = spelled_out(&model);
            assert!(
                spelled
                    .constraints
                    .iter()
                    .all(|own| matches!(own, Constraint::Linear(_)))
            );
            for number in 0..3i64.pow(5) {
                let values = [0, 1, 2, 3, 4].map(|place| number / 3i64.pow(place) % 3);
                assert_eq!(accepts(&spelled, &values), model.check(&values).is_ok());
            }
        }
    }
}
