//! Iterated local search under time windows and precedences. Precedences always hold. Lateness is
//! allowed at a price (the time warp of Vidal et al.), which rises until the tour is on time.

mod moves;
mod span;

use std::sync::Arc;

use crate::heuristics::Weights;
use crate::routing::TourWindows;
use span::Span;

/// The least price of a unit of lateness, as a share of what a unit of travel time costs.
const LEAST_PRICE: f64 = 0.2;
/// As multiples of the least. The price starts high, so that a tour on time is found early.
const FIRST_PRICE: f64 = 20.0;
const MAX_PRICE: f64 = 1e4;
/// The price rises twice as fast as it falls, so that about two tours in three are on time.
const PRICE_RISE: f64 = 1.02;
const PRICE_FALL: f64 = 0.99;
/// A leg this heavy is barred, and says nothing of the typical weight.
const BARRED_WEIGHT: i64 = 1 << 28;
/// A tour is accepted if it is worse by this share of the cost of a leg, on average.
const TEMPERATURE: f64 = 0.15;
/// The cost of a tour counts up to this for the temperature, so that barred arcs do not heat it.
const MAX_TYPICAL_COST: f64 = 1e8;
/// After so many shakes for each node without a new best tour, the search returns to that.
const SHAKES_PER_NODE: usize = 30;

/// The customers by their deadlines, as far as the precedences allow, with the depot at both ends.
fn first_order(windows: &TourWindows) -> Vec<u32> {
    let depot = windows.depot as u32;
    let mut waiting: Vec<usize> = windows.customers().collect();
    waiting.sort_by_key(|&node| (windows.late[node], windows.early[node]));
    let mut order = vec![depot];
    while let Some(at) = waiting
        .iter()
        .position(|&node| !waiting.iter().any(|&other| windows.precedes(other, node)))
    {
        order.push(waiting.remove(at) as u32);
    }
    order.push(depot);
    order
}

/// The weight for each unit of travel time along `order`, without the return to the depot.
fn weight_per_time(windows: &TourWindows, weights: &Weights, order: &[u32]) -> f64 {
    let mut total_weight = 1.0;
    let mut total_time = 1.0;
    for pair in order.windows(2).take(windows.len() - 1) {
        let weight = weights.at(pair[0], pair[1]);
        if weight < BARRED_WEIGHT {
            total_weight += weight.abs() as f64;
            total_time += windows.travel.at(pair[0] as usize, pair[1] as usize).abs() as f64;
        }
    }
    total_weight / total_time
}

pub struct TimedSearch {
    windows: Arc<TourWindows>,
    weights: Weights,
    /// The cost is the time taken, and not the weight.
    counts_time: bool,
    /// The depot, the customers, and the depot again.
    order: Vec<u32>,
    /// By place: the path up to it, and the path from it on.
    prefix: Vec<Span>,
    suffix: Vec<Span>,
    /// By node: something has changed near it since its moves were last tried.
    is_awake: Vec<bool>,
    /// The price of one unit of lateness, and the least that it may be.
    price: f64,
    least_price: f64,
    /// The cost of the cheapest order that is on time, and that order.
    pub best: Option<(f64, Vec<u32>)>,
    shakes_since_best: usize,
    random: fastrand::Rng,
    steps: u64,
}

impl TimedSearch {
    pub fn new(windows: Arc<TourWindows>, weights: Weights, counts_time: bool, seed: u64) -> Self {
        let n = windows.len();
        let order = first_order(&windows);
        let cost_per_time = if counts_time {
            1.0
        } else {
            weight_per_time(&windows, &weights, &order)
        };
        let least_price = LEAST_PRICE * cost_per_time;
        let mut search = Self {
            windows,
            weights,
            counts_time,
            order,
            prefix: Vec::new(),
            suffix: Vec::new(),
            is_awake: vec![true; n],
            price: FIRST_PRICE * least_price,
            least_price,
            best: None,
            shakes_since_best: 0,
            random: fastrand::Rng::with_seed(seed),
            steps: 0,
        };
        search.refresh();
        search.descend();
        search
    }

    /// Continues from a tour that was found elsewhere, given from the depot on.
    pub fn adopt(&mut self, mut order: Vec<u32>) {
        order.push(order[0]);
        self.order = order;
        self.refresh();
        self.is_awake.fill(true);
        self.descend();
    }

    /// Works for about `budget` steps, and returns how many it took.
    pub fn run(&mut self, budget: u64) -> u64 {
        while self.steps < budget {
            let before = self.whole_tour();
            let kept = self.order.clone();
            self.shake();
            self.descend();
            // A tour that is a little worse may be accepted, as in simulated annealing.
            let typical_cost = self.base_cost(before).abs().min(MAX_TYPICAL_COST);
            let tolerance =
                -self.random.f64().ln() * TEMPERATURE * typical_cost / self.order.len() as f64;
            if self.cost(self.whole_tour()) > self.cost(before) + tolerance {
                self.order = kept;
                self.refresh();
            }
            let is_late = self.whole_tour().warp > 0.0;
            let factor = if is_late { PRICE_RISE } else { PRICE_FALL };
            self.price =
                (self.price * factor).clamp(self.least_price, MAX_PRICE * self.least_price);
            self.shakes_since_best += 1;
            let period = SHAKES_PER_NODE * self.order.len();
            if self.shakes_since_best.is_multiple_of(period)
                && let Some((_, best)) = &self.best
            {
                self.order.clone_from(best);
                self.refresh();
            }
        }
        std::mem::take(&mut self.steps)
    }

    fn whole_tour(&self) -> Span {
        self.prefix[self.order.len() - 1]
    }

    /// Brings the prefixes, the suffixes and the best tour up to date with the order.
    fn refresh(&mut self) {
        let last = self.order.len() - 1;
        self.prefix.resize(last + 1, self.single(0));
        self.suffix.resize(last + 1, self.single(last));
        for at in 1..=last {
            self.prefix[at] = self.join(self.prefix[at - 1], self.single(at));
            self.suffix[last - at] = self.join(self.single(last - at), self.suffix[last - at + 1]);
        }
        self.steps += 8 * last as u64;
        let tour = self.prefix[last];
        let cost = self.base_cost(tour);
        if tour.warp == 0.0 && self.best.as_ref().is_none_or(|&(least, _)| cost < least) {
            self.best = Some((cost, self.order.clone()));
            self.shakes_since_best = 0;
        }
    }
}
