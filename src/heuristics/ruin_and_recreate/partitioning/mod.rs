//! Recombines routes from many plans: the cheapest choice that serves each request once.

mod branching;
mod pool;
mod sifting;

pub use pool::Pool;

use super::rules::Rules;
use branching::Branching;
use pool::StoredRoute;
use sifting::Sifting;

pub struct Recombined {
    /// By vehicle. `None` if no choice was found below the limit.
    pub customers: Option<Vec<Vec<u32>>>,
    pub steps: u64,
}

/// Looks for routes that cost less than `limit` together, for about `budget` steps.
pub fn recombine(rules: &Rules, pool: &Pool, limit: f64, budget: u64) -> Recombined {
    let routes = pool.routes();
    let mut sifting = Sifting::new(rules, routes);
    let Some(core) = sifting.find_core(limit, budget) else {
        return Recombined {
            customers: None,
            steps: sifting.steps,
        };
    };
    let fleet_sizes = rules.classes.iter().map(Vec::len).collect();
    let mut search = Branching::new(core.simplex, rules.requests.len(), fleet_sizes);
    let chosen = search.solve(core.scale * limit, budget.saturating_sub(sifting.steps));
    let route_of = |&column: &usize| &routes[core.routes[column]];
    Recombined {
        customers: chosen.map(|chosen| hand_out(rules, chosen.iter().map(route_of))),
        steps: sifting.steps + search.steps,
    }
}

/// Gives each route to a vehicle of its class.
fn hand_out<'a>(rules: &Rules, routes: impl Iterator<Item = &'a StoredRoute>) -> Vec<Vec<u32>> {
    let mut customers = vec![Vec::new(); rules.depots.len()];
    let mut idle: Vec<_> = rules.classes.iter().map(|class| class.iter()).collect();
    for route in routes {
        if let Some(&vehicle) = idle[route.class].next() {
            customers[vehicle].clone_from(&route.customers);
        }
    }
    customers
}
