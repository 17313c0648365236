//! The routes that the search is working on. A trial changes a few of them, and is then kept or
//! undone, so its cost does not grow with the plan.

use super::judge::Verdict;
use super::route::Route;
use crate::heuristics::ruin_and_recreate::rules::Rules;

/// Where the longest route is the objective, the sum of all counts this much, so that the others
/// stay short too.
pub const SHARE_OF_SUM: f64 = 0.05;

/// Where a customer is.
#[derive(Clone, Copy)]
pub struct Spot {
    pub route: u32,
    pub at: u32,
}

/// What a plan costs, and what it breaks.
#[derive(Clone, Default)]
pub struct Score {
    pub cost: f64,
    /// The part of the cost that only tells equally good plans apart.
    pub tie_break: f64,
    /// By limit, and last for the rules that only the judge knows.
    pub excess: Vec<f64>,
    /// The routes that use a missing arc, and the required visits that are left out.
    pub breaches: u32,
}

impl Score {
    pub fn is_feasible(&self) -> bool {
        self.breaches == 0 && self.excess.iter().all(|&excess| excess == 0.0)
    }

    pub fn violations(&self) -> f64 {
        self.excess[self.excess.len() - 1]
    }

    /// The model's objective takes the place of the cost, and `scale` brings it to the same units.
    pub fn add_verdict(&mut self, verdict: Verdict, scale: f64, breach: f64) {
        if let Some(objective) = verdict.objective {
            self.cost = scale * objective + self.tie_break + breach * f64::from(self.breaches);
        }
        self.excess.pop();
        self.excess.push(verdict.violations);
    }

    pub fn priced(&self, prices: &[f64]) -> f64 {
        let penalties = self
            .excess
            .iter()
            .zip(prices)
            .map(|(excess, price)| excess * price);
        self.cost + penalties.sum::<f64>()
    }
}

pub struct Plan {
    /// By vehicle.
    pub routes: Vec<Route>,
    /// By node.
    pub spots: Vec<Option<Spot>>,
    /// The requests that no route serves.
    pub absent: Vec<u32>,
    /// By vehicle: the cost of a route without customers.
    pub idle_costs: Vec<f64>,
    /// The vehicles whose routes the trial has changed. `saved` holds theirs as they were.
    changed: Vec<usize>,
    is_changed: Vec<bool>,
    saved: Vec<Route>,
    saved_absent: Vec<u32>,
    /// Where the first gauge is rationed: what a unit of it costs in the tie-break.
    pub rate: f64,
    pub steps: u64,
}

impl Plan {
    /// All vehicles are idle.
    pub fn new(rules: &Rules) -> Self {
        let mut plan = Self {
            routes: vec![Route::default(); rules.depots.len()],
            spots: vec![None; rules.n],
            absent: Vec::new(),
            idle_costs: Vec::new(),
            changed: Vec::new(),
            is_changed: vec![false; rules.depots.len()],
            saved: vec![Route::default(); rules.depots.len()],
            saved_absent: Vec::new(),
            rate: 0.0,
            steps: 0,
        };
        plan.set_customers(rules, &vec![Vec::new(); rules.depots.len()]);
        plan.idle_costs = plan.routes.iter().map(|route| route.cost).collect();
        plan.keep();
        plan
    }

    /// By vehicle.
    pub fn customers(&self) -> Vec<Vec<u32>> {
        self.routes
            .iter()
            .map(|route| route.customers().to_vec())
            .collect()
    }

    /// Replaces the whole plan.
    pub fn set_customers(&mut self, rules: &Rules, customers: &[Vec<u32>]) {
        self.spots.fill(None);
        for (vehicle, depot) in rules.depots.iter().enumerate() {
            let nodes = [
                &[depot.start as u32],
                &customers[vehicle][..],
                &[depot.end as u32],
            ];
            *self.edit(vehicle) = nodes.concat();
            self.refresh(rules, vehicle);
        }
        let is_absent = |&request: &u32| {
            let nodes = rules.requests[request as usize].nodes();
            nodes
                .iter()
                .all(|&node| self.spots[node as usize].is_none())
        };
        self.absent = (0..rules.requests.len() as u32).filter(is_absent).collect();
    }

    pub fn changed(&self) -> &[usize] {
        &self.changed
    }

    /// The nodes of a route, to be changed. `refresh` must follow.
    pub fn edit(&mut self, vehicle: usize) -> &mut Vec<u32> {
        if !std::mem::replace(&mut self.is_changed[vehicle], true) {
            self.changed.push(vehicle);
            let (route, saved) = (&mut self.routes[vehicle], &mut self.saved[vehicle]);
            std::mem::swap(route, saved);
            route.nodes.clone_from(&saved.nodes);
        }
        &mut self.routes[vehicle].nodes
    }

    pub fn refresh(&mut self, rules: &Rules, vehicle: usize) {
        self.steps += self.routes[vehicle].refresh(rules, vehicle);
        self.note_spots(vehicle);
    }

    fn note_spots(&mut self, vehicle: usize) {
        for (at, &node) in (1..).zip(self.routes[vehicle].customers()) {
            self.spots[node as usize] = Some(Spot {
                route: vehicle as u32,
                at,
            });
        }
    }

    /// Makes the trial the plan that `undo` returns to.
    pub fn keep(&mut self) {
        for vehicle in self.changed.drain(..) {
            self.is_changed[vehicle] = false;
        }
        self.saved_absent.clone_from(&self.absent);
    }

    pub fn undo(&mut self) {
        for &vehicle in &self.changed {
            for &node in self.routes[vehicle].customers() {
                self.spots[node as usize] = None;
            }
        }
        while let Some(vehicle) = self.changed.pop() {
            self.is_changed[vehicle] = false;
            std::mem::swap(&mut self.routes[vehicle], &mut self.saved[vehicle]);
            self.note_spots(vehicle);
        }
        self.absent.clone_from(&self.saved_absent);
    }

    pub fn longest(&self) -> f64 {
        self.routes
            .iter()
            .map(|route| route.cost)
            .fold(f64::MIN, f64::max)
    }

    pub fn score(&mut self, rules: &Rules, score: &mut Score) {
        score.excess.clear();
        score.excess.resize(rules.limits.len() + 1, 0.0);
        (score.cost, score.breaches) = (0.0, 0);
        for route in &self.routes {
            score.cost += route.cost;
            score.breaches += u32::from(route.has_missing_arc);
            for (sum, &excess) in score.excess.iter_mut().zip(&route.excess) {
                *sum += excess as f64;
            }
        }
        if rules.minimises_longest {
            score.tie_break = SHARE_OF_SUM * score.cost;
            score.cost = self.longest() + score.tie_break;
        }
        if rules.ration.is_some() {
            score.tie_break = self.rate
                * self
                    .routes
                    .iter()
                    .flat_map(|route| &route.rations)
                    .sum::<f64>();
            score.cost += score.tie_break;
        }
        for &request in &self.absent {
            score.cost += rules.omission[request as usize];
            score.breaches += u32::from(!rules.is_optional(request));
        }
        self.steps += (3 * self.routes.len() + self.absent.len()) as u64;
    }
}
