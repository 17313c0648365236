//! Ruin and recreate for several vehicles and optional nodes (slack induction by string removals,
//! after Christiaens and Vanden Berghe), under simulated annealing in ever longer cycles.

mod cooling;
mod profile;
mod recreate;
mod ruin;

use crate::routing::{Depot, Resource, Vehicle};
use cooling::Cycle;
use profile::Profile;
use recreate::least_step;

/// A broken rule costs so many of the dearest arc, which is more than any one node can save.
const PENALTY_IN_ARCS: f64 = 4.0;
/// A ruin finds its few routes among the nearest customers.
const MAX_NEIGHBOURS: usize = 100;
/// A plan that is better by less differs only by rounding.
const MIN_GAIN: f64 = 1e-9;
/// The typical cost of a leg changes slowly, so it is measured only once in so many iterations.
const MEASURING_PERIOD: usize = 256;
/// Where the longest route is the objective, the sum of all counts this much, so that the others
/// stay short too.
const SHARE_OF_SUM: f64 = 0.05;

/// The part of a routing problem that this search sees.
pub struct Task {
    pub n: usize,
    /// By `tail * n + head`; infinite for an arc that may not be used. A loop's is the cost of
    /// leaving its node out.
    pub costs: Vec<f64>,
    pub vehicles: Vec<Vehicle>,
    /// By vehicle.
    pub depots: Vec<Depot>,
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

pub struct RouteSearch {
    task: Task,
    /// What a broken rule costs.
    penalty: f64,
    /// For each node: the customers near it, itself first.
    neighbours: Vec<Vec<u32>>,
    current: Plan,
    trial: Plan,
    pub best: Option<Plan>,
    /// Of the routes of the trial.
    profiles: Vec<Profile>,
    cycle: Cycle,
    /// Of a leg of the current plan.
    typical_cost: f64,
    random: fastrand::Rng,
    steps: u64,
}

impl RouteSearch {
    pub fn new(mut task: Task, seed: u64) -> Self {
        let n = task.n;
        let usable = task.costs.iter().filter(|cost| cost.is_finite());
        let penalty = PENALTY_IN_ARCS * usable.fold(1.0f64, |most, cost| most.max(cost.abs()));
        for cost in &mut task.costs {
            *cost = cost.min(penalty);
        }
        let has_options = task
            .customers
            .iter()
            .any(|&node| task.costs[node as usize * (n + 1)] < penalty);
        let neighbours_of = |a: usize| {
            // Where nodes are optional, the costs may be prizes, and a budget says better what is
            // near.
            let apart = |b: usize| match task.resources.first().filter(|_| has_options) {
                Some(resource) => least_step(resource, a, b).min(least_step(resource, b, a)),
                None => task.costs[a * n + b].min(task.costs[b * n + a]),
            };
            let mut others = task.customers.clone();
            others.sort_by(|&b, &c| {
                (b as usize != a)
                    .cmp(&(c as usize != a))
                    .then(apart(b as usize).total_cmp(&apart(c as usize)))
            });
            others.truncate(MAX_NEIGHBOURS);
            others
        };
        let neighbours = (0..n).map(neighbours_of).collect();
        let current = Plan {
            routes: task
                .depots
                .iter()
                .map(|depot| vec![depot.start as u32, depot.end as u32])
                .collect(),
            absent: task.customers.clone(),
            cost: f64::INFINITY,
            is_feasible: false,
        };
        let profiles = vec![Profile::default(); task.vehicles.len()];
        let cycle = Cycle::first(task.customers.len());
        Self {
            task,
            penalty,
            neighbours,
            current,
            trial: Plan::default(),
            best: None,
            profiles,
            cycle,
            typical_cost: 0.0,
            random: fastrand::Rng::with_seed(seed),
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
            self.evaluate_trial();
            let is_better = |best: &Plan| self.trial.cost < best.cost - MIN_GAIN;
            if self.trial.is_feasible && self.best.as_ref().is_none_or(is_better) {
                self.best = Some(self.trial.clone());
            }
            // The logarithm is negative, so a trial that is a little worse may be taken too.
            let temperature = self.cycle.temperature(self.typical_cost);
            if self.trial.cost < self.current.cost - temperature * self.random.f64().ln() {
                std::mem::swap(&mut self.current, &mut self.trial);
            }
            if self.cycle.iteration.is_multiple_of(MEASURING_PERIOD) {
                self.typical_cost = self.mean_leg_cost();
            }
            self.cycle.advance();
            self.steps += 100 + 10 * self.task.n as u64;
        }
        std::mem::take(&mut self.steps)
    }

    #[inline]
    fn cost(&self, tail: u32, head: u32) -> f64 {
        self.task.costs[tail as usize * self.task.n + head as usize]
    }

    fn is_optional(&self, node: u32) -> bool {
        self.cost(node, node) < self.penalty
    }

    /// In the current plan, without the legs that are free or barred.
    fn mean_leg_cost(&self) -> f64 {
        let legs = self
            .current
            .routes
            .iter()
            .flat_map(|route| route.windows(2));
        let costs = legs
            .map(|pair| self.cost(pair[0], pair[1]).abs())
            .filter(|&cost| cost > 0.0 && cost < self.penalty);
        costs.clone().sum::<f64>() / costs.count().max(1) as f64
    }

    fn evaluate_trial(&mut self) {
        let costs = || self.profiles.iter().map(|profile| profile.cost);
        let driving = if self.task.minimises_longest {
            costs().fold(f64::MIN, f64::max) + SHARE_OF_SUM * costs().sum::<f64>()
        } else {
            costs().sum()
        };
        let absent = &self.trial.absent;
        let leaving_out: f64 = absent.iter().map(|&node| self.cost(node, node)).sum();
        self.trial.cost = driving + leaving_out;
        self.trial.is_feasible = self.profiles.iter().all(|profile| profile.is_feasible)
            && absent.iter().all(|&node| self.is_optional(node));
    }
}
