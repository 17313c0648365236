//! The time from leaving to returning is at least the travel in between. Bounds on the times alone
//! do not see that while the tour is open, so where the model holds that time down, the travel gets
//! a sum over the arcs and a bound of its own.

use super::Recogniser;
use crate::graph::ArcValues;
use crate::model::{Condition, Constraint, Linear, Relation, SignedVar, VarId};
use crate::recognise::draft::{Draft, Returns};
use crate::recognise::reading::bounding_linear;
use crate::routing::{Extension, Objective, Problem};

/// A greater weight on the travel could take a sum out of its range.
const MAX_WEIGHT: i64 = 1 << 32;

pub struct Durations;

impl Recogniser for Durations {
    fn name(&self) -> &'static str {
        "durations"
    }

    fn applies(&self, problem: &Problem) -> bool {
        !problem.resources.is_empty()
    }

    fn recognise(&self, draft: &mut Draft) -> bool {
        let resources = 0..draft.problem.resources.len();
        let mut found: Vec<Returns> = resources
            .filter_map(|index| Returns::to_last_nodes(draft, index))
            .collect();
        found.extend(draft.returns.clone());
        if found.is_empty() {
            found.extend(
                draft
                    .problem
                    .best_clock()
                    .and_then(|clock| Returns::from_late_departure(draft, clock)),
            );
        }
        let known = draft.totals.len();
        for returns in found {
            returns.add_travel(draft);
        }
        draft.totals.len() > known
    }
}

/// `weight * travel + rest <= rhs`.
struct Limit {
    weight: i64,
    rest: Vec<(i64, VarId)>,
    rhs: i128,
}

fn term(value: SignedVar, weight: i64) -> (i64, VarId) {
    (value.sign() * weight, value.var)
}

impl Returns {
    /// Routes that end at nodes of their own, at which the objective holds the resource down.
    fn to_last_nodes(draft: &Draft, index: usize) -> Option<Self> {
        let (arcs, resource) = (&draft.problem.arcs, &draft.problem.resources[index]);
        let values = &draft.variables.resources[index].values;
        let is_end = |&node: &usize| {
            arcs.fixed_head(node)
                .is_some_and(|head| resource.starts_at(head))
        };
        let ends: Vec<usize> = (0..arcs.len()).filter(is_end).collect();
        let is_held_down = ends
            .iter()
            .all(|&end| draft.minimised().contains(values[end]));
        if ends.is_empty() || ends.len() != resource.starts.len() || !is_held_down {
            return None;
        }
        let steps = resource.extension.least_steps();
        Some(Self {
            departures: resource.starts.iter().map(|&start| values[start]).collect(),
            arrivals: ends.iter().map(|&end| values[end]).collect(),
            travel: ArcValues::from_fn(arcs.len(), |tail, head| {
                if ends.contains(&tail) {
                    0
                } else {
                    steps.at(tail, head)
                }
            }),
        })
    }

    /// One tour whose departure is pushed later, by the objective or by a limit on the duration.
    /// From a departure at rest, the times along the tour already bound the return.
    fn from_late_departure(draft: &Draft, clock: usize) -> Option<Self> {
        let (resource, variables) = (
            &draft.problem.resources[clock],
            &draft.variables.resources[clock],
        );
        let departure = variables.values[resource.starts[0]];
        if draft.model.fixed_value(departure.var).is_some() {
            return None;
        }
        let returns = Self {
            departures: vec![departure],
            arrivals: vec![variables.finish?],
            travel: resource.extension.least_steps().clone(),
        };
        let limits_duration = |limit: &Limit| {
            limit.rest.iter().all(|&(_, var)| var != departure.var) && returns.binds(draft, limit)
        };
        let is_limit = |index: usize| returns.limits_in(draft, index).iter().any(limits_duration);
        let is_pushed = draft.minimised().contains(-departure)
            || draft.usage().of_var(departure.var).any(is_limit);
        is_pushed.then_some(returns)
    }

    /// Whether the limit forbids some pair of departure and return.
    fn binds(&self, draft: &Draft, limit: &Limit) -> bool {
        let bounds = |(weight, var): (i64, VarId)| draft.model.term_bounds(weight.into(), var);
        let longest: i128 = self.duration(limit.weight).map(|term| bounds(term).1).sum();
        longest + limit.rest.iter().map(|&term| bounds(term).0).sum::<i128>() > limit.rhs
    }

    /// The terms of `weight * (arrivals - departures)`.
    fn duration(&self, weight: i64) -> impl Iterator<Item = (i64, VarId)> + '_ {
        let arrivals = self
            .arrivals
            .iter()
            .map(move |&arrival| term(arrival, weight));
        arrivals.chain(
            self.departures
                .iter()
                .map(move |&departure| term(departure, -weight)),
        )
    }

    /// Adds the sum of the travel to the model, if a variable can hold it.
    fn add_travel(&self, draft: &mut Draft) {
        let mut limits = vec![Limit {
            weight: 1,
            rest: self.duration(-1).collect(),
            rhs: 0,
        }];
        // Bounds on a difference say little about each of its terms, so the objective is tied to
        // the total directly.
        let mut captured = Vec::new();
        for index in draft.usage().of_var(self.arrivals[0].var) {
            for limit in self.limits_in(draft, index) {
                if limit
                    .rest
                    .iter()
                    .filter(|&&(_, var)| draft.model.fixed_value(var).is_none())
                    .count()
                    == 1
                {
                    captured.push(index);
                }
                limits.push(limit);
            }
        }
        // The latest arrival is at least the mean one.
        let latest_arrivals = self.latest_arrivals(draft);
        for &latest in &latest_arrivals {
            let departures = self.departures.iter().map(|&departure| term(departure, 1));
            let rest = departures
                .chain([(-(self.arrivals.len() as i64), latest)])
                .collect();
            limits.push(Limit {
                weight: 1,
                rest,
                rhs: 0,
            });
        }
        let Some(total) = draft.add_arc_sum(self.travel.clone()) else {
            return;
        };
        for Limit {
            weight,
            mut rest,
            rhs,
        } in limits
        {
            rest.push((weight, total));
            draft.imply(Constraint::Linear(Linear::new(rest, Relation::Le, rhs)));
        }
        for index in captured {
            draft.is_captured[index] = true;
        }
        if !latest_arrivals.is_empty() {
            draft.problem.objective = Objective::LongestRoute;
        }
    }

    /// What each side of a linear constraint says about the travel, if it holds all arrivals down
    /// with one weight.
    fn limits_in(&self, draft: &Draft, index: usize) -> Vec<Limit> {
        let Some(linear) = bounding_linear(draft.model, index) else {
            return Vec::new();
        };
        let signs: &[i64] = if linear.relation == Relation::Eq {
            &[1, -1]
        } else {
            &[1]
        };
        signs
            .iter()
            .filter_map(|&sign| self.limit_of_side(linear, sign))
            .collect()
    }

    fn limit_of_side(&self, linear: &Linear, sign: i64) -> Option<Limit> {
        let mut rest: Vec<(i64, VarId)> = linear
            .terms
            .iter()
            .map(|&(weight, var)| (sign * weight, var))
            .collect();
        let first = self.arrivals[0];
        let weight = first.sign() * rest.iter().find(|&&(_, var)| var == first.var)?.0;
        if !(1..=MAX_WEIGHT).contains(&weight) {
            return None;
        }
        // Each arrival gives way to the travel plus the departures, which cancel where they are
        // terms.
        for &arrival in &self.arrivals {
            let at = rest.iter().position(|&own| own == term(arrival, weight))?;
            rest.swap_remove(at);
        }
        for &departure in &self.departures {
            match rest.iter().position(|&own| own == term(departure, -weight)) {
                Some(at) => drop(rest.swap_remove(at)),
                None => rest.push(term(departure, weight)),
            }
        }
        Some(Limit {
            weight,
            rest,
            rhs: i128::from(sign) * linear.rhs,
        })
    }

    /// The variables that are at least as late as every arrival: their maximum, or a ceiling on
    /// each of several.
    fn latest_arrivals(&self, draft: &Draft) -> Vec<VarId> {
        if self.arrivals.iter().any(|arrival| arrival.negated) {
            return Vec::new();
        }
        if let [first, _, ..] = self.arrivals[..]
            && self.arrivals.iter().all(|&arrival| arrival == first)
        {
            return vec![first.var];
        }
        let constraints = |arrival: &SignedVar| {
            draft
                .usage()
                .of_var(arrival.var)
                .map(|index| &draft.model.constraints[index])
        };
        let mut latest = Vec::new();
        for constraint in constraints(&self.arrivals[0]) {
            if let Constraint::Extremum {
                maximum: true,
                vars,
                result,
            } = constraint
                && self
                    .arrivals
                    .iter()
                    .all(|arrival| vars.contains(&arrival.var))
            {
                latest.push(*result);
            }
        }
        let ceilings = |arrival: &SignedVar| -> Vec<VarId> {
            constraints(arrival)
                .filter_map(|constraint| ceiling(constraint, arrival.var))
                .collect()
        };
        let is_common = |var: &VarId| {
            self.arrivals
                .iter()
                .all(|arrival| ceilings(arrival).contains(var))
        };
        if self.arrivals.len() > 1 {
            latest.extend(ceilings(&self.arrivals[0]).into_iter().find(is_common));
        }
        latest
    }
}

/// The variable that the constraint keeps at or above `var`.
fn ceiling(constraint: &Constraint, var: VarId) -> Option<VarId> {
    match constraint {
        Constraint::Linear(Linear {
            terms,
            relation: Relation::Le,
            rhs: 0,
            condition: Condition::Always,
            ..
        }) => match terms[..] {
            [(1, low), (-1, high)] | [(-1, high), (1, low)] if low == var => Some(high),
            _ => None,
        },
        _ => None,
    }
}
