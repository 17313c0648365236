//! Finds the cheapest place on a route for one node.

use std::ops::Range;

use super::pair_insertion::Scratch;
use super::plan::{Plan, SHARE_OF_SUM};
use super::route::Route;
use crate::heuristics::ruin_and_recreate::rules::Rules;

/// The chance of overlooking a place, which varies the result.
pub const BLINK: f64 = 0.01;

/// The best insertion found so far. A node goes before the stop that is now at its place.
#[derive(Clone, Copy)]
pub struct Offer {
    /// What it adds to the priced cost. Only a lower offer replaces it.
    pub extra: f64,
    pub vehicle: Option<usize>,
    pub node: u32,
    pub place: usize,
    /// For the second node of a pair.
    pub second_place: usize,
}

impl Offer {
    pub fn below(extra: f64) -> Self {
        Self {
            extra,
            vehicle: None,
            node: 0,
            place: 0,
            second_place: 0,
        }
    }
}

/// What a visit adds, but for the cost of the delay to later stops, and the least that that is.
struct Estimate {
    extra: f64,
    least_delay: f64,
}

impl Estimate {
    fn least(&self) -> f64 {
        self.extra + self.least_delay
    }
}

/// A place that waits for its exact price. `known` is that of the detour and the loads.
pub struct Deferred {
    least: f64,
    known: f64,
    place: usize,
}

pub struct Scan<'a> {
    pub rules: &'a Rules,
    pub plan: &'a Plan,
    /// By limit.
    pub prices: &'a [f64],
    /// What a unit of the first gauge costs although it is still to be had.
    pub rate: f64,
    /// The cost of the longest route, if that is the objective.
    pub longest: Option<f64>,
    pub blink: f64,
    pub random: &'a mut fastrand::Rng,
    pub scratch: &'a mut Scratch,
    pub best: Offer,
    pub steps: usize,
}

impl Scan<'_> {
    /// The places that the vehicle, the node's precedences and its rivals leave it.
    #[inline]
    pub(super) fn places(&self, node: u32, vehicle: usize) -> Range<usize> {
        let mut places = 1..self.plan.routes[vehicle].nodes.len();
        let ties = &self.rules.ties[node as usize];
        let stop = |&other: &u32| {
            let spot =
                self.plan.spots[other as usize].filter(|spot| spot.route as usize == vehicle);
            spot.map(|spot| spot.at as usize)
        };
        if !self.rules.is_restricted[node as usize] {
            return places;
        }
        if !self.rules.vehicles[vehicle].may_serve(node as usize)
            || ties.rivals.iter().any(|rival| stop(rival).is_some())
        {
            return 0..0;
        }
        for at in ties.earlier.iter().filter_map(stop) {
            places.start = places.start.max(at + 1);
        }
        for at in ties.later.iter().filter_map(stop) {
            places.end = places.end.min(at + 1);
        }
        places
    }

    /// What the nodes add to the price of the loads, wherever they go.
    #[inline]
    pub(super) fn overload(&self, route: &Route, nodes: &[u32]) -> f64 {
        let mut extra = 0.0;
        for (index, load) in self.rules.limits.loads.iter().enumerate() {
            let demand: i64 = nodes.iter().map(|&node| load.demand[node as usize]).sum();
            extra += self.prices[index] * (demand - route.room[index].max(0)).max(0) as f64;
        }
        extra
    }

    /// The most that the gauges' prices can fall through an insertion.
    #[inline]
    pub(super) fn relief(&self, route: &Route) -> f64 {
        let limits = &self.rules.limits;
        let gauges = (limits.loads.len()..)
            .zip(&limits.gauges)
            .filter(|(_, gauge)| gauge.may_fall);
        gauges
            .map(|(index, _)| self.prices[index] * route.excess[index] as f64)
            .sum()
    }

    /// What the objective gains if the route costs this much more.
    #[inline]
    pub(super) fn in_objective(&self, route: &Route, extra: f64) -> f64 {
        match self.longest {
            Some(longest) => SHARE_OF_SUM * extra + (route.cost + extra - longest).max(0.0),
            None => extra,
        }
    }

    #[inline]
    pub(super) fn is_taken(&mut self, extra: f64) -> bool {
        extra < self.best.extra && self.random.f64() > self.blink
    }

    #[inline]
    pub fn one(&mut self, node: u32, vehicle: usize) {
        let (rules, route) = (self.rules, &self.plan.routes[vehicle]);
        let overload = self.overload(route, &[node]);
        let least_penalty = overload - self.relief(route);
        self.steps += 8;
        // A detour is seldom negative, so such a route is not worth a look.
        if overload > 0.0 && least_penalty >= self.best.extra.max(0.0) && !route.has_missing_arc {
            return;
        }
        let (entering, leaving) = (rules.costs.entering(node), rules.costs.leaving(node));
        let places = self.places(node, vehicle);
        if places.is_empty() {
            return;
        }
        self.steps += places.len();
        let ration_rows = rules
            .ration
            .as_ref()
            .map(|steps| (steps.entering(node), steps.leaving(node)));
        let mut most = self.longest_detour(route, least_penalty);
        let mut before = route.nodes[places.start - 1];
        let legs = &route.legs[places.start - 1..places.end - 1];
        for (place, (&after, leg)) in places.clone().zip(route.nodes[places].iter().zip(legs)) {
            let detour = entering[before as usize] + leaving[after as usize] - leg;
            let ration = |(entering, leaving): (&[f64], &[f64])| {
                self.rate
                    * (entering[before as usize] + leaving[after as usize]
                        - route.rations[place - 1])
            };
            if detour + ration_rows.map_or(0.0, ration) < most {
                let known = self.in_objective(route, detour) + overload;
                if rules.limits.has_value_costs {
                    let least = self.with_gauges(route, node, place, known).least();
                    self.scratch.deferred.push(Deferred {
                        least,
                        known,
                        place,
                    });
                } else {
                    self.consider(node, vehicle, place, known);
                    most = self.longest_detour(route, least_penalty);
                }
            }
            before = after;
        }
        if rules.limits.has_value_costs {
            self.consider_deferred(node, vehicle);
        }
    }

    /// The cost of a delay takes long to work out, so the most promising places go first.
    fn consider_deferred(&mut self, node: u32, vehicle: usize) {
        loop {
            let (deferred, most) = (&mut self.scratch.deferred, self.best.extra);
            deferred.retain(|own| own.least < most);
            let order = |&a: &usize, &b: &usize| deferred[a].least.total_cmp(&deferred[b].least);
            let Some(at) = (0..deferred.len()).min_by(order) else {
                return;
            };
            let Deferred { known, place, .. } = deferred.swap_remove(at);
            self.consider(node, vehicle, place, known);
        }
    }

    /// A detour of this length cannot beat the best offer.
    #[inline]
    fn longest_detour(&self, route: &Route, penalty: f64) -> f64 {
        let most = self.best.extra - penalty;
        match self.longest {
            Some(longest) => {
                let beyond_longest = (most + longest - route.cost) / (1.0 + SHARE_OF_SUM);
                beyond_longest.min(most / SHARE_OF_SUM)
            }
            None => most,
        }
    }

    /// Out of line, which keeps the scan's values in registers.
    #[inline(never)]
    fn consider(&mut self, node: u32, vehicle: usize, place: usize, known: f64) {
        let (limits, route) = (&self.rules.limits, &self.plan.routes[vehicle]);
        let estimate = self.with_gauges(route, node, place, known);
        let mut extra = estimate.least();
        if extra < self.best.extra {
            extra = estimate.extra + self.cost_of_delay(route, node, place);
            let first = limits.loads.len() + limits.gauges.len();
            for ((index, shift), marks) in (first..).zip(&limits.shifts).zip(&route.shift_marks) {
                let excess = shift.with_visit(&route.nodes, vehicle, marks, node, place);
                extra += self.prices[index] * (excess - route.excess[index]) as f64;
            }
        }
        self.steps += 4;
        if self.is_taken(extra) {
            self.best = Offer {
                extra,
                vehicle: Some(vehicle),
                node,
                place,
                second_place: 0,
            };
        }
    }

    /// Adds to `extra` what the visit does to the gauges.
    #[inline]
    fn with_gauges(&mut self, route: &Route, node: u32, place: usize, mut extra: f64) -> Estimate {
        let limits = &self.rules.limits;
        let (before, after) = (route.nodes[place - 1], route.nodes[place]);
        let mut value_costs = 0.0;
        for ((index, gauge), marks) in (limits.loads.len()..).zip(&limits.gauges).zip(&route.marks)
        {
            let reading = gauge.visit(marks[place - 1].forward, before, node);
            let excess = gauge.join(reading, node, after, &marks[place]);
            extra += self.prices[index] * (excess - route.excess[index]) as f64;
            if gauge.has_costs() {
                extra += gauge.cost_of_visit(node, reading.value);
                value_costs += gauge.least_cost_of_delay(reading, node, &route.nodes, marks, place);
            }
        }
        self.steps += 8 * limits.gauges.len();
        if self.rate > 0.0 {
            let step = |tail: u32, head: u32| limits.gauges[0].least_step(tail, head);
            extra += self.rate * (step(before, node) + step(node, after) - step(before, after));
        }
        Estimate {
            extra,
            least_delay: value_costs,
        }
    }

    /// Follows the rest of the route.
    #[inline]
    fn cost_of_delay(&mut self, route: &Route, node: u32, place: usize) -> f64 {
        let (limits, before) = (&self.rules.limits, route.nodes[place - 1]);
        let mut extra = 0.0;
        for (gauge, marks) in limits
            .gauges
            .iter()
            .zip(&route.marks)
            .filter(|(gauge, _)| gauge.has_costs())
        {
            let reading = gauge.visit(marks[place - 1].forward, before, node);
            extra += gauge.cost_of_delay(reading, node, &route.nodes, marks, place);
            self.steps += 4 + (route.nodes.len() - place) / 2;
        }
        extra
    }
}
