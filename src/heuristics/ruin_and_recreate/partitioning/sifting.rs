//! Picks the few routes of the pool that are worth a search: it solves the relaxation over some,
//! prices the others in, and keeps those with the least reduced costs.

use super::pool::StoredRoute;
use crate::heuristics::ruin_and_recreate::rules::Rules;
use crate::lp::{Bounds, Column, Entry, Limits, Row, Simplex, Status};

/// For each request: the routes to start with, which are those of the best plans, the most that one
/// round adds, and the most in the end.
const FIRST_ROUTES: usize = 8;
const ROUTES_PER_ROUND: usize = 2;
const CORE_ROUTES: usize = 15;
const MAX_ROUNDS: usize = 12;
const MAX_PIVOTS: usize = 5_000;
/// A reduced cost above this is no gain.
const LEAST_GAIN: f64 = -1e-4;

/// The relaxation over the chosen routes. Its rows are the requests, and then the classes.
pub struct Core {
    pub simplex: Simplex,
    /// By column: its index in the pool.
    pub routes: Vec<usize>,
    /// The factor on all costs, since the simplex has absolute tolerances.
    pub scale: f64,
}

pub struct Sifting<'a> {
    rules: &'a Rules,
    routes: &'a [StoredRoute],
    pub steps: u64,
}

impl<'a> Sifting<'a> {
    pub fn new(rules: &'a Rules, routes: &'a [StoredRoute]) -> Self {
        Self {
            rules,
            routes,
            steps: 0,
        }
    }

    /// `None` if no choice can cost less than `limit`, or the budget does not reach.
    pub fn find_core(&mut self, limit: f64, budget: u64) -> Option<Core> {
        let mut core = self.empty_core();
        let plan_costs: Vec<f64> = self.routes.iter().map(|route| route.plan_cost).collect();
        self.add(&mut core, &plan_costs, FIRST_ROUTES, f64::INFINITY);
        for _ in 0..MAX_ROUNDS {
            let reduced_costs = self.price(&mut core)?;
            if 2 * self.steps > budget {
                break;
            }
            if !self.add(&mut core, &reduced_costs, ROUTES_PER_ROUND, LEAST_GAIN) {
                let gap = core.scale * limit - core.simplex.objective();
                self.keep_cheapest(&mut core, &reduced_costs, gap);
                return (gap > -LEAST_GAIN).then_some(core);
            }
        }
        // Until the duals have settled, they say little of the other routes.
        Some(core)
    }

    /// No route with a reduced cost above the gap can be part of a better choice.
    fn keep_cheapest(&mut self, core: &mut Core, reduced_costs: &[f64], gap: f64) {
        let mut sorted = reduced_costs.to_vec();
        sorted.sort_unstable_by(f64::total_cmp);
        let size = CORE_ROUTES * self.rules.requests.len();
        let most = sorted.get(size).map_or(gap, |&cost| cost.min(gap));
        let stays = |route: usize| reduced_costs[route] <= most.max(-LEAST_GAIN);
        core.simplex
            .retain(|column| stays(core.routes[column]), |_| true);
        core.routes.retain(|&route| stays(route));
        self.add(core, reduced_costs, CORE_ROUTES, most);
    }

    fn empty_core(&self) -> Core {
        let mut simplex = Simplex::default();
        let requests = (0..self.rules.requests.len() as u32).map(|request| {
            let least = u8::from(!self.rules.is_optional(request));
            Bounds::new(least.into(), 1.0)
        });
        let fleet = |class: &Vec<usize>| Bounds::new(0.0, class.len() as f64);
        for bounds in requests.chain(self.rules.classes.iter().map(fleet)) {
            let entries = Vec::new();
            simplex.add_row(Row { bounds, entries });
        }
        let all_costs: f64 = self.routes.iter().map(|route| route.cost.abs()).sum();
        Core {
            simplex,
            routes: Vec::new(),
            scale: 1.0 / (all_costs / self.routes.len() as f64).max(1.0),
        }
    }

    /// A request with several nodes counts once.
    fn rows(&self, route: &'a StoredRoute) -> impl Iterator<Item = usize> + '_ {
        let requests = route.customers.iter().filter_map(|&node| {
            let request = self.rules.request_of[node as usize] as usize;
            self.rules.requests[request]
                .is_led_by(node)
                .then_some(request)
        });
        requests.chain([self.rules.requests.len() + route.class])
    }

    /// Adds the new routes with the least ranks below `most`, up to `count` for each request. Says
    /// whether there were any.
    fn add(&mut self, core: &mut Core, ranks: &[f64], count: usize, most: f64) -> bool {
        let mut is_new = vec![true; self.routes.len()];
        for &route in &core.routes {
            is_new[route] = false;
        }
        let mut added: Vec<usize> = (0..self.routes.len())
            .filter(|&route| is_new[route] && ranks[route] < most)
            .collect();
        added.sort_by(|&a, &b| ranks[a].total_cmp(&ranks[b]));
        self.steps += 20 * added.len() as u64;
        added.truncate(count * self.rules.requests.len());
        let column = |&route: &usize| {
            let rows = self.rows(&self.routes[route]);
            Column {
                cost: core.scale * self.routes[route].cost,
                bounds: Bounds::new(0.0, 1.0),
                entries: rows.map(|row| Entry::new(row, 1.0)).collect(),
            }
        };
        core.simplex.add_columns(added.iter().map(column).collect());
        core.routes.extend(&added);
        !added.is_empty()
    }

    /// Solves the relaxation, and returns the reduced cost of each route of the pool.
    fn price(&mut self, core: &mut Core) -> Option<Vec<f64>> {
        let status = core.simplex.solve(Limits {
            max_pivots: MAX_PIVOTS,
            ..Limits::NONE
        });
        let visits: usize = self.routes.iter().map(|route| route.customers.len()).sum();
        self.steps += (core.simplex.take_steps() + visits) as u64;
        let duals = core.simplex.duals();
        let reduced_cost = |route: &'a StoredRoute| {
            core.scale * route.cost - self.rows(route).map(|row| duals[row]).sum::<f64>()
        };
        (status == Status::Optimal).then(|| self.routes.iter().map(reduced_cost).collect())
    }
}
