//! Measures a plan, so that the temperature, the prices and the ruin suit its scale.

use super::plan::Plan;
use crate::heuristics::ruin_and_recreate::rules::Rules;

pub struct Shape {
    /// Of a leg, with its share of the costs on values.
    pub typical_cost: f64,
    pub used_routes: usize,
    pub mean_route_length: usize,
}

impl Shape {
    pub const UNKNOWN: Self = Self {
        typical_cost: 1.0,
        used_routes: 0,
        mean_route_length: 0,
    };

    pub fn measure(&mut self, rules: &Rules, plan: &Plan) {
        let (mut cost, mut legs, mut visits, mut used_routes) = (0.0, 0, 0, 0);
        for route in plan.routes.iter().filter(|route| !route.is_idle()) {
            // The first leg may hold the price of the vehicle.
            let usual = route.legs[1..].iter().filter(|&&leg| leg < rules.breach);
            cost += usual.clone().map(|leg| leg.abs()).sum::<f64>();
            cost += route.cost - route.legs.iter().sum::<f64>();
            legs += usual.count();
            visits += route.customers().len();
            used_routes += 1;
        }
        if cost > 0.0 {
            self.typical_cost = cost / legs.max(1) as f64;
        }
        self.used_routes = used_routes;
        self.mean_route_length = visits / used_routes.max(1);
    }
}

/// By limit: what a visit of the plan usually adds to it.
pub fn usual_steps(rules: &Rules, plan: &Plan) -> Vec<f64> {
    let routes = plan.routes.iter().filter(|route| !route.is_idle());
    let legs: Vec<&[u32]> = routes.flat_map(|route| route.nodes.windows(2)).collect();
    let usual = |step: &dyn Fn(u32, u32) -> f64| {
        let mut steps: Vec<f64> = legs.iter().map(|leg| step(leg[0], leg[1]).abs()).collect();
        // An arc on which the value starts afresh has a huge step, so the greatest are left out.
        steps.sort_by(f64::total_cmp);
        steps.truncate(1 + steps.len() * 4 / 5);
        (steps.iter().sum::<f64>() / steps.len() as f64).max(1.0)
    };
    let mut steps = Vec::new();
    for load in &rules.limits.loads {
        steps.push(usual(&|tail, _| load.demand[tail as usize] as f64));
    }
    for gauge in &rules.limits.gauges {
        steps.push(usual(&|tail, head| gauge.least_step(tail, head)));
    }
    for shift in &rules.limits.shifts {
        steps.push(usual(&|tail, head| shift.step(tail, head)));
    }
    steps
}
