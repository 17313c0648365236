//! What is known about a route, so that an insertion can be checked without following the route.

use super::RouteSearch;
use crate::routing::{Extension, Resource};

#[derive(Clone, Default)]
pub struct Profile {
    pub cost: f64,
    pub is_feasible: bool,
    /// For each resource and each place on the route.
    pub earliest: Vec<Vec<i64>>,
    pub latest: Vec<Vec<i64>>,
}

/// Sets the earliest and the latest value at each place of the route, and says whether they leave
/// room.
fn follow(
    resource: &Resource,
    route: &[u32],
    earliest: &mut Vec<i64>,
    latest: &mut Vec<i64>,
) -> bool {
    let node = |at: usize| route[at] as usize;
    let last = route.len() - 1;
    earliest.resize(route.len(), 0);
    latest.resize(route.len(), 0);
    earliest[0] = resource.windows[node(0)].earliest;
    latest[last] = resource.on_arrival(node(last)).latest;
    for at in 0..last {
        let arrival = resource
            .extension
            .earliest_arrival(node(at), node(at + 1), earliest[at]);
        // Where a route ends at its first node, that node's earliest value is for leaving it.
        let opens = if node(at + 1) == node(0) {
            i64::MIN
        } else {
            resource.windows[node(at + 1)].earliest
        };
        earliest[at + 1] = arrival.max(opens);
        let back = last - at - 1;
        let departure =
            resource
                .extension
                .latest_departure(node(back), node(back + 1), latest[back + 1]);
        latest[back] = departure.min(resource.windows[node(back)].latest);
    }
    (1..=last).all(|at| earliest[at] <= latest[at])
}

impl RouteSearch {
    /// For the trial's route with this index, after it has changed.
    pub(super) fn update_profile(&mut self, index: usize) {
        let route = &self.trial.routes[index];
        let mut cost = 0.0;
        let mut is_feasible = true;
        for pair in route.windows(2) {
            let leg = self.cost(pair[0], pair[1]);
            cost += leg;
            is_feasible &= leg < self.penalty;
        }
        let profile = &mut self.profiles[index];
        profile.cost = cost;
        profile.is_feasible = is_feasible;
        profile
            .earliest
            .resize_with(self.task.resources.len(), Vec::new);
        profile
            .latest
            .resize_with(self.task.resources.len(), Vec::new);
        let times = profile.earliest.iter_mut().zip(&mut profile.latest);
        for (resource, (earliest, latest)) in self.task.resources.iter().zip(times) {
            if !follow(resource, route, earliest, latest) {
                profile.cost += self.penalty;
                profile.is_feasible = false;
            }
        }
        self.steps += (route.len() * (2 + 3 * self.task.resources.len())) as u64;
    }
}
