//! Finds giant tours: the depot copies, the vehicles between them, and the capacity of a vehicle.

use super::Recogniser;
use crate::graph::ArcValues;
use crate::recognise::draft::Draft;
use crate::recognise::reading::MAX_STEP;
use crate::routing::{
    ArcSet, Capacity, Depot, Extension, Fleet, Layout, Problem, Resource, Vehicle,
};

pub struct GiantTour;

impl Recogniser for GiantTour {
    fn name(&self) -> &'static str {
        "giant tour"
    }

    fn applies(&self, problem: &Problem) -> bool {
        matches!(problem.fleet.layout, Layout::OneTour)
    }

    fn recognise(&self, draft: &mut Draft) -> bool {
        let Some(fleet) = find(&draft.problem) else {
            return false;
        };
        draft.problem.fleet = fleet;
        true
    }
}

fn find(problem: &Problem) -> Option<Fleet> {
    let arcs = &problem.arcs;
    let are_depots = |starts: &Vec<usize>| {
        starts.len() >= 2 && !starts.iter().any(|&start| problem.is_optional(start))
    };
    let starts = Some(common_starts(problem))
        .filter(are_depots)
        .or_else(|| twin_starts(arcs, &problem.costs.first()?.values).filter(are_depots))?;
    // A vehicle's last node is the one whose fixed arc leads on to a start.
    let leads_to_start = |node: usize| {
        arcs.fixed_head(node)
            .is_some_and(|head| starts.contains(&head))
    };
    let is_depot: Vec<bool> = (0..arcs.len())
        .map(|node| starts.contains(&node) || leads_to_start(node))
        .collect();
    let vehicles = vehicles(arcs, &is_depot);
    if is_depot.iter().filter(|&&is_depot| !is_depot).count() < 2 || vehicles.is_empty() {
        return None;
    }
    let capacity = tightest_capacity(problem, &is_depot);
    Some(Fleet {
        capacity,
        ..Fleet::new(Layout::GiantTour { is_depot }, vehicles)
    })
}

/// The required nodes at which the resources start. One resource may also start elsewhere: where a
/// vehicle reloads, or at the customers that it does not concern.
fn common_starts(problem: &Problem) -> Vec<usize> {
    let required_starts = |resource: &Resource| -> Vec<usize> {
        let starts = resource.starts.iter().copied();
        starts
            .filter(|&start| !problem.is_optional(start))
            .collect()
    };
    let all = problem.resources.iter().rev().map(required_starts);
    let most = all.max_by_key(Vec::len).unwrap_or_default();
    let is_common = |&node: &usize| {
        let is_reset =
            |resource: &Resource| resource.starts_at(node) || resource.windows[node].width() == 0;
        problem.resources.iter().all(is_reset)
    };
    let common: Vec<usize> = most.iter().copied().filter(is_common).collect();
    if common.len() >= 2 { common } else { most }
}

/// Without a resource, the starts are the nodes that a fixed arc enters and that have the same
/// costs.
fn twin_starts(arcs: &ArcSet, costs: &ArcValues) -> Option<Vec<usize>> {
    let entered = (0..arcs.len()).filter_map(|node| arcs.fixed_head(node));
    let open: Vec<usize> = entered
        .filter(|&node| arcs.fixed_head(node).is_none())
        .collect();
    let twins = |&a: &usize| -> Vec<usize> {
        open.iter()
            .copied()
            .filter(|&b| costs.leaving(a).eq(costs.leaving(b)))
            .collect()
    };
    open.iter().map(twins).find(|twins| twins.len() >= 2)
}

/// A vehicle for each depot copy that may lead to a customer. It ends where the fixed arcs to the
/// next vehicle's start begin.
fn vehicles(arcs: &ArcSet, is_depot: &[bool]) -> Vec<Vehicle> {
    let depots: Vec<usize> = (0..arcs.len()).filter(|&node| is_depot[node]).collect();
    let linked = |node: usize| arcs.fixed_head(node).filter(|&next| is_depot[next]);
    let starts: Vec<usize> = depots
        .iter()
        .copied()
        .filter(|&node| linked(node).is_none())
        .collect();
    let end_before = |start: usize| {
        let previous = |&node: &usize| {
            depots
                .iter()
                .copied()
                .find(|&other| linked(other) == Some(node))
        };
        std::iter::successors(Some(start), previous)
            .take(depots.len())
            .last()
            .unwrap_or(start)
    };
    let vehicle = |(&start, &next): (&usize, &usize)| {
        Vehicle::new(Some(Depot {
            start,
            end: end_before(next),
        }))
    };
    starts
        .iter()
        .zip(starts.iter().cycle().skip(1))
        .map(vehicle)
        .collect()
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
