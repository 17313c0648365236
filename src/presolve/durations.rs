//! The time from leaving to returning is at least the travel in between. Bounds on the times alone do not see that while
//! the tour is open, so where the model holds that time down, the travel gets a sum over the arcs and a bound of its own.

use super::lowering::{post_sum, row_values};
use super::pressure::Pressures;
use super::resources::Resource;
use super::{Usage, fixed_head, heads};
use crate::graph::Matrix;
use crate::model::{
    ArcSum, Circuit, Condition, Constraint, IntSet, Linear, MAX_VALUE, Model, Pressure, Relation,
    Stamp, Timing, VarId,
};

/// A greater weight on the travel could take a sum out of its range.
const MAX_WEIGHT: i64 = 1 << 32;

/// The travel of all routes is at most the sum of the arrivals less the sum of the departures.
pub struct Journeys {
    departures: Vec<Stamp>,
    arrivals: Vec<Stamp>,
    travel: Matrix,
    pressure: Pressure,
}

pub struct Travelled {
    pub sum: ArcSum,
    /// It is the longest route that counts, and not the sum of the routes.
    pub is_longest: bool,
}

/// `weight * travel + rest <= rhs`.
struct Limit {
    weight: i64,
    rest: Vec<(i64, VarId)>,
    rhs: i128,
}

fn term(stamp: Stamp, weight: i64) -> (i64, VarId) {
    (if stamp.negated { -weight } else { weight }, stamp.var)
}

impl Journeys {
    /// Routes that end at nodes of their own, at which the objective holds the resource down.
    pub fn to_last_nodes(
        model: &Model,
        circuit: &Circuit,
        resource: &Resource,
        pressures: &Pressures,
    ) -> Option<Self> {
        let n = circuit.succ.len();
        let starts = resource.resets(model, circuit);
        let is_end = |&node: &usize| {
            fixed_head(model, circuit, node).is_some_and(|head| starts.contains(&head))
        };
        let ends: Vec<usize> = (0..n).filter(is_end).collect();
        let stamps = |nodes: &[usize]| nodes.iter().map(|&node| resource.stamps[node]).collect();
        let is_held_down = ends
            .iter()
            .all(|&end| pressures.is_minimised(resource.stamps[end]));
        (!ends.is_empty() && ends.len() == starts.len() && is_held_down).then(|| Self {
            departures: stamps(&starts),
            arrivals: stamps(&ends),
            travel: Matrix::from_fn(n, |i, j| {
                if ends.contains(&i) {
                    0
                } else {
                    resource.steps.at(i, j)
                }
            }),
            pressure: Pressure::Objective,
        })
    }

    /// One tour whose departure is pushed later, by the objective or by a limit on the duration. From a departure at
    /// rest, the times along the tour already bound the return.
    pub fn from_late_departure(
        model: &Model,
        usage: &Usage,
        timing: &Timing,
        pressures: &Pressures,
    ) -> Option<Self> {
        let departure = timing.start[timing.depot];
        if model.fixed_value(departure.var).is_some() {
            return None;
        }
        let mut journeys = Self {
            departures: vec![departure],
            arrivals: vec![timing.finish],
            travel: timing.travel.clone(),
            pressure: Pressure::Objective,
        };
        if pressures.is_minimised(-departure) {
            return Some(journeys);
        }
        journeys.pressure = Pressure::Limit;
        let is_limit = |index: usize| {
            let limits = journeys.limits_in(&model.constraints[index]);
            limits.iter().any(|limit| {
                limit.rest.iter().all(|term| term.1 != departure.var)
                    && journeys.binds(model, limit)
            })
        };
        usage
            .of_var(departure.var)
            .any(is_limit)
            .then_some(journeys)
    }

    /// Whether the limit forbids some pair of departure and return.
    fn binds(&self, model: &Model, limit: &Limit) -> bool {
        let bounds = |(weight, var): (i64, VarId)| super::term_bounds(model, weight.into(), var);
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

    /// Adds the sum of the travel to the model. `None` if no variable can hold it.
    pub fn add_travel(
        self,
        model: &mut Model,
        usage: &Usage,
        circuit: &Circuit,
        understood: &mut [bool],
    ) -> Option<Travelled> {
        let largest_from = |tail: usize| {
            heads(model, circuit, tail)
                .map(|head| i128::from(self.travel.at(tail, head)).abs())
                .max()
                .unwrap_or(0)
        };
        let largest: i128 = (0..circuit.succ.len()).map(largest_from).sum();
        if largest > MAX_VALUE.into() {
            return None;
        }
        let total = model.add_auxiliary(IntSet::clamped(-largest, largest));
        let rows = row_values(model, circuit, &self.travel);
        post_sum(model, &rows, total);

        let mut limits = vec![Limit {
            weight: 1,
            rest: self.duration(-1).collect(),
            rhs: 0,
        }];
        // Bounds on a difference say little about each of its terms, so the objective is tied to the total directly.
        for index in usage.of_var(self.arrivals[0].var) {
            for limit in self.limits_in(&model.constraints[index]) {
                understood[index] |= limit
                    .rest
                    .iter()
                    .filter(|term| model.fixed_value(term.1).is_none())
                    .count()
                    == 1;
                limits.push(limit);
            }
        }
        let longest = self.latest_arrivals(model, usage);
        for &latest in &longest {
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
        for Limit {
            weight,
            mut rest,
            rhs,
        } in limits
        {
            rest.push((weight, total));
            model
                .constraints
                .push(Constraint::Linear(Linear::new(rest, Relation::Le, rhs)));
        }
        let sum = ArcSum {
            costs: self.travel,
            total: Stamp {
                var: total,
                negated: false,
            },
            pressure: self.pressure,
        };
        Some(Travelled {
            sum,
            is_longest: !longest.is_empty(),
        })
    }

    /// What each side of a linear constraint says about the travel, if it holds all arrivals down with one weight.
    fn limits_in(&self, constraint: &Constraint) -> Vec<Limit> {
        let Constraint::Linear(linear) = constraint else {
            return Vec::new();
        };
        let signs: &[i64] = match linear.relation {
            _ if !linear.is_plain() => &[],
            Relation::Eq => &[1, -1],
            _ => &[1],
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
        let (weight, _) = term(first, rest.iter().find(|term| term.1 == first.var)?.0);
        if !(1..=MAX_WEIGHT).contains(&weight) {
            return None;
        }
        let mut cancel = |own: (i64, VarId)| {
            rest.iter()
                .position(|&term| term == own)
                .map(|at| rest.swap_remove(at))
        };
        for &arrival in &self.arrivals {
            cancel(term(arrival, weight))?;
        }
        let uncancelled = self
            .departures
            .iter()
            .filter(|&&departure| cancel(term(departure, -weight)).is_none());
        let departures: Vec<_> = uncancelled
            .map(|&departure| term(departure, weight))
            .collect();
        rest.extend(departures);
        Some(Limit {
            weight,
            rest,
            rhs: i128::from(sign) * linear.rhs,
        })
    }

    /// The variables that are at least as late as every arrival: their maximum, or a ceiling on each of several.
    fn latest_arrivals(&self, model: &Model, usage: &Usage) -> Vec<VarId> {
        if self.arrivals.iter().any(|arrival| arrival.negated) {
            return Vec::new();
        }
        let constraints = |arrival: &Stamp| {
            usage
                .of_var(arrival.var)
                .map(|index| &model.constraints[index])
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
        let ceilings = |arrival: &Stamp| -> Vec<VarId> {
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
