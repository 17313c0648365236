//! Takes strings of customers out of the routes, all near each other, so that there is slack to
//! rearrange them in.

use super::{Plan, RouteSearch};

/// The customers that one ruin removes on average, and the most in one string, as in the paper.
const MEAN_REMOVED: f64 = 10.0;
const MAX_STRING: usize = 10;

impl RouteSearch {
    /// Removes a string from each of a few routes near a random customer.
    pub(super) fn ruin(&mut self) {
        let Plan { routes, absent, .. } = &mut self.trial;
        let used_routes = routes.iter().filter(|route| route.len() > 2).count();
        let placed = self.task.customers.len() - absent.len();
        let Some(&centre) = self.random.choice(&self.task.customers) else {
            return;
        };
        if used_routes == 0 {
            return;
        }
        // The shorter the strings are, the more of them are taken.
        let max_length = (placed / used_routes).clamp(1, MAX_STRING);
        let max_strings = 4.0 * MEAN_REMOVED / (1.0 + max_length as f64) - 1.0;
        let mut strings_left = 1 + (self.random.f64() * max_strings) as usize;
        // With few routes, each has to give more than one string.
        let max_per_route = if used_routes > 2 { 1 } else { 2 };
        let mut strings_taken = vec![0; routes.len()];
        for &node in &self.neighbours[centre as usize] {
            let Some((index, at)) = locate(routes, node) else {
                continue;
            };
            if strings_taken[index] >= max_per_route {
                continue;
            }
            remove_string(&mut routes[index], at, max_length, absent, &mut self.random);
            strings_taken[index] += 1;
            strings_left -= 1;
            if strings_left == 0 {
                break;
            }
        }
    }
}

/// The index of the node's route, and its place on it.
fn locate(routes: &[Vec<u32>], node: u32) -> Option<(usize, usize)> {
    routes.iter().enumerate().find_map(|(index, route)| {
        let at = route.iter().position(|&own| own == node)?;
        Some((index, at))
    })
}

/// Moves a random string around the place `at` to `absent`. Half of the time the string is longer,
/// and a stretch inside it is spared.
fn remove_string(
    route: &mut Vec<u32>,
    at: usize,
    max_length: usize,
    absent: &mut Vec<u32>,
    random: &mut fastrand::Rng,
) {
    let customers = route.len() - 2;
    let removed = random.usize(1..=customers.min(max_length));
    let spared = if removed > 1 && removed < customers && random.bool() {
        random.usize(1..=customers - removed)
    } else {
        0
    };
    // The string covers `at`, and neither end of the route.
    let length = removed + spared;
    let first_start = (at + 1).saturating_sub(length).max(1);
    let last_start = at.min(customers + 1 - length);
    let start = random.usize(first_start..=last_start);
    let before_spared = if spared > 0 {
        random.usize(1..removed)
    } else {
        removed
    };
    absent.extend(route.drain(start + before_spared + spared..start + length));
    absent.extend(route.drain(start..start + before_spared));
}
