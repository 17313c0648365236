//! Finds the cheapest places on a route for a pair, of which the first node must come first.

use std::ops::Range;

use super::insertion::{Deferred, Offer, Scan};
use super::route::Route;
use crate::heuristics::ruin_and_recreate::rules::Reading;

/// Room to work in, which outlasts a scan.
#[derive(Default)]
pub struct Scratch {
    pub deferred: Vec<Deferred>,
    detours: Vec<f64>,
    least_detours: Vec<f64>,
    readings: Vec<Reading>,
}

impl Scan<'_> {
    /// The shifts and the costs on values are left to the judgement of the finished plan.
    pub fn pair(&mut self, pair: [u32; 2], vehicle: usize) {
        let (rules, route) = (self.rules, &self.plan.routes[vehicle]);
        let [first, second] = pair;
        let (first_places, second_places) =
            (self.places(first, vehicle), self.places(second, vehicle));
        let overload = self.overload(route, &pair);
        let least_penalty = overload - self.relief(route);
        self.rate_detours(route, second, second_places.clone());
        self.steps += 10 + 5 * route.nodes.len();
        for place in first_places {
            let (before, after) = (route.nodes[place - 1], route.nodes[place]);
            let to_first = rules.cost(before, first) - route.legs[place - 1];
            let mut best = self.best;
            // The second node follows at once.
            let driving = to_first + rules.cost(first, second) + rules.cost(second, after);
            let is_adjacent_open = second_places.contains(&place)
                && self.in_objective(route, driving) + least_penalty < best.extra;
            let detour = to_first + rules.cost(first, after);
            let least_after = |scan: &Self, at: usize| {
                scan.in_objective(route, detour + scan.scratch.least_detours[at])
            };
            if !is_adjacent_open && least_after(self, place + 1) + least_penalty >= best.extra {
                continue;
            }
            self.scratch.readings.clear();
            self.scratch
                .readings
                .extend(route.marks.iter().map(|marks| marks[place - 1].forward));
            let mut penalty_so_far = self.drive(route, before, first);
            let mut tail = first;
            for second_place in place..second_places.end {
                let driving = if second_place == place {
                    driving
                } else {
                    detour + self.scratch.detours[second_place]
                };
                let known = self.in_objective(route, driving) + overload;
                if second_place >= second_places.start && known + penalty_so_far < best.extra {
                    let extra = known + self.rejoin(route, tail, second, second_place);
                    if self.is_taken(extra) {
                        best = Offer {
                            extra,
                            vehicle: Some(vehicle),
                            node: first,
                            place,
                            second_place,
                        };
                        self.best = best;
                    }
                }
                if least_after(self, second_place + 1) + overload + penalty_so_far >= best.extra {
                    break;
                }
                penalty_so_far = self.drive(route, tail, route.nodes[second_place]);
                tail = route.nodes[second_place];
            }
        }
    }

    /// Notes the node's detour at each place, and the least from each place on.
    fn rate_detours(&mut self, route: &Route, node: u32, places: Range<usize>) {
        let Scratch {
            detours,
            least_detours,
            ..
        } = &mut *self.scratch;
        let (entering, leaving) = (
            self.rules.costs.entering(node),
            self.rules.costs.leaving(node),
        );
        for list in [&mut *detours, &mut *least_detours] {
            list.clear();
            list.resize(route.nodes.len() + 1, f64::INFINITY);
        }
        for place in places {
            let (before, after) = (route.nodes[place - 1], route.nodes[place]);
            detours[place] =
                entering[before as usize] + leaving[after as usize] - route.legs[place - 1];
        }
        for place in (0..route.nodes.len()).rev() {
            least_detours[place] = detours[place].min(least_detours[place + 1]);
        }
    }

    /// Takes the readings on to `head`, and returns the least that the gauges' prices now change by.
    #[inline]
    fn drive(&mut self, route: &Route, tail: u32, head: u32) -> f64 {
        let limits = &self.rules.limits;
        let mut penalty = 0.0;
        for ((index, gauge), reading) in (limits.loads.len()..)
            .zip(&limits.gauges)
            .zip(&mut self.scratch.readings)
        {
            *reading = gauge.visit(*reading, tail, head);
            let change = reading.excess - route.excess[index];
            penalty += self.prices[index]
                * (if gauge.may_fall {
                    change
                } else {
                    change.max(0)
                }) as f64;
        }
        self.steps += 4 + 4 * limits.gauges.len();
        penalty
    }

    /// What the gauges' prices change by if the readings go on through `node` to the stop at `place`.
    #[inline]
    fn rejoin(&mut self, route: &Route, tail: u32, node: u32, place: usize) -> f64 {
        let limits = &self.rules.limits;
        let mut penalty = 0.0;
        for (number, (gauge, &reading)) in
            limits.gauges.iter().zip(&self.scratch.readings).enumerate()
        {
            let index = limits.loads.len() + number;
            let reading = gauge.visit(reading, tail, node);
            let excess = gauge.join(
                reading,
                node,
                route.nodes[place],
                &route.marks[number][place],
            );
            penalty += self.prices[index] * (excess - route.excess[index]) as f64;
        }
        self.steps += 8 * limits.gauges.len();
        penalty
    }
}
