//! Finds giant tours: the depot copies, and the vehicles between them.

use super::Recogniser;
use crate::graph::ArcValues;
use crate::recognise::draft::Draft;
use crate::routing::{ArcSet, Depot, Fleet, Layout, Problem, Resource, Vehicle};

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
    Some(Fleet::new(Layout::GiantTour { is_depot }, vehicles))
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
