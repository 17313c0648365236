//! Takes strings of customers out of the routes, all near each other, so that there is slack to
//! rearrange them in.

use super::RouteSearch;

/// The customers that a ruin removes on average, and the most in one string, as in the paper.
const MEAN_REMOVED: f64 = 10.0;
const MAX_STRING: usize = 10;
/// One ruin in so many empties a whole route, if it is no longer than this. That can save a vehicle.
const RUINS_PER_EMPTYING: usize = 30;
const MAX_EMPTIED: usize = 30;

impl RouteSearch {
    /// Removes a string from each of a few routes near the centre.
    pub(super) fn ruin(&mut self, centre: u32) {
        let rules = self.rules.clone();
        // A judge refuses a trial for any one of its changes, so under it many trials are small.
        let size = if self.is_judged {
            self.random.f64()
        } else {
            1.0
        };
        let longest = (size * MAX_STRING as f64).ceil() as usize;
        let max_length = self.shape.mean_route_length.min(longest).max(1);
        // The shorter the strings are, the more of them are taken.
        let max_strings = 4.0 * size * MEAN_REMOVED / (1.0 + max_length as f64) - 1.0;
        let mut strings_left = 1 + (self.random.f64() * max_strings) as usize;
        let mut empties = self.random.usize(..RUINS_PER_EMPTYING) == 0;
        // With few routes, each has to give more than one string.
        let max_per_route = if self.shape.used_routes > 2 { 1 } else { 3 };
        let mut removed = std::mem::take(&mut self.removed);
        removed.clear();
        self.candidates.clear();
        for &node in &rules.neighbours[centre as usize] {
            let Some(spot) = self.plan.spots[node as usize] else {
                continue;
            };
            let vehicle = spot.route as usize;
            let strings_taken = self
                .candidates
                .iter()
                .filter(|&&other| other == vehicle)
                .count();
            if strings_taken >= max_per_route || (strings_taken > 0 && removed.contains(&node)) {
                continue;
            }
            let customers = self.plan.routes[vehicle].customers();
            if std::mem::take(&mut empties) && customers.len() <= MAX_EMPTIED {
                removed.extend(customers);
            } else {
                draw_string(
                    customers,
                    spot.at as usize - 1,
                    max_length,
                    &mut removed,
                    &mut self.random,
                );
            }
            self.candidates.push(vehicle);
            strings_left -= 1;
            if strings_left == 0 {
                break;
            }
        }
        // A request leaves as a whole.
        let mut nodes = std::mem::take(&mut self.leaving);
        nodes.clear();
        for &node in &removed {
            let request = rules.request_of[node as usize];
            if !nodes.contains(&node) {
                nodes.extend(rules.requests[request as usize].nodes());
                self.plan.absent.push(request);
            }
        }
        self.take_out(&nodes);
        self.plan.steps += 100 + 15 * nodes.len() as u64;
        (self.removed, self.leaving) = (removed, nodes);
    }

    /// Takes the nodes off their routes, if they are on any.
    pub(super) fn take_out(&mut self, nodes: &[u32]) {
        self.candidates.clear();
        for &node in nodes {
            if let Some(spot) = self.plan.spots[node as usize].take() {
                // Nothing moves until all are marked, so the spots stay right.
                self.plan.edit(spot.route as usize)[spot.at as usize] = u32::MAX;
                if !self.candidates.contains(&(spot.route as usize)) {
                    self.candidates.push(spot.route as usize);
                }
            }
        }
        for &vehicle in &self.candidates {
            self.plan.edit(vehicle).retain(|&node| node != u32::MAX);
            self.plan.refresh(&self.rules, vehicle);
        }
    }
}

/// Adds to `removed` a random string of the customers around the one at `at`. Half of the time the
/// string is longer, and a stretch inside it is spared.
fn draw_string(
    customers: &[u32],
    at: usize,
    max_length: usize,
    removed: &mut Vec<u32>,
    random: &mut fastrand::Rng,
) {
    let taken = random.usize(1..=customers.len().min(max_length));
    let is_split = taken > 1 && taken < customers.len() && random.bool();
    let spared = if is_split {
        random.usize(1..=customers.len() - taken)
    } else {
        0
    };
    let length = taken + spared;
    let start = random.usize((at + 1).saturating_sub(length)..=at.min(customers.len() - length));
    let before_spared = if is_split {
        random.usize(1..taken)
    } else {
        taken
    };
    removed.extend(&customers[start..start + before_spared]);
    removed.extend(&customers[start + before_spared + spared..start + length]);
}
