//! Ruin and recreate for several vehicles and optional nodes (slack induction by string removals, after Christiaens
//! and Vanden Berghe), under simulated annealing in ever longer cycles.

use crate::graph::Matrix;

const MEAN_REMOVED: f64 = 10.0;
const MAX_STRING: usize = 10;
/// The chance of overlooking a place to insert, which varies the result.
const BLINK: f64 = 0.01;
/// Where the longest route is the objective, the sum of all counts this much, so that the others stay short too.
const SHARE_OF_SUM: f64 = 0.05;
/// By up to this share, the rating of a node for a quota is off at random.
const QUOTA_NOISE: f64 = 1.0;

/// Along a route, `value[next] >= value[node] + steps[node][next]`, and each value is within its window.
pub struct Resource {
    pub steps: Matrix,
    pub early: Vec<f64>,
    pub late: Vec<f64>,
}

pub struct Problem {
    pub n: usize,
    /// By `tail * n + head`; infinite for an arc that may not be used. A loop's is the cost of leaving its node out.
    pub costs: Vec<f64>,
    /// The first and last node of each route, which may be the same.
    pub vehicles: Vec<(u32, u32)>,
    pub customers: Vec<u32>,
    pub resources: Vec<Resource>,
    pub minimises_longest: bool,
}

#[derive(Clone, Default)]
pub struct Plan {
    /// Each with its first and last node.
    pub routes: Vec<Vec<u32>>,
    pub absent: Vec<u32>,
    cost: f64,
    is_feasible: bool,
}

/// What is known about a route while nodes are inserted.
#[derive(Clone, Default)]
struct Profile {
    cost: f64,
    is_feasible: bool,
    /// For each resource and each place on the route.
    earliest: Vec<Vec<f64>>,
    latest: Vec<Vec<f64>>,
}

pub struct RouteSearch {
    problem: Problem,
    /// What a broken rule costs: more than any one node can save.
    penalty: f64,
    neighbours: Vec<Vec<u32>>,
    current: Plan,
    trial: Plan,
    pub best: Option<Plan>,
    profiles: Vec<Profile>,
    /// The iteration within the cycle, and the length of the cycle.
    clock: (usize, usize),
    typical_cost: f64,
    random: fastrand::Rng,
    steps: u64,
}

impl RouteSearch {
    pub fn new(mut problem: Problem, seed: u64) -> Self {
        let n = problem.n;
        let penalty = 4.0
            * problem
                .costs
                .iter()
                .filter(|cost| cost.is_finite())
                .fold(1.0f64, |most, cost| most.max(cost.abs()));
        problem
            .costs
            .iter_mut()
            .for_each(|cost| *cost = cost.min(penalty));
        let has_options = problem
            .customers
            .iter()
            .any(|&node| problem.costs[node as usize * (n + 1)] < penalty);
        let neighbours_of = |a: usize| {
            // Where nodes are optional, the costs may be prizes, and a budget says better what is near.
            let apart = |b: usize| match problem.resources.first().filter(|_| has_options) {
                Some(resource) => resource.steps.at(a, b).min(resource.steps.at(b, a)) as f64,
                None => problem.costs[a * n + b].min(problem.costs[b * n + a]),
            };
            let mut others = problem.customers.clone();
            others.sort_by(|&b, &c| {
                (b as usize != a)
                    .cmp(&(c as usize != a))
                    .then(apart(b as usize).total_cmp(&apart(c as usize)))
            });
            others.truncate(100);
            others
        };
        let neighbours = (0..n).map(neighbours_of).collect();
        let current = Plan {
            routes: problem
                .vehicles
                .iter()
                .map(|&(first, last)| vec![first, last])
                .collect(),
            absent: problem.customers.clone(),
            cost: f64::INFINITY,
            is_feasible: false,
        };
        let (profiles, clock, random) = (
            vec![Profile::default(); problem.vehicles.len()],
            (0, 50 * problem.customers.len() + 1),
            fastrand::Rng::with_seed(seed),
        );
        Self {
            problem,
            penalty,
            neighbours,
            current,
            trial: Plan::default(),
            best: None,
            profiles,
            clock,
            typical_cost: 0.0,
            random,
            steps: 0,
        }
    }

    /// Works for about `budget` steps, and returns how many it took.
    pub fn run(&mut self, budget: u64) -> u64 {
        while self.steps < budget {
            self.trial.routes.clone_from(&self.current.routes);
            self.trial.absent.clone_from(&self.current.absent);
            self.ruin();
            self.recreate();
            if self.trial.is_feasible
                && self
                    .best
                    .as_ref()
                    .is_none_or(|best| self.trial.cost < best.cost - 1e-9)
            {
                self.best = Some(self.trial.clone());
            }
            let temperature =
                0.4 * self.typical_cost * 0.03f64.powf(self.clock.0 as f64 / self.clock.1 as f64);
            if self.trial.cost < self.current.cost - temperature * self.random.f64().ln() {
                std::mem::swap(&mut self.current, &mut self.trial);
            }
            if self.clock.0.is_multiple_of(256) {
                let legs = || {
                    self.current
                        .routes
                        .iter()
                        .flat_map(|route| route.windows(2))
                        .map(|pair| self.cost(pair[0], pair[1]).abs())
                        .filter(|&cost| cost > 0.0 && cost < self.penalty)
                };
                self.typical_cost = legs().sum::<f64>() / legs().count().max(1) as f64;
            }
            self.clock = if self.clock.0 < self.clock.1 {
                (self.clock.0 + 1, self.clock.1)
            } else {
                (0, 2 * self.clock.1)
            };
            self.steps += 100 + 10 * self.problem.n as u64;
        }
        std::mem::take(&mut self.steps)
    }

    #[inline]
    fn cost(&self, tail: u32, head: u32) -> f64 {
        self.problem.costs[tail as usize * self.problem.n + head as usize]
    }

    /// Removes a string from each of a few routes near a random customer.
    fn ruin(&mut self) {
        let Plan { routes, absent, .. } = &mut self.trial;
        let (used, placed) = (
            routes.iter().filter(|route| route.len() > 2).count(),
            self.problem.customers.len() - absent.len(),
        );
        let Some(&seed) = self
            .random
            .choice(&self.problem.customers)
            .filter(|_| used > 0)
        else {
            return;
        };
        let longest = (placed / used).clamp(1, MAX_STRING);
        let mut strings =
            1 + (self.random.f64() * (4.0 * MEAN_REMOVED / (1.0 + longest as f64) - 1.0)) as usize;
        let mut cuts = vec![0; routes.len()];
        for &node in &self.neighbours[seed as usize] {
            let Some((index, at)) = routes.iter().enumerate().find_map(|(index, route)| {
                Some((index, route.iter().position(|&own| own == node)?))
            }) else {
                continue;
            };
            // With few routes, each has to give more than one string.
            if cuts[index] >= if used > 2 { 1 } else { 2 } {
                continue;
            }
            let route = &mut routes[index];
            let customers = route.len() - 2;
            let length = self.random.usize(1..=customers.min(longest));
            let spared = if length > 1 && length < customers && self.random.bool() {
                self.random.usize(1..=customers - length)
            } else {
                0
            };
            let start = self.random.usize(
                (at + 1).saturating_sub(length + spared).max(1)
                    ..=at.min(customers + 1 - length - spared),
            );
            let before_gap = if spared > 0 {
                self.random.usize(1..length)
            } else {
                length
            };
            absent.extend(route.drain(start + before_gap + spared..start + length + spared));
            absent.extend(route.drain(start..start + before_gap));
            (cuts[index], strings) = (cuts[index] + 1, strings - 1);
            if strings == 0 {
                break;
            }
        }
    }

    fn update_profile(&mut self, index: usize) {
        let route = &self.trial.routes[index];
        let legs = route.windows(2).map(|pair| self.cost(pair[0], pair[1]));
        let (cost, is_feasible) = legs.fold((0.0, true), |(sum, is_feasible), cost| {
            (sum + cost, is_feasible && cost < self.penalty)
        });
        let profile = &mut self.profiles[index];
        (profile.cost, profile.is_feasible) = (cost, is_feasible);
        profile
            .earliest
            .resize_with(self.problem.resources.len(), Vec::new);
        profile
            .latest
            .resize_with(self.problem.resources.len(), Vec::new);
        for ((Resource { steps, early, late }, earliest), latest) in self
            .problem
            .resources
            .iter()
            .zip(&mut profile.earliest)
            .zip(&mut profile.latest)
        {
            let (step, last) = (
                |at: usize| steps.at(route[at] as usize, route[at + 1] as usize) as f64,
                route.len() - 1,
            );
            earliest.resize(route.len(), 0.0);
            latest.resize(route.len(), 0.0);
            (earliest[0], latest[last]) = (early[route[0] as usize], late[route[last] as usize]);
            for at in 0..last {
                // Where a route ends at its first node, that node's earliest value is for leaving it.
                let opens = if route[at + 1] == route[0] {
                    f64::MIN
                } else {
                    early[route[at + 1] as usize]
                };
                earliest[at + 1] = (earliest[at] + step(at)).max(opens);
                latest[last - at - 1] = (latest[last - at] - step(last - at - 1))
                    .min(late[route[last - at - 1] as usize]);
            }
            if (1..=last).any(|at| earliest[at] > latest[at]) {
                (profile.cost, profile.is_feasible) = (profile.cost + self.penalty, false);
            }
        }
        self.steps += (route.len() * (2 + 3 * self.problem.resources.len())) as u64;
    }

    /// The cheapest place for a node, with its cost. The first resource is charged at `rate`, and one may be `waived`.
    fn best_place(
        &mut self,
        node: u32,
        rate: f64,
        waived: Option<usize>,
    ) -> Option<(f64, usize, usize)> {
        let (mut best, mut least) = (None, f64::INFINITY);
        let longest = self
            .profiles
            .iter()
            .map(|profile| profile.cost)
            .fold(f64::MIN, f64::max);
        for (index, (route, profile)) in self.trial.routes.iter().zip(&self.profiles).enumerate() {
            self.steps += 3 * route.len() as u64;
            for (at, pair) in route.windows(2).enumerate() {
                let (before, own, after) = (pair[0] as usize, node as usize, pair[1] as usize);
                let mut extra = self.cost(pair[0], node) + self.cost(node, pair[1])
                    - self.cost(pair[0], pair[1]);
                if self.problem.minimises_longest {
                    extra = SHARE_OF_SUM * extra + (profile.cost + extra - longest).max(0.0);
                }
                if let Some(Resource { steps, .. }) =
                    self.problem.resources.first().filter(|_| rate > 0.0)
                {
                    extra += rate
                        * (steps.at(before, own) as f64 + steps.at(own, after) as f64
                            - steps.at(before, after) as f64);
                }
                let fits = |(number, Resource { steps, early, late }): (usize, &Resource)| {
                    let value = (profile.earliest[number][at] + steps.at(before, own) as f64)
                        .max(early[own]);
                    let is_in_time =
                        value + steps.at(own, after) as f64 <= profile.latest[number][at + 1];
                    waived == Some(number) || (value <= late[own] && is_in_time)
                };
                if extra < least
                    && self.problem.resources.iter().enumerate().all(fits)
                    && self.random.f64() > BLINK
                {
                    (best, least) = (Some((extra, index, at + 1)), extra);
                }
            }
        }
        best
    }

    /// A least prize is a limit on a resource that falls with each visit. Inserts the nodes that do most for it at least
    /// cost, until the one route meets it.
    fn meet_quota(&mut self, number: usize, absent: &mut Vec<u32>) {
        while self.profiles[0].earliest[number].last() > self.profiles[0].latest[number].last() {
            let mut rated = |(position, &node): (usize, &u32)| {
                let (extra, _, at) = self.best_place(node, 0.0, Some(number))?;
                let (steps, route) = (&self.problem.resources[number].steps, &self.trial.routes[0]);
                let step = |tail: u32, head: u32| steps.at(tail as usize, head as usize) as f64;
                let relief = step(route[at - 1], route[at])
                    - step(route[at - 1], node)
                    - step(node, route[at]);
                let noise = 1.0 + QUOTA_NOISE * self.random.f64();
                (relief > 0.0).then(|| {
                    (
                        noise * (extra - self.cost(node, node)) / relief,
                        position,
                        at,
                    )
                })
            };
            let best = absent
                .iter()
                .enumerate()
                .filter_map(&mut rated)
                .min_by(|a, b| a.0.total_cmp(&b.0));
            let Some((_, position, at)) = best else {
                return;
            };
            self.trial.routes[0].insert(at, absent.remove(position));
            self.update_profile(0);
        }
    }

    fn recreate(&mut self) {
        (0..self.profiles.len()).for_each(|index| self.update_profile(index));
        let mut absent = std::mem::take(&mut self.trial.absent);
        self.random.shuffle(&mut absent);
        let (depot, last) = self.problem.vehicles[0];
        let allowance =
            |resource: &Resource| resource.late[last as usize] - resource.early[depot as usize];
        for number in 0..self.problem.resources.len() {
            if self.profiles.len() == 1 && allowance(&self.problem.resources[number]) < 0.0 {
                self.meet_quota(number, &mut absent);
            }
        }
        let budget = self
            .problem
            .resources
            .first()
            .filter(|resource| allowance(resource) >= 0.0);
        let size = |node: u32| {
            budget.map_or(0.0, |resource| {
                resource.steps.at(node as usize, last as usize) as f64
                    + resource.steps.at(depot as usize, node as usize) as f64
            })
        };
        let way = self.random.usize(..11);
        let key = |node: u32| match way {
            0..4 => 0.0,
            4..8 => -size(node),
            8..10 => -self.cost(depot, node) - self.cost(node, depot),
            _ => self.cost(depot, node) + self.cost(node, depot),
        };
        absent.sort_by(|&a, &b| key(a).total_cmp(&key(b)));
        // Optional nodes first have to earn their share of the budget. A second pass fills what is left of it.
        let mut rates = vec![0.0];
        if let Some(resource) = budget.filter(|_| {
            absent
                .iter()
                .any(|&node| self.cost(node, node) < self.penalty)
        }) {
            let rate = self.typical_cost.max(1.0)
                * (self.problem.customers.len() - absent.len() + 1) as f64
                / allowance(resource).max(1.0)
                * self.random.f64();
            rates = vec![3.0 * rate, rate, rate * 1e-3];
        }
        for rate in rates {
            absent.retain(|&node| {
                let Some((_, index, at)) = self
                    .best_place(node, rate, None)
                    .filter(|place| place.0 < self.cost(node, node))
                else {
                    return true;
                };
                self.trial.routes[index].insert(at, node);
                self.update_profile(index);
                false
            });
        }
        let costs = || self.profiles.iter().map(|profile| profile.cost);
        let driving = if self.problem.minimises_longest {
            costs().fold(f64::MIN, f64::max) + SHARE_OF_SUM * costs().sum::<f64>()
        } else {
            costs().sum()
        };
        self.trial.cost = driving
            + absent
                .iter()
                .map(|&node| self.cost(node, node))
                .sum::<f64>();
        self.trial.is_feasible = self.profiles.iter().all(|profile| profile.is_feasible)
            && absent
                .iter()
                .all(|&node| self.cost(node, node) < self.penalty);
        self.trial.absent = absent;
    }
}
