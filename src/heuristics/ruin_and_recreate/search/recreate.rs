//! Inserts the absent requests one by one, each at its cheapest place.

use super::RouteSearch;
use super::insertion::{Offer, Scan};
use crate::heuristics::ruin_and_recreate::rules::{Gauge, Request};

/// A node is offered to the routes of this many of its neighbours, and to idle vehicles.
const NEAR_NEIGHBOURS: usize = 30;
/// For this share of the nodes it is offered to all.
const TRYING_ALL: f64 = 0.05;
/// With no more vehicles than this, it is quicker to try them all.
const FEW_VEHICLES: usize = 12;
/// Optional nodes are offered in passes, at these multiples of the budget's rate. The first takes
/// those that more than earn their share of the budget, and the last fills what is left of it.
const RATE_FACTORS: [f64; 3] = [3.0, 1.0, 1e-3];

/// With more absent requests than this, only some are offered.
const MAX_OFFERED: usize = 30;
/// Under the judge, the chance of overlooking a place is drawn anew for each trial, up to this.
const MAX_BLINK: f64 = 0.4;

impl RouteSearch {
    /// `centre` is that of the ruin, if there was one.
    pub(super) fn recreate(&mut self, centre: Option<u32>) {
        // Where the judge knows more, the cheapest place is often not the one that it wants.
        if self.is_judged {
            self.blink = MAX_BLINK * self.random.f64().powi(2);
        }
        let mut absent = std::mem::take(&mut self.plan.absent);
        let served = self.rules.requests.len() - absent.len();
        if let Some(centre) = centre.filter(|_| absent.len() > MAX_OFFERED) {
            self.set_aside(&mut absent, centre);
        }
        self.random.shuffle(&mut absent);
        self.sort_for_insertion(&mut absent);
        self.find_idle_vehicles();
        match self.draw_rate(&absent, served) {
            Some(rate) => {
                for factor in RATE_FACTORS {
                    absent.retain(|&request| !self.try_insert(request, factor * rate));
                }
            }
            None => absent.retain(|&request| !self.try_insert(request, 0.0)),
        }
        absent.append(&mut self.plan.absent);
        self.plan.absent = absent;
    }

    /// Returns the optional requests to the plan's list, but for those that were just removed, and
    /// those near the centre or near one other place.
    fn set_aside(&mut self, absent: &mut Vec<u32>, centre: u32) {
        let rules = &self.rules;
        self.is_offered.clear();
        self.is_offered.resize(rules.requests.len(), false);
        let other = rules.customers[self.random.usize(..rules.customers.len())];
        let near = |node: u32| rules.neighbours[node as usize].iter().take(MAX_OFFERED / 2);
        for &node in near(centre).chain(near(other)).chain(&self.leaving) {
            self.is_offered[rules.request_of[node as usize] as usize] = true;
        }
        let is_far = |&mut request: &mut u32| {
            rules.is_optional(request) && !self.is_offered[request as usize]
        };
        self.plan.absent.extend(absent.extract_if(.., is_far));
    }

    /// The orders of insertion, and their shares, are those of the paper: at random, the largest
    /// first, the farthest first, the nearest first.
    fn sort_for_insertion(&mut self, absent: &mut [u32]) {
        let rules = &self.rules;
        let node = |request: u32| rules.requests[request as usize].nodes()[0];
        let size = |request: u32| {
            let load = rules.limits.loads.first();
            load.map_or(0.0, |load| load.demand[node(request) as usize] as f64)
        };
        let depot = rules.depots[0];
        let distance = |request: u32| rules.cost(node(request), depot.end as u32);
        match self.random.usize(..11) {
            0..4 => {}
            4..8 => absent.sort_by(|&a, &b| size(b).total_cmp(&size(a))),
            8..10 => absent.sort_by(|&a, &b| distance(b).total_cmp(&distance(a))),
            _ => absent.sort_by(|&a, &b| distance(a).total_cmp(&distance(b))),
        }
        self.plan.steps += 20 * absent.len() as u64;
    }

    /// Where optional nodes compete for the first gauge: a cost at which to charge a unit of it.
    fn draw_rate(&mut self, absent: &[u32], served: usize) -> Option<f64> {
        let rules = &self.rules;
        let depot = rules.depots[0];
        let allowance = |gauge: &Gauge| gauge.allowance(depot.start, depot.end);
        let allowance = rules
            .limits
            .gauges
            .first()
            .map(allowance)
            .filter(|&allowance| allowance >= 0.0)?;
        if !absent.iter().any(|&request| rules.is_optional(request)) {
            return None;
        }
        // At most, the whole budget is worth about as much as the legs that are there.
        let legs = served + 1;
        let full_rate = self.shape.typical_cost * legs as f64
            / (allowance.max(1.0) * rules.depots.len() as f64);
        Some(full_rate * self.random.f64())
    }

    fn find_idle_vehicles(&mut self) {
        let routes = &self.plan.routes;
        let first_idle = |class: &Vec<usize>| {
            class
                .iter()
                .copied()
                .find(|&vehicle| routes[vehicle].is_idle())
        };
        self.idle.clear();
        self.idle
            .extend(self.rules.classes.iter().filter_map(first_idle));
        self.plan.steps += routes.len() as u64;
    }

    /// Lists the routes that are worth a look for the node, the nearest first.
    fn list_vehicles(&mut self, node: u32) {
        let routes = &self.plan.routes;
        self.candidates.clear();
        if routes.len() > FEW_VEHICLES {
            // Without a branch, which could not be predicted. Absent nodes count as one more vehicle.
            let neighbours = &self.rules.neighbours[node as usize];
            let neighbours = &neighbours[..neighbours.len().min(NEAR_NEIGHBOURS)];
            self.candidates.resize(neighbours.len(), 0);
            let mut count = 0;
            for &other in neighbours {
                let spot = self.plan.spots[other as usize];
                let vehicle = spot.map_or(routes.len(), |spot| spot.route as usize);
                self.candidates[count] = vehicle;
                count += usize::from(!std::mem::replace(&mut self.is_listed[vehicle], true));
            }
            self.candidates.truncate(count);
            for &vehicle in &self.candidates {
                self.is_listed[vehicle] = false;
            }
            self.plan.steps += neighbours.len() as u64;
        }
        if self.candidates.is_empty() || self.random.f64() < TRYING_ALL {
            self.candidates.clear();
            self.candidates
                .extend((0..routes.len()).filter(|&vehicle| !routes[vehicle].is_idle()));
        }
        self.candidates.extend(&self.idle);
    }

    /// The best offer below `most` that `look` finds on the listed routes.
    fn best_offer(&mut self, most: f64, rate: f64, look: impl Fn(&mut Scan, usize)) -> Offer {
        let mut scan = Scan {
            rules: &self.rules,
            plan: &self.plan,
            prices: &self.prices.of_excess,
            rate,
            longest: self.rules.minimises_longest.then(|| self.plan.longest()),
            blink: self.blink,
            random: &mut self.random,
            scratch: &mut self.scratch,
            best: Offer::below(most),
            steps: 20,
        };
        for &vehicle in &self.candidates {
            look(&mut scan, vehicle);
        }
        let Scan { best, steps, .. } = scan;
        self.plan.steps += steps as u64;
        best
    }

    /// Says whether there was an offer.
    fn accept(&mut self, offer: Offer, second: Option<u32>) -> bool {
        let Some(vehicle) = offer.vehicle else {
            return false;
        };
        let nodes = self.plan.edit(vehicle);
        let was_idle = nodes.len() == 2;
        if let Some(second) = second {
            nodes.insert(offer.second_place, second);
        }
        nodes.insert(offer.place, offer.node);
        self.plan.refresh(&self.rules, vehicle);
        if was_idle {
            self.find_idle_vehicles();
        }
        true
    }

    /// Says whether the request is now served. One that is optional has to pay for itself.
    fn try_insert(&mut self, request: u32, rate: f64) -> bool {
        let rules = self.rules.clone();
        let most = if rules.is_optional(request) {
            0.0
        } else {
            f64::INFINITY
        };
        let request = &rules.requests[request as usize];
        self.list_vehicles(request.nodes()[0]);
        match request {
            &Request::Visit(node) => {
                let offer = self.best_offer(most, rate, |scan, vehicle| scan.one(node, vehicle));
                self.accept(offer, None)
            }
            Request::OneOf(nodes) => {
                // Each on its own would return to the same member, so now and then one is drawn.
                let drawn = self.random.usize(..2 * nodes.len());
                let members = nodes
                    .get(drawn..=drawn)
                    .filter(|_| self.random.usize(..4) == 0)
                    .unwrap_or(nodes);
                let look = |scan: &mut Scan, vehicle: usize| {
                    for &node in members {
                        scan.one(node, vehicle);
                    }
                };
                let offer = self.best_offer(most, rate, look);
                self.accept(offer, None)
            }
            &Request::Pair(pair) => {
                let offer = self.best_offer(most, rate, |scan, vehicle| scan.pair(pair, vehicle));
                self.accept(offer, Some(pair[1]))
            }
            Request::Together(nodes) => self.insert_together(nodes, rate),
        }
    }

    /// A random one of the nodes chooses the route, and the others follow it.
    fn insert_together(&mut self, nodes: &[u32], rate: f64) -> bool {
        let mut nodes = nodes.to_vec();
        self.random.shuffle(&mut nodes);
        let vehicles = &self.rules.vehicles;
        self.candidates.retain(|&vehicle| {
            nodes
                .iter()
                .all(|&node| vehicles[vehicle].may_serve(node as usize))
        });
        for (count, &node) in nodes.iter().enumerate() {
            let offer =
                self.best_offer(f64::INFINITY, rate, |scan, vehicle| scan.one(node, vehicle));
            if !self.accept(offer, None) {
                self.take_out(&nodes[..count]);
                return false;
            }
            self.candidates
                .retain(|&vehicle| Some(vehicle) == offer.vehicle);
        }
        true
    }
}
