//! Inserts the absent customers one by one, each at its cheapest place.

use super::{RouteSearch, SHARE_OF_SUM};
use crate::routing::{Depot, Extension, Resource};

/// The chance of overlooking a place to insert, which varies the result.
const BLINK: f64 = 0.01;
/// By up to this share, the rating of a node for a quota is off at random.
const QUOTA_NOISE: f64 = 1.0;
/// Optional nodes are offered in passes, at these multiples of the budget's rate. The first takes
/// those that more than earn their share of the budget, and the last fills what is left of it.
const RATE_FACTORS: [f64; 3] = [3.0, 1.0, 1e-3];

/// Where a node can be inserted, and what that adds to the cost.
struct Place {
    extra: f64,
    route: usize,
    at: usize,
}

/// A node that would help to meet a quota.
struct QuotaOffer {
    cost_per_unit: f64,
    /// Its index among the absent, and its place on the route.
    index: usize,
    at: usize,
}

#[inline]
pub fn least_step(resource: &Resource, tail: usize, head: usize) -> f64 {
    resource.extension.least_steps().at(tail, head) as f64
}

impl RouteSearch {
    pub(super) fn recreate(&mut self) {
        for index in 0..self.profiles.len() {
            self.update_profile(index);
        }
        let mut absent = std::mem::take(&mut self.trial.absent);
        self.random.shuffle(&mut absent);
        for number in 0..self.task.resources.len() {
            if self.profiles.len() == 1 && self.allowance(&self.task.resources[number]) < 0.0 {
                self.meet_quota(number, &mut absent);
            }
        }
        self.sort_for_insertion(&mut absent);
        for rate in self.draw_rates(&absent) {
            absent.retain(|&node| !self.try_insert(node, rate));
        }
        self.trial.absent = absent;
    }

    /// How much of the resource a route may use. It is negative for a quota.
    fn allowance(&self, resource: &Resource) -> f64 {
        let Depot { start, end } = self.task.depots[0];
        resource.on_arrival(end).latest as f64 - resource.windows[start].earliest as f64
    }

    /// The resource that is rationed among the nodes: the first, unless that is a quota.
    fn budget(&self) -> Option<&Resource> {
        self.task
            .resources
            .first()
            .filter(|resource| self.allowance(resource) >= 0.0)
    }

    /// The orders of insertion, and their shares, are those of the paper: at random, the largest
    /// first, the farthest first, the nearest first.
    fn sort_for_insertion(&mut self, absent: &mut [u32]) {
        let draw = self.random.usize(..11);
        let Depot { start, end } = self.task.depots[0];
        let depot = start as u32;
        let budget = self.budget();
        let size = |node: u32| {
            budget.map_or(0.0, |resource| {
                least_step(resource, node as usize, end)
                    + least_step(resource, start, node as usize)
            })
        };
        let key = |node: u32| match draw {
            0..4 => 0.0,
            4..8 => -size(node),
            8..10 => -self.cost(depot, node) - self.cost(node, depot),
            _ => self.cost(depot, node) + self.cost(node, depot),
        };
        absent.sort_by(|&a, &b| key(a).total_cmp(&key(b)));
    }

    /// For each pass of insertions, the cost at which a unit of the budget is charged.
    fn draw_rates(&mut self, absent: &[u32]) -> Vec<f64> {
        let has_options = || absent.iter().any(|&node| self.is_optional(node));
        let Some(budget) = self.budget().filter(|_| has_options()) else {
            return vec![0.0];
        };
        // At most, the whole budget is worth about as much as the legs that are there.
        let legs = self.task.customers.len() - absent.len() + 1;
        let full_rate = self.typical_cost.max(1.0) * legs as f64 / self.allowance(budget).max(1.0);
        let rate = full_rate * self.random.f64();
        RATE_FACTORS.map(|factor| factor * rate).to_vec()
    }

    /// Inserts the node if that costs less than leaving it out, and says whether it did.
    fn try_insert(&mut self, node: u32, rate: f64) -> bool {
        match self.best_place(node, rate, None) {
            Some(place) if place.extra < self.cost(node, node) => {
                self.trial.routes[place.route].insert(place.at, node);
                self.update_profile(place.route);
                true
            }
            _ => false,
        }
    }

    /// The first resource is charged at `rate`, and the limits of one may be `waived`.
    fn best_place(&mut self, node: u32, rate: f64, waived: Option<usize>) -> Option<Place> {
        let mut best = None;
        let mut least = f64::INFINITY;
        let longest = self
            .profiles
            .iter()
            .map(|profile| profile.cost)
            .fold(f64::MIN, f64::max);
        for (index, (route, profile)) in self.trial.routes.iter().zip(&self.profiles).enumerate() {
            if !self.task.vehicles[index].may_serve(node as usize) {
                continue;
            }
            self.steps += 3 * route.len() as u64;
            for (at, pair) in route.windows(2).enumerate() {
                let (before, own, after) = (pair[0] as usize, node as usize, pair[1] as usize);
                let mut extra = self.cost(pair[0], node) + self.cost(node, pair[1])
                    - self.cost(pair[0], pair[1]);
                if self.task.minimises_longest {
                    extra = SHARE_OF_SUM * extra + (profile.cost + extra - longest).max(0.0);
                }
                if let Some(resource) = self.task.resources.first().filter(|_| rate > 0.0) {
                    let step = |tail: usize, head: usize| least_step(resource, tail, head);
                    extra += rate * (step(before, own) + step(own, after) - step(before, after));
                }
                let fits = |(number, resource): (usize, &Resource)| {
                    let Resource {
                        extension, windows, ..
                    } = resource;
                    let value = extension
                        .earliest_arrival(before, own, profile.earliest[number][at])
                        .max(windows[own].earliest);
                    let is_in_time = || {
                        extension.earliest_arrival(own, after, value)
                            <= profile.latest[number][at + 1]
                    };
                    waived == Some(number) || (value <= windows[own].latest && is_in_time())
                };
                if extra < least
                    && self.task.resources.iter().enumerate().all(fits)
                    && self.random.f64() > BLINK
                {
                    least = extra;
                    best = Some(Place {
                        extra,
                        route: index,
                        at: at + 1,
                    });
                }
            }
        }
        best
    }

    /// A least prize is a limit on a resource that falls with each visit. Inserts the nodes that do
    /// most for it at least cost, until the one route meets it.
    fn meet_quota(&mut self, number: usize, absent: &mut Vec<u32>) {
        while self.profiles[0].earliest[number].last() > self.profiles[0].latest[number].last() {
            let best = (0..absent.len())
                .filter_map(|index| self.quota_offer(number, absent[index], index))
                .min_by(|a, b| a.cost_per_unit.total_cmp(&b.cost_per_unit));
            let Some(QuotaOffer { index, at, .. }) = best else {
                return;
            };
            self.trial.routes[0].insert(at, absent.remove(index));
            self.update_profile(0);
        }
    }

    /// `None` if the node fits nowhere, or does nothing for the quota with this number.
    fn quota_offer(&mut self, number: usize, node: u32, index: usize) -> Option<QuotaOffer> {
        let Place { extra, at, .. } = self.best_place(node, 0.0, Some(number))?;
        let resource = &self.task.resources[number];
        let step = |tail: u32, head: u32| least_step(resource, tail as usize, head as usize);
        let route = &self.trial.routes[0];
        let (before, after) = (route[at - 1], route[at]);
        let gain = step(before, after) - step(before, node) - step(node, after);
        let noise = 1.0 + QUOTA_NOISE * self.random.f64();
        (gain > 0.0).then(|| QuotaOffer {
            cost_per_unit: noise * (extra - self.cost(node, node)) / gain,
            index,
            at,
        })
    }
}
