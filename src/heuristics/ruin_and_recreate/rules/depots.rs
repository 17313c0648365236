//! Where the routes start and end, and what lies between them.

use crate::routing::{Depot, Layout, Problem};

/// A tour starts where its clock does. `None` if it has no required node.
pub fn known(problem: &Problem) -> Option<Vec<Depot>> {
    let clocks = problem
        .resources
        .iter()
        .filter(|resource| resource.finish.is_some());
    let clock_start = clocks
        .map(|clock| clock.starts[0])
        .find(|&node| !problem.is_optional(node));
    match clock_start {
        Some(node) if matches!(problem.fleet.layout, Layout::OneTour) => {
            Some(vec![Depot::at(node)])
        }
        _ => problem
            .fleet
            .depots()
            .map(|depots| with_free_ends(problem, depots)),
    }
}

/// A model may give each vehicle a node to end at, but leave open which start follows which end.
/// The vehicles then take those nodes in order.
fn with_free_ends(problem: &Problem, mut depots: Vec<Depot>) -> Vec<Depot> {
    let is_start = |node: usize| depots.iter().any(|depot| depot.start == node);
    let mut ends = problem.customers();
    ends.retain(|&node| problem.arcs.heads(node).all(is_start));
    let fits =
        |(depot, &end): (&Depot, &usize)| is_start(depot.end) && problem.arcs.has(end, depot.end);
    let is_giant_tour = problem.fleet.depot_copies().is_some();
    if is_giant_tour
        && ends.len() > 1
        && ends.len() == depots.len()
        && depots.iter().zip(&ends).all(fits)
    {
        for (depot, end) in depots.iter_mut().zip(ends) {
            depot.end = end;
        }
    }
    depots
}

/// The nodes that routes may visit.
pub fn customers(problem: &Problem, depots: &[Depot]) -> Vec<u32> {
    let copies = problem.fleet.depot_copies();
    let mut is_depot = copies.map_or(vec![false; problem.len()], <[bool]>::to_vec);
    for depot in depots {
        (is_depot[depot.start], is_depot[depot.end]) = (true, true);
    }
    let nodes = 0..problem.len() as u32;
    nodes.filter(|&node| !is_depot[node as usize]).collect()
}

/// By node: its successor if no route leaves it. One vehicle's end leads to the next one's start.
pub fn unrouted(problem: &Problem, depots: &[Depot], customers: &[u32]) -> Vec<u32> {
    let first_head = |node: usize| problem.arcs.heads(node).next().unwrap_or(node) as u32;
    let mut unrouted: Vec<u32> = (0..problem.len()).map(first_head).collect();
    for (depot, next) in depots.iter().zip(depots.iter().cycle().skip(1)) {
        if problem.arcs.has(depot.end, next.start) {
            unrouted[depot.end] = next.start as u32;
        }
    }
    for &node in customers {
        unrouted[node as usize] = node;
    }
    unrouted
}
