//! Finds the limit that all routes share on a sum of demands, for the capacity cuts.

use super::Recogniser;
use crate::recognise::draft::Draft;
use crate::recognise::reading::steps::MAX_STEP;
use crate::routing::{ArcSet, Capacity, Extension, Problem, Resource};

pub struct Capacities;

impl Recogniser for Capacities {
    fn name(&self) -> &'static str {
        "capacity"
    }

    fn applies(&self, problem: &Problem) -> bool {
        problem.fleet.depot_copies().is_some()
    }

    fn recognise(&self, draft: &mut Draft) -> bool {
        let problem = &mut draft.problem;
        let is_depot = problem.fleet.depot_copies().unwrap_or_default();
        problem.fleet.capacity = tightest_capacity(problem, is_depot);
        problem.fleet.capacity.is_some()
    }
}

/// Of the capacities that the resources give, the one that needs most routes, if that is over one.
fn tightest_capacity(problem: &Problem, is_depot: &[bool]) -> Option<Capacity> {
    let routes_needed =
        |capacity: &Capacity| capacity.demand.iter().sum::<i64>() as f64 / capacity.limit as f64;
    // A customer with two values would break the chain of steps along its route.
    let is_unbroken =
        |resource: &&Resource| resource.finish.is_none() || is_depot[resource.starts[0]];
    let readings = |resource| {
        [false, true]
            .map(|arrival_first| capacity(&problem.arcs, resource, is_depot, arrival_first))
    };
    let capacities = problem
        .resources
        .iter()
        .filter(is_unbroken)
        .flat_map(readings)
        .flatten();
    capacities
        .filter(|capacity| routes_needed(capacity) > 1.0)
        .max_by(|a, b| routes_needed(a).total_cmp(&routes_needed(b)))
}

/// Splits each step between customers into a part for leaving and a part for arriving. A customer's
/// demand is the sum of its two parts, and the windows at the two ends of a route give the limit.
fn capacity(
    arcs: &ArcSet,
    resource: &Resource,
    is_depot: &[bool],
    arrival_first: bool,
) -> Option<Capacity> {
    let n = is_depot.len();
    let step =
        |tail: usize, head: usize| i128::from(resource.extension.least_steps().at(tail, head));
    let (mut leaving, mut arriving) = (vec![0; n], vec![0; n]);
    // Each side in turn takes all that the other has left of a node's steps.
    for is_arrival in [arrival_first, !arrival_first] {
        let mut least: Vec<Option<i128>> = vec![None; n];
        for (tail, head) in arcs
            .without_loops()
            .filter(|&(tail, head)| !is_depot[tail] && !is_depot[head])
        {
            let left = step(tail, head) - leaving[tail] - arriving[head];
            let least = &mut least[if is_arrival { head } else { tail }];
            *least = Some(least.map_or(left, |known| known.min(left)));
        }
        let parts = if is_arrival {
            &mut arriving
        } else {
            &mut leaving
        };
        *parts = least.into_iter().map(Option::unwrap_or_default).collect();
    }
    // The least value before any first customer, and the greatest after any last one.
    let (mut first, mut last) = (i128::MAX, i128::MIN);
    for (tail, head) in arcs
        .without_loops()
        .filter(|&(tail, head)| is_depot[tail] != is_depot[head])
    {
        let (from, to) = (resource.windows[tail], resource.on_arrival(head));
        if is_depot[tail] {
            let earliest =
                i128::from(to.earliest).max(i128::from(from.earliest) + step(tail, head));
            first = first.min(earliest - arriving[head]);
        } else {
            let latest = i128::from(from.latest).min(i128::from(to.latest) - step(tail, head));
            last = last.max(latest + leaving[tail]);
        }
    }
    let fitting = |value: i128| {
        (0..=i128::from(MAX_STEP))
            .contains(&value)
            .then_some(value as i64)
    };
    let demand = (0..n)
        .map(|node| fitting(leaving[node] + arriving[node]))
        .collect::<Option<_>>()?;
    let limit = fitting(last.checked_sub(first)?).filter(|&limit| limit > 0)?;
    Some(Capacity { demand, limit })
}
